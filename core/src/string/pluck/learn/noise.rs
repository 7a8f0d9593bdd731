//! Fits the knock to what a recording has beyond its modelled strings.

use crate::measure::Spectrum;
use crate::string::listen::{LEARNING_RATE_HZ, frames};
use crate::string::pluck::knock::{BANDS, KNOCK_DECAYS_S, band_hz};
use crate::string::pluck::profile::ABSENT_DB;
use crate::units::decay_gain;
use std::f32::consts::{PI, TAU};

/// The knock's decays, and the recording's own steady noise, which is fitted and then left out.
const PARTS: usize = KNOCK_DECAYS_S.len() + 1;
const SPAN_S: f32 = 1.5;
const ROUNDS: usize = 30;
/// Cells this far below the strongest (-75 dB) do not count.
const FLOOR: f32 = 3e-8;

/// One frame of both spectrograms.
struct Frame {
    bin_hz: f32,
    recorded: Vec<f32>,
    modelled: Vec<f32>,
    /// What each part adds to a bin for a power of 1.
    parts: [f32; PARTS],
    weight: f32,
}

fn spectrogram(recorded: &[f32], modelled: &[f32], size: usize, span: usize) -> Vec<Frame> {
    let mut spectrum = Spectrum::new(size);
    let mut powers = |samples: &[f32], end: usize| -> Vec<f32> {
        let before = std::iter::repeat_n(0.0, size.saturating_sub(end));
        let frame = before.chain(samples[end.saturating_sub(size)..end].iter().copied());
        spectrum.amplitudes(frame).iter().map(|amplitude| amplitude * amplitude).collect()
    };
    let frame = |end: usize| {
        let mut parts = [0.0; PARTS];
        for at in size.saturating_sub(end)..size {
            let weight =
                ((1.0 - (TAU * at as f32 / size as f32).cos()) * 2.0 / size as f32).powi(2);
            let time_s = (end + at - size) as f32 / LEARNING_RATE_HZ;
            for (part, decay_s) in parts.iter_mut().zip(KNOCK_DECAYS_S.into_iter().chain([1e6])) {
                *part += weight * decay_gain(2.0 * time_s, decay_s);
            }
        }
        let (recorded, modelled) = (powers(recorded, end), powers(modelled, end));
        let weight = (1.0 + PI * end as f32 / LEARNING_RATE_HZ).recip();
        Frame { bin_hz: LEARNING_RATE_HZ / size as f32, recorded, modelled, parts, weight }
    };
    let mut all: Vec<Frame> =
        (size / 2..=span.min(recorded.len())).step_by(size / 4).map(frame).collect();
    let floor = FLOOR * all.iter().flat_map(|it| &it.recorded).copied().fold(1e-12, f32::max);
    for frame in &mut all {
        frame.recorded.iter_mut().chain(&mut frame.modelled).for_each(|power| *power += floor);
    }
    all
}

/// Scales each part by the mean error, in decibels, of the cells in which it is heard.
///
/// That comes out 2.5 dB low for true noise. The bands' skirts make up some of it, and the rest
/// allows for beats and body modes, which pass for noise here.
fn fit_band(band: usize, spectrogram: &[Frame]) -> [f32; PARTS] {
    let mut powers = [1e-3, 1e-3, 1e-4, 1e-5, 1e-8];
    let edges_hz = [-0.5, 0.5].map(|side| band_hz(band as f32 + side));
    for _ in 0..ROUNDS {
        let (mut errors, mut weights) = ([0.0_f32; PARTS], [1e-3_f32; PARTS]);
        for frame in spectrogram {
            let parts: [f32; PARTS] = std::array::from_fn(|it| powers[it] * frame.parts[it]);
            let noise: f32 = parts.iter().sum();
            let [low, high] = edges_hz.map(|hz| (hz / frame.bin_hz).ceil() as usize);
            let (mut error, mut weight) = (0.0, 0.0);
            for bin in low..high {
                let total = frame.modelled[bin] + noise;
                error += (frame.recorded[bin] / total).ln().clamp(-3.0, 3.0) / total;
                weight += total.recip();
            }
            for part in 0..PARTS {
                errors[part] += frame.weight * parts[part] * error;
                weights[part] += frame.weight * parts[part] * weight;
            }
        }
        for part in 0..PARTS {
            powers[part] *= (errors[part] / weights[part]).exp();
        }
    }
    powers
}

/// The knock's level for each decay and band. Both sounds start at their onset.
pub(super) fn fit(
    recorded: &[f32],
    modelled: &[f32],
    pitch_hz: f32,
) -> [[f32; BANDS]; KNOCK_DECAYS_S.len()] {
    // Long frames see between the partials, and short ones see the attack.
    let long = frames((8.0 / pitch_hz).max(0.04)).next_multiple_of(256);
    let mut all = spectrogram(recorded, modelled, long, frames(SPAN_S));
    all.extend(spectrogram(recorded, modelled, 512, long / 2));
    let bands: Vec<[f32; PARTS]> = (0..BANDS).map(|band| fit_band(band, &all)).collect();
    let energy = |band: usize, part: usize| bands[band][part] * KNOCK_DECAYS_S[part];
    std::array::from_fn(|part| {
        std::array::from_fn(|band| {
            // A part that the others hide could have any level. It gets one that blends well with
            // a neighbouring note, in which it may be the one that is heard.
            let hidden = (0..KNOCK_DECAYS_S.len()).map(|other| {
                let share =
                    if other > part { 0.03 } else { 0.03_f32.powi((part - other) as i32 + 1) };
                share * energy(band, other) / KNOCK_DECAYS_S[part]
            });
            (10.0 * hidden.fold(bands[band][part], f32::max).log10()).clamp(ABSENT_DB, 30.0)
        })
    })
}
