//! Windharp's signal processing, with no host, editor, file or thread code.
//!
//! A [`Device`](engine::Device) plays any of the six engines with its plugin's default sound:
//!
//! ```
//! use windharp_core::engine::Device;
//! use windharp_core::reverb::{SPEC, params::Id};
//!
//! let mut reverb = Device::new(&SPEC, 48_000.0);
//! reverb.set(Id::Decay, 4.0);
//! let (mut left, mut right) = (vec![0.0; 48_000], vec![0.0; 48_000]);
//! left[0] = 1.0;
//! reverb.process(&mut left, &mut right);
//! assert!(right[40_000..].iter().any(|sample| sample.abs() > 1e-4));
//! ```
//!
//! The examples `reverb` and `analysis` are whole programs.
//!
//! | For | See |
//! |---|---|
//! | The engines, each with a `SPEC` and a table of `params` | [`filter`], [`reverb`], [`string::strings`], [`string::pluck`], [`vocoder`], [`sms`] |
//! | Playing any of them, and what their tables hold | [`engine`], [`param`], [`revision`] |
//! | LFOs, envelopes and controllers that move any parameter | [`modulation`] |
//! | Keys, pedals, tunings and voices | [`notes`] |
//! | A sound as sinusoids plus noise | [`sms::analyze`] |
//! | Graphs of units, written as text | [`patch`] |
//! | Small units | [`control`], [`delay`], [`dynamics`], [`oscillator`], [`pitch`] |
//! | Levels, spectra and decay times | [`measure`] |
//!
//! Under its table, each engine is a plain type with plain `Settings`, whose default is the bare
//! algorithm. Every unit keeps settings, coefficients and state apart, and lives one life:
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
mod least_squares;
pub mod measure;
pub mod modulation;
pub mod names;
pub mod notes;
mod numeric;
pub mod oscillator;
pub mod param;
pub mod patch;
pub mod pitch;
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
