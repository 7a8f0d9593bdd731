//! The core's reverb as the kit's engine.

use crate::params::settings;
use windharp_core::reverb::Reverb;
use windharp_kit::Context;
use windharp_kit::param::Values;

pub(crate) struct Engine(Reverb);

impl Engine {
    pub fn new(rate_hz: f32) -> Self {
        Self(Reverb::new(rate_hz))
    }
}

impl windharp_kit::Engine for Engine {
    windharp_kit::forward_to!(0);

    fn set(&mut self, values: &Values, context: Context) {
        self.0.set(&settings(values, context.tempo_bpm));
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _sidechain: [&[f32]; 2]) {
        self.0.process(left, right);
    }
}
