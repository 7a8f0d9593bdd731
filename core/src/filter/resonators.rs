//! A bank of two-pole resonators on one input, for bodies and formants.

use super::section::Section;
use super::svf::advance;
use super::{HIGHEST_CORNER, SvfCoefficients, warp};
use crate::control::TICK;
use crate::denormal::FlushDenormals;
use crate::simd::{InstructionSet, Lanes, Row, load_rows, save_rows, sum_lanes};
use crate::units::{NEPERS_IN_60_DB, seconds_to_frames};
use fearless_simd::{dispatch, prelude::*};
use std::f32::consts::PI;

/// The size of a [`ResonatorBank`].
pub const MOST_RESONATORS: usize = 64;
const NARROWEST_HZ: f32 = 0.05;
/// A change that comes during a glide is part of a movement, and is followed this many times as fast.
const FOLLOW_RATIO: usize = 3;
/// Vectors that run side by side, since each waits on its own last frame.
const ABREAST: usize = 2;
/// A section's three steps, then the left and right gains.
type Coefficients = [Row<MOST_RESONATORS>; 5];

/// One band-pass resonance. Above the Nyquist frequency it is silent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Resonator {
    /// The centre.
    pub hz: f32,
    /// The distance between the -3 dB points.
    pub bandwidth_hz: f32,
    /// The gain at the centre, to the left and right outputs. Either sign will do.
    pub gains: [f32; 2],
}

impl Resonator {
    /// A resonator that takes `decay_s` to fall 60 dB.
    pub fn ringing(hz: f32, decay_s: f32, gains: [f32; 2]) -> Self {
        Self { hz, bandwidth_hz: NEPERS_IN_60_DB / (PI * decay_s), gains }
    }

    /// The band-pass that has this centre and decay at `rate_hz`, with the left gain.
    pub(super) fn section(&self, rate_hz: f32) -> Section {
        let mut section = self.unit_section(rate_hz);
        section.amplify(self.gains[0]);
        section
    }

    fn unit_section(&self, rate_hz: f32) -> Section {
        let corner = warp(self.hz.max(1.0), rate_hz);
        let loss = warp(self.bandwidth_hz.max(NARROWEST_HZ).min(0.25 * rate_hz), rate_hz);
        let damping = loss * (corner + corner.recip());
        let audible = f32::from(self.hz < HIGHEST_CORNER * rate_hz);
        Section { corner, damping, mix: [0.0, damping * audible, 0.0] }
    }
}

/// Resonators in parallel, from one input to a stereo output. The cost follows their number.
///
/// ```
/// use windharp_core::filter::{Resonator, ResonatorBank};
///
/// let mut body = ResonatorBank::new(0.02, 48_000.0);
/// body.set(&[Resonator::ringing(110.0, 0.3, [1.0, 0.5])]);
/// body.reset();
/// let (mut left, mut right) = ([0.0; 100], [0.0; 100]);
/// body.process(&[1.0; 100], &mut left, &mut right);
/// assert!(left[99] > 0.01 && right[99] == 0.5 * left[99]);
/// ```
#[derive(Clone, Debug)]
pub struct ResonatorBank {
    rate_hz: f32,
    instructions: InstructionSet,
    glide_frames: usize,
    frames_left: usize,
    count: usize,
    /// The count, with those that are still fading out.
    running: usize,
    target: Coefficients,
    /// Takes the coefficients one frame back from the target.
    slope: Coefficients,
    state: [Row<MOST_RESONATORS>; 2],
}

