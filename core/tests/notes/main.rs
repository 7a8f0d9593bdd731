//! Keys, pedals, controllers and stealing.

mod controllers;
mod keys;
mod model;
mod performances;

use std::collections::BTreeMap;
use windharp_core::notes::*;

/// What an instrument has been told of one note.
#[derive(Clone, Copy, Debug)]
struct Heard {
    key: u8,
    expression: Expression,
    is_held: bool,
    lift: f32,
}

/// An instrument that only listens. Its notes ring until they are choked.
#[derive(Default)]
struct Listener {
    /// By id, which is the order in which they began.
    notes: BTreeMap<u32, Heard>,
    sustain: f32,
    silencings: usize,
}

impl Instrument for Listener {
    fn act(&mut self, action: Action) {
        self.sustain = action.sustain().unwrap_or(self.sustain);
        match (action, action.id().and_then(|id| self.notes.get_mut(&id.0))) {
            (Action::Note(Note::Start { id, key, expression, .. }), None) => {
                self.notes.insert(id.0, Heard { key, expression, is_held: true, lift: 1.0 });
            }
            (Action::Note(Note::Change(_, expression)), Some(note)) => note.expression = expression,
            (Action::Note(Note::Release(_)), Some(note)) if note.is_held => {
                (note.is_held, note.lift) = (false, 0.0);
            }
            (Action::KeyUp(_), Some(note)) if note.is_held => {}
            (Action::Damper(_, lift), Some(note)) => note.lift = lift,
            (Action::Note(Note::Choke(id)), Some(_)) => _ = self.notes.remove(&id.0),
            (Action::Note(Note::ChokeAll), _) => self.silencings += 1,
            (Action::Note(Note::Pedal(_)) | Action::Sustain(_) | Action::Control(..), _) => {}
            (_, note) => panic!("{action:?} makes no sense for {note:?}"),
        }
    }

    fn sounds(&self, id: NoteId, _held: bool) -> bool {
        self.notes.contains_key(&id.0)
    }
}

#[derive(Default)]
struct Rig {
    keyboard: Keyboard,
    listener: Listener,
}

impl Rig {
    fn with_mpe() -> Self {
        let mut rig = Self::default();
        rig.keyboard.set_up(2.0, true, &mut rig.listener);
        rig
    }

    /// Plays events, and returns the keys of the notes that are held after them.
    fn play(&mut self, events: &[Event]) -> Vec<u8> {
        let tuning = Tuning::default();
        events.iter().for_each(|event| self.keyboard.play(*event, &tuning, &mut self.listener));
        self.held().map(|note| note.key).collect()
    }

    fn held(&self) -> impl Iterator<Item = &Heard> {
        self.listener.notes.values().filter(|note| note.is_held)
    }

    fn ended(&mut self) -> Vec<(Option<i32>, u8, u8)> {
        let mut ended = Vec::new();
        let sounds = |id, held| self.listener.sounds(id, held);
        self.keyboard.take_ended(sounds, |id, channel, key| ended.push((id, channel, key)));
        ended
    }
}

const NONE: [u8; 0] = [];

fn struck(channel: u8, key: u8, velocity: f32) -> Event {
    Event::On { host_id: None, channel, key, velocity }
}

fn on(channel: u8, key: u8) -> Event {
    struck(channel, key, 0.7)
}

fn at(channel: u8, key: u8) -> Address {
    Address { host_id: None, channel: Some(channel), key: Some(key) }
}

fn off(channel: u8, key: u8) -> Event {
    Event::Off(at(channel, key))
}

fn cc(channel: u8, number: u8, value: u8) -> Event {
    Event::Control(channel, number, value)
}

fn rpn(channel: u8, number: u8, [coarse, fine]: [u8; 2]) -> [Event; 4] {
    [(101, 0), (100, number), (6, coarse), (38, fine)].map(|(it, value)| cc(channel, it, value))
}
