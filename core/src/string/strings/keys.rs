//! What notes do to the strings.

use super::MOST_STRINGS;
use crate::notes::{Action, Task, VoicePool};

/// What notes do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keys {
    /// Nothing: every string is free.
    #[default]
    Ignored,
    /// A key lifts the damper of each string at its pitch, and the sustain pedal lifts them all.
    Dampers,
    /// Each key takes a string and tunes it, bends included. `count` is the polyphony.
    Tune,
}

/// The dampers, and the strings that notes have taken. Both are followed in every mode, so that
/// the mode can change under a chord.
#[derive(Debug)]
pub(super) struct Keybed {
    /// A voice is the string of the same number.
    pub voices: VoicePool<MOST_STRINGS>,
    sustain: f32,
}

impl Keybed {
    pub fn new() -> Self {
        Self { voices: VoicePool::new(), sustain: 0.0 }
    }

    pub fn clear(&mut self) {
        self.voices.reset();
        self.sustain = 0.0;
    }

    /// A new note may take any of the first `count` strings, which then glides to it.
    pub fn act(&mut self, action: Action, count: usize) {
        self.sustain = action.sustain().unwrap_or(self.sustain);
        if let Task::Start(press) = self.voices.act(action) {
            self.voices.confine(count);
            match self.voices.ringing(&press) {
                Some(own) => self.voices.hand_over(own, press),
                None => _ = self.voices.start_in_place(press),
            }
        }
    }

    /// How far the damper of a string at this pitch is lifted. A bend moves no finger to another.
    pub fn lift(&self, pitch_hz: f32) -> f32 {
        let near = self.voices.held().iter().filter(|press| press.is_near(pitch_hz));
        near.fold(self.sustain, |lift, press| lift.max(press.lift))
    }
}
