//! The core's program as the kit's engine.

use crate::params::macros;
use std::any::Any;
use windharp_core::patch::{Program, SCOPE_FRAMES};
use windharp_kit::param::Values;
use windharp_kit::{Context, Readings};

/// The scope's frames that the editor gets. After them come the peak and the latest frame.
pub(crate) const SCOPE_POINTS: usize = 256;
/// Frames from one of those points to the next.
pub(crate) const SCOPE_STRIDE: usize = 4;

pub(crate) struct Engine(Program);

impl Engine {
    pub fn new(rate_hz: f32) -> Self {
        let (_, silence) = crate::plan("", rate_hz).expect("an empty patch has no fault");
        Self(Program::new(&silence, None))
    }
}

impl windharp_kit::Engine for Engine {
    windharp_kit::forward_to!(0);
    windharp_kit::forward_notes_to!(0);

    fn set(&mut self, values: &Values, context: Context) {
        self.0.set(macros(values), context.tempo_bpm);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
        self.process_channels(&mut [left, right], sidechain);
    }

    fn process_channels(&mut self, channels: &mut [&mut [f32]], sidechain: [&[f32]; 2]) {
        self.0.process_in_place(channels, &sidechain);
    }

    fn receive(&mut self, address: u64, value: f32) {
        self.0.receive(address, value);
    }

    fn adopt(&mut self, _slot: usize, asset: &mut dyn Any) -> bool {
        asset.downcast_mut().is_none_or(|next| self.0.adopt(next))
    }

    fn show(&self, readings: &Readings) {
        let mut frames = [0.0; SCOPE_FRAMES];
        frames.iter_mut().zip(self.0.scope()).for_each(|(frame, sample)| *frame = sample);
        // Starting where the wave last rose through zero keeps a steady tone still.
        let latest = SCOPE_FRAMES - SCOPE_POINTS * SCOPE_STRIDE;
        let start = frames[..=latest].windows(2).rposition(|pair| pair[0] <= 0.0 && pair[1] > 0.0);
        let points =
            frames[start.unwrap_or(latest)..].iter().step_by(SCOPE_STRIDE).take(SCOPE_POINTS);
        readings.write(
            0,
            points
                .copied()
                .chain([windharp_core::dynamics::peak(&frames), frames[SCOPE_FRAMES - 1]]),
        );
    }
}
