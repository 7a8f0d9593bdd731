//! Strings that ring: a bank of delay loops, and the instruments made of it.
//!
//! ```text
//! input, strokes -> (+) -> delay -> bridge -> tuning allpass -> stiffness -> loss -+-> pickup
//!                    ^-------------------------------------------------------------+
//! ```
//!
//! [`Bank`] is the model itself. [`strings`] rings it with a sound, and [`pluck`] plays it.
//!
//! ```
//! use windharp_core::control::Span;
//! use windharp_core::string::{Bank, Stroke, Wire};
//!
//! let mut bank = Bank::new(1, 48_000.0);
//! bank.set(0, &Wire { pitch_hz: 110.0, decay_s: 3.0, ..Wire::default() });
//! bank.strike(0, &Stroke { level: 0.1, ..Stroke::default() }, 0);
//! for _ in 0..1500 {
//!     bank.process(&mut [Span::ZERO; 2]);
//! }
//! // A third of the decay time takes off 20 dB, and more from the overtones.
//! assert!((0.005..0.01).contains(&bank.level(0)));
//! ```

mod bank;
mod declick;
mod design;
mod filters;
mod group;
mod kernel;
mod lines;
mod listen;
mod offset;
mod phasors;
pub mod pluck;
pub mod strings;
mod stroke;
mod wire;

pub use bank::Bank;
pub use listen::LEARNING_RATE_HZ;
pub use stroke::{Exciter, Stroke};
pub use wire::Wire;

/// The lowest pitch of a string, just under C0.
pub const LOWEST_HZ: f32 = 16.0;

/// Moving settings are passed on to the strings this often, and the strings glide between.
const UPDATE_INTERVAL_S: f32 = 0.008;
/// An offset is taken out of the sound below this.
const OFFSET_CUT_HZ: f32 = 3.0;
/// A choked string fades in this time.
const CHOKE_S: f32 = 0.008;
/// The longest period, with room to spare.
const LONGEST_GAP_S: f32 = 0.1;
/// A finger or a felt that stops a string takes the treble first.
const DAMPER_DULLING: f32 = 0.25;
/// Decay times are those of middle C.
const MIDDLE_C_HZ: f32 = 261.625_58;

/// One string, for an editor to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StringView {
    /// Its place in the list, or the key that plays it.
    pub number: usize,
    /// Its pitch at this moment.
    pub pitch_hz: f32,
    /// Its RMS level.
    pub level: f32,
    /// Whether its damper is lifted.
    pub open: bool,
}

/// Like `clamp`, but NaN gives `lowest`.
fn within(value: f32, lowest: f32, highest: f32) -> f32 {
    value.max(lowest).min(highest)
}

/// The power of two that lifts a pitch to where a string can reach it.
fn lift(pitch_hz: f32) -> f32 {
    if pitch_hz >= LOWEST_HZ { 1.0 } else { (LOWEST_HZ / pitch_hz.max(1e-3)).log2().ceil().exp2() }
}

/// The decay at a pitch. A `tilt` of 1 halves it for each octave up.
fn tilted_s(decay_s: f32, tilt: f32, pitch_hz: f32) -> f32 {
    if tilt == 0.0 { decay_s } else { decay_s * (MIDDLE_C_HZ / pitch_hz).powf(tilt) }
}

/// The decay of a string under a damper that is lifted this far, and the brightness that it loses.
///
/// The decay goes from `release_s` to `open_s` in equal ratios, which the ear takes as even steps.
fn damped(open_s: f32, release_s: f32, lift: f32) -> (f32, f32) {
    if lift >= 1.0 || release_s >= open_s {
        return (open_s, 0.0);
    }
    let decay_s = release_s.powf(1.0 - lift) * open_s.powf(lift);
    (decay_s, DAMPER_DULLING * (1.0 - lift) * (1.0 - release_s / open_s))
}
