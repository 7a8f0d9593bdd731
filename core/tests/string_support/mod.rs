//! Measurements of single partials, and events, for the tests of strings.
#![allow(dead_code)]

use std::f64::consts::TAU;
use windharp_core::dynamics::peak;
use windharp_core::measure::above;
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::random::Random;
use windharp_core::units::{gain_to_db, note_to_hz};

pub const RATE: f32 = 48_000.0;

pub fn frames(seconds: f32) -> usize {
    (seconds * RATE) as usize
}

pub fn noise(seconds: f32) -> Vec<f32> {
    let mut random = Random::new(7);
    (0..frames(seconds)).map(|_| 0.25 * random.bipolar()).collect()
}

/// A sine that fades in over a tenth of a second.
pub fn tone(hz: f32, seconds: f32) -> Vec<f32> {
    let at = |time: f64| 0.25 * (TAU * f64::from(hz) * time).sin() * (10.0 * time).min(1.0).powi(2);
    (0..frames(seconds)).map(|frame| at(frame as f64 / f64::from(RATE)) as f32).collect()
}

/// Amplitude and phase at `hz`, under a window that starts at `start_s`.
fn probe(sound: &[f32], rate: f32, hz: f32, start_s: f32, length_s: f32) -> (f64, f64) {
    let (start, length) = ((start_s * rate) as usize, (length_s * rate) as usize);
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (index, &sample) in sound[start..start + length].iter().enumerate() {
        let window = (1.0 - (TAU * index as f64 / length as f64).cos()).powi(2) / 0.75;
        let (sin, cos) = (TAU * f64::from(hz) / f64::from(rate) * (start + index) as f64).sin_cos();
        real += window * f64::from(sample) * cos;
        imaginary -= window * f64::from(sample) * sin;
    }
    (real.hypot(imaginary) / length as f64, imaginary.atan2(real))
}

/// The amplitude of the partial at `hz`, over a fifth of a second.
pub fn partial_db(sound: &[f32], hz: f32, start_s: f32) -> f32 {
    gain_to_db(probe(sound, RATE, hz, start_s, 0.2).0 as f32)
}

/// How far the partial near `hz` is from it in cents, and its time to fall 60 dB.
/// The sound lasts half a second at least.
pub fn cents_and_decay_s(sound: &[f32], rate: f32, hz: f32) -> (f32, f32) {
    let [early, late] = [0.1, 0.15].map(|start_s| probe(sound, rate, hz, start_s, 0.33));
    let turns = (late.1 - early.1) / TAU;
    let off_hz = (turns - turns.round()) / 0.05;
    let cents = 1200.0 * (1.0 + off_hz / f64::from(hz)).log2();
    (cents as f32, (0.05 * 3.0 / (early.0 / late.0).log10()) as f32)
}

/// The peak above 6 kHz after the first 0.3 s, against the peak of the whole.
pub fn splatter_db(sound: &[f32]) -> f32 {
    gain_to_db(peak(&above(sound, 6000.0, RATE)[frames(0.3)..]) / peak(sound))
}

pub fn start(key: u8, velocity: f32) -> Note {
    let expression = Expression::at(note_to_hz(key.into()));
    Note::Start { id: NoteId(key.into()), key, velocity, expression }
}

pub fn release(key: u8) -> Note {
    Note::Release(NoteId(key.into()))
}

pub fn bend(key: u8, to_note: f32) -> Note {
    Note::Change(NoteId(key.into()), Expression::at(note_to_hz(to_note)))
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[(random.bits() >> 8) as usize % choices.len()]
}

/// Any event. `held` is kept up to date with the notes that still need a release.
pub fn any_note(random: &mut Random, held: &mut Vec<NoteId>) -> Note {
    let (key, id) = ((random.bits() >> 25) as u8, NoteId(random.bits()));
    let expression = Expression {
        pitch_hz: note_to_hz(f32::from(key) + 24.0 * random.bipolar()),
        pressure: random.unipolar(),
        timbre: random.unipolar(),
        gain: 2.0 * random.unipolar(),
        pan: random.bipolar(),
    };
    let old = if held.is_empty() { id } else { pick(random, held) };
    let start = Note::Start { id, key, velocity: random.unipolar(), expression };
    let note = match random.bits() >> 26 {
        0 => Note::ChokeAll,
        1..4 => Note::Choke(old),
        4..8 => Note::Pedal(key > 64),
        8..20 => Note::Change(old, expression),
        20..34 => Note::Release(old),
        _ if held.len() < 200 => start,
        _ => Note::Release(old),
    };
    match note {
        Note::Start { id, .. } => held.push(id),
        Note::Release(id) | Note::Choke(id) => held.retain(|other| *other != id),
        Note::ChokeAll => held.clear(),
        _ => {}
    }
    note
}
