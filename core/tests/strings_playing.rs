//! Strings that ring in their own way, that are learned, and that keys strike, bow and transpose.

mod string_support;

use std::f32::consts::TAU;
use string_support::*;
use windharp_core::engine::Device;
use windharp_core::measure::*;
use windharp_core::notes::{Expression, Instrument, Note, NoteId};
use windharp_core::string::strings::params::Id;
use windharp_core::string::strings::{Entry, List, Pitch, Ring, SPEC, learn};
use windharp_core::units::db_to_gain;

/// The frequency, level and decay of each mode of a made-up bell.
const BELL: [(f32, f32, f32); 5] = [
    (220.0, -6.0, 9.0),
    (447.3, 0.0, 4.0),
    (531.9, -3.0, 1.5),
    (1210.4, -12.0, 2.5),
    (11_000.0, -15.0, 0.9),
];

fn bell() -> Vec<f32> {
    let sample = |(frame, hiss): (usize, f32)| {
        let time_s = frame as f32 / RATE;
        let sine = |(hz, db, decay_s): (f32, f32, f32)| {
            db_to_gain(db - 60.0 * time_s / decay_s) * (TAU * (hz * time_s).fract()).sin()
        };
        0.2 * BELL.map(sine).iter().sum::<f32>() + 2e-3 * hiss
    };
    noise(2.0).into_iter().enumerate().map(sample).collect()
}

fn started(list: Option<List>, changes: &[(Id, f32)]) -> Device {
    let mut device = Device::new(&SPEC, RATE);
    if let Some(mut list) = list {
        device.adopt(0, &mut list);
        device.set(Id::Layout, 0.0);
    }
    let usual = [(Id::Mix, 100.0), (Id::Spread, 0.0), (Id::Detune, 0.0)];
    usual.iter().chain(changes).for_each(|&(id, value)| device.set(id, value));
    device
}

fn through(device: &mut Device, notes: &[Note], input: Vec<f32>, block: usize) -> Vec<f32> {
    notes.iter().for_each(|&note| device.act(note.into()));
    let (mut left, mut right) = (input.clone(), input);
    left.chunks_mut(block).zip(right.chunks_mut(block)).for_each(|(l, r)| device.process(l, r));
    left
}

fn play(device: &mut Device, notes: &[Note], seconds: f32) -> Vec<f32> {
    through(device, notes, vec![0.0; frames(seconds)], 256)
}

fn click(device: &mut Device, block: usize) -> Vec<f32> {
    through(device, &[], (0..frames(1.0)).map(|frame| f32::from(frame == 0)).collect(), block)
}

fn one_string(ring: Ring) -> Option<List> {
    Some(List(vec![Entry { ring, ..Entry::at(Pitch::Hertz(220.0)) }]))
}

#[test]
fn a_string_has_its_own_decay_and_brightness_which_the_controls_scale() {
    for (is_pure, set_s, want_s) in
        [(false, 3.0, 1.0), (false, 6.0, 2.0), (true, 3.0, 1.0), (true, 6.0, 2.0)]
    {
        let ring = Ring { decay_s: Some(1.0), is_pure, ..Ring::default() };
        let sound = click(&mut started(one_string(ring), &[(Id::Decay, set_s)]), 256);
        let (cents, decay_s) = cents_and_decay_s(&sound, RATE, 220.0);
        assert!(cents.abs() < 0.1 && (decay_s / want_s - 1.0).abs() < 0.02, "{cents} {decay_s}");
        assert_eq!(partial_db(&sound, 440.0, 0.1) < partial_db(&sound, 220.0, 0.1) - 60.0, is_pure);
    }
    let own = click(
        &mut started(one_string(Ring { brightness: Some(30.0), ..Ring::default() }), &[]),
        256,
    );
    let set = click(&mut started(one_string(Ring::default()), &[(Id::Brightness, 30.0)]), 256);
    assert!(difference_db(&own, &set) < -100.0);
}

