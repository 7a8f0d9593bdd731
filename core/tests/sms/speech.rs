//! Speech, made of a gliding pitch through known formants, against the same speech at another pitch.

use crate::*;
use windharp_core::measure::{above, below};

/// The pitch swings by this share, this often.
const SWING: f64 = 0.08;
const SWING_HZ: f64 = 2.0;

/// An "ah" around a pitch.
fn vowel(middle_hz: f64, seconds: f64) -> Vec<f32> {
    signal(seconds, |time| {
        let (sine, cosine) = (TAU * SWING_HZ * time).sin_cos();
        let turns = middle_hz * (time + SWING * (1.0 - cosine) / (TAU * SWING_HZ));
        harmonics(turns, (4000.0 / middle_hz) as u32, |number| {
            let hz = number * middle_hz * (1.0 + SWING * sine);
            let formant =
                |centre_hz: f64| (1.0 - (hz / centre_hz).powi(2)).hypot(0.15 * hz / centre_hz);
            4.0 / hz / (formant(700.0) * formant(1200.0) * formant(2600.0))
        })
    })
}

fn a_fifth_up(samples: &[f32], keep_formants: f32) -> Vec<f32> {
    play(&analysed(samples), samples.len(), |Settings { timbre, .. }| {
        (timbre.transpose_semitones, timbre.keep_formants) = (7.02, keep_formants)
    })
}

fn band(samples: &[f32], low_hz: f32, high_hz: f32) -> Vec<f32> {
    above(&below(samples, high_hz, RATE as f32), low_hz, RATE as f32)
}

#[test]
fn a_vowel_with_kept_formants_is_that_vowel_at_the_new_pitch() {
    let (played, wanted) = (a_fifth_up(&vowel(110.0, 1.0), 1.0), vowel(165.0, 1.0));
    for edges_hz in [100.0, 400.0, 900.0, 1500.0, 2200.0, 3200.0].windows(2) {
        let share_db = |all: &[f32]| level_db(&band(all, edges_hz[0], edges_hz[1])) - level_db(all);
        // Formants that moved with the pitch would miss by up to 20 dB.
        assert_near(share_db(&played), share_db(&wanted), 4.5);
    }
}

#[test]
fn a_sibilant_has_no_pitch_and_stays_where_it_is_when_formants_are_kept() {
    let hiss = band(&white(3, 0.3), 3500.0, 4500.0);
    let spoken = [vowel(110.0, 0.5), hiss, vowel(110.0, 0.5)].concat();
    let model = analysed(&spoken);
    assert!(model.frames().iter().all(|frame| frame.fundamental_hz < 200.0));
    let played = &a_fifth_up(&spoken, 1.0)[26_400..36_000];
    assert_near(level_db(&band(played, 3000.0, 5000.0)), level_db(&spoken[26_400..36_000]), 3.0);
}

#[test]
fn rumble_under_speech_does_not_rise_into_hearing() {
    let clean = vowel(110.0, 1.5);
    let rumble = below(&white(4, 1.5), 18.0, RATE as f32);
    let dirty =
        Vec::from_iter(clean.iter().zip(rumble).map(|(voice, rumble)| voice + 20.0 * rumble));
    let thud_db = |samples: &[f32]| level_db(&band(&a_fifth_up(samples, 0.0), 40.0, 100.0)[9600..]);
    assert_below(thud_db(&dirty) - level_db(&clean), -40.0);
}
