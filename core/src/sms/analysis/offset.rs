//! A recording's constant offset.

use std::f32::consts::TAU;

/// The mean is taken through windows of this length, in which even the lowest note cancels.
const WINDOW_S: f32 = 0.1;
/// So many windows are enough, and fewer than so many cannot tell an offset from a thump.
const MOST_WINDOWS: usize = 32;
const FEWEST_WINDOWS: usize = 3;

/// Subtracts what most of the sound agrees on. A filter would bend the bass and smear attacks.
pub(super) fn remove(samples: &mut [f32], rate_hz: u32) {
    let length = ((WINDOW_S * rate_hz as f32) as usize).max(2);
    let count = samples.len() / length;
    if count < FEWEST_WINDOWS {
        return;
    }
    let hann = |index: usize| (1.0 - (TAU * index as f32 / length as f32).cos()) / length as f32;
    let window: Vec<f32> = (0..length).map(hann).collect();
    let mean = |part: &[f32]| part.iter().zip(&window).map(|(sample, hann)| sample * hann).sum();
    let mut means: Vec<f32> =
        samples.chunks_exact(length).step_by(count.div_ceil(MOST_WINDOWS)).map(mean).collect();
    means.sort_by(f32::total_cmp);
    let [low, median, high] = [1, 2, 3].map(|quarter| means[quarter * means.len() / 4]);
    // A sound that is nothing but an offset is left as it is.
    if high - low < median.abs() && samples.iter().any(|&sample| sample != samples[0]) {
        samples.iter_mut().for_each(|sample| *sample -= median);
    }
}