impl ResonatorBank {
    /// An empty bank, which takes `glide_s` for each retuning.
    pub fn new(glide_s: f32, rate_hz: f32) -> Self {
        Self::with_instruction_set(glide_s, rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(glide_s: f32, rate_hz: f32, instructions: InstructionSet) -> Self {
        Self {
            rate_hz,
            instructions,
            glide_frames: seconds_to_frames(glide_s, rate_hz).max(1),
            frames_left: 0,
            count: 0,
            running: 0,
            target: [Row::ZERO; 5],
            slope: [Row::ZERO; 5],
            state: [Row::ZERO; 2],
        }
    }

    /// Glides to the first [`MOST_RESONATORS`] of `resonators`, and fades any others out.
    ///
    /// It computes coefficients at once, so call it only for a change.
    pub fn set(&mut self, resonators: &[Resonator]) {
        self.count = resonators.len().min(MOST_RESONATORS);
        let frames = match self.frames_left {
            0 => self.glide_frames,
            left => left.max(self.glide_frames.div_ceil(FOLLOW_RATIO)),
        };
        let (frames_left, per_frame) = (self.frames_left as f32, 1.0 / frames as f32);
        for lane in 0..self.count.max(self.running) {
            let mut target = self.target.each_ref().map(|row| row.0[lane]);
            target[3..].fill(0.0);
            if let Some(resonator) = resonators.get(lane) {
                let Section { corner, damping, mix } = resonator.unit_section(self.rate_hz);
                target[..3].copy_from_slice(&SvfCoefficients::new(corner, damping).steps());
                target[3..].copy_from_slice(&resonator.gains.map(|gain| 0.5 * mix[1] * gain));
            }
            for (row, new) in target.into_iter().enumerate() {
                let (target, slope) = (&mut self.target[row].0[lane], &mut self.slope[row].0[lane]);
                let starts_in_tune = lane >= self.running && row < 3;
                let now = if starts_in_tune { new } else { *target + *slope * frames_left };
                *target = new;
                *slope = (now - new) * per_frame;
            }
        }
        self.running = self.running.max(self.count);
        self.frames_left = frames;
    }

    /// Falls silent and jumps to the resonators last set.
    pub fn reset(&mut self) {
        self.state = [Row::ZERO; 2];
        self.arrive();
    }

    /// Overwrites `left` and `right` with the bank's answer to `input`. All have one length.
    pub fn process(&mut self, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        let _flush = FlushDenormals::enable();
        let (mut done, frames) = (0, input.len().min(left.len()).min(right.len()));
        while done < frames {
            let longest = if self.frames_left > 0 { self.frames_left.min(TICK) } else { TICK };
            let part = done..frames.min(done + longest);
            done = part.end;
            let outputs = [&mut left[part.clone()], &mut right[part.clone()]];
            let input = &input[part];
            if self.frames_left == 0 {
                dispatch!(self.instructions.level, simd => self.run::<_, false>(simd, input, outputs));
                continue;
            }
            dispatch!(self.instructions.level, simd => self.run::<_, true>(simd, input, outputs));
            self.frames_left -= input.len();
            if self.frames_left == 0 {
                self.arrive();
            }
        }
    }

    fn arrive(&mut self) {
        if self.running > self.count {
            for row in self.target.iter_mut().chain(&mut self.slope).chain(&mut self.state) {
                row.0[self.count..].fill(0.0);
            }
        }
        self.frames_left = 0;
        self.running = self.count;
    }

    #[inline(always)]
    fn run<S: Simd, const GLIDING: bool>(
        &mut self,
        simd: S,
        input: &[f32],
        outputs: [&mut [f32]; 2],
    ) {
        let (zero, lanes) = (S::f32s::splat(simd, 0.0), S::f32s::LEN);
        let mut mixes = [[zero; TICK]; 2];
        for first in (0..self.running).step_by(ABREAST * lanes) {
            let firsts: [usize; ABREAST] = [first, first + lanes];
            let mut states = [[zero; 2]; ABREAST];
            for (state, first) in states.iter_mut().zip(firsts) {
                *state = load_rows(simd, &self.state, first);
            }
            for (frame, &sample) in input.iter().enumerate().take(TICK) {
                for (state, first) in states.iter_mut().zip(firsts) {
                    let mut now: [S::f32s; 5] = load_rows(simd, &self.target, first);
                    if GLIDING {
                        let slopes: [S::f32s; 5] = load_rows(simd, &self.slope, first);
                        for (value, slope) in now.iter_mut().zip(slopes) {
                            *value = slope.mul_add((self.frames_left - frame - 1) as f32, *value);
                        }
                    }
                    let drive = S::f32s::splat(simd, sample) - state[1];
                    let band = advance(state, drive, [now[0], now[1], now[2]]);
                    mixes[0][frame] = band.mul_add(now[3], mixes[0][frame]);
                    mixes[1][frame] = band.mul_add(now[4], mixes[1][frame]);
                }
            }
            for (state, first) in states.into_iter().zip(firsts) {
                save_rows(state, &mut self.state, first);
            }
        }
        for (mix, output) in mixes.iter().zip(outputs) {
            let mut sums = [0.0; TICK];
            for first in (0..output.len()).step_by(lanes) {
                let (even, odd) = sum_lanes(&mix[first..]);
                (even + odd).save(&mut sums, first);
            }
            output.copy_from_slice(&sums[..output.len()]);
        }
    }
}
