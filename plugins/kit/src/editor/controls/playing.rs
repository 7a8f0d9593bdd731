//! Playing the engine from the editor.

use super::Controls;
use crate::notes::EDITOR_NOTE;
use crate::{Command, Event, Touch};
use nice_plug::midi::{Channel, Key, VoiceID};

impl Controls {
    /// Sends the engine a gesture. One that is down when the editor closes is lifted.
    pub fn touch(&mut self, touch: Touch) {
        self.touching = touch != Touch::Lifted;
        self.instance.send(Command::Touch(touch));
    }

    /// Sends a number to [`crate::Engine::receive`].
    pub fn send(&self, address: u64, value: f32) {
        self.instance.send(Command::Message(address, value));
    }

    /// Holds one key with a velocity from 0 to 1, or none, and releases the key held before.
    pub fn hold_key(&mut self, pressed: Option<(u8, f32)>) {
        if pressed.map(|(key, _)| key) == self.key {
            return;
        }
        // With an id of its own, it neither ends a note that the host plays nor is ended by one.
        let (timing, voice_id, channel) = (0, VoiceID::ID(EDITOR_NOTE), Channel::Number(0));
        if self.key.take().is_some() {
            let key = Key::Wildcard;
            let off = Event::NoteOff { timing, voice_id, channel, key, velocity: 0.5 };
            self.instance.send(Command::Play(off));
        }
        if let Some((key, velocity)) = pressed {
            self.key = Some(key);
            let on = Event::NoteOn { timing, voice_id, channel, key: Key::Number(key), velocity };
            self.instance.send(Command::Play(on));
        }
    }

    pub(super) fn stop_playing(&mut self) {
        self.hold_key(None);
        if self.touching {
            self.touch(Touch::Lifted);
        }
    }
}
