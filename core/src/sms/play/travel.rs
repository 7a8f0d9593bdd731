//! Where in the model a note is.

use super::{Looping, Motion};

/// A note's place, as a share of the model's length.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Travel {
    /// The place before the position and its modulation are added.
    base: f64,
    /// Whether a ping-pong loop has turned it round.
    turned: bool,
}

impl Travel {
    /// Sets out. `offset` is the position with its modulation.
    pub fn new(motion: &Motion, offset: f64) -> Self {
        let start = f64::from(motion.start);
        let base = if motion.speed < 0.0 { (1.0 - start).min(1.0 - offset) } else { start };
        Self { base, turned: false }
    }

    /// The place, which is within the model.
    pub fn place(&self, offset: f64) -> f64 {
        (self.base + offset).clamp(0.0, 1.0)
    }

    /// Moves on by `step` at a speed of 1, and tells whether any of the sound is left.
    pub fn advance(&mut self, motion: &Motion, offset: f64, step: f64) -> bool {
        self.turned &= motion.looping == Looping::PingPong;
        let step = step * f64::from(if self.turned { -motion.speed } else { motion.speed });
        self.base += step;
        let [first, second] = motion.loop_ends.map(f64::from);
        let (low, high) = (first.min(second), first.max(second));
        let place = self.base + offset;
        let (edge, limit) = if step > 0.0 { (high, 1.0) } else { (low, 0.0) };
        if motion.looping == Looping::Off {
            return (place - limit) * step <= 0.0;
        }
        if (place - edge) * step > 0.0 {
            let over = if high > low { (place - edge) % (high - low) } else { 0.0 };
            self.turned ^= motion.looping == Looping::PingPong;
            let wrapped = if motion.looping == Looping::PingPong {
                edge - over
            } else {
                low + high - edge + over
            };
            self.base = wrapped - offset;
        }
        true
    }
}
