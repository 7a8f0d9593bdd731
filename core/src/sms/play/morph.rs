//! One sound between two: partials on the same harmonic merge, and the rest crossfade.

use super::super::block::{Block, LANES, Vector, wrap};
use super::layer::Layer;
use fearless_simd::{i32x16, prelude::*};
use std::hint::select_unpredictable;

/// Partials above this harmonic only crossfade.
const HARMONICS: usize = 256;

/// For each harmonic, the slot of each layer's strongest partial on it.
pub(super) struct Pairs {
    sides: [usize; 2],
    slots: [[Option<u16>; HARMONICS]; 2],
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
        let slots =
            [strongest(simd, first, fundamental_hz), strongest(simd, second, fundamental_hz)];
        Self { sides, slots }
    }

    fn slots(&self) -> impl Iterator<Item = [(usize, usize); 2]> {
        let place = |slot: u16| (usize::from(slot) / LANES, usize::from(slot) % LANES);
        self.slots[0]
            .iter()
            .zip(&self.slots[1])
            .filter_map(move |(&first, &second)| Some([place(first?), place(second?)]))
    }

    /// Gives the partials of each pair one frequency, nearer that of the louder.
    pub fn tune(&self, layers: &mut [Layer]) {
        let Ok(layers) = layers.get_disjoint_mut(self.sides) else { return };
        let [first, second] = layers.map(|layer| layer.bank.now_mut());
        for [(a, a_lane), (b, b_lane)] in self.slots() {
            let levels = [first[a].power(a_lane).sqrt(), second[b].power(b_lane).sqrt()];
            let (a_hz, b_hz) = (&mut first[a].hz.0[a_lane], &mut second[b].hz.0[b_lane]);
            *a_hz += (*b_hz - *a_hz) * levels[1] / (levels[0] + levels[1]);
            *b_hz = *a_hz;
        }
    }

    /// Draws the phases of each pair together, so that they add up and never cancel.
    ///
    /// `pull` is the share of their difference that goes. The quieter partial gives way, unless
    /// the first layer `leads`.
    pub fn align(&self, layers: &mut [Layer], pull: f32, leads: bool) {
        let Ok([first, second]) = layers.get_disjoint_mut(self.sides) else { return };
        for [(a, a_lane), (b, b_lane)] in self.slots() {
            let (one, other) = (&mut first.bank.now_mut()[a], &mut second.bank.now_mut()[b]);
            let levels = [one.power(a_lane).sqrt(), other.power(b_lane).sqrt()];
            let given = if leads { 0.0 } else { levels[1] / (levels[0] + levels[1]).max(1e-20) };
            let gaps = [0, 1].map(|side| other.phase[side].0[b_lane] - one.phase[side].0[a_lane]);
            let left = pull * wrap(gaps[0]);
            first.memory[a].offset.0[a_lane] += left * given;
            second.memory[b].offset.0[b_lane] -= left * (1.0 - given);
            for side in 0..2 {
                one.phase[side].0[a_lane] += left * given;
                other.phase[side].0[b_lane] -= left * (1.0 - given);
            }
            // The image is the first layer's, since one between the two would flip as they drift.
            other.phase[1].0[b_lane] -= wrap(gaps[1] - gaps[0]);
        }
    }
}

#[inline(always)]
fn strongest<S: Simd>(simd: S, blocks: &[Block], fundamental_hz: f32) -> [Option<u16>; HARMONICS] {
    let (mut slots, mut powers) = ([None; HARMONICS], [0.0_f32; HARMONICS]);
    for (index, block) in blocks.iter().enumerate() {
        let harmonics =
            block.hz.get(simd).mul_add(fundamental_hz.recip(), 0.5).max(0.0).min(HARMONICS as f32);
        let harmonics = harmonics.to_int::<i32x16<S>>().to_array();
        for (lane, power) in block.powers(simd).to_array().into_iter().enumerate() {
            // Whether it is stronger is a toss-up, so it is chosen without a branch.
            let harmonic = harmonics[lane] as usize % HARMONICS;
            let slot = Some((index * LANES + lane) as u16);
            slots[harmonic] = select_unpredictable(power > powers[harmonic], slot, slots[harmonic]);
            powers[harmonic] = power.max(powers[harmonic]);
        }
    }
    // What lies below the first harmonic or above the last has gathered here.
    slots[0] = None;
    slots
}
