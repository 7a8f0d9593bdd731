//! The rumble under speech: breath on the microphone, and the room.
//!
//! Speech is analysed through windows too short to tell rumble from the lowest partials. Tracks that
//! follow it are harmless at their own pitch, and at any other they thud. So it is kept from them.

use super::Sound;
use super::plan::Step;
use crate::filter::{Svf, SvfCoefficients, warp};
use std::f32::consts::SQRT_2;

/// Rumble lies below this frequency, and below this share of the low pitches.
const HIGHEST_HZ: f32 = 35.0;
const SHARE_OF_PITCH: f32 = 0.4;
/// A sound is spoken if this share of its frames have a restless pitch, and fewer have a calm one.
const SPOKEN_SHARE: f32 = 0.2;
/// So many of its periods let the filter settle.
const SETTLING_PERIODS: f32 = 3.0;

/// Takes the rumble out of a sound that is spoken.
pub(super) fn remove(sound: &mut Sound, steps: &[Step]) {
    let pitched = || steps.iter().filter(|step| step.fundamental_hz > 0.0);
    let mut spoken_hz: Vec<f32> =
        pitched().filter(|step| step.restless).map(|step| step.fundamental_hz).collect();
    let count = spoken_hz.len();
    if (count as f32) < SPOKEN_SHARE * steps.len() as f32 || 2 * count <= pitched().count() {
        return;
    }
    let low_hz = *spoken_hz.select_nth_unstable_by(count / 10, f32::total_cmp).1;
    let corner_hz = HIGHEST_HZ.min(SHARE_OF_PITCH * low_hz);
    let coefficients = SvfCoefficients::new(warp(corner_hz, sound.rate()), SQRT_2);
    let settling = sound.span(SETTLING_PERIODS / corner_hz);
    for channel in &mut sound.channels {
        let mut beyond = vec![0.0; settling];
        // Forwards and then backwards, so that no phase moves.
        let mut filter = Svf::default();
        for sample in channel.iter_mut().chain(&mut beyond) {
            *sample = filter.next(*sample, &coefficients).high;
        }
        let mut filter = Svf::default();
        for sample in channel.iter_mut().chain(&mut beyond).rev() {
            *sample = filter.next(*sample, &coefficients).high;
        }
    }
}
