//! Second-order filters, alone or side by side in vector lanes.
//!
//! Both ways do the same arithmetic, so a filter sounds the same whichever a block takes.

use super::unit::Block;
use crate::control::{Span, TICK};
use crate::filter::{SvfCoefficients, advance, warp};
use crate::simd::{Lanes, MOST_LANES, transpose};
use fearless_simd::{f32x4, prelude::*};

/// What a section's settings work out to: three steps, then the gains of input, band and low.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tuning([f32; 6]);

impl Tuning {
    /// `mix` weighs the high-pass, the band-pass with a top of 1, and the low-pass.
    #[inline(always)]
    pub fn new(corner: f32, damping: f32, [high, band, low]: [f32; 3]) -> Self {
        let [first, second, third] = SvfCoefficients::new(corner, damping).steps();
        Self([first, second, third, high, 0.5 * damping * (band - high), 0.5 * (low - high)])
    }

    /// The same for a centre and the distance between the -3 dB points.
    #[inline(always)]
    pub fn band(hz: f32, bandwidth_hz: f32, mix: [f32; 3], rate_hz: f32) -> Self {
        let corner = warp(hz, rate_hz);
        Self::new(corner, warp(bandwidth_hz, rate_hz) * (corner + corner.recip()), mix)
    }

    /// About how long it takes to fall 60 dB: the slower of its ringing and its settling.
    pub fn ring_frames(&self) -> f32 {
        let [band_step, _, low_step, ..] = self.0;
        let loss = (-band_step - low_step).abs().max(1e-9);
        if low_step > 0.0 { (14.0 / loss).max(3.5 * loss / low_step) } else { 0.0 }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Section {
    pub tuning: Tuning,
    pub state: [f32; 2],
}

impl Section {
    /// Runs `input` with the tuning that it has.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, input: &[f32], output: &mut [f32]) {
        let tuning = self.tuning;
        self.run_tuned(simd, input, output, |_| tuning);
    }

    /// Runs `input` with a tuning for each frame of `signals`.
    #[inline(always)]
    pub fn sweep<S: Simd, const P: usize>(
        &mut self,
        simd: S,
        input: &[f32],
        output: &mut [f32],
        signals: [&[f32]; P],
        tune: impl Fn([f32; P]) -> Tuning,
    ) {
        // No tuning depends on the one before, so apart from the filter they fill vector lanes.
        let mut rows = [Span::ZERO; 6];
        for (tick, (input, output)) in input.chunks(TICK).zip(output.chunks_mut(TICK)).enumerate() {
            let frames = input.len().min(TICK);
            let mut parts = signals;
            parts.iter_mut().for_each(|part| *part = &part[tick * TICK..][..frames]);
            for frame in 0..frames {
                let Tuning(values) = tune(parts.map(|part| part[frame]));
                for row in 0..rows.len() {
                    rows[row].0[frame] = values[row];
                }
            }
            self.run_tuned(simd, input, output, |frame| {
                Tuning(std::array::from_fn(|row| rows[row].0[frame % TICK]))
            });
        }
    }

    #[inline(always)]
    fn run_tuned<S: Simd>(
        &mut self,
        simd: S,
        input: &[f32],
        output: &mut [f32],
        tuning_at: impl Fn(usize) -> Tuning,
    ) {
        let mut state = [f32x4::splat(simd, self.state[0]), f32x4::splat(simd, self.state[1])];
        for (frame, (sample, result)) in input.iter().zip(output).enumerate() {
            let mut tuning = [state[0]; 6];
            for (vector, value) in tuning.iter_mut().zip(tuning_at(frame).0) {
                *vector = f32x4::splat(simd, value);
            }
            *result = step(&mut state, f32x4::splat(simd, *sample), &tuning)[0];
        }
        self.state = [state[0][0], state[1][0]];
    }
}

#[inline(always)]
fn step<S: Simd, V: Lanes<S>>(state: &mut [V; 2], input: V, tuning: &[V; 6]) -> V {
    let low_before = state[1];
    let band = advance(state, input - low_before, [tuning[0], tuning[1], tuning[2]]);
    (low_before + state[1]).mul_add(tuning[5], band.mul_add(tuning[4], input * tuning[3]))
}

/// A section, with the buffers that it reads and writes.
#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    pub section: Section,
    pub input: usize,
    pub output: usize,
}

/// Runs the first `frames` of every member.
#[inline(always)]
pub(super) fn run_abreast<S: Simd>(
    simd: S,
    members: &mut [Member],
    blocks: &mut [Block],
    frames: usize,
) {
    let (lanes, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
    for members in members.chunks_mut(lanes) {
        let mut rows = [[0.0; MOST_LANES]; 8];
        let mut inputs = [0; MOST_LANES];
        for (lane, Member { section, input, .. }) in members.iter().enumerate() {
            let values = section.tuning.0.into_iter().chain(section.state);
            rows.iter_mut().zip(values).for_each(|(row, value)| row[lane] = value);
            inputs[lane] = *input;
        }
        let (mut tuning, mut state) = ([zero; 6], [zero; 2]);
        for (vector, row) in tuning.iter_mut().chain(&mut state).zip(&rows) {
            *vector = S::f32s::load(simd, row, 0);
        }
        for first in (0..frames).step_by(lanes) {
            let mut square = [zero; MOST_LANES];
            for lane in 0..lanes {
                square[lane] = S::f32s::load(simd, &blocks[inputs[lane]].0, first);
            }
            square = transpose(square);
            for (frame, samples) in square.iter_mut().enumerate().take(lanes) {
                if first + frame < frames {
                    *samples = step(&mut state, *samples, &tuning);
                }
            }
            square = transpose(square);
            for (samples, member) in square.iter().zip(&*members) {
                samples.save(&mut blocks[member.output].0, first);
            }
        }
        for (lane, member) in members.iter_mut().enumerate() {
            member.section.state = [state[0][lane], state[1][lane]];
        }
    }
}
