//! The box of strings as an [`Engine`].

use super::params::{PARAMS, playing, settings};
use super::{HandString, List, MOST_STRINGS, Strings};
use crate::engine::{Context, Engine, MixLaw, Reading, Readings, Role, Spec, Touch};
use crate::notes::{Action, Instrument, Note, NoteId};
use crate::param::Values;
use crate::string::StringView;
use std::any::Any;

/// Windharp Strings.
pub const SPEC: Spec = Spec {
    key: "strings",
    params: PARAMS,
    role: Role::Effect(MixLaw::EqualPower),
    sidechain: false,
    new: |rate_hz| {
        Box::new(ByTable {
            strings: Strings::new(rate_hz),
            list: List::default(),
            by_hand: Vec::with_capacity(MOST_STRINGS),
        })
    },
};

/// What rings.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// A string that is not there has none.
    pitch_hz: [f32; MOST_STRINGS],
    level: [f32; MOST_STRINGS],
    open: [bool; MOST_STRINGS],
}

crate::reading!(View: pitch_hz, level, open);

impl View {
    /// The string at a place in the list, if there is one.
    pub fn string(&self, number: usize) -> Option<StringView> {
        let pitch_hz = *self.pitch_hz.get(number).filter(|hz| **hz > 0.0)?;
        Some(StringView { number, pitch_hz, level: self.level[number], open: self.open[number] })
    }
}

struct ByTable {
    strings: Strings,
    list: List,
    by_hand: Vec<HandString>,
}

impl Engine for ByTable {
    fn set(&mut self, values: &Values, context: Context) {
        self.adjust(values, context);
        self.strings.set_tuning(context.tuning);
        self.by_hand.clear();
        self.by_hand.extend(self.list.strings(context.tuning).take(MOST_STRINGS));
        self.strings.set_by_hand(&self.by_hand);
        self.strings.set_rings(self.list.0.iter().map(|entry| entry.ring));
    }

    fn adjust(&mut self, values: &Values, context: Context) {
        self.strings.set(&settings(values, context.tempo_bpm));
        self.strings.set_playing(&playing(values));
    }

    fn glides(&self) -> bool {
        true
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _sidechain: [&[f32]; 2]) {
        self.strings.process(left, right);
    }

    /// The first number is the string's, and the second how hard it is plucked.
    fn touch(&mut self, touch: Touch) {
        if let Touch::At(number, velocity) = touch {
            self.strings.pluck(number as usize, velocity);
        }
    }

    /// It takes a [`List`].
    fn adopt(&mut self, _slot: usize, asset: &mut dyn Any) -> bool {
        if let Some(list) = asset.downcast_mut() {
            std::mem::swap(&mut self.list, list);
        }
        true
    }

    fn show(&self, readings: &Readings) {
        let mut view = View::blank();
        for string in self.strings.view() {
            view.pitch_hz[string.number] = string.pitch_hz;
            view.level[string.number] = string.level;
            view.open[string.number] = string.open;
        }
        readings.give(view);
    }

    fn reset(&mut self) {
        self.strings.reset();
    }

    fn tail_s(&self) -> f32 {
        self.strings.tail_s()
    }

    fn longest_gap_s(&self) -> f32 {
        self.strings.longest_gap_s()
    }

    fn refreshes(&self) -> u64 {
        self.strings.refreshes()
    }

    fn note(&mut self, note: Note) {
        self.strings.note(note);
    }

    fn act(&mut self, action: Action) {
        self.strings.act(action);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.strings.sounds(id, held)
    }
}
