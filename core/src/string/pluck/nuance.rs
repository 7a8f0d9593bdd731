//! What sets a played instrument apart from an ideal string, and the sound of each stroke.

use super::knock::{BANDS, Powers};
use super::profile::{MOST_PARTIALS, Tone, USUAL_SECOND};
use super::shaped::Shape;
use super::{Body, Settings};
use crate::random::Random;
use crate::string::design::comb;
use crate::string::{Exciter, Stroke, within};
use crate::units::db_to_gain;
use std::f32::consts::{PI, TAU};

/// Recordings count as played at MIDI's velocity of 100, where hardness is this far up.
const RECORDED_HARDNESS: f32 = 0.044;
/// The whole range of hardness tilts a recorded tone by this much an octave.
const HARDNESS_DB: f32 = 8.0;
/// A recording's own stroke left this much of a partial that has a node there.
const NODE_DEPTH: f32 = 0.25;
/// The most that Unevenness and Humanise move a partial.
const UNEVEN_DB: f32 = 12.0;
const HUMAN_DB: f32 = 5.5;
/// The most that Humanise moves a stroke's level, hardness and share of its position.
const HUMAN_STROKE: [f32; 3] = [1.5, 0.08, 0.25];
/// The densities of the knock of a designed body, of a stroke's click, and of a release.
const THUMP_DB: f32 = 2.0;
const CLICK_DB: f32 = -10.0;
const RELEASE_DB: f32 = 4.0;

/// The small things of a real instrument. The default has none of them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Nuance {
    /// From 0 to 2: the knock of the body and the noise of the stroke. 1 is as recorded.
    pub knock: f32,
    /// From 0 to 2: the noise of a finger that stops a string.
    pub release_noise: f32,
    /// From 0 to 1: how far the partials' levels and decays differ, in a way that each key keeps.
    pub unevenness: f32,
    /// From 0 to 1: how far each stroke differs from the last. A reset starts the same series again.
    pub humanise: f32,
    /// How sharp the hardest stroke starts, before it falls to its pitch.
    pub pitch_fall_cents: f32,
}

impl Nuance {
    /// Changes a stroke as a hand would by chance. A learned tone keeps its position.
    pub(super) fn vary(&self, strokes: &mut [Stroke; 2], is_learned: bool, dice: &mut Random) {
        let amount = within(self.humanise, 0.0, 1.0);
        let [level_db, hardness, position] =
            HUMAN_STROKE.map(|most| most * amount * dice.bipolar());
        for stroke in strokes {
            stroke.level *= db_to_gain(level_db);
            stroke.hardness += hardness;
            stroke.position *= if is_learned { 1.0 } else { 1.0 + position };
        }
    }

    /// Moves each partial's level, and some of it between the strings, by its key and by chance.
    pub(super) fn roughen(&self, shape: &mut Shape, key: u8, dice: &mut Random) {
        let (uneven, human) = (within(self.unevenness, 0.0, 1.0), within(self.humanise, 0.0, 1.0));
        let mut own = Random::new(key.into());
        let [first, second] = &mut shape.amplitudes;
        for (index, (first, second)) in
            first.iter_mut().zip(second).take(shape.partials).enumerate()
        {
            // A hand has the least say in the fundamental.
            let reach = if index == 0 { 0.3 } else { 1.0 };
            let db = UNEVEN_DB * uneven * own.bipolar() + HUMAN_DB * human * dice.bipolar();
            let (gain, traded) =
                (db_to_gain(reach * db), uneven * own.bipolar() * first.min(*second));
            (*first, *second) = (gain * (*first - traded), gain * (*second + traded));
        }
    }
}

impl Exciter {
    /// How much harder than a pick it sounds on a recorded tone.
    fn edge(self) -> f32 {
        match self {
            Self::Finger => -0.3,
            Self::Pick => 0.0,
            Self::Hammer => 0.2,
            Self::Noise => 0.4,
        }
    }
}

/// How a stroke differs from the one that was `recorded`, in decibels an octave.
pub(super) fn tilt_db(stroke: &Stroke, recorded: &Settings) -> f32 {
    let harder = within(stroke.hardness, -0.3, 1.3) - recorded.hardness - RECORDED_HARDNESS;
    HARDNESS_DB * (harder + stroke.exciter.edge() - recorded.exciter.edge())
}

impl Shape {
    /// The partials of ideal strings under these strokes.
    pub fn ideal(strokes: &[Stroke; 2], pitch_hz: f32) -> Self {
        let mut shape = Self { partials: MOST_PARTIALS, amplitudes: [[0.0; MOST_PARTIALS]; 2] };
        for (amplitudes, stroke) in shape.amplitudes.iter_mut().zip(strokes) {
            let corner =
                stroke.exciter.corner_hz(within(stroke.hardness, 0.0, 1.0), pitch_hz) / pitch_hz;
            let is_flat = matches!(stroke.exciter, Exciter::Hammer | Exciter::Noise);
            for (number, amplitude) in (1_u8..).map(f32::from).zip(amplitudes) {
                let touched = (PI * number * within(stroke.position, 0.02, 0.5)).sin().abs();
                let falling =
                    if is_flat { 1.0 } else { number } * (1.0 + (number / corner).powi(2));
                *amplitude = stroke.level.abs() * touched / falling;
            }
        }
        shape
    }

