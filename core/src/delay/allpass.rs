//! Schroeder's allpass (1962): smears a sound in time and leaves its spectrum flat.

use super::Delay;
use crate::control::Span;
use crate::units::seconds_to_frames;

/// `(z^-d - gain) / (1 - gain z^-d)`, for a delay `d` of at least one tick.
#[derive(Clone, Debug)]
pub struct Allpass(Delay);

impl Allpass {
    /// A silent allpass of up to `longest_s`, which takes `fade_s` to change its length.
    pub fn new(longest_s: f32, fade_s: f32, rate_hz: f32) -> Self {
        Self(Delay::new(longest_s, fade_s, rate_hz))
    }

    /// The same, set to its whole length.
    pub(crate) fn of_length(length_s: f32, fade_s: f32, rate_hz: f32) -> Self {
        let mut allpass = Self::new(length_s, fade_s, rate_hz);
        allpass.set_delay(seconds_to_frames(length_s, rate_hz));
        allpass
    }

    /// Sets the time between echoes.
    pub fn set_delay(&mut self, frames: usize) {
        self.0.set_delay(frames);
    }

    /// Runs one tick. A gain of 0 is a plain delay, and about 0.7 smears most.
    #[inline(always)]
    pub fn process(&mut self, input: Span, gain: Span) -> Span {
        let delayed = self.0.read();
        let stored = input + delayed * gain;
        self.0.write(stored);
        delayed - stored * gain
    }

    /// Falls silent and jumps to the length last set.
    pub fn reset(&mut self) {
        self.0.reset();
    }
}