#[test]
fn a_learned_bell_rings_like_it_in_any_blocks() {
    let (bell, struck) = (bell(), learn(&bell()).unwrap());
    assert!((struck.pitch_hz - 220.0).abs() < 0.1);
    let [copy, piecemeal] =
        [256, 7].map(|block| click(&mut started(Some(struck.list.clone()), &[]), block));
    assert!(difference_db(&copy, &piecemeal) < -120.0);
    for (hz, _, decay_s) in BELL {
        let level_db = |sound: &[f32]| partial_db(sound, hz, 0.1) - partial_db(sound, 220.0, 0.1);
        let (cents, got_s) = cents_and_decay_s(&copy, RATE, hz);
        assert!(cents.abs() < 0.5 && (got_s / decay_s - 1.0).abs() < 0.05, "{hz}: {cents} {got_s}");
        assert!((level_db(&copy) - level_db(&bell)).abs() < 1.0, "{hz}");
    }
    assert!(learn(&noise(1.0)).unwrap_err().to_string().contains("no steady pitch"));
    assert!(learn(&bell[..4000]).unwrap_err().to_string().contains("too short"));
}

#[test]
fn a_key_transposes_the_set_and_strikes_it() {
    for is_pure in [false, true] {
        let list = one_string(Ring { is_pure, ..Ring::default() });
        let mut device = started(list, &[(Id::Transpose, 1.0), (Id::Root, 57.0)]);
        for (key, hz) in [(69, 440.0), (52, 164.814)] {
            let sound = play(&mut device, &[start(key, 0.8), release(key)], 0.6);
            assert!(cents_and_decay_s(&sound, RATE, hz).0.abs() < 0.2 && level_db(&sound) > -35.0);
        }
        let choked = play(&mut device, &[Note::ChokeAll], 0.2);
        assert!(level_db(&choked[frames(0.05)..]) < -120.0);
    }
}

#[test]
fn a_key_strikes_the_nearest_string_unless_that_is_turned_off() {
    let sound = play(&mut started(None, &[]), &[start(57, 0.8)], 0.6);
    assert!(cents_and_decay_s(&sound, RATE, 220.0).0.abs() < 0.2 && level_db(&sound) > -35.0);
    assert!(partial_db(&sound, 233.08, 0.1) < partial_db(&sound, 220.0, 0.1) - 20.0);
    let unplayed = play(&mut started(None, &[(Id::Strike, 0.0)]), &[start(57, 0.8)], 0.1);
    assert!(level_db(&unplayed) < -200.0);
}

#[test]
fn a_bow_holds_a_level_that_follows_velocity_and_pressure() {
    for list in [None, one_string(Ring { is_pure: true, ..Ring::default() })] {
        let bowed = |velocity, pressure| {
            let mut device = started(list.clone(), &[(Id::Strike, 0.0), (Id::Bow, 100.0)]);
            let pressed =
                Note::Change(NoteId(57), Expression { pressure, ..Expression::at(220.0) });
            let sound = play(&mut device, &[start(57, velocity), pressed], 2.0);
            let [early, late] =
                [1.0, 1.8].map(|at_s| level_db(&sound[frames(at_s)..][..frames(0.2)]));
            assert!((early - late).abs() < 0.5, "{early} {late}");
            assert!(cents_and_decay_s(&sound[frames(1.0)..], RATE, 220.0).0.abs() < 0.5);
            assert!(level_db(&play(&mut device, &[release(57)], 2.0)[frames(1.8)..]) < late - 30.0);
            late
        };
        let usual = bowed(1.0, 0.0);
        assert!((usual + 22.0).abs() < 2.0, "{usual}");
        assert!(
            (bowed(0.5, 0.0) - usual + 9.0).abs() < 1.0
                && (bowed(1.0, 1.0) - usual - 6.0).abs() < 1.0
        );
    }
}

#[test]
fn keys_that_reach_one_string_together_strike_it_once() {
    let string = Ring::default();
    let alone = play(&mut started(one_string(string), &[]), &[start(60, 0.9)], 0.1);
    let chord = [start(48, 0.4), start(60, 0.9), start(72, 0.5)];
    assert!(level_db(&alone) > -40.0);
    assert_eq!(play(&mut started(one_string(string), &[]), &chord, 0.1), alone);
}

#[test]
fn a_tone_with_its_octave_builds_no_offset() {
    let sample = |frame: usize| {
        let phase = TAU * (220.0 * frame as f32 / RATE).fract();
        0.2 * (phase.sin() + (2.0 * phase).sin())
    };
    let input = (0..frames(3.0)).map(sample).collect();
    let last = &through(&mut started(None, &[]), &[], input, 256)[frames(2.0)..];
    let offset = last.iter().sum::<f32>() / last.len() as f32;
    assert!(level_db(&[offset]) < level_db(last) - 50.0, "{offset}");
}
