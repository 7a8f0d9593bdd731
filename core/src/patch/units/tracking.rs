//! A sound's pitch as a signal.

use super::MAIN;
use crate::patch::play::{Frames, per_frame};
use crate::patch::table::{Kind, Output};
use crate::pitch::PitchTracker;

pub(super) const PITCH: Kind =
    Kind::new("pitch", "Follows the fundamental of one voice or instrument, from 50 to 1600 Hz.")
        .also(&["pitchtracker"])
        .ports(&[MAIN])
        .outputs(&[
            Output::new("freq", "In Hz. It stays on the last pitch, and is 0 before the first"),
            Output::new("gate", "1 while the sound has a pitch"),
            Output::new("clarity", "From 0 for noise to 1 for a steady tone"),
        ])
        .bytes(|_| 20_000)
        .unit(|setup| per_frame(setup, Tracking(PitchTracker::new(setup.rate_hz), [0.0; 3])));

/// A tracker, and the outputs for what it last found.
struct Tracking(PitchTracker, [f32; 3]);

impl Frames<1, 0, 3> for Tracking {
    fn refresh(&mut self, []: [f32; 0]) {}

    fn next(&mut self, input: [f32; 1]) -> [f32; 3] {
        let Self(tracker, outputs) = self;
        if tracker.process(&input) {
            let hz = tracker.hz();
            *outputs = [hz.unwrap_or(outputs[0]), f32::from(hz.is_some()), tracker.clarity()];
        }
        *outputs
    }

    fn reset(&mut self) {
        self.0.reset();
        self.1 = [0.0; 3];
    }
}
