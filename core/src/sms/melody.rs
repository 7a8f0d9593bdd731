//! A pitch for every frame, also for those that have none of their own.

use super::Frame;
use super::numeric::weighted_median;
use crate::numeric::median;

/// A pitch is judged by the median of those within this time.
const CONTEXT_S: f32 = 0.06;
/// One that is further from it than this ratio is a slip, such as an octave.
const WIDEST_LEAP: f32 = 1.3;

/// Each frame's fundamental, with slips left out and gaps bridged. It is empty if there is none.
pub(super) fn unbroken(frames: &[Frame], times_s: &[f32]) -> Vec<f32> {
    let pitched: Vec<usize> =
        (0..frames.len()).filter(|&frame| frames[frame].fundamental_hz > 0.0).collect();
    let mut near = Vec::new();
    let is_sound = |&frame: &usize| {
        let [first, end] = [-CONTEXT_S, CONTEXT_S].map(|later_s| {
            pitched.partition_point(|&other| times_s[other] < times_s[frame] + later_s)
        });
        near.clear();
        near.extend(pitched[first..end].iter().map(|&other| frames[other].fundamental_hz));
        let median_hz = median(&mut near);
        (WIDEST_LEAP.recip()..WIDEST_LEAP).contains(&(frames[frame].fundamental_hz / median_hz))
    };
    let kept: Vec<usize> = pitched.iter().copied().filter(is_sound).collect();
    let Some(last) = kept.len().checked_sub(1) else { return Vec::new() };
    let pitch_hz = |frame: usize| {
        let next = kept.partition_point(|&other| other < frame);
        let (from, to) = (kept[next.saturating_sub(1)], kept[next.min(last)]);
        let share = (times_s[frame] - times_s[from]) / (times_s[to] - times_s[from]).max(1e-6);
        let [from_hz, to_hz] = [from, to].map(|frame| frames[frame].fundamental_hz);
        from_hz + (to_hz - from_hz) * share.clamp(0.0, 1.0)
    };
    (0..frames.len()).map(pitch_hz).collect()
}

/// The middle of the pitches, by the amplitude of their frames.
pub(super) fn middle_hz(pitches_hz: &[f32], powers: &[f32]) -> Option<f32> {
    weighted_median(pitches_hz.iter().zip(powers).map(|(&hz, power)| (hz, power.sqrt())).collect())
}

/// How far the pitch wanders within `reach_s` of each frame: its deviation, as a share of itself.
pub(super) fn wandering(pitches_hz: &[f32], times_s: &[f32], reach_s: f32) -> Vec<f32> {
    let mut sums = vec![[0.0_f64; 2]];
    for &hz in pitches_hz {
        let ([sum, squares], log) = (sums[sums.len() - 1], f64::from(hz).ln());
        sums.push([sum + log, squares + log * log]);
    }
    let deviation = |&time_s: &f32| {
        let [first, end] = [-reach_s, reach_s]
            .map(|later_s| times_s.partition_point(|&other_s| other_s < time_s + later_s));
        let [mean, square] =
            [0, 1].map(|moment| (sums[end][moment] - sums[first][moment]) / (end - first) as f64);
        (square - mean * mean).max(0.0).sqrt() as f32
    };
    times_s[..pitches_hz.len()].iter().map(deviation).collect()
}
