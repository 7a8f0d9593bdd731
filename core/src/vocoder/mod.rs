//! The channel vocoder: the spectrum of a voice, laid on a carrier.
//!
//! ```text
//! voice -+-> bands -> envelopes -------------+
//!        +-> pitch -> the synth's notes      |
//!        +-> consonants -+- noise share      v
//! carrier ---------------+-> bands -> whitening and gains -> spread -+-> out
//!                        +- high band -------------------------------+
//! ```
//!
//! ```
//! use windharp_core::measure::level_db;
//! use windharp_core::vocoder::{Carrier, Settings, Vocoder};
//!
//! let mut whisperer = Vocoder::new(48_000.0);
//! whisperer.set(&Settings { carrier: Carrier::Noise, ..Settings::default() });
//! whisperer.reset();
//! let voice: Vec<f32> = (0..48_000).map(|frame| 0.1 * (frame as f32 * 0.2).sin()).collect();
//! let (mut left, mut right) = (voice.clone(), voice.clone());
//! whisperer.process(&mut left, &mut right, None);
//! assert!((level_db(&left) - level_db(&voice)).abs() < 3.0);
//! ```

mod balance;
mod bank;
mod carrier;
mod consonants;
mod device;
mod engine;
mod follow;
mod layout;
pub mod params;
mod settings;
mod synth;

pub use device::{SPEC, View};
pub use engine::{Activity, Vocoder};
pub use follow::{Follow, Snap};
pub use settings::{
    BandFilter, Carrier, DRONE_NOTES, Drone, FEWEST_BANDS, MOST_BANDS, MUTED_DB, Settings,
    SynthSettings, level_points,
};

const GLIDE_S: f32 = 0.03;
