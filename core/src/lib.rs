//! Windharp's signal processing, with no host, editor, file or thread code.
//!
//! Every unit keeps settings, coefficients and state apart, and lives one life:
//!
//! - `new` allocates for the worst case. Nothing else allocates.
//! - `set` stores settings. The coefficients that they touch follow on the next control tick.
//! - `process` reads coefficients and computes none while the settings rest.
//! - `reset` clears the state and jumps to the settings without a ramp.

pub mod control;
pub mod delay;
pub mod denormal;
pub mod dynamics;
pub mod engine;
mod error;
pub mod filter;
pub mod measure;
pub mod names;
pub mod notes;
pub mod oscillator;
pub mod param;
pub mod patch;
pub mod random;
pub mod reverb;
pub mod revision;
pub mod simd;
pub mod sms;
pub mod string;
pub mod units;
pub mod vocoder;

pub use error::{Error, Result};
pub use revision::REVISION;
