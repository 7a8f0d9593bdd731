//! Delay lines, the comb and allpass built on them, and convolution.
//!
//! ```
//! use windharp_core::control::Span;
//! use windharp_core::delay::Comb;
//!
//! let mut comb = Comb::new(0.1, 0.02, 48_000.0);
//! comb.set_delay(32);
//! comb.reset();
//! let mut echo = |input| comb.process(Span::splat(input), Span::splat(0.5))[0];
//! assert_eq!([echo(1.0), echo(0.0), echo(0.0), echo(0.0)], [0.0, 1.0, 0.5, 0.25]);
//! ```

mod allpass;
mod comb;
mod convolver;
mod line;
mod oversampler;
mod ring;
mod shifter;
mod sinc;
mod tap;

pub use allpass::Allpass;
pub use comb::Comb;
pub use convolver::Convolver;
pub use line::DelayLine;
pub(crate) use oversampler::Oversampler;
pub use ring::cubic;
pub use ring::{Age, Ring};
pub(crate) use shifter::PitchShifter;
pub(crate) use sinc::Interpolator;
pub use tap::{Delay, Tap};
