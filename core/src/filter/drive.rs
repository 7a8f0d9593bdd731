//! Saturation with first-order antiderivative anti-aliasing (ADAA).
//!
//! The curve is `x / sqrt(1 + x²)`. It runs at twice the rate, and each output is its mean over
//! the line between two inputs, which weakens most the harmonics that would fold down furthest.
//!
//! The method is that of Parker, Zavalishin and Le Bivic (2016).
//!
//! The half-band filters turn the phase of the treble, which would cancel against a dry sound.
//! Their two branches in series are an allpass that turns it alike, to a quarter of a frame.

use super::allpass;
use crate::control::{Glide, Ramp, Span, TICK, copy_frames};
use crate::engine::CHUNK;
use crate::simd::InstructionSet;
use crate::units::db_to_gain;
use fearless_simd::{dispatch, f32x4, prelude::*};
use realfft::num_complex::Complex64;
use std::ops::Range;

const GLIDE_S: f32 = 0.03;
const MOST_DB: f32 = 36.0;
/// A peak of this height (-12 dBFS) keeps its height at any drive.
const PIVOT: f32 = 0.25;
/// The allpasses of an elliptic half-band filter: flat to 0.455 of the rate, then 77 dB down.
/// It delays by under three frames, where a linear-phase one would need a reported latency.
const HALF_BAND: [[f32; 2]; 3] =
    [[0.063_968_38, 0.227_341_46], [0.429_655_1, 0.621_937_2], [0.785_891_06, 0.929_044_4]];

/// What the drive does besides saturating, at a frequency in radians a frame, and what its
/// allpass does to the dry sound to keep that in phase.
pub(super) fn linear_responses(angle: f64) -> [Complex64; 2] {
    let delay = Complex64::from_polar(1.0, -angle);
    let [even, odd]: [Complex64; 2] = [0, 1].map(|branch| {
        let gains = HALF_BAND.iter().map(|pair| f64::from(pair[branch]));
        gains.map(|gain| (gain + delay) / (1.0 + gain * delay)).product()
    });
    [0.25 * (even * even + 2.0 * even * odd + delay * odd * odd), even * odd]
}

/// One frame at twice the rate: the first phase of both channels, and then the second.
type Quad = [f32; 4];

/// The last input of each allpass, and then the last output of the last one.
type HalfBand<T> = [T; HALF_BAND.len() + 1];

/// `swap` gives the first phase to the second branch, as halving the rate needs.
#[inline(always)]
fn half_band<S: Simd>(last: &mut HalfBand<f32x4<S>>, mut quad: f32x4<S>, swap: usize) -> f32x4<S> {
    for (stage, pair) in HALF_BAND.iter().enumerate() {
        let (first, second) = (pair[swap], pair[1 - swap]);
        let gains = f32x4::load_array(quad.token(), [first, first, second, second]);
        (last[stage], quad) = (quad, allpass(gains, quad, last[stage], last[stage + 1]));
    }
    last[HALF_BAND.len()] = quad;
    quad
}

#[derive(Clone, Copy, Debug)]
struct Memory {
    doubler: HalfBand<Quad>,
    halver: HalfBand<Quad>,
    aligner: HalfBand<Quad>,
    /// The curve's integral at the doubler's last output.
    integrals: Quad,
}

impl Memory {
    const SILENT: Self = Self {
        doubler: [[0.0; 4]; 4],
        halver: [[0.0; 4]; 4],
        aligner: [[0.0; 4]; 4],
        integrals: [1.0; 4],
    };
}

#[derive(Clone, Debug)]
pub(super) struct Drive {
    instructions: InstructionSet,
    level_db: Glide,
    engaged: Glide,
    /// The gain into the curve. At 0 the curve is straight.
    gain: Ramp,
    memory: Memory,
    /// From 0, at which the dry sound is left alone, to 1.
    aligning: Glide,
    /// What the allpass adds to each of the first frames of this block, and how many it has done.
    corrections: Box<[[f32; CHUNK]; 2]>,
    corrected: usize,
}

