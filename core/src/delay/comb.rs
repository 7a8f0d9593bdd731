//! The feedback comb: one echo, repeated.

use super::Delay;
use crate::control::Span;

/// `y[n] = x[n - d] + feedback * y[n - d]`, for a delay `d` of at least one tick.
#[derive(Clone, Debug)]
pub struct Comb(Delay);

impl Comb {
    /// A silent comb of up to `longest_s`, which takes `fade_s` to change its length.
    pub fn new(longest_s: f32, fade_s: f32, rate_hz: f32) -> Self {
        Self(Delay::new(longest_s, fade_s, rate_hz))
    }

    /// Sets the time between echoes.
    pub fn set_delay(&mut self, frames: usize) {
        self.0.set_delay(frames);
    }

    /// Runs one tick. The feedback may have either sign.
    #[inline(always)]
    pub fn process(&mut self, input: Span, feedback: Span) -> Span {
        let echo = self.echo();
        self.feed(input, echo * feedback);
        echo
    }

    /// The first half of a tick, for callers that put a filter in the loop.
    #[inline(always)]
    pub fn echo(&mut self) -> Span {
        self.0.read()
    }

    /// The second half of a tick: `returned` is the echo after its losses.
    #[inline(always)]
    pub fn feed(&mut self, input: Span, returned: Span) {
        self.0.write(input + returned);
    }

    /// Falls silent and jumps to the length last set.
    pub fn reset(&mut self) {
        self.0.reset();
    }
}
