//! What one source, be it a finger, its channel or its zone's master, adds to a note.

use super::{Expression, Shade};
use crate::units::semitones_to_ratio;

const FARTHEST_BEND_ST: f32 = 128.0;
const MOST_GAIN: f32 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shading {
    pub bend_st: f32,
    pub pressure: f32,
    /// From the middle.
    pub timbre: f32,
    pub gain: f32,
    pub pan: f32,
}

impl Shading {
    pub const NONE: Self = Self { bend_st: 0.0, pressure: 0.0, timbre: 0.0, gain: 1.0, pan: 0.0 };

    pub fn set(&mut self, shade: Shade) {
        match shade {
            Shade::Bend(st) => self.bend_st = bounded(st, -FARTHEST_BEND_ST, FARTHEST_BEND_ST),
            Shade::Pressure(pressure) => self.pressure = bounded(pressure, 0.0, 1.0),
            Shade::Timbre(timbre) => self.timbre = bounded(timbre, 0.0, 1.0) - 0.5,
            Shade::Gain(gain) => self.gain = bounded(gain, 0.0, MOST_GAIN),
            Shade::Pan(pan) => self.pan = bounded(pan, -1.0, 1.0),
            Shade::Vibrato(_) | Shade::Expression(_) => {}
        }
    }

    /// A key's pitch under all three.
    pub fn combine(key_hz: f32, own: &Self, channel: &Self, master: &Self) -> Expression {
        let bend_st = own.bend_st + channel.bend_st + master.bend_st;
        Expression {
            pitch_hz: key_hz
                * semitones_to_ratio(bend_st.clamp(-FARTHEST_BEND_ST, FARTHEST_BEND_ST)),
            // Some keyboards report one finger both as key pressure and as channel pressure.
            pressure: (own.pressure.max(channel.pressure) + master.pressure).min(1.0),
            timbre: (0.5 + own.timbre + channel.timbre + master.timbre).clamp(0.0, 1.0),
            gain: own.gain * channel.gain * master.gain,
            pan: own.pan,
        }
    }
}

/// As `clamp`, but NaN counts as zero.
pub(super) fn bounded(value: f32, min: f32, max: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(min, max) }
}
