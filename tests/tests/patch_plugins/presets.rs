//! Each preset does what its name says.

use crate::support::RATE_HZ;
use std::f64::consts::TAU;
use windharp_core::dynamics::peak;
use windharp_core::measure::{above, level_db, reverb_time_s};
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::patch::{Environment, Program};
use windharp_core::random::Random;
use windharp_core::units::{gain_to_db, note_to_hz};
use windharp_kit::Sound;
use windharp_kit::preset::Library;

fn frames(time_s: f32) -> usize {
    (time_s * RATE_HZ).round() as usize
}

fn program(key: &str, name: &str) -> Program {
    let plugin = windharp::find_plugin(key).unwrap();
    let sound =
        Library::new(plugin).find(name).unwrap().apply(plugin, &Sound::new(plugin)).unwrap();
    let asset = (plugin.slots[0].prepare)(sound.documents[0].as_deref(), None, RATE_HZ).unwrap();
    if let Some(text) = &sound.documents[0] {
        let (_, plan) = windharp_files::patch::plan(text, Environment::stereo(RATE_HZ)).unwrap();
        assert_eq!(plan.notices, [], "{name}");
    }
    let mut program: Program = *asset.downcast().unwrap();
    program.set(std::array::from_fn(|index| sound.values.share(index)), 120.0);
    program
}

fn left(program: &mut Program, input: &[f32], sidechain: &[f32]) -> Vec<f32> {
    let [mut left, mut right] = [input.to_vec(), input.to_vec()];
    program.process_in_place(&mut [&mut left, &mut right], &[sidechain, sidechain]);
    left
}

fn effect(name: &str, input: &[f32]) -> Vec<f32> {
    left(&mut program("patch", name), input, &[])
}

fn response(name: &str, time_s: f32) -> Vec<f32> {
    effect(name, &(0..frames(time_s)).map(|frame| f32::from(frame == 0)).collect::<Vec<_>>())
}

/// A3, held.
fn note(name: &str, time_s: f32) -> Vec<f32> {
    let mut synth = program("patch-synth", name);
    synth.note(Note::Start {
        id: NoteId(1),
        key: 57,
        velocity: 0.9,
        expression: Expression::at(220.0),
    });
    left(&mut synth, &vec![0.0; frames(time_s)], &[])
}

pub fn tone(hz: f64, amplitude: f32, time_s: f32) -> Vec<f32> {
    (0..frames(time_s))
        .map(|frame| amplitude * (TAU * hz * frame as f64 / f64::from(RATE_HZ)).sin() as f32)
        .collect()
}

fn during(sound: &[f32], from_s: f32, to_s: f32) -> &[f32] {
    &sound[frames(from_s)..frames(to_s)]
}

/// The level of one frequency, through a Hann window.
fn partial_db(sound: &[f32], hz: f32) -> f32 {
    let (step, length) = (TAU * f64::from(hz / RATE_HZ), sound.len() as f64);
    let windowed = || {
        sound.iter().zip(0..).map(|(x, n)| {
            (f64::from(*x) * (1.0 - (TAU * f64::from(n) / length).cos()), step * f64::from(n))
        })
    };
    let [real, imaginary] =
        [f64::cos, f64::sin].map(|wave| windowed().map(|(x, angle)| x * wave(angle)).sum::<f64>());
    gain_to_db((2.0 * real.hypot(imaginary) / length) as f32)
}

fn brightness_db(sound: &[f32]) -> f32 {
    level_db(&above(sound, 1500.0, RATE_HZ)) - level_db(sound)
}

/// From the lowest to the highest level of one frequency, over stretches of `step_s`.
fn swing_db(sound: &[f32], hz: f32, step_s: f32) -> f32 {
    let levels = || sound.chunks_exact(frames(step_s)).map(|stretch| partial_db(stretch, hz));
    levels().fold(f32::MIN, f32::max) - levels().fold(f32::MAX, f32::min)
}

#[track_caller]
fn assert_near(got: f32, wanted: f32, within: f32) {
    assert!((got - wanted).abs() <= within, "{got} is not within {within} of {wanted}");
}

#[track_caller]
fn assert_exceeds(greater: f32, lesser: f32, by: f32) {
    assert!(greater > lesser + by, "{greater} does not exceed {lesser} by {by}");
}

