//! The core's program as the kit's engine.

use crate::params::macros;
use std::any::Any;
use windharp_core::notes::{Action, Instrument, Note, NoteId};
use windharp_core::patch::{Program, SCOPE_FRAMES};
use windharp_kit::param::Values;
use windharp_kit::{Context, Readings};

/// The scope's frames that the editor gets.
pub(crate) const SCOPE_POINTS: usize = 256;
/// Frames from one of those points to the next.
pub(crate) const SCOPE_STRIDE: usize = 4;

/// The output that the scope watches.
pub(crate) struct View {
    pub wave: [f32; SCOPE_POINTS],
    pub peak: f32,
    pub latest: f32,
}

windharp_core::reading!(View: wave, peak, latest);

pub(crate) struct Engine(Program);

impl Engine {
    pub fn new(rate_hz: f32) -> Self {
        let (_, silence) = crate::plan("", rate_hz).expect("an empty patch has no fault");
        Self(Program::new(&silence, None))
    }
}

impl windharp_kit::Engine for Engine {
    fn set(&mut self, values: &Values, context: Context) {
        self.0.set(macros(values), context.tempo_bpm);
        self.0.set_tuning(context.tuning);
    }

    fn locate(&mut self, beats: f64) {
        self.0.locate(beats);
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
        let first = start.unwrap_or(latest);
        readings.give(View {
            wave: std::array::from_fn(|point| frames[first + point * SCOPE_STRIDE]),
            peak: windharp_core::dynamics::peak(&frames),
            latest: frames[SCOPE_FRAMES - 1],
        });
    }

    fn reset(&mut self) {
        self.0.reset_primed();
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
