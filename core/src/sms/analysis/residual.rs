//! The noise envelope of what the tracks leave over.
//!
//! The stochastic part of Serra and Smith's model (1990), kept as power in bands.

use super::super::Frame;
use super::super::bands::{BANDS, CENTRES_HZ, Noise};
use super::plan::{ATTACK_S, Step};
use super::stft::{HANN, Stft};
use super::{Progress, Refusal, Sound};
use rustfft::FftPlanner;
use std::f32::consts::PI;

/// Each window, and the frequency up to which it is used. Narrow bands need long ones.
const WINDOWS: [(f32, f32); 3] = [(0.0464, 450.0), (0.0232, 1500.0), (0.0116, f32::MAX)];
/// A band is silent if its level, spread over the whole spectrum, would have less power than this
/// against the peak's.
const FLOOR: f32 = 1e-9;

/// The frames of the model, with the noise of `residual`, which is used up.
pub(super) fn frames(
    residual: &mut Sound,
    steps: &[Step],
    loudest: f32,
    progress: &mut Progress,
) -> Result<Vec<Frame>, Refusal> {
    let blank = |step: &Step| Frame {
        at: step.at as u32,
        fundamental_hz: step.fundamental_hz,
        noise: Noise::SILENT,
    };
    let mut frames: Vec<Frame> = steps.iter().map(blank).collect();
    let floor = FLOOR * loudest * loudest / CENTRES_HZ[BANDS - 1];
    let (mut planner, mut first_band) = (FftPlanner::new(), 0);
    for (pass, (seconds, top_hz)) in WINDOWS.into_iter().enumerate() {
        // Above the bass, the slope is measured. Rumble that a window cuts off then leaks little.
        if pass == 1 {
            residual.channels.iter_mut().for_each(|channel| differentiate(channel));
        }
        let bands = first_band..CENTRES_HZ.partition_point(|&hz| hz <= top_hz);
        first_band = bands.end;
        // Near an attack, time matters more than frequency.
        let mut meters = [seconds, 0.5 * seconds].map(|window_s| {
            let stft = Stft::new(&mut planner, residual, HANN, window_s, seconds / window_s);
            (bands.clone().map(|index| Band::new(index, &stft, pass > 0)).collect::<Vec<_>>(), stft)
        });
        for (index, (frame, step)) in frames.iter_mut().zip(steps).enumerate() {
            progress.at(pass * steps.len() + index, WINDOWS.len() * steps.len())?;
            let (bands, stft) = &mut meters[usize::from(step.brisk)];
            // Past a piece's last frame, the tracks of the next are already fading in.
            let fade = if step.piece.end < residual.len() { residual.span(ATTACK_S) } else { 0 };
            stft.take(residual, step.at, &(step.piece.start..step.piece.end - fade));
            bands.iter().for_each(|band| band.measure(stft, floor, &mut frame.noise));
        }
    }
    Ok(frames)
}

fn differentiate(samples: &mut [f32]) {
    let mut last = 0.0;
    for sample in samples {
        *sample -= std::mem::replace(&mut last, *sample);
    }
}

/// The bins of one band, and their weights.
struct Band {
    index: usize,
    first_bin: usize,
    weights: Vec<f32>,
}

impl Band {
    /// A triangle out to the neighbouring centres, and never narrower than a bin.
    fn new(index: usize, stft: &Stft, of_slope: bool) -> Self {
        let centre_hz = CENTRES_HZ[index];
        let reach_hz = [index.saturating_sub(1), (index + 1).min(BANDS - 1)]
            .map(|neighbour| (CENTRES_HZ[neighbour] - centre_hz).abs().max(stft.bin_hz));
        let bins = stft.bin(centre_hz - reach_hz[0])..=stft.bin(centre_hz + reach_hz[1]);
        let weight = |bin: usize| {
            let offset_hz = bin as f32 * stft.bin_hz - centre_hz;
            (1.0 - offset_hz.abs() / reach_hz[usize::from(offset_hz > 0.0)]).max(0.0)
        };
        let slope_gain =
            |bin: usize| (2.0 * (PI * bin.max(1) as f32 / stft.size() as f32).sin()).powi(2);
        let total = bins.clone().map(weight).sum::<f32>().max(0.5);
        let weights = bins
            .clone()
            .map(|bin| weight(bin) / total / if of_slope { slope_gain(bin) } else { 1.0 });
        Self { index, first_bin: *bins.start(), weights: weights.collect() }
    }

    fn measure(&self, stft: &Stft, floor: f32, noise: &mut Noise) {
        let channels = [&stft.bins[0], &stft.bins[stft.bins.len() - 1]];
        let mut sums = [0.0; 3];
        for (bin, weight) in (self.first_bin..).zip(&self.weights) {
            let [left, right] = channels.map(|bins| bins.at(bin));
            sums[0] += weight * left.norm_sqr();
            sums[1] += weight * right.norm_sqr();
            sums[2] += weight * (left.re * right.re + left.im * right.im);
        }
        if sums[0].max(sums[1]) * stft.density > floor {
            for (curve, sum) in noise.curves_mut().into_iter().zip(sums) {
                curve[self.index] = sum * stft.density;
            }
        }
    }
}
