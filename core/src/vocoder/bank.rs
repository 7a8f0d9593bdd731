//! The bands of the voice and of the carrier, in vector lanes.
//!
//! Analysis and synthesis banks, as in Dudley's channel vocoder (1939).

use super::balance::{Balance, Controls};
use super::layout::{BandPasses, Bands, Layout, Structure};
use super::settings::{BandFilter, Settings};
use crate::control::{Ramp, Span, TICK};
use crate::filter::advance;
use crate::simd::{Lanes, Row, load_rows, save_rows, sum_lanes};
use fearless_simd::prelude::*;
use std::f32::consts::FRAC_PI_4;
use std::ops::Range;

/// One sound on its way through the bands: each section's two states, then this tick's energy.
type Passage = [Bands; 5];
const ENERGY: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Bank {
    rate_hz: f32,
    pub structure: Structure,
    layout: Layout,
    edges_hz: [Bands; 2],
    summed_powers: [f32; 2],
    analysis: BandPasses,
    synthesis: BandPasses,
    /// The gains of the bands on a channel's own side, and of the others.
    side_gains: [f32; 2],
    sides: [Ramp; 2],
    pub balance: Balance,

    voice: Passage,
    carriers: [Passage; 2],
    /// Whether the carrier's channels are the same. Only the left one is then worked out.
    mono: bool,
    /// Each band's gain now, and its step for each frame.
    gains: [Bands; 2],
}

impl Bank {
    pub fn new(settings: &Settings, rate_hz: f32) -> Self {
        let structure = Structure::of(settings);
        let mut balance = Balance::new(rate_hz);
        balance.start(structure.count, &settings.levels_db);
        Self {
            rate_hz,
            structure,
            layout: Layout::default(),
            edges_hz: [Row::ZERO; 2],
            summed_powers: [1.0; 2],
            analysis: BandPasses::ABSENT,
            synthesis: BandPasses::ABSENT,
            side_gains: [0.0; 2],
            sides: [Ramp::at(0.0); 2],
            balance,
            voice: [Row::ZERO; 5],
            carriers: [[Row::ZERO; 5]; 2],
            mono: true,
            gains: [Row::ZERO; 2],
        }
    }

