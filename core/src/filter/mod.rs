//! Filter sections, and a whole filter built on them.
//!
//! ```text
//! in -> drive -> sections, comb or formants -> out
//!                  ^ cutoff and morph <- LFO + envelope follower + last note
//! ```
//!
//! ```
//! use windharp_core::filter::{Design, Filter, Response, Settings, Shape};
//!
//! let settings = Settings { shape: Shape::HighPass, cutoff_hz: 80.0, ..Settings::default() };
//! let mut rumble_filter = Filter::new(48_000.0);
//! rumble_filter.set(&settings);
//! rumble_filter.reset();
//! let (mut left, mut right) = (vec![1.0; 9600], vec![1.0; 9600]);
//! rumble_filter.process(&mut left, &mut right, None);
//! assert!(left[9599].abs() < 1e-4);
//!
//! let designs = [Design::of(&settings, 48_000.0); 2];
//! let editable = Settings { shape: Shape::ZPlane, ..settings };
//! let corner_db = Response::new(&editable, &designs, 48_000.0).gain_db(80.0, 1.0);
//! assert!((corner_db + 3.01).abs() < 0.01);
//! ```

mod cascade;
mod classic;
mod comb;
mod convert;
mod cut;
mod design;
mod device;
mod drive;
mod engine;
pub mod learn;
mod modulation;
pub mod params;
mod path;
mod resonators;
mod response;
mod ringing;
mod section;
mod settings;
mod state_space;
mod svf;
mod vowel;
mod zplane;

use crate::simd::Lanes;
use fearless_simd::Simd;

pub(crate) use cascade::Cascade;
pub(crate) use classic::split_pair;
pub(crate) use cut::Cuts;
pub use cut::{Cut, Side};
pub use design::{Design, MOST_PAIRS, Pair};
pub use device::{SPEC, View};
pub use engine::{Filter, Position};
pub use resonators::{MOST_RESONATORS, Resonator, ResonatorBank};
pub use response::Response;
pub(crate) use section::Section;
pub use settings::{CUTOFF_RANGE_HZ, Depth, MOST_ORDERS, NEUTRAL_CUTOFF_HZ, Settings, Shape};
pub(crate) use svf::advance;
pub use svf::{Svf, SvfCoefficients, SvfOutputs};

/// One frame of a first-order allpass.
///
/// In this order of operations, each frame waits on the last for only one of them.
#[inline(always)]
pub(crate) fn allpass<S: Simd, V: Lanes<S>>(gain: V, input: V, last_input: V, last_output: V) -> V {
    (-gain).mul_add(last_output, input.mul_add(gain, last_input))
}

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
