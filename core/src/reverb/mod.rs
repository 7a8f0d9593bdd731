//! Reverberation: a feedback delay network, and Schroeder's combs and allpasses.
//!
//! ```text
//!                    +------ shimmer <----+
//!                    v                    |
//! in -> pre-delay -+---> diffuser -> tank -+-> tone -> cuts -> width -> ducking, gate -> out
//!                  +-> early reflections --+
//! ```
//!
//! A [`Room`] adds free curves of decay and tone, and [`learn`] finds one in an impulse response.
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

mod bands;
mod decay;
mod device;
mod diffuser;
mod early;
mod engine;
mod equaliser;
mod fdn;
mod gate;
mod handover;
mod learn;
mod loss;
mod output;
pub mod params;
mod plate;
mod room;
mod rotation;
mod schroeder;
mod settings;
mod shimmer;
mod tank;
mod voicing;

pub use decay::DecayCurve;
pub use device::SPEC;
pub use engine::Reverb;
pub use learn::{LEARNING_RATE_HZ, learn};
pub use room::{Curve, Echo, LATEST_ECHO_S, MOST_ECHOES, MOST_POINTS, Measured, Room};
pub use settings::{Algorithm, Character, Extras, LONGEST_PRE_DELAY_S, Lines, Settings};
pub use voicing::Voicing;
