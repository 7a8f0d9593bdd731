//! All that is heard between the partials: the knock of the body, and the noise of a stroke or of
//! a release.
//!
//! It is noise through a bank of band-passes. The powers of noises add, so all notes share one
//! bank, and each adds to the power of some envelopes in each band. The cost does not grow with
//! the number of notes.

use crate::control::{Span, TICK};
use crate::filter::{SvfCoefficients, advance, warp};
use crate::random::{Random, bipolar_at};
use crate::simd::{Lanes, MOST_LANES, Row, load_rows, save_rows, sum_lanes};
use crate::units::decay_gain;
use fearless_simd::prelude::*;
use std::ops::Range;

pub(super) const BANDS: usize = 32;
/// The time in which each of a band's envelopes falls 60 dB.
pub(super) const KNOCK_DECAYS_S: [f32; 4] = [0.04, 0.15, 0.5, 1.8];
/// For each decay and band, the mean square of a white noise at 48 kHz that is as dense.
pub(super) type Powers = [[f32; BANDS]; KNOCK_DECAYS_S.len()];

/// Bands are evenly spaced in the logarithm of their frequency plus the knee.
const LOWEST_BAND_HZ: f32 = 40.0;
const KNEE_HZ: f32 = 200.0;
const BAND_RATIO: f32 = 1.14;
/// The noise is drawn at this rate, so that it is the same noise at any other.
const NOISE_RATE_HZ: f32 = 48_000.0;
/// -120 dB.
const SILENT: f32 = 1e-12;

/// The centre of a band, or with a fraction a place between two.
pub(super) fn band_hz(band: f32) -> f32 {
    (LOWEST_BAND_HZ + KNEE_HZ) * BAND_RATIO.powf(band) - KNEE_HZ
}

#[derive(Clone, Debug)]
pub(super) struct Knock {
    pub centres_hz: [f32; BANDS],
    steps: [Row<BANDS>; 3],
    /// Makes a band's two sections pass its centre unchanged.
    scales: [f32; BANDS],
    keep: [f32; KNOCK_DECAYS_S.len()],
    draws_per_frame: f32,

    powers: Powers,
    gains: Row<BANDS>,
    states: [[Row<BANDS>; 2]; 2],
    is_sounding: bool,
    /// The number of the next draw.
    draws: u32,
    /// The latest draw, and how much of its time is left.
    drawn: (f32, f32),
}

impl Knock {
    pub fn new(rate_hz: f32) -> Self {
        let centres_hz: [f32; BANDS] = std::array::from_fn(|band| band_hz(band as f32));
        let (mut steps, mut scales) = ([Row::ZERO; 3], [0.0; BANDS]);
        for (band, &hz) in centres_hz.iter().enumerate().filter(|(_, hz)| **hz < 0.42 * rate_hz) {
            let [low, high] = [-0.5, 0.5].map(|side| warp(band_hz(band as f32 + side), rate_hz));
            let corner = warp(hz, rate_hz);
            let damping = (high - low) / corner;
            for (row, step) in steps.iter_mut().zip(SvfCoefficients::new(corner, damping).steps()) {
                row.0[band] = step;
            }
            // Neighbours meet 6 dB down and in opposite phase, as in a Linkwitz-Riley crossover.
            let sign = if band % 2 == 0 { 1.0 } else { -1.0 };
            scales[band] = sign * (0.5 * damping).powi(2) * 3_f32.sqrt();
        }
        Self {
            centres_hz,
            steps,
            scales,
            keep: KNOCK_DECAYS_S.map(|decay_s| decay_gain(2.0 * TICK as f32 / rate_hz, decay_s)),
            draws_per_frame: NOISE_RATE_HZ / rate_hz,
            powers: Powers::default(),
            gains: Row::ZERO,
            states: [[Row::ZERO; 2]; 2],
            is_sounding: false,
            draws: 0,
            drawn: (0.0, 0.0),
        }
    }

    pub fn reset(&mut self) {
        self.powers = Powers::default();
        self.states = [[Row::ZERO; 2]; 2];
        self.is_sounding = false;
    }

