//! The formants of five vowels, and the way between them.

use super::Resonator;
use super::settings::{NEUTRAL_CUTOFF_HZ, Point};
use crate::units::db_to_gain;

const FORMANTS: usize = 5;
/// A, E, I, O and U in a man's voice.
const CENTRES_HZ: [[f32; FORMANTS]; 5] = [
    [720.0, 1150.0, 2550.0, 3300.0, 4000.0],
    [450.0, 1850.0, 2550.0, 3350.0, 4000.0],
    [280.0, 2200.0, 2950.0, 3500.0, 4100.0],
    [450.0, 800.0, 2550.0, 3200.0, 3900.0],
    [310.0, 680.0, 2400.0, 3200.0, 3900.0],
];
/// Flatter than in speech, since the input brings a slope of its own.
const LEVELS_DB: [[f32; FORMANTS]; 5] = [
    [0.0, -1.0, -6.0, -9.0, -16.0],
    [-1.0, -2.0, -3.0, -7.0, -14.0],
    [-2.0, -3.0, -3.0, -6.0, -13.0],
    [-1.0, -3.0, -14.0, -15.0, -22.0],
    [-2.0, -7.0, -20.0, -21.0, -28.0],
];
const BANDWIDTHS_HZ: [f32; FORMANTS] = [120.0, 140.0, 190.0, 230.0, 270.0];
/// Full resonance halves the bandwidths this many times.
const NARROWING_OCTAVES: f32 = 3.0;
/// Makes up for all that lies between the formants.
const MAKEUP_DB: f32 = 7.0;

pub(super) fn formants(point: &Point) -> [Resonator; FORMANTS] {
    let place = point.morph * (CENTRES_HZ.len() - 1) as f32;
    let vowel = (place as usize).min(CENTRES_HZ.len() - 2);
    let slide = point.cutoff_hz / NEUTRAL_CUTOFF_HZ;
    let narrowing = (-NARROWING_OCTAVES * point.resonance).exp2();
    std::array::from_fn(|formant| {
        let blend = |table: &[[f32; FORMANTS]; 5]| {
            let (from, to) = (table[vowel][formant], table[vowel + 1][formant]);
            from + (to - from) * (place - vowel as f32)
        };
        Resonator {
            hz: slide * blend(&CENTRES_HZ),
            bandwidth_hz: slide * narrowing * BANDWIDTHS_HZ[formant],
            gains: [db_to_gain(MAKEUP_DB + blend(&LEVELS_DB)) / narrowing.sqrt(), 0.0],
        }
    })
}
