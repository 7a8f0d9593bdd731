//! A recording as the reverberant part of an impulse response, or the reason why it is none.

use super::RATE_HZ;
use crate::dynamics::peak;
use crate::measure::{Spectrum, correlation, energy};
use crate::units::seconds_to_frames;
use crate::{Result, refuse};

/// The dry path plays this much after the first sound, so the reverb leaves it out.
const DIRECT_S: f32 = 0.005;
/// The first sound is the first within 20 dB of the peak, as in ISO 3382.
const ONSET_SHARE: f32 = 0.1;
/// The share of the reverb's energy that may come before the pre-delay ends.
const LEADING_SHARE: f64 = 1e-3;
const SHORTEST_S: f32 = 0.08;
/// Under this share of the peak (-140 dB), the end of a file is padding.
const PADDING_SHARE: f32 = 1e-7;
const STRETCH_S: f32 = 0.05;
/// A gap this soon after the direct sound is only a pre-delay.
const FIRST_GAP_STRETCHES: usize = 3;
/// A response that swells for longer, falls less or rises again by more is no room's.
const LONGEST_SWELL_S: f32 = 0.6;
const LEAST_FALL_DB: f32 = 24.0;
const MOST_RISE_DB: f32 = 12.0;
/// Noise has a spectral flatness of -2.5 dB, a small room's bass -6 dB, and a note far less.
const LEAST_FLATNESS_DB: f32 = -10.0;
/// A reverb under this share of the energy (-40 dB) is only the ringing of a filter or a speaker.
const LEAST_REVERB_SHARE: f64 = 1e-4;

pub(super) const TOO_SHORT: &str =
    "it is too short for a room. Windharp Filter learns a cabinet or an equaliser";
const ADVICE: &str = "Give a recording of a click or a clap in a room, or a deconvolved sweep";

pub(super) struct Response {
    /// From the end of the pre-delay on, with a peak of at most one. Those of a mono file are equal.
    pub ears: [Vec<f32>; 2],
    pub is_mono: bool,
    pub pre_delay_s: f32,
    /// How a file of more than two channels was understood.
    pub remark: Option<String>,
}

impl Response {
    pub fn new(channels: &[Vec<f32>]) -> Result<Self> {
        let (mut ears, remark) = fold(channels);
        let [left_peak, right_peak] = ears.each_ref().map(|ear| peak(ear));
        let top = left_peak.max(right_peak);
        if !top.is_normal() {
            refuse!("it is silent, so there is no room to learn. {ADVICE}");
        }
        ears.iter_mut().flatten().for_each(|sample| *sample /= top);
        if left_peak.min(right_peak) < 0.03 * top {
            // One side was not connected.
            ears = [(); 2].map(|()| ears[usize::from(right_peak > left_peak)].clone());
        }
        let levels: Vec<f32> = ears[0].iter().zip(&ears[1]).map(|(l, r)| l.hypot(*r)).collect();
        let onset = levels.iter().position(|&level| level > ONSET_SHARE).unwrap_or(0);
        let end =
            levels.iter().rposition(|&level| level > PADDING_SHARE).map_or(0, |last| last + 1);
        let start = end.min(onset + seconds_to_frames(DIRECT_S, RATE_HZ));
        let reverb = energy(&levels[start..end]);
        if end - start < seconds_to_frames(SHORTEST_S, RATE_HZ)
            || reverb < LEAST_REVERB_SHARE * energy(&levels[onset..start])
        {
            refuse!("{TOO_SHORT}");
        }
        if let Some(fault) =
            envelope_fault(&levels[onset..end]).or(pitch_fault(&ears[0][start..end]))
        {
            refuse!("this is no impulse response: {fault}. {ADVICE}");
        }
        let mut arrived = 0.0;
        let silent = levels[start..end].iter().take_while(|&&level| {
            arrived += f64::from(level * level);
            arrived < LEADING_SHARE * reverb
        });
        let start = start + silent.count();
        let ears = ears.map(|ear| ear[start..end].to_vec());
        let is_mono = correlation(&ears[0], &ears[1]).abs() > 0.999;
        Ok(Self { ears, is_mono, pre_delay_s: (start - onset) as f32 / RATE_HZ, remark })
    }
}

