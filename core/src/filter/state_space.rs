//! A resting cascade as a block state-space filter: many frames in one step.
//!
//! A filter is linear, so its next outputs and its next state are each a weighted sum of the
//! inputs and the present state. Those sums have no feedback to wait for, and fill whole vectors.
//!
//! This is the block realisation of Burrus (1971), and of Barnes and Shinnaka (1980).

use super::cascade::DEPTH;
use super::section::COEFFICIENTS;
use crate::simd::Row;
use fearless_simd::{f32x8, f32x16, prelude::*};

/// Frames in one step.
const STEP: usize = 16;
const STATES: usize = 2 * DEPTH;
/// The inputs, then the states.
const CAUSES: usize = STEP + STATES;

#[derive(Clone, Debug)]
pub(super) struct BlockStateSpace {
    to_output: [Row<STEP>; CAUSES],
    /// Changes rather than new values, which keeps a low corner precise.
    to_change: [[f32; STATES]; CAUSES],
    /// For each channel, as it was at the start of this step.
    pub states: [[f32; STATES]; 2],
    /// The input of a step that a block ended in, and how much of it has come.
    pending: [[f32; STEP]; 2],
    filled: usize,
    /// Those that keep any state.
    sections: usize,
}

impl BlockStateSpace {
    pub const ZERO: Self = Self {
        to_output: [Row::ZERO; CAUSES],
        to_change: [[0.0; STATES]; CAUSES],
        states: [[0.0; STATES]; 2],
        pending: [[0.0; STEP]; 2],
        filled: 0,
        sections: 0,
    };

    /// Finds the weights by running the sections on each cause alone.
    pub fn prepare(&mut self, sections: [[f32; COEFFICIENTS]; DEPTH]) {
        self.pending = Self::ZERO.pending;
        self.filled = 0;
        self.sections = sections
            .iter()
            .rposition(|[_, coupling, ..]| *coupling != 0.0)
            .map_or(0, |last| last + 1);
        let alone =
            |cause: usize| -> [f64; CAUSES] { std::array::from_fn(|i| f64::from(i == cause)) };
        let mut signal: [_; STEP] = std::array::from_fn(alone);
        for (section, coefficients) in sections.into_iter().enumerate() {
            let [band_gain, coupling, low_gain, inlet, of_input, of_band, of_low] =
                coefficients.map(f64::from);
            let starts = [alone(STEP + 2 * section), alone(STEP + 2 * section + 1)];
            let [mut bands, mut lows] = starts;
            for frame in &mut signal {
                for ((sample, band), low) in frame.iter_mut().zip(&mut bands).zip(&mut lows) {
                    let drive = inlet * *sample - *low;
                    *sample = of_input * *sample + of_band * *band + of_low * *low;
                    *low += low_gain * drive + coupling * *band;
                    *band += coupling * drive + band_gain * *band;
                }
            }
            for (cause, change) in self.to_change.iter_mut().enumerate() {
                change[2 * section] = (bands[cause] - starts[0][cause]) as f32;
                change[2 * section + 1] = (lows[cause] - starts[1][cause]) as f32;
            }
        }
        self.to_output = std::array::from_fn(|cause| Row(signal.map(|frame| frame[cause] as f32)));
    }

    /// Filters in place. The channels have equal lengths.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        let head = ((STEP - self.filled) % STEP).min(left.len());
        let ((left_head, left), (right_head, right)) =
            (left.split_at_mut(head), right.split_at_mut(head));
        self.run_part(simd, [left_head, right_head]);
        let ((lefts, left_tail), (rights, right_tail)) =
            (left.as_chunks_mut(), right.as_chunks_mut());
        for (left, right) in lefts.iter_mut().zip(rights) {
            self.states = self.step(simd, [left, right]);
        }
        self.run_part(simd, [left_tail, right_tail]);
    }

    /// No output depends on a later input, so an unfinished step gives the very same frames.
    #[inline(always)]
    fn run_part<S: Simd>(&mut self, simd: S, channels: [&mut [f32]; 2]) {
        let part = self.filled..self.filled + channels[0].len();
        if part.is_empty() {
            return;
        }
        for (pending, channel) in self.pending.iter_mut().zip(&channels) {
            pending[part.clone()].copy_from_slice(channel);
        }
        let mut outputs = self.pending;
        let states = self.step(simd, outputs.each_mut());
        for (channel, output) in channels.into_iter().zip(&outputs) {
            channel.copy_from_slice(&output[part.clone()]);
        }
        self.filled = part.end % STEP;
        if self.filled == 0 {
            self.states = states;
        }
    }

    /// Filters one step in place, and returns the states after it.
    #[inline(always)]
    fn step<S: Simd>(&self, simd: S, blocks: [&mut [f32; STEP]; 2]) -> [[f32; STATES]; 2] {
        // Even and odd causes are summed apart, so that an addition seldom waits for the one before.
        let zero = Effect { output: f32x16::splat(simd, 0.0), change: f32x8::splat(simd, 0.0) };
        let mut sums = [[zero; 2]; 2];
        for pair in 0..STEP / 2 {
            self.weigh(simd, 0, 2 * pair, [&*blocks[0], &*blocks[1]], &mut sums);
        }
        // These come last, since only they wait for the step before.
        for section in 0..self.sections.min(DEPTH) {
            self.weigh(simd, STEP, 2 * section, [&self.states[0], &self.states[1]], &mut sums);
        }
        let mut states = self.states;
        for (side, [even, odd]) in sums.into_iter().enumerate() {
            (even.output + odd.output).store_array(blocks[side]);
            let state = f32x8::load_array_ref(simd, &states[side]);
            (state + (even.change + odd.change)).store_array(&mut states[side]);
        }
        states
    }

    /// Adds the effects of two of each side's `values`, from `index` on. Their weights start at `first`.
    #[inline(always)]
    fn weigh<S: Simd, const N: usize>(
        &self,
        simd: S,
        first: usize,
        index: usize,
        values: [&[f32; N]; 2],
        sums: &mut [[Effect<S>; 2]; 2],
    ) {
        for parity in 0..2 {
            let to_output = f32x16::load_array_ref(simd, &self.to_output[first + index + parity].0);
            let to_change = f32x8::load_array_ref(simd, &self.to_change[first + index + parity]);
            for side in 0..2 {
                let value = f32x16::splat(simd, values[side][index + parity]);
                let sum = &mut sums[side][parity];
                sum.output = to_output.mul_add(value, sum.output);
                sum.change = to_change.mul_add(value.split().0, sum.change);
            }
        }
    }
}

/// What causes do to a step's output, and to the states.
#[derive(Clone, Copy)]
struct Effect<S: Simd> {
    output: f32x16<S>,
    change: f32x8<S>,
}