#[test]
fn echoes_come_at_their_times() {
    assert_eq!(response("Thru", 0.01)[..2], [1.0, 0.0]);
    let first = response("SLab Echo", 3.1);
    assert_eq!([0.0, 1.5, 3.0].map(|time_s| first[frames(time_s)]), [1.0, 0.25, 0.0625]);
    // The tutorial's loop is a sample longer than its delay.
    assert_near(response("SLab Own Echo", 0.5)[15_995..16_007].iter().sum(), 0.5, 1e-4);
    let tape = response("Tape Echo", 1.0);
    assert_eq!(peak(during(&tape, 0.001, 0.374)), 0.0);
    assert_exceeds(
        brightness_db(during(&tape, 0.37, 0.4)),
        brightness_db(during(&tape, 0.745, 0.775)),
        0.5,
    );
    let mut click = vec![0.0; frames(1.0)];
    click[frames(0.1)] = 1.0;
    assert!(effect("Backwards", &click)[frames(0.9) - 1] > 0.5);
}

#[test]
fn reverbs_have_their_decay_times() {
    for (name, decay_s) in
        [("Schroeder", 2.0), ("Vector FDN", 6_f32.sqrt()), ("Convolution Reverb", 2.4)]
    {
        assert_near(
            reverb_time_s(&response(name, 3.0)[100..], 150.0..500.0, RATE_HZ),
            decay_s,
            0.12 * decay_s,
        );
    }
    let shimmer = effect("Shimmer", &tone(300.0, 0.2, 3.0));
    let near = |hz: f32| {
        (-20..=20)
            .map(|off| partial_db(during(&shimmer, 2.5, 3.0), hz + off as f32))
            .fold(f32::MIN, f32::max)
    };
    assert_exceeds(near(600.0), near(450.0), 20.0);
    let strings = response("Streson", 1.0);
    assert_exceeds(
        partial_db(&strings, note_to_hz(50.0)),
        partial_db(&strings, note_to_hz(51.0)),
        20.0,
    );
}

#[test]
fn moving_filters_move() {
    assert_exceeds(swing_db(&effect("Flanger", &tone(500.0, 0.2, 4.0)), 500.0, 0.05), 10.0, 0.0);
    assert_exceeds(
        swing_db(&effect("SLab Moving Filter", &tone(1400.0, 0.1, 4.0)), 1400.0, 0.1),
        6.0,
        0.0,
    );
    let wah_db =
        |level| level_db(&effect("Auto Wah", &tone(2000.0, level, 0.5))) - gain_to_db(level);
    assert_exceeds(wah_db(0.4), wah_db(0.01), 20.0);
    let steady = tone(500.0, 0.2, 1.0);
    let pumped = effect("Sidechain Pump", &steady);
    assert_exceeds(
        level_db(during(&pumped, 0.45, 0.5)),
        level_db(during(&pumped, 0.52, 0.57)),
        3.0,
    );
    assert_exceeds(
        level_db(&pumped),
        level_db(&left(&mut program("patch", "Sidechain Pump"), &steady, &tone(50.0, 0.9, 1.0))),
        8.0,
    );
}

#[test]
fn the_everyday_effects_do_their_work() {
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; frames(0.9)]);
    left[0] = 1.0;
    program("patch", "Ping-Pong Delay").process_in_place(&mut [&mut left, &mut right], &[]);
    for (at_s, heard, silent) in
        [(0.25, &left, &right), (0.5, &right, &left), (0.75, &left, &right)]
    {
        let level = |side| level_db(during(side, at_s - 0.01, at_s + 0.01));
        assert_exceeds(level(heard), level(silent), 60.0);
    }
    assert_exceeds(swing_db(&effect("Chorus", &tone(1000.0, 0.2, 3.0)), 1000.0, 0.02), 6.0, 0.0);
    // The ninth harmonic would fold down to 3 kHz.
    let driven = |hz| effect("Distortion", &tone(hz, 0.25, 0.5));
    assert_exceeds(partial_db(&driven(300.0), 900.0), partial_db(&driven(300.0), 300.0), -20.0);
    assert_exceeds(partial_db(&driven(5000.0), 5000.0), partial_db(&driven(5000.0), 3000.0), 50.0);
    let squeezed_db =
        |level| level_db(during(&effect("Compressor", &tone(500.0, level, 1.0)), 0.5, 1.0));
    assert_near(squeezed_db(1.0) - squeezed_db(0.25), 12.04 / 4.0, 0.1);
    let chord = effect("Harmoniser", &tone(440.0, 0.2, 1.0));
    for key in [76.0, 64.0] {
        assert_exceeds(
            partial_db(&chord, note_to_hz(key)),
            partial_db(&chord, note_to_hz(key + 0.2)),
            20.0,
        );
    }
    let cloud = effect("Granular Cloud", &[tone(500.0, 0.2, 0.1), vec![0.0; frames(0.9)]].concat());
    assert_exceeds(level_db(during(&cloud, 0.2, 0.4)), -40.0, 0.0);
}

