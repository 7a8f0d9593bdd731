//! FFTs of real signals, as complex ones of half the length.
//!
//! Even samples ride in the real parts, and odd ones in the imaginary parts. `realfft` does the
//! same, but untangles them one bin at a time, which takes as long as the transform itself.

use crate::simd::Lanes;
use fearless_simd::{f32x8, prelude::*};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection, FftPlanner};
use std::f64::consts::TAU;
use std::sync::Arc;

/// Numbers in a vector. Wider vectors would spend what they gain on crossing lanes.
const WIDTH: usize = 8;

/// The real and the imaginary parts of neighbouring bins.
type Parts<S> = [f32x8<S>; 2];

/// A spectrum with its real and imaginary parts apart.
#[derive(Clone, Debug)]
pub(super) struct Bins {
    pub real: Vec<f32>,
    pub imaginary: Vec<f32>,
}

impl Bins {
    pub fn zeros(count: usize) -> Self {
        Self { real: vec![0.0; count], imaginary: vec![0.0; count] }
    }

    #[inline(always)]
    pub fn at(&self, bin: usize) -> Complex32 {
        Complex32::new(self.real[bin], self.imaginary[bin])
    }

    #[inline(always)]
    pub fn load<S: Simd, V: Lanes<S>>(&self, simd: S, first: usize) -> [V; 2] {
        [V::load(simd, &self.real, first), V::load(simd, &self.imaginary, first)]
    }

    #[inline(always)]
    pub fn save<S: Simd, V: Lanes<S>>(&mut self, first: usize, [real, imaginary]: [V; 2]) {
        real.save(&mut self.real, first);
        imaginary.save(&mut self.imaginary, first);
    }
}

/// What both directions share.
struct HalfFft {
    fft: Arc<dyn Fft<f32>>,
    /// Each bin's turn in one sample, and a quarter turn more.
    twiddles: Bins,
    /// It has one place more than the transform, for the mirror image of bin 0.
    spectrum: Vec<Complex32>,
    signal: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl HalfFft {
    fn new(planner: &mut FftPlanner<f32>, size: usize, direction: FftDirection) -> Self {
        let (fft, half) = (planner.plan_fft(size / 2, direction), size / 2);
        let sign = if direction == FftDirection::Inverse { 1.0 } else { -1.0 };
        let angle = |bin: usize| sign * TAU * (bin as f64 / size as f64 + 0.25);
        let [real, imaginary] = [f64::cos, f64::sin]
            .map(|part| (0..half / 2 + WIDTH).map(|bin| part(angle(bin)) as f32).collect());
        Self {
            twiddles: Bins { real, imaginary },
            spectrum: vec![Complex32::ZERO; half + 1],
            signal: vec![Complex32::ZERO; half],
            scratch: vec![Complex32::ZERO; fft.get_outofplace_scratch_len()],
            fft,
        }
    }

    /// The first bin of each vector in the lower half, and that of the vector that mirrors it.
    #[inline(always)]
    fn mirrors(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let half = self.signal.len();
        (0..half / 2 / WIDTH + 1).map(move |n| (n * WIDTH, half + 1 - (n + 1) * WIDTH))
    }
}

/// Turns two mirrored vectors of the real spectrum into those of the complex one, or back.
#[inline(always)]
fn fold<S: Simd>(low: Parts<S>, high: Parts<S>, twiddle: Parts<S>) -> (Parts<S>, Parts<S>) {
    let high = [high[0].reverse(), high[1].reverse()];
    let even = [low[0] + high[0], low[1] - high[1]];
    let odd = [low[0] - high[0], low[1] + high[1]];
    let odd = [
        odd[0].mul_sub(twiddle[0], odd[1] * twiddle[1]),
        odd[0].mul_add(twiddle[1], odd[1] * twiddle[0]),
    ];
    (
        [even[0] + odd[0], even[1] + odd[1]],
        [(even[0] - odd[0]).reverse(), (odd[1] - even[1]).reverse()],
    )
}

#[inline(always)]
fn parts<S: Simd>(simd: S, (real, imaginary): (&[f32; WIDTH], &[f32; WIDTH])) -> Parts<S> {
    [f32x8::load_array_ref(simd, real), f32x8::load_array_ref(simd, imaginary)]
}

/// Half a vector's count of complex numbers, with their parts in turn.
#[inline(always)]
fn flatten<S: Simd>(simd: S, numbers: &[Complex32]) -> f32x8<S> {
    let mut pairs = [[0.0; 2]; WIDTH / 2];
    for (pair, number) in pairs.iter_mut().zip(&numbers[..WIDTH / 2]) {
        *pair = [number.re, number.im];
    }
    f32x8::load(simd, pairs.as_flattened(), 0)
}

#[inline(always)]
fn split<S: Simd>(simd: S, numbers: &[Complex32]) -> Parts<S> {
    let numbers = &numbers[..WIDTH];
    flatten(simd, numbers).deinterleave(flatten(simd, &numbers[WIDTH / 2..])).into()
}

#[inline(always)]
fn join<S: Simd>([real, imaginary]: Parts<S>, numbers: &mut [Complex32]) {
    let (low, high) = real.interleave(imaginary);
    let parts = [low.to_array(), high.to_array()];
    for (number, &[re, im]) in numbers[..WIDTH].iter_mut().zip(parts.as_flattened().as_chunks().0) {
        *number = Complex32 { re, im };
    }
}

/// From a windowed signal to its spectrum.
pub(super) struct RealForward(HalfFft);

impl RealForward {
    /// `size` is even, and at least 32.
    pub fn new(planner: &mut FftPlanner<f32>, size: usize) -> Self {
        Self(HalfFft::new(planner, size, FftDirection::Forward))
    }

