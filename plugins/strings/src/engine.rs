//! The core's box of strings as the kit's engine.

use crate::list::List;
use crate::params::settings;
use std::any::Any;
use windharp_core::string::StringView;
use windharp_core::string::strings::{HandString, MOST_STRINGS, Strings};
use windharp_kit::param::Values;
use windharp_kit::{Context, Readings, Touch};

/// Each string's pitch, level and damper. One that is not there has no pitch.
const READINGS_PER_STRING: usize = 3;

pub(crate) struct Engine {
    strings: Strings,
    list: List,
    by_hand: Vec<HandString>,
}

impl Engine {
    pub fn new(rate_hz: f32) -> Self {
        let by_hand = Vec::with_capacity(MOST_STRINGS);
        Self { strings: Strings::new(rate_hz), list: List::default(), by_hand }
    }
}

/// A string as the engine last showed it.
pub(crate) fn shown(readings: &Readings, number: usize) -> Option<StringView> {
    let [pitch_hz, level, open] = [0, 1, 2].map(|n| readings.get(READINGS_PER_STRING * number + n));
    (pitch_hz > 0.0).then_some(StringView { number, pitch_hz, level, open: open != 0.0 })
}

impl windharp_kit::Engine for Engine {
    windharp_kit::forward_to!(strings);
    windharp_kit::forward_notes_to!(strings);

    fn set(&mut self, values: &Values, context: Context) {
        self.strings.set(&settings(values, context.tempo_bpm));
        self.strings.set_tuning(context.tuning);
        self.by_hand.clear();
        self.by_hand.extend(self.list.strings(context.tuning));
        self.strings.set_by_hand(&self.by_hand);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _sidechain: [&[f32]; 2]) {
        self.strings.process(left, right);
    }

    fn touch(&mut self, touch: Touch) {
        if let Touch::At(number, velocity) = touch {
            self.strings.pluck(number as usize, velocity);
        }
    }

    fn adopt(&mut self, _slot: usize, asset: &mut dyn Any) -> bool {
        if let Some(list) = asset.downcast_mut() {
            std::mem::swap(&mut self.list, list);
        }
        true
    }

    fn show(&self, readings: &Readings) {
        let mut table = [[0.0; READINGS_PER_STRING]; MOST_STRINGS];
        for string in self.strings.view() {
            table[string.number] = [string.pitch_hz, string.level, f32::from(string.open)];
        }
        readings.write(0, table.into_iter().flatten());
    }
}