    /// Works out what differs between `layout` and the last one.
    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, simd: S, layout: &Layout) {
        let (structure, rate_hz) = (self.structure, self.rate_hz);
        let old = std::mem::replace(&mut self.layout, *layout);
        if old == *layout {
            return;
        }
        if old.range() != layout.range() {
            self.edges_hz = layout.scale(rate_hz).edges_hz(simd, structure.count);
            self.balance.tune(simd, &self.edges_hz[0]);
        }
        if old.bandwidth != layout.bandwidth {
            self.summed_powers = layout.summed_powers(structure.filter);
            self.balance.set_overlap(layout.overlap(structure.filter));
        }
        if (old.range(), old.bandwidth) != (layout.range(), layout.bandwidth) {
            self.analysis.tune(&self.edges_hz, 1.0, structure, layout.bandwidth, rate_hz);
        }
        if layout.formant_octaves == 0.0 {
            self.synthesis.clone_from(&self.analysis);
        } else {
            let shift = layout.formant_octaves.exp2();
            self.synthesis.tune(&self.edges_hz, shift, structure, layout.bandwidth, rate_hz);
        }
    }

    /// Takes over what `other` has heard, at the same frequencies. A frozen sound moves with the bands.
    pub fn inherit(&mut self, other: &Self, is_frozen: bool) {
        let [new, old] = [&*self, other].map(|bank| bank.layout.scale(bank.rate_hz));
        let old_place = |place| if is_frozen { place } else { old.place(new.hz(place)) };
        self.balance.inherit(&other.balance, old_place);
    }

    pub fn spread(&mut self, spread: f32) {
        let (sin, cos) = (FRAC_PI_4 * spread).sin_cos();
        let [mid_power, side_power] = self.summed_powers;
        let scale = (cos * cos * mid_power + sin * sin * side_power).sqrt().recip();
        self.side_gains = [(cos + sin) * scale, (cos - sin) * scale];
    }

    /// Turns what the last tick heard into the gains that this one ramps to.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S, controls: &Controls) {
        let (mut voice, mut carrier) = (Row::ZERO, Row::ZERO);
        let firsts = (0..self.structure.count).step_by(S::f32s::LEN);
        let right = usize::from(!self.mono);
        for first in firsts.clone() {
            let trim = S::f32s::load(simd, &self.analysis.trim.0, first);
            let energy = S::f32s::load(simd, &self.voice[ENERGY].0, first);
            (energy * (trim * trim) * (1.0 / TICK as f32)).save(&mut voice.0, first);
            let trim = S::f32s::load(simd, &self.synthesis.trim.0, first);
            let energy = S::f32s::load(simd, &self.carriers[0][ENERGY].0, first)
                + S::f32s::load(simd, &self.carriers[right][ENERGY].0, first);
            (energy * (trim * trim) * (0.5 / TICK as f32)).save(&mut carrier.0, first);
        }
        self.balance.tick(simd, &voice, &carrier, controls);
        for first in firsts {
            let target = S::f32s::load(simd, &self.balance.gains.0, first)
                * S::f32s::load(simd, &self.synthesis.trim.0, first);
            let change = target - S::f32s::load(simd, &self.gains[0].0, first);
            (change * (1.0 / TICK as f32)).save(&mut self.gains[1].0, first);
        }
        let [left, right] = &mut self.carriers;
        self.voice[ENERGY] = Row::ZERO;
        left[ENERGY] = Row::ZERO;
        right[ENERGY] = Row::ZERO;
        self.mono = self.mono || left.iter().zip(&*right).all(|(left, right)| left.0 == right.0);
        self.sides.iter_mut().zip(self.side_gains).for_each(|(side, gain)| side.advance(gain));
    }

    /// Runs some frames of this tick. The output's other frames mean nothing.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        voice: &Span,
        carrier: &[Span; 2],
        frames: Range<usize>,
    ) -> [Span; 2] {
        let differs = |frame: usize| carrier[0][frame] != carrier[1][frame];
        if self.mono && frames.clone().fold(false, |found, frame| found | differs(frame)) {
            self.carriers[1] = self.carriers[0];
            self.mono = false;
        }
        let [[left_even, left_odd], [right_even, right_odd]] =
            match (self.structure.filter, self.mono) {
                (BandFilter::Resonator, true) => self.run::<S, 1, 1>(simd, voice, carrier, frames),
                (BandFilter::Resonator, false) => self.run::<S, 1, 2>(simd, voice, carrier, frames),
                (BandFilter::Butterworth, true) => {
                    self.run::<S, 2, 1>(simd, voice, carrier, frames)
                }
                (BandFilter::Butterworth, false) => {
                    self.run::<S, 2, 2>(simd, voice, carrier, frames)
                }
            };
        // Neighbours are out of phase where they meet, so with one sign they would leave a hole.
        let (near, far) = (self.sides[0].span(), self.sides[1].span());
        [left_even * near - left_odd * far, right_even * far - right_odd * near]
    }

    /// Returns the sum of the even bands and that of the odd ones, for each channel.
    #[inline(always)]
    fn run<S: Simd, const SECTIONS: usize, const CHANNELS: usize>(
        &mut self,
        simd: S,
        voice: &Span,
        carrier: &[Span; 2],
        frames: Range<usize>,
    ) -> [[Span; 2]; 2] {
        let (zero, lanes) = (S::f32s::splat(simd, 0.0), S::f32s::LEN);
        let mut mixes = [[zero; TICK]; CHANNELS];
        for first in (0..self.structure.count).step_by(lanes) {
            let (mut analysis, mut synthesis) = ([[zero; 3]; SECTIONS], [[zero; 3]; SECTIONS]);
            for section in 0..SECTIONS {
                analysis[section] = load_rows(simd, &self.analysis.steps[section], first);
                synthesis[section] = load_rows(simd, &self.synthesis.steps[section], first);
            }
            let analysis_inlet = S::f32s::load(simd, &self.analysis.inlet.0, first);
            let synthesis_inlet = S::f32s::load(simd, &self.synthesis.inlet.0, first);
            let mut heard = load_rows(simd, &self.voice, first);
            let mut carried = [[zero; 5]; CHANNELS];
            for (passage, rows) in carried.iter_mut().zip(&self.carriers) {
                *passage = load_rows(simd, rows, first);
            }
            let [mut gain, step]: [S::f32s; 2] = load_rows(simd, &self.gains, first);
            for frame in frames.start..frames.end.min(TICK) {
                pass(&mut heard, &analysis, analysis_inlet, S::f32s::splat(simd, voice[frame]));
                gain += step;
                for channel in 0..CHANNELS {
                    let band = pass(
                        &mut carried[channel],
                        &synthesis,
                        synthesis_inlet,
                        S::f32s::splat(simd, carrier[channel][frame]),
                    );
                    mixes[channel][frame] = band.mul_add(gain, mixes[channel][frame]);
                }
            }
            gain.save(&mut self.gains[0].0, first);
            save_rows(heard, &mut self.voice, first);
            for (passage, rows) in carried.into_iter().zip(&mut self.carriers) {
                save_rows(passage, rows, first);
            }
        }
        let mut sums = [[Span::ZERO; 2]; CHANNELS];
        for (mix, [evens, odds]) in mixes.iter().zip(&mut sums) {
            for first in (0..TICK).step_by(lanes) {
                let (even, odd) = sum_lanes(&mix[first..]);
                even.save(&mut evens.0, first);
                odd.save(&mut odds.0, first);
            }
        }
        [sums[0], sums[CHANNELS - 1]]
    }
}

/// Runs one frame through one vector of bands, and counts its energy.
#[inline(always)]
fn pass<S: Simd, V: Lanes<S>, const SECTIONS: usize>(
    passage: &mut [V; 5],
    steps: &[[V; 3]; SECTIONS],
    inlet: V,
    mut sound: V,
) -> V {
    for section in 0..SECTIONS {
        let mut state = [passage[2 * section], passage[2 * section + 1]];
        let drive = sound.mul_sub(inlet, state[1]);
        sound = advance(&mut state, drive, steps[section]);
        [passage[2 * section], passage[2 * section + 1]] = state;
    }
    passage[ENERGY] = sound.mul_add(sound, passage[ENERGY]);
    sound
}