impl Drive {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        let (glide, gain) = (Glide::new(0.0, GLIDE_S, rate_hz), Ramp::at(0.0));
        Self {
            instructions,
            level_db: glide,
            engaged: glide,
            gain,
            memory: Memory::SILENT,
            aligning: glide,
            corrections: Box::new([[0.0; CHUNK]; 2]),
            corrected: 0,
        }
    }

    pub fn set(&mut self, drive_db: f32) {
        self.level_db.set(drive_db.clamp(0.0, MOST_DB));
        self.engaged.set(f32::from(drive_db > 0.0));
    }

    pub fn set_aligning(&mut self, aligning: bool) {
        self.aligning.set(f32::from(aligning));
    }

    pub fn reset(&mut self) {
        self.aligning.settle();
        self.level_db.settle();
        self.engaged.settle();
        self.gain = Ramp::at(db_to_gain(self.level_db.value()) - 1.0);
        self.memory = Memory::SILENT;
    }

    /// Whether the next tick has a gain to work out.
    pub fn is_moving(&self) -> bool {
        self.engaged.target() != 0.0 && self.level_db.value() != self.level_db.target()
    }

    /// Starts a tick, and tells whether there is anything to do in it.
    pub fn tick(&mut self) -> bool {
        let was_on = !self.engaged.rests_at(0.0);
        if !was_on && self.engaged.target() == 0.0 {
            return false;
        }
        self.engaged.tick();
        if was_on {
            self.aligning.tick();
        } else {
            self.aligning.settle();
        }
        let moved = self.level_db.tick();
        self.gain.advance(if moved {
            db_to_gain(self.level_db.value()) - 1.0
        } else {
            self.gain.value()
        });
        let on = !self.engaged.rests_at(0.0);
        if was_on && !on {
            self.reset();
        }
        on
    }

    /// Forgets the last block.
    pub fn start_block(&mut self) {
        self.corrected = 0;
    }

    /// Saturates the given frames of this tick in place. They start at `first` in the block.
    pub fn process(&mut self, channels: [&mut [f32]; 2], frames: Range<usize>, first: usize) {
        if self.engaged.rests_at(0.0) {
            return;
        }
        let part = frames.clone();
        let made = dispatch!(self.instructions.level, simd => self.saturate(simd, channels, part));
        let end = first + frames.len();
        if end <= CHUNK {
            for (kept, made) in self.corrections.iter_mut().zip(&made) {
                kept[self.corrected..first].fill(0.0);
                copy_frames(&mut kept[first..end], &made[frames.clone()]);
            }
            self.corrected = end;
        }
    }

    /// Gives one channel of this block's input the phase of the saturated sound.
    pub fn align(&self, channel: usize, dry: &mut [f32]) {
        if let Some(corrections) = self.corrections.get(channel) {
            dry.iter_mut().zip(&corrections[..self.corrected]).for_each(|(dry, add)| *dry += add);
        }
    }

    /// Returns what the allpass adds to the input.
    #[inline(always)]
    fn saturate<S: Simd>(
        &mut self,
        simd: S,
        [left, right]: [&mut [f32]; 2],
        frames: Range<usize>,
    ) -> [Span; 2] {
        let (gains, shares) = (self.gain.span(), self.engaged.span());
        let aligning = self.aligning.span() * shares;
        let (mut makeups, mut corrections) = (Span::ZERO, [Span::ZERO; 2]);
        for frame in 0..TICK {
            makeups[frame] = 0.5 * (1.0 + (gains[frame] * PIVOT).powi(2)).sqrt();
        }
        let mut integrals = f32x4::load_array(simd, self.memory.integrals);
        let [mut doubler, mut halver, mut aligner]: [HalfBand<_>; 3] = [[integrals; 4]; 3];
        for stage in 0..doubler.len() {
            doubler[stage] = f32x4::load_array(simd, self.memory.doubler[stage]);
            halver[stage] = f32x4::load_array(simd, self.memory.halver[stage]);
            aligner[stage] = f32x4::load_array(simd, self.memory.aligner[stage]);
        }
        for (frame, (left, right)) in frames.zip(left.iter_mut().zip(right)) {
            let dry = f32x4::load_array(simd, [*left, *right, *left, *right]);
            let (last_quad, last_integrals) = (doubler[HALF_BAND.len()], integrals);
            let quad = half_band(&mut doubler, dry, 0);
            let driven = quad * gains[frame % TICK];
            integrals = driven.mul_add(driven, 1.0).sqrt();
            // The difference of the integrals over that of the inputs, with nothing left to cancel.
            let mean = (quad + last_quad.slide::<2>(quad))
                / (integrals + last_integrals.slide::<2>(integrals));
            let phases = half_band(&mut halver, mean, 1);
            let wet = (phases + phases.slide::<2>(phases)) * makeups[frame % TICK];
            [*left, *right, _, _] = (wet - dry).mul_add(shares[frame % TICK], dry).to_array();
            let correction = (half_band(&mut aligner, quad, 1) - dry) * aligning[frame % TICK];
            [corrections[0][frame % TICK], corrections[1][frame % TICK], _, _] =
                correction.to_array();
        }
        let [doubler, halver, aligner] =
            [doubler, halver, aligner].map(|last| last.map(Quad::from));
        self.memory = Memory { doubler, halver, aligner, integrals: integrals.into() };
        corrections
    }
}
