//! Bending a sound at a multiple of its rate, so that the new harmonics do not fold down.

use super::sinc::{ZEROS, windowed_sinc};

const TAPS: usize = 2 * ZEROS;

/// Polyphase filters up and down, of linear phase.
pub(crate) struct Oversampler {
    /// For each step within a frame, the weights of `inputs`.
    up: Vec<[f32; TAPS]>,
    down: Vec<f32>,
    /// Both oldest first.
    inputs: [f32; TAPS],
    outputs: Vec<f32>,
}

impl Oversampler {
    pub const LATENCY_FRAMES: usize = TAPS - 1;

    pub fn new(factor: usize) -> Self {
        let weight = |steps: usize| windowed_sinc(steps as f64 / factor as f64 - ZEROS as f64);
        let phase = |step| std::array::from_fn(|tap| weight((tap + 1) * factor - step));
        Self {
            up: (0..factor).map(phase).collect(),
            down: (0..TAPS * factor).map(|tap| weight(tap) / factor as f32).collect(),
            inputs: [0.0; TAPS],
            outputs: vec![0.0; TAPS * factor],
        }
    }

    #[inline(always)]
    pub fn next(&mut self, input: f32, bend: impl Fn(f32) -> f32) -> f32 {
        self.inputs.copy_within(1.., 0);
        self.inputs[TAPS - 1] = input;
        self.outputs.copy_within(self.up.len().., 0);
        let newest = self.outputs.len() - self.up.len();
        for (output, weights) in self.outputs[newest..].iter_mut().zip(&self.up) {
            *output = bend(dot(weights, &self.inputs));
        }
        dot(&self.down, &self.outputs)
    }

    pub fn reset(&mut self) {
        self.inputs.fill(0.0);
        self.outputs.fill(0.0);
    }
}

/// Separate sums let it run in vector lanes.
#[inline(always)]
fn dot(first: &[f32], second: &[f32]) -> f32 {
    let mut sums = [0.0; 8];
    for (first, second) in first.as_chunks::<8>().0.iter().zip(second.as_chunks::<8>().0) {
        (0..8).for_each(|lane| sums[lane] += first[lane] * second[lane]);
    }
    sums.iter().sum()
}