    /// The partials of a tone. `second` is the second string's level.
    pub fn of(tone: &Tone, second: f32) -> Self {
        let mut shape = Self { partials: tone.partials, amplitudes: [[0.0; MOST_PARTIALS]; 2] };
        for index in 0..tone.partials {
            let level = db_to_gain(tone.levels_db[index]);
            let share = (db_to_gain(tone.linger_db[index]) * second / USUAL_SECOND).min(1.0);
            shape.amplitudes[0][index] = level * (1.0 - share);
            shape.amplitudes[1][index] = level * share;
        }
        shape
    }

    /// Tilts recorded partials, and moves their nodes from the `recorded` position to `position`.
    pub fn restrike(&mut self, tilt_db: f32, position: f32, recorded: f32) {
        let position = within(position, 0.02, 0.5);
        // The new nodes deepen as the stroke moves away, so that the recorded place changes nothing.
        let depth = NODE_DEPTH * (1.0 - 10.0 * (position - recorded).abs()).max(0.1);
        for index in 0..self.partials {
            let number = (index + 1) as f32;
            let mut gain = db_to_gain(tilt_db * number.log2());
            if position != recorded {
                let touched = |at: f32, depth: f32| (PI * number * at).sin().hypot(depth);
                gain *= touched(position, depth) / touched(recorded, NODE_DEPTH);
            }
            self.amplitudes.iter_mut().for_each(|string| string[index] *= gain);
        }
    }

    /// Brings both strings together to an RMS level, as a pickup hears them. Returns the gain.
    pub fn set_level(&mut self, level: f32, pickup: f32) -> f32 {
        let (pickup, ripple) = comb(within(pickup, 0.0, 0.5));
        let power = |index: usize| {
            let picked = if ripple > 0.0 { (TAU * pickup * (index + 1) as f32).cos() } else { 0.0 };
            0.5 * (self.amplitudes[0][index] + self.amplitudes[1][index]).powi(2)
                * (1.0 - ripple * picked)
        };
        let gain = level / (0..self.partials).map(power).sum::<f32>().max(1e-12).sqrt();
        self.amplitudes.as_flattened_mut().iter_mut().for_each(|amplitude| *amplitude *= gain);
        gain
    }
}

/// The knock of a tone, at a gain, with the stroke's tilt above the note's pitch.
pub(super) fn recorded_knock(
    tone: &Tone,
    gain: f32,
    tilt_db: f32,
    octaves_up: &[f32; BANDS],
) -> Powers {
    tone.knock_db.map(|levels| {
        let db = |band: usize| levels[band] + tilt_db * octaves_up[band];
        std::array::from_fn(|band| gain * gain * db_to_gain(2.0 * db(band)))
    })
}

/// The click of a stroke on an ideal string, and the thump of a designed body under it.
pub(super) fn designed_knock(
    stroke: &Stroke,
    settings: &Settings,
    gain: f32,
    centres_hz: &[f32; BANDS],
) -> Powers {
    let corner_hz = stroke.exciter.corner_hz(within(stroke.hardness, 0.0, 1.0), 220.0).min(3000.0);
    let wood =
        if settings.body == Body::None { 0.0 } else { within(settings.body_amount, 0.0, 1.0) };
    let wood_hz = 300.0 / within(settings.body_size, 0.5, 2.0);
    let thump = |db: f32| low_passed(gain * wood * db_to_gain(db), wood_hz, centres_hz);
    let click = low_passed(gain * db_to_gain(CLICK_DB), corner_hz, centres_hz);
    [click, thump(THUMP_DB), thump(THUMP_DB - 15.0), [0.0; BANDS]]
}

/// The noise of stopping a string that rings at this RMS level.
pub(super) fn release_noise(level: f32, centres_hz: &[f32; BANDS]) -> Powers {
    let noise =
        |db: f32, corner_hz| low_passed(level * db_to_gain(RELEASE_DB + db), corner_hz, centres_hz);
    [noise(-16.0, 2500.0), noise(-4.0, 350.0), [0.0; BANDS], [0.0; BANDS]]
}

/// A noise with no rumble that falls 12 dB an octave above a corner.
fn low_passed(density: f32, corner_hz: f32, centres_hz: &[f32; BANDS]) -> [f32; BANDS] {
    const RUMBLE_HZ: f32 = 70.0;
    centres_hz
        .map(|hz| (density / (1.0 + (hz / corner_hz).powi(2) + (RUMBLE_HZ / hz).powi(2))).powi(2))
}