    /// Writes the bins up to Nyquist.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, frame: &[f32], bins: &mut Bins) {
        let mirrors = self.0.mirrors();
        let HalfFft { fft, twiddles, spectrum, signal, scratch } = &mut self.0;
        for (number, &[even, odd]) in signal.iter_mut().zip(frame.as_chunks().0) {
            // Folding doubles it again.
            *number = Complex32::new(0.5 * even, 0.5 * odd);
        }
        let half = signal.len();
        fft.process_outofplace_with_scratch(signal, &mut spectrum[..half], scratch);
        spectrum[half] = spectrum[0];
        for (low, high) in mirrors {
            let ends = (split(simd, &spectrum[low..]), split(simd, &spectrum[high..]));
            let folded = fold(ends.0, ends.1, twiddles.load(simd, low));
            bins.save(low, folded.0);
            bins.save(high, folded.1);
        }
    }
}

/// From spectra to windowed frames, two hops long, that overlap.
pub(super) struct RealInverse {
    half: HalfFft,
    window: Vec<f32>,
    /// The samples of the transform at which the first hop and the second begin.
    starts: [usize; 2],
}

impl RealInverse {
    /// The hops and a quarter of `size` are whole vectors, and `starts` are even.
    pub fn new(size: usize, window: Vec<f32>, starts: [usize; 2]) -> Self {
        let half = HalfFft::new(&mut FftPlanner::new(), size, FftDirection::Inverse);
        Self { half, window, starts }
    }

    /// Adds `tail` and the first hop of a frame to `hop`, and leaves the second in `tail`.
    ///
    /// The spectrum is unscaled, and runs from `first` to Nyquist. Both its ends are real.
    #[inline(always)]
    pub fn overlap<S: Simd>(
        &mut self,
        simd: S,
        (bins, first): (&Bins, usize),
        hop: &mut [f32],
        tail: &mut [f32],
    ) {
        let HalfFft { fft, twiddles, spectrum, signal, scratch } = &mut self.half;
        let (real, imaginary) =
            (&bins.real[first..][..spectrum.len()], &bins.imaginary[first..][..spectrum.len()]);
        // Whole vectors from either end need no checks of their bounds. The middle bin folds onto itself.
        let middle = signal.len() / 2;
        spectrum[middle] = Complex32::new(2.0 * real[middle], -2.0 * imaginary[middle]);
        let (lower, upper) = spectrum.split_at_mut(middle);
        let lows = real.as_chunks().0.iter().zip(imaginary.as_chunks().0);
        let highs = real.as_rchunks().1.iter().rev().zip(imaginary.as_rchunks().1.iter().rev());
        let turns = twiddles.real.as_chunks().0.iter().zip(twiddles.imaginary.as_chunks().0);
        let outputs = lower
            .as_chunks_mut::<WIDTH>()
            .0
            .iter_mut()
            .zip(upper.as_rchunks_mut::<WIDTH>().1.iter_mut().rev());
        for (((low, high), turn), (lower, upper)) in lows.zip(highs).zip(turns).zip(outputs) {
            let folded = fold(parts(simd, low), parts(simd, high), parts(simd, turn));
            join(folded.0, lower);
            join(folded.1, upper);
        }
        fft.process_outofplace_with_scratch(&mut spectrum[..signal.len()], signal, scratch);
        let (rise, fall) = self.window.split_at(hop.len());
        let [early, late] =
            self.starts.map(|start| signal[start / 2..].as_chunks::<{ WIDTH / 2 }>().0);
        let outputs = hop.as_chunks_mut().0.iter_mut().zip(tail.as_chunks_mut().0);
        let weights = rise.as_chunks().0.iter().zip(fall.as_chunks().0);
        for (((hop, tail), (rise, fall)), (early, late)) in
            outputs.zip(weights).zip(early.iter().zip(late))
        {
            let sum = f32x8::load_array_ref(simd, hop) + f32x8::load_array_ref(simd, tail);
            flatten(simd, early).mul_add(f32x8::load_array_ref(simd, rise), sum).store_array(hop);
            (flatten(simd, late) * f32x8::load_array_ref(simd, fall)).store_array(tail);
        }
    }
}