#[test]
fn vocoders_put_the_voice_on_the_carrier() {
    let mut random = Random::new(1);
    let hiss = above(
        &(0..frames(1.0)).map(|_| 0.1 * random.bipolar()).collect::<Vec<_>>(),
        3000.0,
        RATE_HZ,
    );
    for name in ["Cvoc", "Cvoc 2"] {
        let (low, high) = (effect(name, &tone(250.0, 0.2, 1.0)), effect(name, &hiss));
        assert_exceeds(partial_db(&low, 220.0), partial_db(&low, 250.0), 6.0);
        assert_exceeds(brightness_db(&high), brightness_db(&low), 15.0);
    }
}

#[test]
fn instruments_play_their_key() {
    for name in [
        "Poly Saw",
        "Wavegen",
        "Risset",
        "Beau",
        "Karplus",
        "Windharp",
        "FM",
        "IFFT Crossfade",
        "Struck Bars",
        "Glide Bass",
        "Strange Wind",
    ] {
        let sound = note(name, 1.0);
        let near = |hz: f32| {
            (-2..=2).map(|off| partial_db(&sound, hz + off as f32)).fold(f32::MIN, f32::max)
        };
        assert!(near(220.0) > near(180.0).max(near(270.0)) + 6.0, "{name}");
    }
}

#[test]
fn instruments_have_their_characters() {
    let square = note("Wavegen", 0.5);
    assert_near(partial_db(&square, 220.0) - partial_db(&square, 660.0), 9.54, 0.1);
    assert_exceeds(swing_db(&note("Risset", 4.0)[frames(0.4)..], 1100.0, 0.1), 15.0, 0.0);
    let cornet = note("Beau", 0.3);
    assert_exceeds(
        brightness_db(during(&cornet, 0.04, 0.08)),
        brightness_db(during(&cornet, 0.0, 0.02)),
        6.0,
    );
    for name in ["Karplus", "Poly Saw", "Glide Bass"] {
        let sound = note(name, 1.0);
        assert_exceeds(
            brightness_db(during(&sound, 0.0, 0.1)),
            brightness_db(during(&sound, 0.8, 1.0)),
            3.0,
        );
    }
    let harp = note("Windharp", 2.0);
    assert_exceeds(partial_db(&harp, 990.0), partial_db(&harp, 940.0), 15.0);
    let fm = note("FM", 1.0);
    assert_exceeds(
        partial_db(during(&fm, 0.06, 0.14), 770.0),
        partial_db(during(&fm, 0.2, 0.3), 770.0),
        20.0,
    );
    let spectra = note("IFFT Crossfade", 3.3);
    let [early, late] = [0.0, 3.0]
        .map(|at_s| [660.0, 880.0].map(|hz| partial_db(during(&spectra, at_s, at_s + 0.3), hz)));
    assert!(early[0] > early[1] + 15.0 && late[1] > late[0] + 40.0);
    let bar = note("Struck Bars", 0.5);
    assert_exceeds(partial_db(&bar, 220.0 * 2.756), partial_db(&bar, 660.0), 20.0);
}

#[test]
fn the_guitar_strums_six_strings_in_turn() {
    let chord = note("Six-String Guitar", 1.0);
    for key in [45, 52, 57, 61, 64, 69] {
        assert_exceeds(
            partial_db(&chord, note_to_hz(key as f32)),
            partial_db(&chord, note_to_hz(key as f32 + 1.0)),
            15.0,
        );
    }
    let third_db = |from_s| partial_db(during(&chord, from_s, from_s + 0.06), note_to_hz(61.0));
    assert_exceeds(third_db(0.06), third_db(0.0), 3.0);
}
