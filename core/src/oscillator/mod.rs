//! Band-limited oscillators and noise.
//!
//! ```
//! use windharp_core::measure::level_db;
//! use windharp_core::oscillator::{Oscillator, Waveform};
//!
//! let mut oscillator = Oscillator::new(0.0);
//! oscillator.set(100.0, 48_000.0);
//! let mut second = vec![0.0; 48_000];
//! oscillator.fill(Waveform::Saw, &mut second);
//! assert!((level_db(&second) + 4.77).abs() < 0.05);
//! ```

mod blep;
mod noise;
mod wave;

pub use noise::{Colour, Noise};
pub use wave::{Oscillator, Waveform};
