//! Reverberation: a feedback delay network, and Schroeder's combs and allpasses.
//!
//! ```text
//! in -> pre-delay -+-> diffuser -> tank -+-> width -> cuts -> ducking -> out
//!                  +-> early reflections-+
//! ```
//!
//! ```
//! use windharp_core::reverb::{Reverb, Settings};
//!
//! let mut reverb = Reverb::new(48_000.0);
//! reverb.set(&Settings { decay_s: 4.0, ..Settings::default() });
//! reverb.reset();
//! let (mut left, mut right) = (vec![0.0; 48_000], vec![0.0; 48_000]);
//! left[0] = 1.0;
//! reverb.process(&mut left, &mut right);
//! assert!(right[40_000..].iter().any(|sample| sample.abs() > 1e-4));
//! ```

mod decay;
mod device;
mod diffuser;
mod early;
mod engine;
mod fdn;
mod loss;
pub mod params;
mod rotation;
mod schroeder;
mod settings;
mod tank;

pub use decay::DecayCurve;
pub use device::SPEC;
pub use engine::Reverb;
pub use settings::{Algorithm, LONGEST_PRE_DELAY_S, Lines, Settings};
