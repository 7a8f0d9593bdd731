//! The plucked instrument as an [`Engine`].

use super::Pluck;
use super::params::{Id, PARAMS, guitar, is_per_note, nuance, settings};
use super::player::NoteSettings;
use crate::engine::{Context, Engine, Readings, Role, Spec};
use crate::notes::{Action, Instrument, KEYS, Note, NoteId};
use crate::param::Values;
use crate::units::db_to_gain;
use std::any::Any;

/// Windharp Pluck.
pub const SPEC: Spec = Spec {
    key: "pluck",
    params: PARAMS,
    role: Role::Instrument,
    sidechain: false,
    new: |rate_hz| Box::new(ByTable { pluck: Pluck::new(rate_hz), level_db: 0.0 }),
};

/// What rings.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The RMS level of each key's string.
    pub levels: [f32; KEYS],
}

crate::reading!(View: levels);

struct ByTable {
    pluck: Pluck,
    /// What the device gives the whole sound. A note adds the difference to its own level.
    level_db: f32,
}

impl Engine for ByTable {
    fn set(&mut self, values: &Values, context: Context) {
        self.pluck.set_tuning(context.tuning);
        self.adjust(values, context);
    }

    fn adjust(&mut self, values: &Values, context: Context) {
        self.pluck.set(&settings(values, context.tempo_bpm));
        self.pluck.set_pitch(values.get(Id::Pitch));
        self.pluck.set_nuance(&nuance(values));
        self.pluck.set_guitar(guitar(values));
        self.level_db = values.get(Id::Level);
    }

    fn glides(&self) -> bool {
        true
    }

    fn is_per_note(&self, index: usize) -> bool {
        is_per_note(index)
    }

    fn set_note(&mut self, id: NoteId, values: Option<&Values>, context: Context) {
        let own = values.map(|values| NoteSettings {
            settings: settings(values, context.tempo_bpm),
            nuance: nuance(values),
            pitch_st: values.get(Id::Pitch),
            gain: db_to_gain(values.get(Id::Level) - self.level_db),
        });
        self.pluck.set_note(id, own);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _sidechain: [&[f32]; 2]) {
        self.pluck.process(left, right);
    }

    /// It takes an `Option` of a [`super::Profile`].
    fn adopt(&mut self, _slot: usize, asset: &mut dyn Any) -> bool {
        if let Some(profile) = asset.downcast_mut() {
            self.pluck.swap_profile(profile);
        }
        true
    }

    fn show(&self, readings: &Readings) {
        let mut levels = [0.0_f32; KEYS];
        for note in self.pluck.view() {
            let level = &mut levels[note.number % KEYS];
            *level = level.max(note.level);
        }
        readings.give(View { levels });
    }

    fn reset(&mut self) {
        self.pluck.reset();
    }

    fn tail_s(&self) -> f32 {
        self.pluck.tail_s()
    }

    fn longest_gap_s(&self) -> f32 {
        self.pluck.longest_gap_s()
    }

    fn refreshes(&self) -> u64 {
        self.pluck.refreshes()
    }

    fn note(&mut self, note: Note) {
        self.pluck.note(note);
    }

    fn act(&mut self, action: Action) {
        self.pluck.act(action);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.pluck.sounds(id, held)
    }
}
