//! A pitch shifter made of a delay line.

use super::{Age, Ring};
use crate::control::smoothstep;

/// Two taps, half their travel apart, that slide along the line and fade in turn.
#[derive(Clone, Debug)]
pub(crate) struct PitchShifter {
    ring: Ring,
    travel_frames: f64,
    step: f64,
    place: f64,
}

impl PitchShifter {
    pub fn new(ring: Ring) -> Self {
        Self { ring, travel_frames: 0.0, step: 0.0, place: 0.0 }
    }

    /// Multiplies each frequency by `ratio`. The ring is longer than the taps' travel.
    pub fn set(&mut self, ratio: f32, travel_frames: f64) {
        self.travel_frames = travel_frames;
        self.step = f64::from(1.0 - ratio) / travel_frames;
    }

    pub fn travel_frames(&self) -> f64 {
        self.travel_frames
    }

    #[inline(always)]
    pub fn next(&mut self, input: f32) -> f32 {
        self.ring.push(input);
        let tap = |place: f64| self.ring.read(Age::of_frames(1.0 + place * self.travel_frames));
        let edge = (2.0 * self.place - 1.0).abs() as f32;
        let (first, second) =
            (tap(self.place), tap(self.place + if self.place < 0.5 { 0.5 } else { -0.5 }));
        self.place += self.step;
        self.place -= self.place.floor();
        first + (second - first) * smoothstep(edge)
    }

    pub fn reset(&mut self) {
        self.ring.reset();
        self.place = 0.0;
    }
}
