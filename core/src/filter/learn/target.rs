//! What a fit aims at: levels at warped frequencies, each with its say.

use super::measurement::{LOWEST_HZ, Measurement, POINTS_PER_OCTAVE, frequencies};
use super::model::{HIGHEST_CORNER, LOWEST_POLE_HZ};
use crate::filter::warp;

/// Errors count in full this far (30 dB) under the top of the response, and less below.
const PROMINENT: f64 = 1e-3;
const LEAST_WEIGHT: f64 = 0.25;
/// Nothing is heard this far (100 dB) under the top.
const FLOOR: f64 = 1e-10;
/// Errors count half outside these frequencies.
const MAIN_HZ: std::ops::RangeInclusive<f32> = 35.0..=16_000.0;
/// Beyond what was measured, the fit may rise to this many times the power at that end.
const HEADROOM: f64 = 2.0;
const BEYOND_WEIGHT: f64 = 0.2;

/// One frequency of a target.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    /// The square of the warped frequency.
    pub square: f64,
    pub weight: f64,
    /// What is added to a power before it is compared, since the measurement has it too.
    floor: f64,
    log_power: f64,
    /// What the noise adds to the square of the error, on average.
    pub variance: f64,
    /// Whether it was measured. Otherwise it only keeps the fit from rising there.
    pub is_measured: bool,
}

impl Point {
    /// By how much the log of `power` falls short, and how fast that shrinks as the log grows.
    #[inline]
    pub fn error(&self, power: f64) -> (f64, f64) {
        let error = self.log_power - (power + self.floor).ln();
        if self.is_measured || error < 0.0 {
            (self.weight * error, self.weight * power / (power + self.floor))
        } else {
            (0.0, 0.0)
        }
    }
}

pub(super) fn points(measurement: &Measurement, rate_hz: f32) -> Vec<Point> {
    let top = measurement.powers.iter().copied().fold(0.0, f64::max);
    let measured = frequencies(rate_hz)
        .into_iter()
        .zip(&measurement.powers)
        .zip(measurement.noise.iter().zip(measurement.trusts()));
    let point = |((hz, power), (noise, trust)): ((f32, &f64), (&f64, f64))| {
        let prominence = (power / (PROMINENT * top)).powf(0.2).clamp(LEAST_WEIGHT, 1.0);
        Point {
            square: f64::from(warp(hz, rate_hz)).powi(2),
            weight: prominence * trust * if MAIN_HZ.contains(&hz) { 1.0 } else { 0.5 },
            floor: FLOOR * top + noise.min(*power),
            log_power: (power + FLOOR * top).ln(),
            variance: 2.0 * (noise / power).min(1.0),
            is_measured: true,
        }
    };
    let mut points: Vec<Point> = measured.map(point).collect();
    let (first, last) = (points[0], points[points.len() - 1]);
    let below = f64::from(LOWEST_HZ / LOWEST_POLE_HZ).log2();
    points.extend(beyond(first, -1.0, below));
    points.extend(beyond(last, 1.0, (HIGHEST_CORNER / last.square.sqrt()).log2()));
    points
}

/// Points past an end: close for the `octaves` in which a pole can lie, and then ever further apart.
fn beyond(end: Point, direction: f64, octaves: f64) -> impl Iterator<Item = Point> {
    let close = (1..=(octaves * POINTS_PER_OCTAVE as f64) as usize)
        .map(|point| point as f64 / POINTS_PER_OCTAVE as f64);
    close.chain([0.1, 0.3, 1.0, 2.0, 4.0, 8.0].map(|more| octaves + more)).map(move |octaves| {
        Point {
            square: end.square * (2.0 * direction * octaves).exp2(),
            weight: BEYOND_WEIGHT,
            log_power: end.log_power + HEADROOM.ln(),
            is_measured: false,
            ..end
        }
    })
}
