//! The first instants of an attack, which are too brief for partials and noise to describe.

use super::About;

/// Onsets are never closer than this, on average.
const CLOSEST_S: f32 = 0.01;
/// A transient holds the recording from this long before its onset, until this long after it.
pub(super) const TRANSIENT_S: [f32; 2] = [0.006, 0.02];
/// A note keeps the recording's pace for this long before an onset, and after it.
const AT_PACE_S: [f64; 2] = [0.007, 0.04];
/// It makes up the time over at most so many times as long.
const CATCHING_UP: f64 = 4.0;

/// The waveform around one onset.
#[derive(Clone, Debug, PartialEq)]
pub struct Transient {
    /// The time of the onset, in samples.
    pub at: u32,
    /// How many of the samples lie before it.
    pub lead: u32,
    /// The samples of each of the model's channels.
    pub channels: Vec<Vec<f32>>,
}

impl Transient {
    /// The most that a model has, and the most samples in each of their channels.
    pub fn limits(about: About) -> [usize; 2] {
        let rate_hz = about.rate_hz as f32;
        let longest = (TRANSIENT_S[0] + TRANSIENT_S[1]) * rate_hz;
        [about.length as f32 / rate_hz / CLOSEST_S, longest].map(|most| most as usize + 4)
    }
}

/// Where to read for `time_s`, so that each onset passes at its own pace and is still on time.
///
/// `onsets_s` are the last onset and the next, where there are any.
pub(super) fn paced(time_s: f64, speed: f64, onsets_s: [Option<f64>; 2], duration_s: f64) -> f64 {
    let gap_s = onsets_s[1].unwrap_or(duration_s) - onsets_s[0].unwrap_or(0.0);
    let catching_up = CATCHING_UP * speed.max(1.0);
    let squeeze = (gap_s / (catching_up * (AT_PACE_S[0] + AT_PACE_S[1]))).min(1.0);
    let ahead_s = |distance_s: f64, at_pace_s: f64| {
        let reach_s = catching_up * at_pace_s * squeeze;
        let at_pace_s = at_pace_s * (2.0 * squeeze).min(1.0);
        let rest = (reach_s - distance_s) / (reach_s - at_pace_s * speed).max(1e-9);
        (distance_s / speed).min(at_pace_s * rest.max(0.0)) * (1.0 - speed)
    };
    time_s + onsets_s[0].map_or(0.0, |last_s| ahead_s(time_s - last_s, AT_PACE_S[1]))
        - onsets_s[1].map_or(0.0, |next_s| ahead_s(next_s - time_s, AT_PACE_S[0]))
}
