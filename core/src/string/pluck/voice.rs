//! One note: the strings and the stroke that its key, its expression and the settings call for.

use super::Settings;
use super::profile::{Tone, USUAL_SECOND_DECAY};
use crate::notes::{Expression, Press};
use crate::string::{MIDDLE_C_HZ, Stroke, Wire, damped, lift, tilted_s, within};
use crate::units::note_to_hz;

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
/// About this share of a learned note is heard from its second string.
const LINGERING_WEIGHT: f32 = 0.7;
/// The second string is touched nearer the bridge. Two equal spectra would sound like a flanger.
const SECOND_POSITION: f32 = 0.8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Voice {
    /// The second string's share of the stroke, fixed when the note starts.
    pub second: f32,
    /// Fixed too, so that a bend does not jump an octave.
    transposition: f32,
    learned: Option<Learned>,
    /// How sharp it still is from its stroke.
    pub sharp_cents: f32,
    /// Whether its damper was off the string when it was last updated.
    pub is_lifted: bool,
    /// Whether it was struck with the whole palm on it.
    pub is_muted: bool,
}

/// How a learned note's strings differ from what the settings call for.
#[derive(Clone, Copy, Debug)]
struct Learned {
    decay_ratios: [f32; 2],
    brightness: [f32; 2],
    stiffness: f32,
}

impl Voice {
    pub const IDLE: Self = Self {
        second: 0.0,
        transposition: 1.0,
        learned: None,
        sharp_cents: 0.0,
        is_lifted: false,
        is_muted: false,
    };

    pub fn new(expression: Expression, second: f32) -> Self {
        Self { second: within(second, 0.0, 1.0), ..Self::IDLE }.moved_to(expression)
    }

    /// The same strings on another note.
    pub fn moved_to(self, expression: Expression) -> Self {
        Self { transposition: lift(expression.pitch_hz), ..self }
    }

    /// Takes the strings of a tone, which it has at the `recorded` settings.
    pub fn learn(&mut self, tone: &Tone, recorded: &Settings) {
        let set_s = tilted_s(recorded.decay_s, recorded.decay_tilt, note_to_hz(tone.note));
        let [early, late] = tone.decay_s.map(|decay_s| decay_s / set_s);
        // With no second string, the first stands for both.
        let both = (self.second == 0.0)
            .then(|| ((early * late).sqrt(), 0.5 * (tone.brightness[0] + tone.brightness[1])));
        let (early, brightness) = both.unwrap_or((early, tone.brightness[0]));
        self.learned = Some(Learned {
            decay_ratios: [early, late / USUAL_SECOND_DECAY],
            brightness: [brightness, tone.brightness[1]].map(|own| own - recorded.brightness),
            stiffness: tone.stiffness - recorded.stiffness,
        });
    }

    /// How many strings it has.
    pub fn strings(&self) -> usize {
        1 + usize::from(self.second > 0.0)
    }

    /// A pair starts in step and drifts apart, so its level lies between the two ways to add.
    pub fn pair_gain(&self) -> f32 {
        (1.0 + self.second + self.second * self.second).sqrt()
    }

    fn palm(&self, settings: &Settings) -> f32 {
        if self.is_muted { 1.0 } else { settings.palm_mute }
    }

    pub fn pitch_hz(&self, press: &Press) -> f32 {
        press.expression.pitch_hz * self.transposition
    }

    pub fn wires(&self, settings: &Settings, press: &Press, glide_s: f32) -> [Wire; 2] {
        let Expression { pressure, timbre, gain, pan, .. } = press.expression;
        let (pitch_hz, pressed) = (self.pitch_hz(press), pressure * settings.pressure);
        let own = self.learned.unwrap_or(Learned {
            decay_ratios: [1.0; 2],
            brightness: [0.0; 2],
            stiffness: 0.0,
        });
        let palm = within(self.palm(settings) + (-pressed).max(0.0), 0.0, 1.0);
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
        let wire = |string: usize, open_s: f32, cents: f32, offset: f32| {
            let (decay_s, brightness) = muted(open_s * own.decay_ratios[string]);
            let brightness = brightness + own.brightness[string];
            let pitch_hz = pitch_hz * ((cents + self.sharp_cents) / 1200.0).exp2();
            let (stiffness, pickup) = (settings.stiffness + own.stiffness, settings.pickup);
            let pan = pan + settings.spread * (side + offset);
            let rest = Wire { stiffness, pickup, gain, drive: 0.0, ..Wire::default() };
            Wire { pitch_hz, glide_s, decay_s, brightness, pan, ..rest }
        };
        if self.second == 0.0 {
            return [wire(0, open_s, 0.0, 0.0); 2];
        }
        // The pair balances about the note, in pitch and in place.
        let weight = match self.learned {
            Some(_) => LINGERING_WEIGHT,
            None => self.second * self.second / (1.0 + self.second * self.second),
        };
        let pair = [(0, 1.0, -weight), (1, settings.second_decay_ratio, 1.0 - weight)];
        pair.map(|(string, ratio, share)| {
            wire(string, open_s * ratio, share * settings.detune_cents, 2.0 * PAIR_WIDTH * share)
        })
    }

    pub fn strokes(&self, settings: &Settings, press: &Press) -> [Stroke; 2] {
        let velocity = within(press.velocity, 0.0, 1.0);
        let hardness = settings.hardness
            + settings.velocity_to_hardness * (velocity - MEDIUM_VELOCITY)
            + TIMBRE_RANGE * (press.expression.timbre - 0.5)
            - PALM_SOFTENING * self.palm(settings);
        let level = FULL_LEVEL * velocity.powf(2.0 * within(settings.velocity_to_level, 0.0, 1.0));
        // If all keys pushed one way, the attacks of a chord would add up to one tall peak.
        let level = if press.key.is_multiple_of(2) { level } else { -level };
        [(1.0, 1.0), (self.second, SECOND_POSITION)].map(|(share, nearness)| Stroke {
            exciter: settings.exciter,
            hardness,
            position: settings.position * nearness,
            level: level * share / self.pair_gain(),
        })
    }
}
