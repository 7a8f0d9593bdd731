//! What a fundamental says about a frame's peaks, and what they say about it.

use super::super::block::nearest;
use super::peaks::Peak;
use crate::control::smoothstep;

/// A peak lies on a harmonic if it is within this share of the fundamental.
const TOLERANCE: f32 = 0.16;
/// What lying on a harmonic adds to a peak's prominence, where its neighbours do too.
const BONUS_DB: f32 = 7.0;
/// So many harmonics on either side are its neighbours.
const NEIGHBOURS: usize = 3;
/// The bonus comes in between these shares of them. In noise about a third fit by chance.
const FITTING: [f32; 2] = [0.4, 0.8];
const MOST_HARMONICS: usize = 1024;
/// A harmonic is taken to be exact within this share of its frequency, and of a bin.
const EXACT_SHARE: f32 = 0.002;
const EXACT_BINS: f32 = 0.1;
/// A fundamental needs itself, or two neighbours among so many harmonics, with this share of the
/// strongest peak's power. Otherwise it is only the common period of a bell or a chord.
const LOW_HARMONICS: usize = 7;
const PRESENT: f32 = 1e-3;

/// Which harmonic a peak lies on. There are none of a fundamental of 0.
pub(super) fn number(peak: &Peak, fundamental_hz: f32) -> Option<f32> {
    let number = nearest(peak.point.hz / fundamental_hz);
    let off_hz = (peak.point.hz - number * fundamental_hz).abs();
    (number >= 1.0 && off_hz < TOLERANCE * fundamental_hz).then_some(number)
}

/// The fundamental that best fits the harmonics, followed upwards from a rough one, or else 0.
pub(super) fn refine(peaks: &[Peak], mut fundamental_hz: f32) -> f32 {
    let least = PRESENT * peaks.iter().map(|peak| peak.point.power()).fold(0.0, f32::max);
    let (mut sum, mut weights, mut present) = (0.0, 0.0, [false; LOW_HARMONICS]);
    for peak in peaks {
        let Some(number) = number(peak, fundamental_hz) else { continue };
        let weight = peak.point.power() * number;
        sum += weight * peak.point.hz / number;
        weights += weight;
        if let Some(present) = present.get_mut(number as usize - 1) {
            *present |= peak.point.power() > least;
        }
        if weights > 10.0 * least && number > 2.0 {
            fundamental_hz = sum / weights;
        }
    }
    if present[0] || present.windows(2).any(|pair| pair[0] && pair[1]) {
        return sum / weights;
    }
    // If all that are present are multiples of the lowest, that one is the fundamental.
    let mut numbers = (1..).zip(present).filter(|harmonic| harmonic.1).map(|harmonic| harmonic.0);
    match numbers.next() {
        Some(lowest) if numbers.all(|number: u8| number.is_multiple_of(lowest)) => {
            refine(peaks, fundamental_hz * f32::from(lowest))
        }
        _ => 0.0,
    }
}

/// Adds to the prominence of harmonics, as far up as the series really goes.
pub(super) fn favour(peaks: &mut [Peak], fundamental_hz: f32) {
    if fundamental_hz == 0.0 {
        return;
    }
    // For each harmonic: the power of the strongest peak near it, and whether that peak is on it.
    let mut strongest = [(0.0, false); MOST_HARMONICS];
    for peak in &*peaks {
        let near = strongest.get_mut(nearest(peak.point.hz / fundamental_hz) as usize);
        if let Some(near) = near.filter(|near| peak.point.power() > near.0) {
            *near = (peak.point.power(), number(peak, fundamental_hz).is_some());
        }
    }
    for peak in peaks {
        let Some(number) = number(peak, fundamental_hz) else { continue };
        let first = (number as usize).saturating_sub(NEIGHBOURS).max(1);
        let around = strongest.get(first..=number as usize + NEIGHBOURS).unwrap_or_default();
        let found = around.iter().filter(|near| near.0 > 0.0).count().max(NEIGHBOURS);
        let fitting = around.iter().filter(|near| near.1).count() as f32 / found as f32;
        peak.prominence_db +=
            BONUS_DB * smoothstep((fitting - FITTING[0]) / (FITTING[1] - FITTING[0]));
        // Exact harmonics stay in step when the model is slowed or transposed.
        let exact_hz = number * fundamental_hz;
        if (peak.point.hz - exact_hz).abs()
            < (EXACT_SHARE * exact_hz).min(EXACT_BINS / peak.window_s)
        {
            peak.point.hz = exact_hz;
        }
    }
}
