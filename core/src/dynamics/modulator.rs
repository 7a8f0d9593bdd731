//! The loudness of a sound as a source of modulation.

use super::Follower;
use crate::control::TICK;
use crate::units::{db_to_gain, gain_to_db};

const RANGE_DB: f32 = 48.0;

/// Follows the peak of each tick, and gives it on a scale of decibels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LevelModulator {
    follower: Follower,
    gain: f32,
    /// What it was last set to, so that coefficients are found only on a change.
    settings: [f32; 3],
    /// The peak of this tick so far.
    heard: f32,
}

impl Default for LevelModulator {
    fn default() -> Self {
        Self { follower: Follower::default(), gain: 1.0, settings: [f32::NAN; 3], heard: 0.0 }
    }
}

impl LevelModulator {
    #[inline]
    pub fn set(&mut self, gain_db: f32, attack_s: f32, release_s: f32, rate_hz: f32) {
        let settings = [gain_db, attack_s, release_s];
        if std::mem::replace(&mut self.settings, settings) != settings {
            self.follower.set_times(attack_s, release_s, rate_hz / TICK as f32);
            self.gain = db_to_gain(gain_db);
        }
    }

    /// Takes the peak of some of this tick.
    #[inline]
    pub fn hear(&mut self, peak: f32) {
        self.heard = self.heard.max(peak);
    }

    #[inline]
    pub fn tick(&mut self) {
        self.follower.follow(std::mem::take(&mut self.heard) * self.gain);
    }

    /// From 0 at -48 dBFS to 1 at full scale.
    #[inline]
    pub fn value(&self) -> f32 {
        (1.0 + gain_to_db(self.follower.level()) / RANGE_DB).clamp(0.0, 1.0)
    }

    pub fn reset(&mut self) {
        self.follower.reset();
        self.heard = 0.0;
    }
}
