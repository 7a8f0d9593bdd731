//! The instrument as an [`Engine`].

use super::params::{Id, PARAMS, is_per_note, manner, settings};
use super::{Edits, MOST_VOICES, Playhead, Resynth, Source};
use crate::engine::{Context, Engine, Readings, Role, Spec, Touch};
use crate::notes::{Action, Instrument, Note, NoteId};
use crate::param::Values;
use crate::units::db_to_gain;
use std::any::Any;

/// Windharp Resynth.
pub const SPEC: Spec = Spec {
    key: "resynth",
    params: PARAMS,
    role: Role::Instrument,
    sidechain: false,
    new: |rate_hz| {
        Box::new(ByTable { resynth: Resynth::new(rate_hz), reach_semitones: 0.0, level_db: 0.0 })
    },
};

/// The slot of the first sound, which takes an `Option<Arc<Model>>` or an `Option<Arc<Multisample>>`.
pub const FIRST_SLOT: usize = 0;
/// The slot of the second sound, which takes an `Option<Arc<Model>>`.
pub const SECOND_SLOT: usize = 1;
/// The slot of the [`Edits`].
pub const EDITS_SLOT: usize = 2;

/// Where the notes are in the sound.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// One for each note that sounds. Stolen notes that fade may be more than the voices.
    pub playheads: [Option<Playhead>; 2 * MOST_VOICES],
    /// The number of the zone that the latest note plays.
    pub zone: Option<f32>,
}

crate::reading!(View: playheads, zone);
crate::reading!(Playhead: place, level);

struct ByTable {
    resynth: Resynth,
    /// How far the top and bottom of the picture transpose.
    reach_semitones: f32,
    /// What the device gives the whole sound. A note adds the difference to its own level.
    level_db: f32,
}

impl Engine for ByTable {
    fn set(&mut self, values: &Values, context: Context) {
        self.resynth.set(&settings(values, context.tempo_bpm));
        self.resynth.set_manner(&manner(values, context.tempo_bpm));
        self.reach_semitones = values.get(Id::TabletRange);
        self.level_db = values.get(Id::Level);
    }

    fn is_per_note(&self, index: usize) -> bool {
        is_per_note(index)
    }

    fn set_note(&mut self, id: NoteId, values: Option<&Values>, context: Context) {
        let own = values.map(|values| {
            let gain = db_to_gain(values.get(Id::Level) - self.level_db);
            (settings(values, context.tempo_bpm), manner(values, context.tempo_bpm), gain)
        });
        self.resynth.set_note(id, own);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _sidechain: [&[f32]; 2]) {
        self.resynth.process(left, right);
    }

    /// The first number is the place in the sound, and the second the height, from -1 to 1.
    ///
    /// A place below zero sounds nothing, and chooses the zone that the second number counts.
    fn touch(&mut self, touch: Touch) {
        match touch {
            Touch::At(..0.0, zone) => self.resynth.point_at(zone as usize),
            Touch::At(place, height) => self.resynth.press(place, height * self.reach_semitones),
            Touch::Lifted => self.resynth.lift(),
        }
    }

    fn adopt(&mut self, slot: usize, asset: &mut dyn Any) -> bool {
        if let (EDITS_SLOT, Some(edits)) = (slot, asset.downcast_ref::<Edits>()) {
            self.resynth.set_edits(edits);
        }
        if let (FIRST_SLOT, Some(multisample)) = (slot, asset.downcast_mut()) {
            self.resynth.swap_multisample(multisample);
        }
        match (slot, asset.downcast_mut()) {
            (FIRST_SLOT, Some(model)) => self.resynth.swap_model(Source::First, model),
            (SECOND_SLOT, Some(model)) => self.resynth.swap_model(Source::Second, model),
            _ => {}
        }
        true
    }

    fn show(&self, readings: &Readings) {
        let mut playheads = self.resynth.playheads();
        let playheads = std::array::from_fn(|_| playheads.next());
        readings.give(View { playheads, zone: self.resynth.zone().map(|zone| zone as f32) });
    }

    fn reset(&mut self) {
        self.resynth.reset();
    }

    fn tail_s(&self) -> f32 {
        self.resynth.tail_s()
    }

    fn longest_gap_s(&self) -> f32 {
        self.resynth.longest_gap_s()
    }

    fn refreshes(&self) -> u64 {
        self.resynth.refreshes()
    }

    fn note(&mut self, note: Note) {
        self.resynth.note(note);
    }

    fn act(&mut self, action: Action) {
        self.resynth.act(action);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.resynth.sounds(id, held)
    }
}
