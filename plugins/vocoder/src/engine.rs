//! The core's vocoder as the kit's engine.

use crate::params::settings;
use windharp_core::vocoder::{Activity, Vocoder};
use windharp_kit::param::Values;
use windharp_kit::{Context, Readings};

/// The readings are the fields of an [`Activity`], then two levels for each band.
const FIRST_BAND: usize = 5;

pub(crate) fn activity(readings: &Readings) -> Activity {
    let [voice, carrier, gate, unvoiced, droning] =
        std::array::from_fn(|index| readings.get(index));
    Activity { voice, carrier, gate, unvoiced, droning: droning != 0.0 }
}

/// The level of the voice and of the output in a band.
pub(crate) fn band_levels(readings: &Readings, band: usize) -> [f32; 2] {
    [0, 1].map(|which| readings.get(FIRST_BAND + 2 * band + which))
}

pub(crate) struct Engine(Vocoder);

impl Engine {
    pub fn new(rate_hz: f32) -> Self {
        Self(Vocoder::new(rate_hz))
    }
}

impl windharp_kit::Engine for Engine {
    windharp_kit::forward_to!(0);
    windharp_kit::forward_notes_to!(0);

    fn set(&mut self, values: &Values, context: Context) {
        self.0.set(&settings(values, context.tuning));
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
        self.0.process(left, right, Some(sidechain));
    }

    fn show(&self, readings: &Readings) {
        let Activity { voice, carrier, gate, unvoiced, droning } = self.0.activity();
        readings.write(0, [voice, carrier, gate, unvoiced, f32::from(droning)]);
        readings.write(FIRST_BAND, self.0.band_levels().flatten());
    }
}
