//! The plucked instrument as an [`Engine`].

use super::Pluck;
use super::params::{PARAMS, settings};
use crate::engine::{Context, Engine, Readings, Role, Spec};
use crate::notes::{Action, Instrument, KEYS, Note, NoteId};
use crate::param::Values;

/// Windharp Pluck.
pub const SPEC: Spec = Spec {
    key: "pluck",
    params: PARAMS,
    role: Role::Instrument,
    sidechain: false,
    new: |rate_hz| Box::new(ByTable(Pluck::new(rate_hz))),
};

/// What rings.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The RMS level of each key's string.
    pub levels: [f32; KEYS],
}

crate::reading!(View: levels);

struct ByTable(Pluck);

impl Engine for ByTable {
    fn set(&mut self, values: &Values, context: Context) {
        self.0.set(&settings(values, context.tempo_bpm));
        self.0.set_tuning(context.tuning);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _sidechain: [&[f32]; 2]) {
        self.0.process(left, right);
    }

    fn show(&self, readings: &Readings) {
        let mut levels = [0.0_f32; KEYS];
        for note in self.0.view() {
            let level = &mut levels[note.number % KEYS];
            *level = level.max(note.level);
        }
        readings.give(View { levels });
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn tail_s(&self) -> f32 {
        self.0.tail_s()
    }

    fn longest_gap_s(&self) -> f32 {
        self.0.longest_gap_s()
    }

    fn refreshes(&self) -> u64 {
        self.0.refreshes()
    }

    fn note(&mut self, note: Note) {
        self.0.note(note);
    }

    fn act(&mut self, action: Action) {
        self.0.act(action);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.0.sounds(id, held)
    }
}
