//! One sound between two: partials on the same harmonic merge, and the rest crossfade.

use super::super::MOST_PARTIALS;
use super::super::block::{Block, LANES, Vector, wrap};
use super::layer::Layer;
use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

/// Partials above this harmonic only crossfade.
const HARMONICS: usize = 256;
const SLOT_BITS: u32 = MOST_PARTIALS as u32 - 1;

/// Each layer's strongest partial on each harmonic that both have.
pub(super) struct Pairs {
    sides: [usize; 2],
    pairs: [Pair; HARMONICS],
    count: usize,
}

#[derive(Clone, Copy)]
struct Pair {
    slots: [u16; 2],
    /// The second's share of their amplitudes.
    share: f32,
}

impl Pair {
    /// The block and the lane of each.
    #[inline(always)]
    fn places(&self) -> [(usize, usize); 2] {
        let [first, second] = [usize::from(self.slots[0]), usize::from(self.slots[1])];
        [(first / LANES, first % LANES), (second / LANES, second % LANES)]
    }
}

impl Pairs {
    /// Pairs the partials of two layers that have been brought to one fundamental.
    #[inline(always)]
    pub fn find<S: Simd>(
        simd: S,
        layers: &[Layer],
        sides: [usize; 2],
        fundamental_hz: f32,
    ) -> Self {
        let [first, second] = sides.map(|side| layers[side].bank.now());
        let (first, highest) = strongest(simd, first, fundamental_hz);
        let (second, also_highest) = strongest(simd, second, fundamental_hz);
        let (mut pairs, mut count) = ([Pair { slots: [0; 2], share: 0.0 }; HARMONICS], 0);
        // What lies below the first harmonic or above the last has gathered at 0.
        for (&one, &other) in first.iter().zip(&second).take(highest.min(also_highest) + 1).skip(1)
        {
            let levels = [f32::from_bits(one & !SLOT_BITS), f32::from_bits(other & !SLOT_BITS)];
            let slots = [(one & SLOT_BITS) as u16, (other & SLOT_BITS) as u16];
            pairs[count % HARMONICS] = Pair { slots, share: levels[1] / (levels[0] + levels[1]) };
            count += usize::from(one.min(other) > SLOT_BITS);
        }
        Self { sides, pairs, count }
    }

    /// Gives the partials of each pair one frequency, nearer that of the louder.
    #[inline(always)]
    pub fn tune(&self, layers: &mut [Layer]) {
        let Ok([first, second]) = layers.get_disjoint_mut(self.sides) else { return };
        let (first, second) = (first.bank.now_mut(), second.bank.now_mut());
        for pair in &self.pairs[..self.count] {
            let [(a, a_lane), (b, b_lane)] = pair.places();
            let (a_hz, b_hz) = (&mut first[a].hz.0[a_lane], &mut second[b].hz.0[b_lane]);
            *a_hz += (*b_hz - *a_hz) * pair.share;
            *b_hz = *a_hz;
        }
    }

    /// Draws the phases of each pair together, so that they add up and never cancel.
    ///
    /// `pull` is the share of their difference that goes. The quieter partial gives way, unless
    /// the first layer `leads`.
    #[inline(always)]
    pub fn align(&self, layers: &mut [Layer], pull: f32, leads: bool) {
        let Ok([first, second]) = layers.get_disjoint_mut(self.sides) else { return };
        let (blocks, other_blocks) = (first.bank.now_mut(), second.bank.now_mut());
        let (memory, other_memory) =
            (&mut first.memory[..blocks.len()], &mut second.memory[..other_blocks.len()]);
        for pair in &self.pairs[..self.count] {
            let [(a, a_lane), (b, b_lane)] = pair.places();
            let ([left, right], [other_left, other_right]) =
                (&mut blocks[a].phase, &mut other_blocks[b].phase);
            let gap = other_left.0[b_lane] - left.0[a_lane];
            let closed = pull * wrap(gap);
            let given = if leads { 0.0 } else { closed * pair.share };
            memory[a].offset.0[a_lane] += given;
            other_memory[b].offset.0[b_lane] += given - closed;
            left.0[a_lane] += given;
            right.0[a_lane] += given;
            other_left.0[b_lane] += given - closed;
            // The image is the first layer's, since one between the two would flip as they drift.
            other_right.0[b_lane] = right.0[a_lane] + gap - closed;
        }
    }
}

/// For each harmonic, the amplitude of the strongest partial on it, with its slot in the lowest
/// bits. Floats that are not negative sort as their bits do. The highest harmonic comes with them.
#[inline(always)]
fn strongest<S: Simd>(simd: S, blocks: &[Block], fundamental_hz: f32) -> ([u32; HARMONICS], usize) {
    let (mut best, mut highest) = ([0; HARMONICS], f32x16::splat(simd, 0.0));
    let mut slots = u32x16::from_fn(simd, |lane| lane as u32);
    for block in blocks {
        let harmonics =
            block.hz.get(simd).mul_add(fundamental_hz.recip(), 0.5).max(0.0).min(HARMONICS as f32);
        highest = highest.max(harmonics);
        let ranks = block.powers(simd).sqrt().to_bits() & !SLOT_BITS | slots;
        let harmonics = harmonics.to_int::<i32x16<S>>().to_array();
        for (harmonic, rank) in harmonics.into_iter().zip(ranks.to_array()) {
            let best = &mut best[harmonic as usize % HARMONICS];
            *best = rank.max(*best);
        }
        slots += LANES as u32;
    }
    (best, highest.reduce_max() as usize)
}
