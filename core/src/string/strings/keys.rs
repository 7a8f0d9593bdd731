//! What notes do to the strings.

use super::MOST_STRINGS;
use crate::notes::{Action, Press, Task, VoicePool};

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

/// How keys play the strings, whatever [`Keys`] says. By default they do not.
///
/// A key plays the string that it has tuned, or the set that it has transposed, or else the
/// strings that are nearest to its pitch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Playing {
    /// From 0 to 1: how hard a key strikes.
    pub strike: f32,
    /// From 0 to 1: how strongly a key bows while it is held. Velocity and pressure add to it.
    pub bow: f32,
    /// Whether the latest key moves all the strings by its distance from the root.
    pub transposes: bool,
}

/// The dampers, and the strings that notes have taken. Both are followed in every mode, so that
/// the mode can change under a chord.
#[derive(Debug)]
pub(super) struct Keybed {
    /// A voice is the string of the same number.
    pub voices: VoicePool<MOST_STRINGS>,
    pub sustain: f32,
    /// The note that started last.
    pub latest: Option<Press>,
}

impl Keybed {
    pub fn new() -> Self {
        Self { voices: VoicePool::new(), sustain: 0.0, latest: None }
    }

    pub fn clear(&mut self) {
        self.voices.reset();
        self.sustain = 0.0;
        self.latest = None;
    }

    /// A new note may take any of the first `count` strings, which then glides to it.
    pub fn act(&mut self, action: Action, count: usize) {
        self.sustain = action.sustain().unwrap_or(self.sustain);
        self.latest.iter_mut().for_each(|latest| latest.follow(action));
        if let Task::Start(press) = self.voices.act(action) {
            self.latest = Some(press);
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
