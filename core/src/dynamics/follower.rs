//! An envelope follower.

/// The share of the way that a lag with a time constant of `time_s` goes in one step.
///
/// This is `a = 1 - exp(-1 / (time_s * rate_hz))` of the one-pole filter `y += a * (x - y)`.
pub(crate) fn lag_share(time_s: f32, rate_hz: f32) -> f32 {
    -(-1.0 / (time_s.max(1e-9) * rate_hz)).exp_m1()
}

/// Follows a level, rising and falling at different speeds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Follower {
    attack_share: f32,
    release_share: f32,
    level: f32,
}

impl Follower {
    /// Times are time constants, and `rate_hz` is how often [`Self::follow`] is called.
    pub fn new(attack_s: f32, release_s: f32, rate_hz: f32) -> Self {
        let mut follower = Self::default();
        follower.set_times(attack_s, release_s, rate_hz);
        follower
    }

    /// Changes the times, and keeps the level.
    pub fn set_times(&mut self, attack_s: f32, release_s: f32, rate_hz: f32) {
        self.attack_share = lag_share(attack_s, rate_hz);
        self.release_share = lag_share(release_s, rate_hz);
    }

    /// The envelope.
    #[inline]
    pub fn level(&self) -> f32 {
        self.level
    }

    /// Jumps to a level.
    pub fn jump_to(&mut self, level: f32) {
        self.level = level;
    }

    /// Takes one step towards `level`, and returns the envelope.
    #[inline]
    pub fn follow(&mut self, level: f32) -> f32 {
        let share = if level > self.level { self.attack_share } else { self.release_share };
        self.level += (level - self.level) * share;
        self.level
    }

    /// Returns to silence.
    pub fn reset(&mut self) {
        self.level = 0.0;
    }
}
