//! The pitch of each key.

use super::KEYS;
use crate::units::note_to_hz;

/// A frequency for each key. The default is equal temperament on A4 = 440 Hz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning(pub [Option<f32>; KEYS]);

impl Tuning {
    /// The pitch of `key`, or none if the key is silent in this tuning or off the keyboard.
    pub fn hz(&self, key: usize) -> Option<f32> {
        *self.0.get(key)?
    }
}

impl Default for Tuning {
    fn default() -> Self {
        Self(std::array::from_fn(|key| Some(note_to_hz(key as f32))))
    }
}
