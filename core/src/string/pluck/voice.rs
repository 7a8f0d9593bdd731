//! One note: the strings and the stroke that its key, its expression and the settings call for.

use super::Settings;
use crate::notes::{Expression, Press};
use crate::string::{MIDDLE_C_HZ, Stroke, Wire, damped, lift, tilted_s, within};

/// The RMS level at which the hardest stroke starts. An attack peaks about 15 dB higher.
const FULL_LEVEL: f32 = 0.07;
/// Hardness is as set at this velocity.
const MEDIUM_VELOCITY: f32 = 0.7;
/// The decay under a whole palm, and what it takes from brightness and hardness.
const PALM_DECAY_S: f32 = 0.25;
const PALM_DULLING: f32 = 0.45;
const PALM_SOFTENING: f32 = 0.25;
/// Full pressure multiplies the decay by this.
const PRESSURE_SUSTAIN: f32 = 6.0;
/// The whole range of timbre covers this much of brightness and of hardness.
const TIMBRE_RANGE: f32 = 0.6;
/// At full spread, a note this many octaves from middle C is at one side.
const SPREAD_OCTAVES: f32 = 2.5;
const PAIR_WIDTH: f32 = 0.6;
/// The second string is touched nearer the bridge. Two equal spectra would sound like a flanger.
const SECOND_POSITION: f32 = 0.8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Voice {
    /// The second string's share of the stroke, fixed when the note starts.
    pub second: f32,
    /// Fixed too, so that a bend does not jump an octave.
    transposition: f32,
}

impl Voice {
    pub const IDLE: Self = Self { second: 0.0, transposition: 1.0 };

    pub fn new(expression: Expression, second: f32) -> Self {
        Self { second: within(second, 0.0, 1.0), transposition: lift(expression.pitch_hz) }
    }

    /// How many strings it has.
    pub fn strings(&self) -> usize {
        1 + usize::from(self.second > 0.0)
    }

    pub fn wires(&self, settings: &Settings, press: &Press, glide_s: f32) -> [Wire; 2] {
        let Expression { pitch_hz, pressure, timbre, gain, pan } = press.expression;
        let (pitch_hz, pressed) = (pitch_hz * self.transposition, pressure * settings.pressure);
        let palm = within(settings.palm_mute + (-pressed).max(0.0), 0.0, 1.0);
        let open_s = tilted_s(settings.decay_s, settings.decay_tilt, pitch_hz)
            * (1.0 + (PRESSURE_SUSTAIN - 1.0) * pressed.max(0.0));
        let brightness = settings.brightness + TIMBRE_RANGE * (timbre - 0.5) - PALM_DULLING * palm;
        let muted = |open_s: f32| {
            let muted_s = match palm {
                0.0 => open_s,
                _ => open_s * (PALM_DECAY_S / open_s).min(1.0).powf(palm),
            };
            let (decay_s, dulling) = damped(muted_s, settings.release_s, press.lift);
            (decay_s, brightness - dulling)
        };
        let side = within((pitch_hz / MIDDLE_C_HZ).log2() / SPREAD_OCTAVES, -1.0, 1.0);
        let wire = |open_s: f32, pitch_hz: f32, offset: f32| {
            let (decay_s, brightness) = muted(open_s);
            let (stiffness, pickup) = (settings.stiffness, settings.pickup);
            let pan = pan + settings.spread * (side + offset);
            let rest = Wire { stiffness, pickup, gain, drive: 0.0, ..Wire::default() };
            Wire { pitch_hz, glide_s, decay_s, brightness, pan, ..rest }
        };
        if self.second == 0.0 {
            return [wire(open_s, pitch_hz, 0.0); 2];
        }
        // The pair balances about the note, in pitch and in place.
        let weight = self.second * self.second / (1.0 + self.second * self.second);
        let pair = [(1.0, -weight), (settings.second_decay_ratio, 1.0 - weight)];
        pair.map(|(ratio, share)| {
            let detuning = (share * settings.detune_cents / 1200.0).exp2();
            wire(open_s * ratio, pitch_hz * detuning, 2.0 * PAIR_WIDTH * share)
        })
    }

    pub fn strokes(&self, settings: &Settings, press: &Press) -> [Stroke; 2] {
        let velocity = within(press.velocity, 0.0, 1.0);
        let hardness = settings.hardness
            + settings.velocity_to_hardness * (velocity - MEDIUM_VELOCITY)
            + TIMBRE_RANGE * (press.expression.timbre - 0.5)
            - PALM_SOFTENING * settings.palm_mute;
        // A pair starts in step and drifts apart, so its level lies between the two ways to add.
        let pair = (1.0 + self.second + self.second * self.second).sqrt();
        let level = FULL_LEVEL * velocity.powf(2.0 * within(settings.velocity_to_level, 0.0, 1.0));
        // If all keys pushed one way, the attacks of a chord would add up to one tall peak.
        let level = if press.key.is_multiple_of(2) { level } else { -level };
        [(1.0, 1.0), (self.second, SECOND_POSITION)].map(|(share, nearness)| Stroke {
            exciter: settings.exciter,
            hardness,
            position: settings.position * nearness,
            level: level * share / pair,
        })
    }
}
