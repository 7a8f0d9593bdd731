//! Measurements of an impulse response, as room acoustics makes them.
//!
//! Decay is read from Schroeder's backward integral (1965), as ISO 3382 does.

use super::{above, below, energy};
use crate::dynamics::peak;
use crate::units::seconds_to_frames;

/// T30 in a band: the time to fall 60 dB, from the slope between -5 and -35 dB of the
/// backward-integrated energy.
pub fn reverb_time_s(response: &[f32], band_hz: std::ops::Range<f32>, rate_hz: f32) -> f32 {
    let band = below(&above(response, band_hz.start, rate_hz), band_hz.end, rate_hz);
    backward_decay_steps(band.iter().map(|&sample| f64::from(sample).powi(2)), 0.0, 35.0) / rate_hz
}

/// The steps in which `energies` fall 60 dB, from the slope between -5 dB and `depth_db` down.
///
/// `beyond` is the energy that follows the last of them.
pub(super) fn backward_decay_steps(
    energies: impl Iterator<Item = f64> + Clone,
    beyond: f64,
    depth_db: f32,
) -> f32 {
    let total = energies.clone().sum::<f64>() + beyond;
    let mut remaining = total;
    let mut levels_db = Vec::new();
    for energy in energies {
        let level_db = 10.0 * (remaining / total).log10();
        if (-f64::from(depth_db)..-5.0).contains(&level_db) {
            levels_db.push(level_db);
        }
        remaining -= energy;
    }
    let middle = (levels_db.len() as f64 - 1.0) / 2.0;
    let (mut covariance, mut variance) = (0.0, 0.0);
    for (frame, level_db) in levels_db.into_iter().enumerate() {
        covariance += (frame as f64 - middle) * level_db;
        variance += (frame as f64 - middle).powi(2);
    }
    (-60.0 * variance / covariance) as f32
}

/// The time from the first sound until echoes are nine tenths as dense as in Gaussian noise.
pub fn mixing_time_s(response: &[f32], rate_hz: f32) -> f32 {
    /// The share of Gaussian samples beyond one standard deviation.
    const GAUSSIAN_OUTLIERS: f32 = 0.3173;
    let threshold = 1e-3 * peak(response);
    let onset = response.iter().position(|sample| sample.abs() > threshold).unwrap_or(0);
    let size = seconds_to_frames(0.02, rate_hz);
    let is_dense = |window: &[f32]| {
        let deviation = (energy(window) / size as f64).sqrt() as f32;
        let outliers = window.iter().filter(|sample| sample.abs() > deviation).count();
        outliers as f32 >= 0.9 * GAUSSIAN_OUTLIERS * size as f32
    };
    let hop = size / 10;
    let first_dense = response[onset..].windows(size).step_by(hop).position(is_dense);
    first_dense.map_or(f32::INFINITY, |index| (index * hop + size / 2) as f32 / rate_hz)
}

/// From -1, opposite, through 0, unrelated, to 1, alike.
pub fn correlation(left: &[f32], right: &[f32]) -> f32 {
    let product: f64 = left.iter().zip(right).map(|(&l, &r)| f64::from(l) * f64::from(r)).sum();
    (product / (energy(left) * energy(right)).sqrt()) as f32
}
