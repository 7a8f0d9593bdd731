//! A [`Room`] in the form that the engine plays at one rate.

use super::bands::{Aim, Bands};
use super::early::Pattern;
use super::{Curve, Room};
use crate::units::DOUBLINGS_PER_DB;

/// What a typical line loses in a pass at a typical decay. The bands' shapes depend a little on it.
const TYPICAL_PASS_HALVINGS: f32 = 0.35;
const MIDDLE_OCTAVES_HZ: [f32; 6] = [250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];
const DECAY_TOLERANCE: f32 = 0.015;
const TONE_TOLERANCE_DB: f32 = 0.15;
const MOST_DECAY_DOUBLINGS: f32 = 5.0;
const MOST_TONE_DB: f32 = 48.0;

/// The filters and taps of a [`Room`]. Making one is too slow for the audio thread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Voicing {
    /// In multiples of the loss that the knobs set.
    pub(super) loss: Bands,
    /// How many times longer the curve makes the middle octaves. The tank is fed less for that.
    pub(super) stretch: f32,
    pub(super) tone: Bands,
    pub(super) echo_tone: Bands,
    pub(super) echoes: Pattern,
    pub(super) echo_blur: bool,
}

impl Default for Voicing {
    fn default() -> Self {
        let flat = Bands::level(0.0);
        Self {
            loss: Bands::level(1.0),
            stretch: 1.0,
            tone: flat,
            echo_tone: flat,
            echoes: Pattern::usual(),
            echo_blur: false,
        }
    }
}

impl Voicing {
    /// Fits filters to the room's curves.
    pub fn new(room: &Room, rate_hz: f32) -> Self {
        let pass = |hz| {
            let doublings = room.decay.at(hz).clamp(-MOST_DECAY_DOUBLINGS, MOST_DECAY_DOUBLINGS);
            TYPICAL_PASS_HALVINGS * (-doublings).exp2()
        };
        let mut loss = Bands::fit(pass, Aim::Loss(DECAY_TOLERANCE), rate_hz);
        loss.floor /= TYPICAL_PASS_HALVINGS;
        loss.list_mut().iter_mut().for_each(|band| band.cut /= TYPICAL_PASS_HALVINGS);
        let equaliser = |curve: &Curve| {
            let cut = |hz| -DOUBLINGS_PER_DB * curve.at(hz).clamp(-MOST_TONE_DB, MOST_TONE_DB);
            Bands::fit(cut, Aim::Gain(DOUBLINGS_PER_DB * TONE_TOLERANCE_DB), rate_hz)
        };
        let (tone, echo_tone) = (equaliser(&room.tone), equaliser(&room.echo_tone));
        let stretches = MIDDLE_OCTAVES_HZ.map(|hz| TYPICAL_PASS_HALVINGS / pass(hz));
        let stretch = (stretches.iter().sum::<f32>() / stretches.len() as f32).max(1.0);
        Self {
            loss,
            stretch,
            tone,
            echo_tone,
            echoes: Pattern::of(room),
            echo_blur: room.echo_blur,
        }
    }

    /// The gain that the tone curve gives `hz`, at the rate that this was made for.
    pub fn tone_db(&self, hz: f32, rate_hz: f32) -> f32 {
        let warped = crate::filter::warp(hz, rate_hz);
        -(self.tone.floor + self.tone.halvings(warped, 1.0)) / DOUBLINGS_PER_DB
    }
}
