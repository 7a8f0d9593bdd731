//! Level: measuring it, following it and bounding it.
//!
//! ```
//! use windharp_core::dynamics::{CEILING, soft_limit};
//!
//! let mut samples = [0.5, -1.9, 400.0];
//! soft_limit(&mut samples);
//! assert_eq!(samples[..2], [0.5, -1.9]);
//! assert!(samples[2] < CEILING);
//! ```

mod crossfade;
mod follower;
mod jumps;
mod modulator;
mod safety;

use crate::control::{Span, TICK};
pub(crate) use crossfade::Crossfade;
pub use follower::Follower;
pub(crate) use follower::lag_share;
pub(crate) use jumps::Jumps;
pub(crate) use modulator::LevelModulator;
pub use safety::{CEILING, KNEE, LOUDEST_INPUT, discard_faults, soft_limit};
// The name that it was released under.
#[doc(hidden)]
pub use safety::soft_limit as restrain;

/// The largest magnitude, or NaN if any sample is NaN.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    // Magnitudes sort as their bits do, NaN last, and an integer maximum vectorises.
    let raise = |top: i32, sample: &f32| top.max(sample.abs().to_bits() as i32);
    let top = match <&[f32; TICK]>::try_from(samples) {
        // Under automation every block is a tick, and a known length needs no loop.
        Ok(tick) => tick.iter().fold(0, raise),
        Err(_) => samples.iter().fold(0, raise),
    };
    f32::from_bits(top as u32)
}

/// The same over channels of one length.
#[inline(always)]
pub fn peak_of_all(channels: &[&mut [f32]]) -> f32 {
    let bits = |sample: f32| sample.abs().to_bits() as i32;
    let mut top = 0;
    // A pair shares the last steps, from a vector to one number.
    for pair in channels.chunks(2) {
        let (left, right) = (&*pair[0], &*pair[pair.len() - 1]);
        if let (Ok(left), Ok(right)) = (<&[_; TICK]>::try_from(left), <&[_; TICK]>::try_from(right))
        {
            for frame in 0..TICK {
                top = top.max(bits(left[frame]).max(bits(right[frame])));
            }
        } else {
            for (&left, &right) in left.iter().zip(right) {
                top = top.max(bits(left).max(bits(right)));
            }
        }
    }
    f32::from_bits(top as u32)
}

/// The mean of the squares over a tick.
#[inline(always)]
pub(crate) fn mean_power(span: &Span) -> f32 {
    // Summing by halves, in a fixed order, vectorises where a running sum may not.
    let mut sums = (*span * *span).0;
    for half in [TICK / 2, TICK / 4, TICK / 8, TICK / 16, TICK / 32] {
        for index in 0..half {
            sums[index] += sums[index + half];
        }
    }
    sums[0] / TICK as f32
}