    /// Adds a knock from the next frame on. The same `seed` gives the same noise.
    pub fn strike(&mut self, powers: &Powers, seed: u32) {
        for (power, added) in self.powers.as_flattened_mut().iter_mut().zip(powers.as_flattened()) {
            *power += crate::string::within(*added, 0.0, 1e3);
        }
        (self.draws, self.drawn) = (Random::new(seed).bits(), (0.0, 0.0));
        self.set_gains();
    }

    /// Adds these frames of a tick to both channels. `width`, up to 1, parts the bands.
    #[inline(always)]
    pub fn add_to<S: Simd>(
        &mut self,
        simd: S,
        frames: Range<usize>,
        width: f32,
        channels: &mut [Span; 2],
    ) {
        if !self.is_sounding {
            return;
        }
        let [even, odd] = self.run(simd, frames);
        for (channel, side) in channels.iter_mut().zip([width, -width]) {
            *channel += even * (1.0 + side) + odd * (1.0 - side);
        }
    }

    #[inline(always)]
    fn set_gains(&mut self) {
        let mut total = [0.0; BANDS];
        for powers in &self.powers {
            total.iter_mut().zip(powers).for_each(|(total, power)| *total += power);
        }
        for ((gain, total), scale) in self.gains.0.iter_mut().zip(total).zip(self.scales) {
            *gain = total.sqrt() * scale;
        }
        self.is_sounding = total.iter().fold(false, |any, power| any | (*power > SILENT));
        if !self.is_sounding {
            self.reset();
        }
    }

    /// The mean of the draws that one frame spans.
    #[inline(always)]
    fn draw(&mut self) -> f32 {
        let (mut sum, mut wanted) = (0.0, self.draws_per_frame);
        while wanted > self.drawn.1 {
            sum += self.drawn.0 * self.drawn.1;
            wanted -= self.drawn.1;
            self.drawn = (bipolar_at(self.draws), 1.0);
            self.draws = self.draws.wrapping_add(1);
        }
        self.drawn.1 -= wanted;
        (sum + self.drawn.0 * wanted) / self.draws_per_frame
    }

    /// The sum of the even bands, and that of the odd ones.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, frames: Range<usize>) -> [Span; 2] {
        let (zero, lanes) = (S::f32s::splat(simd, 0.0), S::f32s::LEN);
        let (mut noise, mut mix) = (Span::ZERO, [zero; TICK]);
        if self.draws_per_frame == 1.0 {
            // Numbered from the tick's start, so that a whole vector is drawn at once.
            let first = self.draws.wrapping_sub(frames.start as u32);
            for frame in 0..TICK {
                noise[frame] = bipolar_at(first.wrapping_add(frame as u32));
            }
            self.draws = first.wrapping_add(frames.end as u32);
        } else {
            frames.clone().for_each(|frame| noise[frame] = self.draw());
        }
        // Two vectors run side by side, since each waits on its own last frame.
        for first in (0..MOST_LANES).step_by(lanes) {
            let firsts = [first, first + MOST_LANES];
            let (mut states, mut steps, mut gains) =
                ([[[zero; 2]; 2]; 2], [[zero; 3]; 2], [zero; 2]);
            for (half, first) in firsts.into_iter().enumerate() {
                states[half][0] = load_rows(simd, &self.states[0], first);
                states[half][1] = load_rows(simd, &self.states[1], first);
                steps[half] = load_rows(simd, &self.steps, first);
                gains[half] = S::f32s::load(simd, &self.gains.0, first);
            }
            for frame in frames.clone() {
                for half in 0..2 {
                    let mut wave = gains[half] * noise[frame];
                    for state in &mut states[half] {
                        let drive = wave - state[1];
                        wave = advance(state, drive, steps[half]);
                    }
                    mix[frame] += wave;
                }
            }
            for (state, first) in states.into_iter().zip(firsts) {
                save_rows(state[0], &mut self.states[0], first);
                save_rows(state[1], &mut self.states[1], first);
            }
        }
        if frames.end == TICK {
            for (powers, keep) in self.powers.iter_mut().zip(self.keep) {
                powers.iter_mut().for_each(|power| *power *= keep);
            }
            self.set_gains();
        }
        let mut sums = [Span::ZERO; 2];
        for first in (0..TICK).step_by(lanes) {
            let (even, odd) = sum_lanes(&mix[first..]);
            even.save(&mut sums[0].0, first);
            odd.save(&mut sums[1].0, first);
        }
        sums
    }
}
