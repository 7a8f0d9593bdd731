//! The magnitude spectrum of one windowed frame.

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};
use std::f32::consts::TAU;
use std::sync::Arc;

/// A Hann-windowed FFT of a fixed size.
pub struct Spectrum {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    frame: Vec<f32>,
    bins: Vec<Complex32>,
    amplitudes: Vec<f32>,
}

impl Spectrum {
    /// Prepares for frames of `size` samples.
    pub fn new(size: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let hann = |index| (1.0 - (TAU * index as f32 / size as f32).cos()) * 2.0 / size as f32;
        Self {
            window: (0..size).map(hann).collect(),
            frame: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            amplitudes: vec![0.0; size / 2 + 1],
            fft,
        }
    }

    /// The amplitude in each bin, where a full-scale sine gives 1. Missing samples count as 0.
    pub fn amplitudes(&mut self, samples: impl IntoIterator<Item = f32>) -> &[f32] {
        let padded = samples.into_iter().chain(std::iter::repeat(0.0));
        for ((slot, sample), weight) in self.frame.iter_mut().zip(padded).zip(&self.window) {
            *slot = sample * weight;
        }
        self.fft.process(&mut self.frame, &mut self.bins).expect("the plan sized the buffers");
        for (amplitude, bin) in self.amplitudes.iter_mut().zip(&self.bins) {
            *amplitude = bin.norm_sqr().sqrt();
        }
        &self.amplitudes
    }
}
