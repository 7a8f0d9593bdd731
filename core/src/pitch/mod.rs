//! The pitch of a sound as it plays, and scales to hold it to.
//!
//! ```
//! use windharp_core::notes::Tuning;
//! use windharp_core::pitch::{PitchTracker, Scale};
//! use windharp_core::units::hz_to_note;
//!
//! let flat_a: Vec<f32> = (0..4800).map(|frame| (frame as f32 * 0.0567).sin()).collect();
//! let mut tracker = PitchTracker::new(48_000.0);
//! tracker.process(&flat_a);
//! let hz = tracker.hz().unwrap();
//! assert!((hz - 433.2).abs() < 0.5);
//!
//! let c_major = Scale::new(&Tuning::default(), 0, &[0, 2, 4, 5, 7, 9, 11]);
//! assert_eq!(c_major.nearest(hz_to_note(hz)).round(), 69.0);
//! ```

mod period;
mod scale;
pub(crate) mod steps;
mod tracker;

pub use scale::Scale;
pub(crate) use tracker::HOP_S;
pub use tracker::{PitchTracker, TRACKED_HZ};