/// What [`RealInverse::overlap`] does with a silent spectrum.
#[inline(always)]
pub(super) fn flush(hop: &mut [f32], tail: &mut [f32]) {
    hop.iter_mut().zip(tail).for_each(|(out, tail)| *out += std::mem::take(tail));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::simd::InstructionSet;
    use fearless_simd::dispatch;
    use rustfft::num_complex::Complex64;

    fn turn(bin: usize, time: usize, size: usize) -> Complex64 {
        Complex64::cis(TAU * (bin * time) as f64 / size as f64)
    }

    #[test]
    fn the_forward_transform_is_the_fourier_sum() {
        let mut random = Random::new(1);
        for (size, set) in [32, 36, 48, 144]
            .into_iter()
            .flat_map(|size| InstructionSet::available().map(move |set| (size, set)))
        {
            let frame = Vec::from_iter((0..size).map(|_| random.bipolar()));
            let (mut forward, mut bins) =
                (RealForward::new(&mut FftPlanner::new(), size), Bins::zeros(size / 2 + 1));
            dispatch!(set.level, simd => forward.run(simd, &frame, &mut bins));
            for bin in 0..=size / 2 {
                let term = |time| turn(bin, time, size).conj() * f64::from(frame[time]);
                let got = Complex64::new(bins.real[bin].into(), bins.imaginary[bin].into());
                let error = (got - (0..size).map(term).sum::<Complex64>()).norm();
                assert!(error < 1e-5, "{}: bin {bin} of {size}", set.name());
            }
        }
    }

    #[test]
    fn the_inverse_is_the_windowed_sum_of_its_sinusoids() {
        const SIZE: usize = 96;
        const HOP: usize = 32;
        let mut random = Random::new(1);
        let [real, imaginary, window] = [SIZE / 2 + 1, SIZE / 2 + 1, 2 * HOP]
            .map(|count| Vec::from_iter((0..count).map(|_| random.bipolar())));
        let mut bins = Bins { real, imaginary };
        (bins.imaginary[0], bins.imaginary[SIZE / 2]) = (0.0, 0.0);
        for set in InstructionSet::available() {
            let mut inverse = RealInverse::new(SIZE, window.clone(), [SIZE - HOP, 0]);
            let (mut hop, mut tail) = ([0.25; HOP], [0.5; HOP]);
            dispatch!(set.level, simd => inverse.overlap(simd, (&bins, 0), &mut hop, &mut tail));
            for (index, got) in hop.map(|sample| sample - 0.75).into_iter().chain(tail).enumerate()
            {
                let term = |bin: usize| {
                    let images = if bin.is_multiple_of(SIZE / 2) { 1.0 } else { 2.0 };
                    let value = Complex64::new(bins.real[bin].into(), bins.imaginary[bin].into());
                    images * (value * turn(bin, SIZE - HOP + index, SIZE)).re
                };
                let want = (0..=SIZE / 2).map(term).sum::<f64>() * f64::from(window[index]);
                assert!((f64::from(got) - want).abs() < 1e-5, "{}: sample {index}", set.name());
            }
        }
    }
}
