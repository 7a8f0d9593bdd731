//! The core's filter as the kit's engine.

use crate::params::{Id, settings};
use std::any::Any;
use windharp_core::filter::{Design, Filter, Settings};
use windharp_kit::param::Values;
use windharp_kit::{Context, Readings};

pub(crate) struct Engine {
    filter: Filter,
    settings: Settings,
    /// The length of the LFO's cycle, if that follows the song.
    cycle_beats: Option<f32>,
}

impl Engine {
    pub fn new(rate_hz: f32) -> Self {
        Self { filter: Filter::new(rate_hz), settings: Settings::default(), cycle_beats: None }
    }
}

/// `settings` as modulation has moved them on the left and on the right.
///
/// The engine shows moves and not places, so the picture follows the knobs while no audio runs.
pub(crate) fn modulated(settings: &Settings, readings: &Readings) -> [Settings; 2] {
    [0, 2].map(|first| Settings {
        cutoff_hz: settings.cutoff_hz * readings.get(first).exp2(),
        morph: settings.morph + readings.get(first + 1),
        ..*settings
    })
}

impl windharp_kit::Engine for Engine {
    windharp_kit::forward_to!(filter);
    windharp_kit::forward_notes_to!(filter);

    fn set(&mut self, values: &Values, context: Context) {
        self.settings = settings(values, context.tempo_bpm);
        self.cycle_beats = values.beats(Id::LfoSync);
        self.filter.set(&self.settings);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
        self.filter.process(left, right, Some(sidechain));
    }

    fn locate(&mut self, beats: f64) {
        if let Some(cycle_beats) = self.cycle_beats {
            self.filter.locate_lfo(beats / f64::from(cycle_beats));
        }
    }

    fn adopt(&mut self, _slot: usize, asset: &mut dyn Any) -> bool {
        if let Some(designs) = asset.downcast_ref::<[Design; 2]>() {
            self.filter.set_designs(designs);
        }
        true
    }

    fn show(&self, readings: &Readings) {
        let Settings { cutoff_hz, morph, .. } = self.settings;
        let moves = self
            .filter
            .positions()
            .map(|now| [(now.cutoff_hz / cutoff_hz).log2(), now.morph - morph]);
        readings.write(0, moves.into_iter().flatten());
    }
}
