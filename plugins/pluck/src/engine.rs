//! The core's plucked instrument as the kit's engine.

use crate::params::settings;
use windharp_core::notes::KEYS;
use windharp_core::string::pluck::Pluck;
use windharp_kit::param::Values;
use windharp_kit::{Context, Readings};

pub(crate) struct Engine(Pluck);

impl Engine {
    pub fn new(rate_hz: f32) -> Self {
        Self(Pluck::new(rate_hz))
    }
}

impl windharp_kit::Engine for Engine {
    windharp_kit::forward_to!(0);
    windharp_kit::forward_notes_to!(0);

    fn set(&mut self, values: &Values, context: Context) {
        self.0.set(&settings(values, context.tempo_bpm));
        self.0.set_tuning(context.tuning);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _sidechain: [&[f32]; 2]) {
        self.0.process(left, right);
    }

    /// Each key's level, by its number.
    fn show(&self, readings: &Readings) {
        let mut levels = [0.0_f32; KEYS];
        for note in self.0.view() {
            let level = &mut levels[note.number % KEYS];
            *level = level.max(note.level);
        }
        readings.write(0, levels);
    }
}