/// What two ears would hear from a source in the middle.
fn fold(channels: &[Vec<f32>]) -> ([Vec<f32>; 2], Option<String>) {
    let frames = channels.iter().map(Vec::len).min().unwrap_or(0);
    let one = |index: usize| channels[index][..frames].to_vec();
    let sum = |a: usize, b: usize| {
        Vec::from_iter((0..frames).map(|at| channels[a][at] + channels[b][at]))
    };
    let (ears, reading) = match channels {
        [] => return Default::default(),
        [_] | [_, _] => return ([one(0), one(channels.len() - 1)], None),
        [first, _, _, last] if are_mirrored(first, last) => {
            ([sum(0, 2), sum(1, 3)], "true stereo, in the order LL, LR, RL, RR")
        }
        _ if channels.len().isqrt().pow(2) == channels.len() => {
            ([one(0), one(0)], "ambisonic, and the first, W, was learned")
        }
        _ => ([one(0), one(1)], "surround, and the first two were learned"),
    };
    (ears, Some(format!("its {} channels were taken as {reading}", channels.len())))
}

/// LL and RR are much alike. Beside an ambisonic W, the last channel has either little of the
/// direct sound (FuMa's Z) or a third of the tail (AmbiX's X).
fn are_mirrored(first: &[f32], last: &[f32]) -> bool {
    let threshold = ONSET_SHARE * peak(first);
    let direct = first.iter().position(|sample| sample.abs() > threshold);
    let late = direct.unwrap_or(0) + seconds_to_frames(STRETCH_S, RATE_HZ);
    let [first_tail, last_tail] = [first, last].map(|it| energy(it.get(late..).unwrap_or(&[])));
    peak(last) > 0.5 * peak(first) && last_tail > 0.55 * first_tail
}

fn envelope_fault(levels: &[f32]) -> Option<&'static str> {
    // A short response is judged in shorter stretches.
    let stretch = seconds_to_frames(STRETCH_S, RATE_HZ).min(levels.len() / 8);
    let levels_db = Vec::from_iter(levels.chunks_exact(stretch).map(crate::measure::level_db));
    let (top, &top_db) = levels_db.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let (mut highest_db, mut dip_db) = (f32::MIN, f32::MAX);
    let rises_again = levels_db[FIRST_GAP_STRETCHES..].iter().any(|&db| {
        highest_db = highest_db.max(db);
        if db < highest_db - MOST_RISE_DB {
            dip_db = dip_db.min(db);
        }
        db > dip_db + MOST_RISE_DB && db > top_db - LEAST_FALL_DB
    });
    let late = &levels_db[levels_db.len() * 3 / 4..];
    if rises_again {
        Some("it holds several sounds, as speech and music do")
    } else if (top * stretch) as f32 > LONGEST_SWELL_S * RATE_HZ {
        Some("it does not begin with its loudest part")
    } else if late.iter().all(|&db| db > top_db - LEAST_FALL_DB) {
        Some("it does not die away")
    } else {
        None
    }
}

/// Judges the spectral flatness of each octave, weighed by its energy.
fn pitch_fault(samples: &[f32]) -> Option<&'static str> {
    const SIZE: usize = 1 << 14;
    let mut spectrum = Spectrum::new(SIZE);
    // The sound starts where the window has opened, or a short decay would be lost in its slope.
    let amplitudes =
        spectrum.amplitudes(std::iter::repeat_n(0.0, SIZE / 8).chain(samples.iter().copied()));
    let (mut sum_db, mut total) = (0.0, 0.0);
    for first in (4..12).map(|octave| 1 << octave) {
        let bins = &amplitudes[first..2 * first];
        let mean_db =
            bins.iter().map(|&bin| crate::units::gain_to_db(bin)).sum::<f32>() / first as f32;
        sum_db += energy(bins) * f64::from(mean_db - crate::measure::level_db(bins));
        total += energy(bins);
    }
    (sum_db < total * f64::from(LEAST_FLATNESS_DB)).then_some("it has a pitch, as a note does")
}
