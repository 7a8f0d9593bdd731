//! From an impulse response to poles and zeros. All of this allocates.
//!
//! ```
//! use windharp_core::filter::learn::{Measurement, fit};
//!
//! let lag: Vec<f32> = (0..2000).map(|frame| 0.9_f32.powi(frame)).collect();
//! let measurement = Measurement::of(&[lag], 48_000.0)?;
//! let fitted = fit(&measurement, 48_000.0, |_share| true).unwrap();
//! assert!(fitted.error_db < 0.1 && fitted.design.poles[3].is_none());
//! # Ok::<(), windharp_core::Error>(())
//! ```

mod extent;
mod fit;
mod measurement;
mod model;
mod target;

pub use fit::{Fit, fit, refit};
pub use measurement::Measurement;
