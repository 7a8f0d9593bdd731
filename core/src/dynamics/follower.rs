//! An envelope follower.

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
        let share = |time_s: f32| -(-1.0 / (time_s * rate_hz)).exp_m1();
        Self { attack_share: share(attack_s), release_share: share(release_s), level: 0.0 }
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
