//! The filter as an [`Engine`].

use super::params::{Id, PARAMS, settings};
use super::{Design, Filter, Settings};
use crate::engine::{Context, Engine, MixLaw, Readings, Role, Spec};
use crate::notes::{Action, Instrument, Note, NoteId};
use crate::param::Values;
use std::any::Any;

/// Windharp Filter.
pub const SPEC: Spec = Spec {
    key: "filter",
    params: PARAMS,
    role: Role::Effect(MixLaw::Linear),
    sidechain: true,
    new: |rate_hz| {
        Box::new(ByTable {
            filter: Filter::new(rate_hz),
            settings: Settings::default(),
            cycle_beats: None,
            given: ([f32::NAN; OWN_ROWS], 0.0),
        })
    },
};

/// How far modulation has moved the left and the right side.
///
/// These are moves and not places, so that a picture follows the knobs while no audio runs.
#[derive(Clone, Copy, Debug)]
pub struct View {
    octaves: [f32; 2],
    morph: [f32; 2],
}

crate::reading!(View: octaves, morph);

impl View {
    /// `settings` as they sound on the left and on the right.
    pub fn modulated(&self, settings: &Settings) -> [Settings; 2] {
        [0, 1].map(|side| Settings {
            cutoff_hz: settings.cutoff_hz * self.octaves[side].exp2(),
            morph: settings.morph + self.morph[side],
            ..*settings
        })
    }
}

/// The rows that the filter reads come first in the table.
const OWN_ROWS: usize = Id::Bypass as usize + 1;

struct ByTable {
    filter: Filter,
    settings: Settings,
    /// The length of the LFO's cycle, if that follows the song.
    cycle_beats: Option<f32>,
    /// The values and the tempo that the settings were made from.
    given: ([f32; OWN_ROWS], f32),
}

impl Engine for ByTable {
    fn set(&mut self, values: &Values, context: Context) {
        let rows: [f32; OWN_ROWS] = values.run(0_usize);
        let (old_rows, old_bpm) = std::mem::replace(&mut self.given, (rows, context.tempo_bpm));
        let differs = |row: usize| (row != Id::Cutoff as usize) & (rows[row] != old_rows[row]);
        if !(0..OWN_ROWS).fold(old_bpm != context.tempo_bpm, |found, row| found | differs(row)) {
            // A sweep comes by here on every tick.
            self.settings.cutoff_hz = values.get(Id::Cutoff);
            return self.filter.set_cutoff(self.settings.cutoff_hz);
        }
        self.settings = settings(values, context.tempo_bpm);
        self.cycle_beats = values.beats(Id::LfoSync);
        self.filter.set(&self.settings);
        self.filter.set_mixed(values.is_on(Id::Mix));
    }

    fn glides(&self) -> bool {
        true
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
        self.filter.process(left, right, Some(sidechain));
    }

    fn align_dry(&self, channel: usize, dry: &mut [f32]) {
        self.filter.align_dry(channel, dry);
    }

    fn locate(&mut self, beats: f64) {
        if let Some(cycle_beats) = self.cycle_beats {
            self.filter.locate_lfo(beats / f64::from(cycle_beats));
        }
    }

    /// It takes the start and the end design, as `[Design; 2]`.
    fn adopt(&mut self, _slot: usize, asset: &mut dyn Any) -> bool {
        if let Some(designs) = asset.downcast_ref::<[Design; 2]>() {
            self.filter.set_designs(designs);
        }
        true
    }

    fn show(&self, readings: &Readings) {
        let sides = self.filter.positions();
        readings.give(View {
            octaves: sides.map(|now| (now.cutoff_hz / self.settings.cutoff_hz).log2()),
            morph: sides.map(|now| now.morph - self.settings.morph),
        });
    }

    fn reset(&mut self) {
        self.filter.reset();
    }

    fn tail_s(&self) -> f32 {
        self.filter.tail_s()
    }

    fn longest_gap_s(&self) -> f32 {
        self.filter.longest_gap_s()
    }

    fn refreshes(&self) -> u64 {
        self.filter.refreshes()
    }

    fn note(&mut self, note: Note) {
        self.filter.note(note);
    }

    fn act(&mut self, action: Action) {
        self.filter.act(action);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.filter.sounds(id, held)
    }
}
