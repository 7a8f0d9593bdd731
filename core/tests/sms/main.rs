//! Spectral modelling, measured against the signals that went in.

mod analysis;
mod instrument;
mod multisample;
mod recordings;
mod speech;
mod synthesis;
mod transformations;

use std::f64::consts::TAU;
use std::sync::Arc;
use windharp_core::measure::level_db;
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::random::Random;
use windharp_core::sms::*;
use windharp_core::units::gain_to_db;

const RATE: u32 = 48_000;

fn signal(seconds: f64, value: impl Fn(f64) -> f64) -> Vec<f32> {
    (0..(seconds * f64::from(RATE)) as u32)
        .map(|frame| value(f64::from(frame) / f64::from(RATE)) as f32)
        .collect()
}

/// Harmonics of a phase in turns, with the amplitudes that `level` gives their numbers.
fn harmonics(turns: f64, count: u32, level: impl Fn(f64) -> f64) -> f64 {
    (1..=count).map(f64::from).map(|number| level(number) * (TAU * number * turns).sin()).sum()
}

fn saw(hz: f64, count: u32, seconds: f64) -> Vec<f32> {
    signal(seconds, |time| harmonics(hz * time, count, |number| 0.2 / number))
}

fn white(seed: u32, seconds: f64) -> Vec<f32> {
    let mut random = Random::new(seed);
    (0..(seconds * f64::from(RATE)) as u32).map(|_| 0.2 * random.bipolar()).collect()
}

fn analysed(samples: &[f32]) -> Arc<Model> {
    Arc::new(analyze(Sound::mono(samples.to_vec(), RATE), &Options::default(), |_| true).unwrap())
}

/// A model of steady partials, each a frequency and an amplitude, with the first as its pitch.
fn steady(partials: &[(f32, f32)], seconds: f32) -> Arc<Model> {
    shaped(partials, seconds, Noise::SILENT, |_| 1.0)
}

/// The same with noise, and with a gain for each time.
fn shaped(
    partials: &[(f32, f32)],
    seconds: f32,
    noise: Noise,
    gain: impl Fn(f32) -> f32,
) -> Arc<Model> {
    let (last, root_hz) =
        ((seconds * 200.0) as u32, partials.first().map_or(261.6, |first| first.0));
    let frames = (0..=last).map(|frame| Frame { at: 240 * frame, fundamental_hz: root_hz, noise });
    let track = |&(hz, level): &(f32, f32)| {
        let phase = |frame: u32| (f64::from(hz) * f64::from(frame) / 200.0 - 0.25).fract() as f32;
        let point = |frame: u32| Point::mono(hz, level * gain(frame as f32 / 200.0), phase(frame));
        Track { first_frame: 0, points: (0..=last).map(point).collect() }
    };
    let about =
        About { rate_hz: RATE, source_rate_hz: RATE, length: 240 * last, stereo: false, root_hz };
    Arc::new(Model::new(about, frames.collect(), partials.iter().map(track).collect()).unwrap())
}

fn series(hz: f32, count: u32, level: impl Fn(f32) -> f32) -> Vec<(f32, f32)> {
    (1..=count).map(|number| (hz * number as f32, level(hz * number as f32))).collect()
}

fn start(id: u32, pitch_hz: f32) -> Note {
    Note::Start { id: NoteId(id), key: 60, velocity: 1.0, expression: Expression::at(pitch_hz) }
}

/// An instrument that has just begun a note at the model's root.
fn playing(model: &Arc<Model>, rate: u32, change: impl FnOnce(&mut Settings)) -> Resynth {
    let (mut resynth, mut settings) = (Resynth::new(rate as f32), Settings::default());
    change(&mut settings);
    resynth.set(&settings);
    resynth.swap_model(Source::First, &mut Some(model.clone()));
    resynth.note(start(0, model.about().root_hz));
    resynth
}

fn run(resynth: &mut Resynth, frames: usize) -> [Vec<f32>; 2] {
    let [mut left, mut right] = [vec![0.0; frames], vec![0.0; frames]];
    resynth.process(&mut left, &mut right);
    [left, right]
}

fn left(resynth: &mut Resynth, frames: usize) -> Vec<f32> {
    let [left, _] = run(resynth, frames);
    left
}

fn play(model: &Arc<Model>, frames: usize, change: impl FnOnce(&mut Settings)) -> Vec<f32> {
    left(&mut playing(model, RATE, change), frames)
}

/// The level of the difference, against that of `wanted`.
fn error_db(wanted: &[f32], got: &[f32]) -> f32 {
    let errors: Vec<f32> = wanted.iter().zip(got).map(|(wanted, got)| wanted - got).collect();
    level_db(&errors) - level_db(wanted)
}

/// The complex amplitude at so many turns a sample, through a Hann window.
fn probe(samples: &[f32], turns: f64) -> (f64, f64) {
    let length = samples.len() as f64;
    samples.iter().zip(0_u32..).fold((0.0, 0.0), |(real, imaginary), (&sample, frame)| {
        let weighted =
            f64::from(sample) * (1.0 - (TAU * f64::from(frame) / length).cos()) * 2.0 / length;
        let (sine, cosine) = (TAU * turns * f64::from(frame)).sin_cos();
        (real + weighted * cosine, imaginary - weighted * sine)
    })
}

fn partial_db(samples: &[f32], hz: f32) -> f32 {
    let (real, imaginary) = probe(samples, f64::from(hz) / f64::from(RATE));
    gain_to_db(real.hypot(imaginary) as f32)
}

/// How far the partial near `hz` is from it, by how its phase slips between two halves.
fn cents_off(samples: &[f32], hz: f64, rate: u32) -> f64 {
    let (turns, half) = (hz / f64::from(rate), samples.len() / 2);
    let [early, late] =
        [0, half].map(|from| probe(&samples[from..][..half], turns)).map(|(x, y)| y.atan2(x) / TAU);
    let slip = late - early - turns * half as f64;
    1200.0 * (1.0 + (slip - slip.round()) / half as f64 / turns).log2()
}

#[track_caller]
fn assert_near(got: impl Into<f64>, wanted: impl Into<f64>, tolerance: f64) {
    let (got, wanted) = (got.into(), wanted.into());
    assert!((got - wanted).abs() <= tolerance, "{got} is not within {tolerance} of {wanted}");
}

#[track_caller]
fn assert_below(got: f32, limit: f32) {
    assert!(got < limit, "{got} is not below {limit}");
}
