//! The inverse FFT of a real signal, as a complex one of half the length.
//!
//! `realfft` does the same, but folds the spectrum one bin at a time, which takes longer than
//! the transform itself at these sizes.

use super::super::block::LANES;
use crate::simd::Lanes;
use fearless_simd::{f32x16, prelude::*};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::TAU;
use std::sync::Arc;

pub(super) struct RealInverse {
    fft: Arc<dyn Fft<f32>>,
    /// The cosine and the sine of each bin's frequency.
    twiddles: [Vec<f32>; 2],
    /// Even samples in the real parts, and odd ones in the imaginary parts.
    packed: Vec<Complex32>,
    scratch: Vec<Complex32>,
    frame: Vec<f32>,
}

impl RealInverse {
    /// `size` is a multiple of two vectors.
    pub fn new(size: usize) -> Self {
        let fft = FftPlanner::new().plan_fft_inverse(size / 2);
        let angles = (0..size / 2).map(|bin| TAU * bin as f64 / size as f64);
        Self {
            twiddles: [f64::cos, f64::sin]
                .map(|part| angles.clone().map(|x| part(x) as f32).collect()),
            packed: vec![Complex32::ZERO; size / 2],
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            frame: vec![0.0; size],
            fft,
        }
    }

    /// The signal, unscaled, from the real and imaginary parts in turn of the bins up to Nyquist.
    ///
    /// The first and the last of those bins are real.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, bins: &[f32]) -> &[f32] {
        let half = self.packed.len();
        for (first, packed) in (0..).step_by(LANES).zip(self.packed.as_chunks_mut::<LANES>().0) {
            let (real, imaginary) = parts(simd, bins, first);
            let mirror = parts(simd, bins, half - first - (LANES - 1));
            let mirror = (mirror.0.reverse(), -mirror.1.reverse());
            let even = (real + mirror.0, imaginary + mirror.1);
            let odd = (real - mirror.0, imaginary - mirror.1);
            let cosine = f32x16::load(simd, &self.twiddles[0], first);
            let sine = f32x16::load(simd, &self.twiddles[1], first);
            let real = even.0 - odd.0.mul_add(sine, odd.1 * cosine);
            let imaginary = even.1 + odd.0.mul_sub(cosine, odd.1 * sine);
            let pairs: [[f32; LANES]; 2] =
                [real.zip_low(imaginary).into(), real.zip_high(imaginary).into()];
            for (packed, &[re, im]) in packed.iter_mut().zip(pairs.as_flattened().as_chunks().0) {
                *packed = Complex32 { re, im };
            }
        }
        self.fft.process_with_scratch(&mut self.packed, &mut self.scratch);
        for (samples, packed) in self.frame.as_chunks_mut().0.iter_mut().zip(&self.packed) {
            *samples = [packed.re, packed.im];
        }
        &self.frame
    }
}

/// The real and the imaginary parts of the bins from `first` on.
#[inline(always)]
fn parts<S: Simd>(simd: S, bins: &[f32], first: usize) -> (f32x16<S>, f32x16<S>) {
    f32x16::load(simd, bins, 2 * first).deinterleave(f32x16::load(simd, bins, 2 * first + LANES))
}

#[test]
fn it_is_the_sum_of_its_sinusoids() {
    const SIZE: usize = 64;
    let mut random = crate::random::Random::new(1);
    let mut bins = [(); SIZE + 2].map(|()| random.bipolar());
    (bins[1], bins[SIZE + 1]) = (0.0, 0.0);
    for set in crate::simd::InstructionSet::available() {
        let mut inverse = RealInverse::new(SIZE);
        let frame = fearless_simd::dispatch!(set.level, simd => inverse.run(simd, &bins).to_vec());
        for (time, got) in frame.into_iter().enumerate() {
            let term = |(bin, &[real, imaginary]): (usize, &[f32; 2])| {
                let (sine, cosine) = (TAU * (bin * time) as f64 / SIZE as f64).sin_cos();
                let images = if bin % (SIZE / 2) == 0 { 1.0 } else { 2.0 };
                images * (f64::from(real) * cosine - f64::from(imaginary) * sine)
            };
            let want: f64 = bins.as_chunks().0.iter().enumerate().map(term).sum();
            assert!((f64::from(got) - want).abs() < 1e-5, "{}: sample {time}", set.name());
        }
    }
}
