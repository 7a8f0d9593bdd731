//! The level of an impulse response at each frequency, and that of its noise.

use super::extent::Extent;
use crate::Result;
use crate::control::smoothstep;
use realfft::{RealFftPlanner, RealToComplex};
use std::ops::Range;
use std::sync::Arc;

pub(super) const LOWEST_HZ: f32 = 20.0;
pub(super) const POINTS_PER_OCTAVE: usize = 48;
const HIGHEST_HZ: f32 = 20_000.0;
/// Above this share of its rate, a recording shows its converter's filter.
const TRUSTED_SHARE: f32 = 0.45;
/// Bass rings on under the noise, so each frequency is given at least so many cycles.
const LEAST_CYCLES: f32 = 6.0;
/// The noise is averaged over so many points on either side.
const NOISE_REACH: usize = POINTS_PER_OCTAVE / 2;
/// Noise with this share of the power moves a level by about 0.3 dB.
const TRUSTED_NOISE: f64 = 0.002;
/// Stands for no power at all.
const FAINTEST: f64 = 1e-20;

/// A magnitude response, at the level at which pink noise keeps its loudness.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    pub(super) powers: Vec<f64>,
    /// The part of each power that is the recording's noise.
    pub(super) noise: Vec<f64>,
}

impl Measurement {
    /// Measures the mean power of the channels, or says why they are no impulse response.
    ///
    /// Silence and noise around the response do no harm, nor does its phase.
    pub fn of(channels: &[Vec<f32>], rate_hz: f32) -> Result<Self> {
        let frames = channels.iter().map(Vec::len).min().unwrap_or(0);
        let power = |frame| channels.iter().map(|it: &Vec<f32>| f64::from(it[frame]).powi(2)).sum();
        let extent = Extent::find(&(0..frames).map(power).collect::<Vec<f64>>(), rate_hz)?;
        let Extent { peak, whole, clear, .. } = extent.clone();
        // Bins of under half a hertz, and room for the longest response.
        let size = (2 * rate_hz as usize + 2).next_power_of_two();
        let analyser =
            Analyser { channels, rate_hz, fft: RealFftPlanner::new().plan_fft_forward(size) };
        let hz = frequencies(rate_hz);
        let noise_per_frame = analyser.noise(extent.noise, &hz);

        let mut measurement = Self { powers: Vec::new(), noise: Vec::new() };
        let (mut flat, mut bins, mut weight) = (0..0, Vec::new(), 0.0);
        for (&hz, noise_per_frame) in hz.iter().zip(noise_per_frame) {
            let least = ((LEAST_CYCLES * rate_hz / hz) as usize).next_power_of_two();
            let wanted = peak.saturating_sub(least / 4).min(clear.start).max(whole.start)
                ..(peak + least).max(clear.end).min(whole.end);
            if wanted != flat {
                flat = wanted;
                let (rise, fall) = ((peak - flat.start) / 2 + 1, (flat.end - peak) / 2 + 1);
                let span = flat.start.saturating_sub(rise).max(whole.start)
                    ..(flat.end + fall).min(whole.end);
                let outside = |frame: usize| {
                    flat.start.saturating_sub(frame) as f32 / rise as f32
                        + frame.saturating_sub(flat.end) as f32 / fall as f32
                };
                (bins, weight) = analyser.powers(span, |frame| smoothstep(1.0 - outside(frame)));
            }
            measurement.powers.push(analyser.at(&bins, hz).max(FAINTEST));
            measurement.noise.push(noise_per_frame * weight);
        }
        let pink = measurement.powers.iter().sum::<f64>() / hz.len() as f64;
        measurement
            .powers
            .iter_mut()
            .chain(&mut measurement.noise)
            .for_each(|power| *power /= pink);
        Ok(measurement)
    }

    /// Frequencies and their levels in decibels: 48 an octave, from 20 Hz to 20 kHz if the rate allows.
    pub fn points(&self) -> impl Iterator<Item = (f32, f32)> {
        (0..).map(point_hz).zip(self.levels_db())
    }

    /// From 0 to 1: how little the noise can have moved each level.
    pub(super) fn trusts(&self) -> impl Iterator<Item = f64> {
        self.powers
            .iter()
            .zip(&self.noise)
            .map(|(power, noise)| (1.0 + noise / (TRUSTED_NOISE * power)).sqrt().recip())
    }

    pub(super) fn levels_db(&self) -> impl Iterator<Item = f32> {
        self.powers.iter().map(|power| 10.0 * power.log10() as f32)
    }
}

pub(super) fn point_hz(point: usize) -> f32 {
    LOWEST_HZ * (point as f32 / POINTS_PER_OCTAVE as f32).exp2()
}

/// The points that a rate can tell of.
pub(super) fn frequencies(rate_hz: f32) -> Vec<f32> {
    let highest_hz = (TRUSTED_SHARE * rate_hz).clamp(LOWEST_HZ, HIGHEST_HZ);
    (0..).map(point_hz).take_while(|&hz| hz <= highest_hz).collect()
}

struct Analyser<'a> {
    channels: &'a [Vec<f32>],
    rate_hz: f32,
    fft: Arc<dyn RealToComplex<f64>>,
}

impl Analyser<'_> {
    /// The power in each bin of a windowed span, and the energy of the window.
    fn powers(&self, span: Range<usize>, window: impl Fn(usize) -> f32) -> (Vec<f64>, f64) {
        let mut bins = self.fft.make_output_vec();
        let mut powers = vec![0.0; bins.len()];
        for channel in self.channels {
            let mut input = self.fft.make_input_vec();
            for (slot, frame) in input.iter_mut().zip(span.clone()) {
                *slot = f64::from(channel[frame]) * f64::from(window(frame));
            }
            self.fft.process(&mut input, &mut bins).expect("the plan sized the buffers");
            powers.iter_mut().zip(&bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        (powers, span.map(|frame| f64::from(window(frame)).powi(2)).sum())
    }

    /// The mean power over the width of the point at `hz`.
    fn at(&self, powers: &[f64], hz: f32) -> f64 {
        let centre = f64::from(hz / self.rate_hz) * self.fft.len() as f64;
        let width = centre * std::f64::consts::LN_2 / POINTS_PER_OCTAVE as f64;
        let count = width.ceil();
        let between = |step: usize| {
            let place = centre + width * ((step as f64 + 0.5) / count - 0.5);
            let [below, above] =
                [0, 1].map(|next| powers[(place as usize + next).min(powers.len() - 1)]);
            below + (above - below) * place.fract()
        };
        (0..count as usize).map(between).sum::<f64>() / count
    }

    /// The power that one frame of the noise in `span` adds at each frequency.
    fn noise(&self, span: Range<usize>, hz: &[f32]) -> Vec<f64> {
        let (first, half) = (span.start, 0.5 * span.len() as f32);
        let bell =
            |frame: usize| smoothstep(1.0 - (((frame - first) as f32 + 0.5) / half - 1.0).abs());
        let (bins, weight) = self.powers(span, bell);
        let raw: Vec<f64> = hz.iter().map(|&hz| self.at(&bins, hz) / weight.max(1.0)).collect();
        let smoothed = |point: usize| {
            let near = &raw[point.saturating_sub(NOISE_REACH)..raw.len().min(point + NOISE_REACH)];
            near.iter().sum::<f64>() / near.len() as f64
        };
        (0..raw.len()).map(smoothed).collect()
    }
}
