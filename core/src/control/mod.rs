//! The control tick, and the ramps that carry settings from one tick to the next.
//!
//! ```
//! use windharp_core::control::{Glide, Span};
//!
//! let mut gain = Glide::new(0.0, 0.02, 48_000.0);
//! gain.set(1.0);
//! while gain.tick() {
//!     let faded = Span::splat(0.5) * gain.span();
//!     assert!(faded.peak() <= 0.5);
//! }
//! assert_eq!(gain.value(), 1.0);
//! ```

mod envelope;
mod exchange;
mod glide;
mod lfo;
mod linear;
mod pace;
mod span;

pub use envelope::{Adsr, Envelope};
pub use exchange::Exchange;
pub(crate) use glide::CoarseGlide;
pub use glide::{Glide, Ramp};
pub use lfo::{Lfo, Wave};
pub(crate) use linear::LinearRamp;
pub(crate) use pace::Pace;
pub use span::{Span, copy_frames};

/// Frames in a control tick, at every rate.
pub const TICK: usize = 32;

/// Rises from 0 to 1 as `share` does, with level ends, and stays level beyond them.
#[inline(always)]
pub fn smoothstep(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The whole number of ticks nearest to a time, and at least one.
pub fn seconds_to_ticks(seconds: f32, rate_hz: f32) -> u32 {
    // On the baseline instruction set, `round` is a call.
    ((seconds * rate_hz / TICK as f32 + 0.5) as u32).max(1)
}
