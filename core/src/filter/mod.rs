//! Filter sections.
//!
//! ```
//! use windharp_core::control::Span;
//! use windharp_core::filter::{Cut, Side};
//!
//! let mut rumble_filter = Cut::new(Side::Low, 48_000.0);
//! rumble_filter.set(Some(80.0));
//! rumble_filter.reset();
//! let mut stereo = [Span::ZERO; 2];
//! for _ in 0..300 {
//!     stereo = [Span::splat(1.0); 2];
//!     rumble_filter.process(&mut stereo);
//! }
//! assert!(stereo[0].peak() < 1e-4);
//! ```

mod cut;
mod resonators;
mod svf;

pub use cut::{Cut, Side};
pub use resonators::{MOST_RESONATORS, Resonator, ResonatorBank};
pub use svf::{Svf, SvfCoefficients, SvfOutputs};

/// The highest corner frequency, as a share of the rate. At one half, [`warp`] is infinite.
const HIGHEST_CORNER: f32 = 0.49;

/// A frequency on the scale where a digital filter behaves as its analogue prototype does.
#[inline(always)]
pub fn warp(hz: f32, rate_hz: f32) -> f32 {
    // The tangent, from a Padé fraction of the half angle: as exact as `tan`, and it vectorises.
    let half = std::f32::consts::FRAC_PI_2 * (hz / rate_hz).min(HIGHEST_CORNER);
    let square = half * half;
    let sine = half * (945.0 + square * (square - 105.0));
    let cosine = 945.0 + square * (15.0 * square - 420.0);
    2.0 * sine * cosine / ((cosine - sine) * (cosine + sine))
}
