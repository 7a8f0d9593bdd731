//! Telling a jump from a movement.

/// A movement is followed this many times as fast as a jump is smoothed, at most.
const FOLLOW_RATIO: u32 = 8;

/// Chooses how long a glide takes: its whole time for a jump, and far less while the target moves.
///
/// A glide that starts afresh at each new target lags as a one-pole low-pass does, and eats a fast
/// lane's swing. So the target's speed is measured, and the glide keeps up with it. The median of three
/// speeds leaves out a lone jump, even one in the middle of a movement.
///
/// Times are in the caller's steps, be they ticks or frames.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// Newest first.
    speeds: [f32; 3],
    /// The time since the target last changed.
    waited: u32,
}

impl Pace {
    pub const STILL: Self = Self { speeds: [0.0; 3], waited: u32::MAX };

    #[inline]
    pub fn wait(&mut self, time: u32) {
        self.waited = self.waited.saturating_add(time);
    }

    /// Whether waiting longer would change no plan.
    #[inline]
    pub fn has_forgotten(&self, longest: u32) -> bool {
        self.waited >= longest
    }

    /// The time in which to cover `distance`, now that the target has moved by `change`.
    #[inline]
    pub fn plan(&mut self, change: f32, distance: f32, longest: u32) -> u32 {
        let waited = std::mem::take(&mut self.waited);
        if waited >= longest {
            self.speeds = [0.0; 3];
        } else if waited > 0 {
            self.speeds = [change / waited as f32, self.speeds[0], self.speeds[1]];
        }
        let [a, b, c] = self.speeds;
        let speed = a.min(b).max(a.max(b).min(c)).abs();
        // A switch that is thrown to and fro is no movement.
        if speed == 0.0 || a * b < 0.0 && b * c < 0.0 {
            return longest;
        }
        // At twice the target's speed, it makes up for its late start.
        let catching_up = (distance.abs() / (2.0 * speed)) as u32;
        catching_up.max(waited).max(longest.div_ceil(FOLLOW_RATIO)).min(longest)
    }
}
