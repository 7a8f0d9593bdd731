//! The vocoder as an [`Engine`].

use super::params::{PARAMS, settings};
use super::{Activity, MOST_BANDS, Vocoder};
use crate::engine::{Context, Engine, MixLaw, Readings, Role, Spec};
use crate::notes::{Action, Instrument, Note, NoteId};
use crate::param::Values;

/// Windharp Vocoder.
pub const SPEC: Spec = Spec {
    key: "vocoder",
    params: PARAMS,
    role: Role::Effect(MixLaw::EqualPower),
    sidechain: true,
    new: |rate_hz| Box::new(ByTable(Vocoder::new(rate_hz))),
};

/// What it hears, and what it makes of it.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The state of the whole.
    pub activity: Activity,
    /// For each band, the level of the voice and of the output.
    pub band_levels: [[f32; 2]; MOST_BANDS],
}

crate::reading!(View: activity, band_levels);
crate::reading!(Activity: voice, carrier, gate, unvoiced, droning);

struct ByTable(Vocoder);

impl Engine for ByTable {
    fn set(&mut self, values: &Values, context: Context) {
        self.0.set(&settings(values, context.tuning));
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
        self.0.process(left, right, Some(sidechain));
    }

    fn show(&self, readings: &Readings) {
        let mut levels = self.0.band_levels();
        let band_levels = std::array::from_fn(|_| levels.next().unwrap_or_default());
        readings.give(View { activity: self.0.activity(), band_levels });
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
