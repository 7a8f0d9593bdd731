//! An oscillator for each partial, with consecutive samples in vector lanes.

use super::super::block::{Block, LANES, cosine, wrap};
use super::Bank;
use fearless_simd::{f32x16, prelude::*};

/// A partial whose frequency moves by more than this in a hop is crossfaded and does not glide.
const WIDEST_GLIDE: f32 = 0.12;

/// A stretch of one sinusoid: a straight line of level, and the smoothest cubic of phase that
/// meets the frequency and phase at both ends.
#[derive(Clone, Copy, Debug)]
pub(in crate::sms) struct Segment {
    level: [f32; 2],
    /// The coefficients of the cubic, lowest first, over a time from 0 to 1.
    phase: [f32; 4],
}

impl Segment {
    /// `turns` is how far each end's frequency would turn in the whole segment.
    #[inline(always)]
    pub fn new(level: [f32; 2], turns: [f32; 2], phase: [f32; 2]) -> Self {
        let bend = 0.5 * (turns[1] - turns[0]);
        let missed = wrap(phase[1] - phase[0] - (turns[0] + bend));
        Self { level, phase: [phase[0], turns[0], bend + 3.0 * missed, -2.0 * missed] }
    }

    #[inline(always)]
    pub fn phase_at<S: Simd>(&self, time: f32x16<S>) -> f32x16<S> {
        let [constant, linear, square, cube] = self.phase;
        time.mul_add(cube, square).mul_add(time, linear).mul_add(time, constant)
    }

    #[inline(always)]
    pub fn level_at<S: Simd>(&self, time: f32x16<S>) -> f32x16<S> {
        time.mul_add(self.level[1] - self.level[0], self.level[0])
    }

    /// The times of the first samples of `frames`, and the step to the next ones.
    #[inline(always)]
    pub fn clock<S: Simd>(simd: S, frames: usize) -> (f32x16<S>, f32) {
        const COUNT: [f32; LANES] =
            [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
        let step = (frames as f32).recip();
        (f32x16::load_array_ref(simd, &COUNT) * step, step * LANES as f32)
    }

    /// Adds the segment to `samples`, whose length is a multiple of the lanes.
    #[inline(always)]
    pub fn add_to<S: Simd>(&self, simd: S, samples: &mut [f32]) {
        let (start, step) = Self::clock(simd, samples.len());
        let mut elapsed = 0.0;
        for chunk in samples.as_chunks_mut().0 {
            let (time, sum) = (start + elapsed * step, f32x16::load_array_ref(simd, chunk));
            cosine(self.phase_at(time)).mul_add(self.level_at(time), sum).store_array(chunk);
            elapsed += 1.0;
        }
    }
}

/// Adds one channel of a bank's hop to `hop`.
#[inline(always)]
pub(super) fn add<S: Simd>(simd: S, bank: &Bank, channel: usize, rate_hz: f32, hop: &mut [f32]) {
    let hop_s = hop.len() as f32 / rate_hz;
    for index in 0..bank.before().len().max(bank.now().len()) {
        let ends =
            [bank.before(), bank.now()].map(|blocks| blocks.get(index).unwrap_or(&Block::SILENT));
        for lane in 0..LANES {
            let level = ends.map(|block| block.level[channel].0[lane]);
            let turns = ends.map(|block| block.hz.0[lane] * hop_s);
            let phase = ends.map(|block| block.phase[channel].0[lane]);
            let glides = ends[0].track.0[lane] == ends[1].track.0[lane]
                && level[0] * level[1] != 0.0
                && (turns[1] - turns[0]).abs() < (WIDEST_GLIDE * turns[0]).max(0.25);
            if glides {
                Segment::new(level, turns, phase).add_to(simd, hop);
                continue;
            }
            if level[0] != 0.0 {
                Segment { level: [level[0], 0.0], phase: [phase[0], turns[0], 0.0, 0.0] }
                    .add_to(simd, hop);
            }
            if level[1] != 0.0 {
                let phase = [phase[1] - turns[1], turns[1], 0.0, 0.0];
                Segment { level: [0.0, level[1]], phase }.add_to(simd, hop);
            }
        }
    }
}
