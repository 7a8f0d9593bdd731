//! The core's instrument as the kit's engine.

use crate::params::{Id, settings};
use crate::{EDITS_SLOT, FIRST_SLOT, SECOND_SLOT};
use std::any::Any;
use windharp_core::sms::{Edits, Playhead, Resynth, Source};
use windharp_kit::param::Values;
use windharp_kit::{Context, Readings, Touch};

pub(crate) struct Engine {
    resynth: Resynth,
    /// How far the top and bottom of the picture transpose.
    reach_semitones: f32,
}

impl Engine {
    pub fn new(rate_hz: f32) -> Self {
        Self { resynth: Resynth::new(rate_hz), reach_semitones: 0.0 }
    }
}

impl windharp_kit::Engine for Engine {
    windharp_kit::forward_to!(resynth);
    windharp_kit::forward_notes_to!(resynth);

    fn set(&mut self, values: &Values, context: Context) {
        self.resynth.set(&settings(values, context.tempo_bpm));
        self.reach_semitones = values.get(Id::TabletRange);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _sidechain: [&[f32]; 2]) {
        self.resynth.process(left, right);
    }

    /// The first number is the place in the sound, and the second the height, from -1 to 1.
    fn touch(&mut self, touch: Touch) {
        match touch {
            Touch::At(place, height) => self.resynth.press(place, height * self.reach_semitones),
            Touch::Lifted => self.resynth.lift(),
        }
    }

    fn adopt(&mut self, slot: usize, asset: &mut dyn Any) -> bool {
        if let (EDITS_SLOT, Some(edits)) = (slot, asset.downcast_ref::<Edits>()) {
            self.resynth.set_edits(edits);
        }
        match (slot, asset.downcast_mut()) {
            (FIRST_SLOT, Some(model)) => self.resynth.swap_model(Source::First, model),
            (SECOND_SLOT, Some(model)) => self.resynth.swap_model(Source::Second, model),
            _ => {}
        }
        true
    }

    fn show(&self, readings: &Readings) {
        readings.write(0, [self.resynth.playheads().count() as f32]);
        readings.write(
            1,
            self.resynth.playheads().flat_map(|playhead| [playhead.place, playhead.level]),
        );
    }
}

/// What the engine last showed.
pub(crate) fn playheads(readings: &Readings) -> impl Iterator<Item = Playhead> {
    let playhead = |voice: usize| Playhead {
        place: readings.get(1 + 2 * voice),
        level: readings.get(2 + 2 * voice),
    };
    (0..readings.get(0) as usize).map(playhead)
}
