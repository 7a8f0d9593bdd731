//! Patches: their language, their engine and their units.

mod bypass;
mod editing;
mod engine;
mod language;
mod live;
mod memory;
mod regrouping;
mod rhythm;
mod scores;
mod sweeps;
mod units;

use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::patch::{Environment, Fault, Graph, Plan, Program};
use windharp_core::random::Random;
use windharp_core::units::note_to_hz;

const RATE_HZ: f32 = 48_000.0;
const SECOND: usize = RATE_HZ as usize;

/// Tests part their commands with `|`, and may leave `in` and `out` unmade.
fn text(commands: &str) -> String {
    format!("new input in\nnew output out\n{}\n", commands.replace('|', "\n"))
}

fn try_plan(commands: &str, environment: &Environment) -> Result<Plan, Fault> {
    Plan::new(&Graph::parse(&text(commands))?, environment)
}

fn plan(commands: &str) -> Plan {
    try_plan(commands, &Environment::stereo(RATE_HZ))
        .unwrap_or_else(|fault| panic!("{commands}: {fault}"))
}

fn program(commands: &str) -> Program {
    Program::new(&plan(commands), None)
}

/// Plays `input` on both channels.
fn play(program: &mut Program, input: &[f32], block: usize) -> [Vec<f32>; 2] {
    let [mut left, mut right] = [input.to_vec(), input.to_vec()];
    for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
        program.process_in_place(&mut [left, right], &[]);
    }
    [left, right]
}

/// The left channel of a patch.
fn through(commands: &str, input: &[f32]) -> Vec<f32> {
    let [left, _] = play(&mut program(commands), input, 500);
    left
}

fn alone(commands: &str, frames: usize) -> Vec<f32> {
    through(commands, &vec![0.0; frames])
}

fn noise(frames: usize) -> Vec<f32> {
    let mut random = Random::new(7);
    (0..frames).map(|_| 0.3 * random.bipolar()).collect()
}

fn impulse(frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| f32::from(frame == 0)).collect()
}

fn tone(hz: f64, amplitude: f32, frames: usize) -> Vec<f32> {
    let angle = |frame: usize| std::f64::consts::TAU * hz * frame as f64 / f64::from(RATE_HZ);
    (0..frames).map(|frame| amplitude * angle(frame).sin() as f32).collect()
}

/// The magnitude of a sound's Fourier transform at one frequency.
fn transform(samples: &[f32], hz: f64) -> f32 {
    let step = std::f64::consts::TAU * hz / f64::from(RATE_HZ);
    let part = |wave: fn(f64) -> f64| {
        samples.iter().zip(0..).map(|(x, n)| f64::from(*x) * wave(step * f64::from(n))).sum::<f64>()
    };
    part(f64::cos).hypot(part(f64::sin)) as f32
}

/// The amplitude of a steady partial that fits a whole number of times.
fn amplitude(samples: &[f32], hz: f64) -> f32 {
    2.0 * transform(samples, hz) / samples.len() as f32
}

fn press(key: u8) -> Note {
    Note::Start {
        id: NoteId(key.into()),
        key,
        velocity: 1.0,
        expression: Expression::at(note_to_hz(key.into())),
    }
}

#[track_caller]
fn assert_near(got: f32, wanted: f32, within: f32) {
    assert!((got - wanted).abs() <= within, "{got} is not within {within} of {wanted}");
}

#[track_caller]
fn assert_alike(got: &[f32], wanted: &[f32], most_db: f32) {
    let error_db = windharp_core::measure::difference_db(got, wanted);
    assert!(error_db <= most_db, "they differ by {error_db} dB");
}
