//! The spectrum of a sound around one instant.

use super::super::real_fft::{Bins, RealForward};
use super::Sound;
use crate::simd::InstructionSet;
use fearless_simd::{Simd, dispatch};
use rustfft::FftPlanner;
use std::f32::consts::TAU;
use std::ops::Range;

/// A window as the weights of its cosine terms.
pub(super) type Taper = [f32; 3];
pub(super) const HANN: Taper = [0.5, 0.5, 0.0];
/// Its main lobe is six bins wide, and its side lobes are 58 dB down.
pub(super) const BLACKMAN: Taper = [0.42, 0.5, 0.08];

/// A windowed FFT of each channel.
pub(super) struct Stft {
    fft: RealForward,
    pub window: Vec<f32>,
    /// The sums of the window and of its squares before each sample.
    sums: Vec<[f32; 2]>,
    frame: Vec<f32>,
    pub bins: Vec<Bins>,
    /// The mean over the channels, so that none cancels another.
    pub power: Vec<f32>,
    pub bin_hz: f32,
    /// The sum of the part of the window that lay on the sound.
    pub weight: f32,
    /// Scales `power` to power for each hertz.
    pub density: f32,
}

impl Stft {
    /// A window of about `seconds`, in an FFT at least `padding` times as long.
    pub fn new(
        planner: &mut FftPlanner<f32>,
        sound: &Sound,
        taper: Taper,
        seconds: f32,
        padding: f32,
    ) -> Self {
        let length = sound.span(seconds);
        let size = fast_size((length as f32 * padding) as usize);
        let weight = |sample: usize| {
            let cosine = (TAU * sample as f32 / length as f32).cos();
            taper[0] - taper[1] * cosine + taper[2] * (2.0 * cosine * cosine - 1.0)
        };
        let window: Vec<f32> = (0..length).map(weight).collect();
        let mut sums = vec![[0.0; 2]; length + 1];
        for (sample, weight) in window.iter().enumerate() {
            sums[sample + 1] = [sums[sample][0] + weight, sums[sample][1] + weight * weight];
        }
        Self {
            window,
            sums,
            frame: vec![0.0; size],
            bins: vec![Bins::zeros(size / 2 + 1); sound.channels.len()],
            power: vec![0.0; size / 2 + 1],
            bin_hz: sound.rate() / size as f32,
            weight: 0.0,
            density: 0.0,
            fft: RealForward::new(planner, size),
        }
    }

    pub fn size(&self) -> usize {
        self.frame.len()
    }

    /// The bin nearest to a frequency, and at most the last.
    pub fn bin(&self, hz: f32) -> usize {
        ((hz / self.bin_hz + 0.5) as usize).min(self.power.len() - 1)
    }

    /// The centre nearest to `at` that keeps the whole window on `piece`, or else its middle.
    pub fn inside(&self, at: usize, piece: &Range<usize>) -> usize {
        let half = (self.window.len() / 2).min(piece.len() / 2);
        at.clamp(piece.start + half, piece.end - half)
    }

    /// Transforms the samples around `centre`. Those outside `piece` count as silence.
    pub fn take(&mut self, sound: &Sound, centre: usize, piece: &Range<usize>) {
        dispatch!(InstructionSet::best().level, simd => self.transform(simd, sound, centre, piece));
    }

    #[inline(always)]
    fn transform<S: Simd>(&mut self, simd: S, sound: &Sound, centre: usize, piece: &Range<usize>) {
        let half = self.window.len() / 2;
        let samples = centre.saturating_sub(half).max(piece.start)..(centre + half).min(piece.end);
        let part = samples.start + half - centre..samples.end + half - centre;
        for (channel, bins) in sound.channels.iter().zip(&mut self.bins) {
            self.frame[..part.start].fill(0.0);
            self.frame[part.end..self.window.len()].fill(0.0);
            let weighted = channel[samples.clone()].iter().zip(&self.window[part.clone()]);
            for (slot, (sample, weight)) in self.frame[part.clone()].iter_mut().zip(weighted) {
                *slot = sample * weight;
            }
            self.fft.run(simd, &self.frame, bins);
        }
        let share = (self.bins.len() as f32).recip();
        for (channel, bins) in self.bins.iter().enumerate() {
            for ((power, real), imaginary) in
                self.power.iter_mut().zip(&bins.real).zip(&bins.imaginary)
            {
                let before = if channel == 0 { 0.0 } else { *power };
                *power = before + share * (real * real + imaginary * imaginary);
            }
        }
        let [weight, energy] =
            [0, 1].map(|sum| (self.sums[part.end][sum] - self.sums[part.start][sum]).max(1e-3));
        self.weight = weight;
        self.density = 2.0 / (energy * sound.rate());
    }
}

/// The smallest size from `least` up that the FFT is quick at.
fn fast_size(least: usize) -> usize {
    let power = least.next_power_of_two();
    [power / 16 * 9, power / 4 * 3].into_iter().find(|&size| size >= least.max(32)).unwrap_or(power)
}
