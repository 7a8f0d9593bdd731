//! Measurements of sound, for displays and for tests. These allocate.
//!
//! ```
//! use windharp_core::measure::level_db;
//!
//! assert!((level_db(&[0.5, -0.5]) + 6.02).abs() < 0.01);
//! ```

mod octaves;
mod room;
mod spectrum;

pub use octaves::Octave;
pub use room::{correlation, mixing_time_s, reverb_time_s};
pub use spectrum::Spectrum;

use crate::filter::{Svf, SvfCoefficients, SvfOutputs, warp};
use crate::units::gain_to_db;
use std::f32::consts::PI;

/// The sum of the squares.
pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// The RMS level.
pub fn level_db(samples: &[f32]) -> f32 {
    gain_to_db((energy(samples) / samples.len().max(1) as f64).sqrt() as f32)
}

/// The largest difference between two sounds.
pub fn difference_db(first: &[f32], second: &[f32]) -> f32 {
    let differences: Vec<f32> = first.iter().zip(second).map(|(a, b)| a - b).collect();
    let largest = crate::dynamics::peak(&differences);
    if largest.is_nan() || first.len() != second.len() {
        f32::INFINITY
    } else {
        gain_to_db(largest)
    }
}

/// The power in the lower two thirds of `sound`'s band that the same stretch of it lacks at a
/// higher rate, over all the power there: its aliasing.
pub fn aliasing_db(sound: &[f32], at_higher_rate: &[f32]) -> f32 {
    /// A bin is explained by any this near that is no more than 15 dB weaker, which allows for noise.
    const NEAR: usize = 8;
    const MARGIN: f32 = 5.6;
    let [own, truth] = [sound, at_higher_rate]
        .map(|samples| Spectrum::new(samples.len()).amplitudes(samples.iter().copied()).to_vec());
    let stray = Vec::from_iter((0..sound.len() / 3).map(|bin| {
        let near = crate::dynamics::peak(&truth[bin.saturating_sub(NEAR)..=bin + NEAR]);
        if own[bin] > MARGIN * near { own[bin] } else { 0.0 }
    }));
    gain_to_db((energy(&stray) / energy(&truth).max(1e-12)).sqrt() as f32)
}

/// What lies above `corner_hz`, through a Butterworth filter of 72 dB an octave.
pub fn above(samples: &[f32], corner_hz: f32, rate_hz: f32) -> Vec<f32> {
    steep_filter(samples, warp(corner_hz, rate_hz), |bands| bands.high)
}

/// What lies below `corner_hz`, through a Butterworth filter of 72 dB an octave.
pub fn below(samples: &[f32], corner_hz: f32, rate_hz: f32) -> Vec<f32> {
    steep_filter(samples, warp(corner_hz, rate_hz), |bands| bands.low)
}

fn steep_filter(samples: &[f32], corner: f32, pick: impl Fn(SvfOutputs) -> f32) -> Vec<f32> {
    const SECTIONS: usize = 6;
    let mut filtered = samples.to_vec();
    for section in 0..SECTIONS {
        let damping = 2.0 * (PI * (section as f32 + 0.5) / (2 * SECTIONS) as f32).cos();
        let (coefficients, mut state) = (SvfCoefficients::new(corner, damping), Svf::default());
        filtered.iter_mut().for_each(|sample| *sample = pick(state.next(*sample, &coefficients)));
    }
    filtered
}
