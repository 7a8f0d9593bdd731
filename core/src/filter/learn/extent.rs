//! Where an impulse response lies in a recording, and whether there is one.

use crate::units::seconds_to_frames;
use crate::{Result, refuse};
use std::ops::Range;

/// A peak with less power (-100 dBFS) is silence.
const SILENT_POWER: f64 = 1e-10;
/// A response stands this far (30 dB) above its noise.
const LEAST_PROMINENCE: f64 = 1e3;
/// Times before and after the peak, and the share of the energy that a response has between them.
const FOCUS: [(f32, f32, f64); 2] = [(0.025, 0.025, 0.5), (0.1, 0.15, 0.98)];
/// No more than this is taken on either side of the peak.
const LONGEST_S: f32 = 1.0;
/// A shorter tail says nothing about noise.
const SHORTEST_TAIL_S: f32 = 0.01;
/// The last quarter is noise if the one before has no more than this many times its power.
const STEADY: f64 = 2.0;
/// The response reaches as far as a stretch of this length has this many times the noise's power.
const STRETCH_S: f32 = 0.005;
const ABOVE_NOISE: f64 = 3.0;

/// Frames of a recording.
#[derive(Clone, Debug)]
pub(super) struct Extent {
    pub peak: usize,
    /// What may hold some of the response, and what holds more of it than of noise.
    pub whole: Range<usize>,
    pub clear: Range<usize>,
    /// Noise alone. It is empty if the response never falls to a steady floor.
    pub noise: Range<usize>,
}

impl Extent {
    /// Takes the power of each frame.
    pub fn find(powers: &[f64], rate_hz: f32) -> Result<Self> {
        let frames = |seconds| seconds_to_frames(seconds, rate_hz).max(1);
        let energy = |span: &Range<usize>| powers[span.clone()].iter().sum::<f64>();
        let mean = |span: &Range<usize>| energy(span) / span.len().max(1) as f64;
        if !energy(&(0..powers.len())).is_finite() {
            refuse!("it holds samples that are no numbers");
        }
        let peak = (0..powers.len()).max_by(|&a, &b| powers[a].total_cmp(&powers[b]));
        let Some(peak) = peak.filter(|&peak| powers[peak] > SILENT_POWER) else {
            refuse!("it is silent, and so is no impulse response");
        };
        let sounds = |power: &f64| *power > 0.0;
        let start = powers.iter().position(sounds).unwrap_or(peak);
        let end = powers.iter().rposition(sounds).unwrap_or(peak) + 1;
        let around = |before: usize, after: usize| {
            peak.saturating_sub(before).max(start)..(peak + after).min(end)
        };

        let quarter = (end - peak) / 4;
        let last = end - quarter..end;
        let is_steady = end - peak > frames(SHORTEST_TAIL_S)
            && mean(&(last.start - quarter..last.start)) < STEADY * mean(&last);
        let noise = if is_steady { last } else { end..end };
        let noise_power = mean(&noise);

        let signal = |span: Range<usize>| energy(&span) - noise_power * span.len() as f64;
        let is_focused = FOCUS.iter().all(|&(before_s, after_s, share)| {
            signal(around(frames(before_s), frames(after_s))) >= share * signal(start..end)
        });
        if !is_focused || powers[peak] < LEAST_PROMINENCE * noise_power {
            refuse!(
                "it is no short impulse response, which is one click that dies away within about \
                 0.15 s; for a room's, use Reverb"
            );
        }

        let (whole, stretch) = (around(frames(LONGEST_S), frames(LONGEST_S)), frames(STRETCH_S));
        let stretches = whole.clone().step_by(stretch).map(|at| at..(at + stretch).min(whole.end));
        let clear = stretches
            .filter(|span| mean(span) > ABOVE_NOISE * noise_power)
            .fold(peak..peak + 1, |all, span| all.start.min(span.start)..all.end.max(span.end));
        let noise = noise.start..noise.end.min(noise.start + frames(LONGEST_S));
        Ok(Self { peak, whole, clear, noise })
    }
}
