//! One sound between two: partials on the same harmonic merge, and the rest crossfade.

use super::super::block::{Block, LANES, Vector, wrap};
use super::layer::Layer;
use fearless_simd::{i32x16, prelude::*};
use std::hint::select_unpredictable;

/// Partials above this harmonic only crossfade.
const HARMONICS: usize = 256;

/// For each harmonic, the slot of each layer's strongest partial on it.
pub(super) struct Pairs([[Option<u16>; HARMONICS]; 2]);

impl Pairs {
    /// Pairs the partials of two layers that have been brought to one fundamental.
    #[inline(always)]
    pub fn find<S: Simd>(simd: S, layers: &[Layer; 2], fundamental_hz: f32) -> Self {
        let [first, second] = layers.each_ref().map(|layer| layer.bank.now());
        Self([strongest(simd, first, fundamental_hz), strongest(simd, second, fundamental_hz)])
    }

    fn slots(&self) -> impl Iterator<Item = [(usize, usize); 2]> {
        let place = |slot: u16| (usize::from(slot) / LANES, usize::from(slot) % LANES);
        self.0[0]
            .iter()
            .zip(&self.0[1])
            .filter_map(move |(&first, &second)| Some([place(first?), place(second?)]))
    }

    /// Gives the partials of each pair one frequency, nearer that of the louder.
    pub fn tune(&self, layers: &mut [Layer; 2]) {
        let [first, second] = layers.each_mut().map(|layer| layer.bank.now_mut());
        for [(a, a_lane), (b, b_lane)] in self.slots() {
            let levels = [first[a].power(a_lane).sqrt(), second[b].power(b_lane).sqrt()];
            let (a_hz, b_hz) = (&mut first[a].hz.0[a_lane], &mut second[b].hz.0[b_lane]);
            *a_hz += (*b_hz - *a_hz) * levels[1] / (levels[0] + levels[1]);
            *b_hz = *a_hz;
        }
    }

    /// Draws the phases of each pair together, so that they add up and never cancel.
    ///
    /// `pull` is the share of their difference that goes. The quieter partial gives way.
    pub fn align(&self, layers: &mut [Layer; 2], pull: f32) {
        for places in self.slots() {
            let [(a, a_level), (b, b_level)] = [0, 1].map(|side| {
                let (block, lane) = (&layers[side].bank.now()[places[side].0], places[side].1);
                (block.phase[0].0[lane], block.power(lane).sqrt())
            });
            let gap = pull * wrap(b - a) / (a_level + b_level).max(1e-20);
            for ((layer, (block, lane)), turn) in
                layers.iter_mut().zip(places).zip([gap * b_level, -gap * a_level])
            {
                layer.memory[block].offset.0[lane] += turn;
                layer.bank.now_mut()[block]
                    .phase
                    .iter_mut()
                    .for_each(|phase| phase.0[lane] += turn);
            }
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
