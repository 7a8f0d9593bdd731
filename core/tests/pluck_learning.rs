//! Pluck's learned instruments, its nuance and its guitar.

mod string_support;

use std::f32::consts::TAU;
use string_support::*;
use windharp_core::measure::*;
use windharp_core::notes::Note;
use windharp_core::param::Values;
use windharp_core::string::pluck::params::{Id, PARAMS, guitar, nuance, settings};
use windharp_core::string::pluck::{Pluck, Profile, learn};
use windharp_core::units::{db_to_gain, note_to_hz};

/// The level and decay of each partial of a made-up instrument. Both are uneven, as a real one's are.
const PARTIALS: [(f32, f32); 8] =
    [(0., 5.), (-9., 2.), (-3., 4.), (-20., 1.5), (-8., 3.), (-14., 1.2), (-25., 2.), (-16., 1.)];

/// A sum of decaying sines, over a little hiss and after a little silence.
fn recording(note: f32, seconds: f32) -> Vec<f32> {
    let sample = |(frame, hiss): (usize, f32)| {
        let time_s = frame as f32 / RATE;
        let sines = PARTIALS.iter().zip(1_u8..).map(|((db, decay_s), number)| {
            let turns = f32::from(number) * note_to_hz(note) * time_s;
            db_to_gain(db - 60.0 * time_s / decay_s) * (TAU * turns.fract()).sin()
        });
        0.2 * sines.sum::<f32>() + 1e-3 * hiss
    };
    [0.0; 999].into_iter().chain(noise(seconds).into_iter().enumerate().map(sample)).collect()
}

fn even() -> Values {
    let mut values = Values::defaults(PARAMS);
    for id in [Id::Humanise, Id::PitchFall, Id::Sympathy, Id::Body, Id::ReleaseNoise, Id::Spread] {
        values.set(id, 0.0);
    }
    values
}

fn learned(notes: &[f32]) -> (Profile, Values) {
    let tones: Vec<_> = notes.iter().map(|&it| learn::tone(&recording(it, 1.5)).unwrap()).collect();
    let (profile, mut values) = (learn::profile(&tones, &even()).unwrap(), even());
    profile.set_controls(&mut values);
    (profile.to_string().parse().unwrap(), values)
}

fn with(values: &Values, changes: &[(Id, f32)]) -> Values {
    let mut values = values.clone();
    changes.iter().for_each(|&(id, value)| _ = values.set(id, value));
    values
}

fn started(profile: Option<&Profile>, values: &Values, rate: f32) -> Pluck {
    let mut pluck = Pluck::new(rate);
    pluck.set(&settings(values, 120.0));
    pluck.set_nuance(&nuance(values));
    pluck.set_guitar(guitar(values));
    pluck.swap_profile(&mut profile.cloned());
    pluck.reset();
    pluck
}

fn play(pluck: &mut Pluck, notes: &[Note], seconds: f32) -> Vec<f32> {
    notes.iter().for_each(|&note| pluck.note(note));
    let (mut left, mut right) = (vec![0.0; frames(seconds)], vec![0.0; frames(seconds)]);
    pluck.process(&mut left, &mut right);
    left
}

fn one_note(profile: Option<&Profile>, values: &Values, key: u8) -> Vec<f32> {
    play(&mut started(profile, values, RATE), &[start(key, 0.787)], 1.0)
}

/// A partial's level against that of the fundamental at the start.
fn relative_db(sound: &[f32], key: u8, number: u8, at_s: f32) -> f32 {
    let hz = note_to_hz(key.into());
    partial_db(sound, f32::from(number) * hz, at_s) - partial_db(sound, hz, 0.05)
}

#[test]
fn a_learned_note_has_each_partial_s_level_and_fall() {
    for key in [28, 52, 84] {
        let (profile, values) = learned(&[f32::from(key) + 0.2]);
        assert!((profile.tones().next().unwrap().note() - f32::from(key) - 0.2).abs() < 0.02);
        let (want, got) = (recording(key.into(), 1.0), one_note(Some(&profile), &values, key));
        // Higher up, the two strings drift apart and beat.
        let numbers = (1..=8).filter(|&n: &u8| f32::from(n) * note_to_hz(key.into()) < 4000.0);
        for (number, at_s) in numbers.flat_map(|number| [(number, 0.05), (number, 0.45)]) {
            let off =
                relative_db(&got, key, number, at_s) - relative_db(&want[999..], key, number, at_s);
            assert!(off.abs() < 3.0, "key {key}, partial {number} at {at_s} s: {off} dB");
        }
    }
}

#[test]
fn untaught_keys_are_in_tune_and_as_loud_and_the_controls_still_act() {
    let (profile, values) = learned(&[45.0, 57.0]);
    let note = |key, changes: &[(Id, f32)]| one_note(Some(&profile), &with(&values, changes), key);
    let taught = note(45, &[]);
    for key in [30, 51, 80] {
        let sound = note(key, &[]);
        assert!(cents_and_decay_s(&sound, RATE, note_to_hz(key.into())).0.abs() < 0.5);
        assert!((level_db(&sound[..4800]) - level_db(&taught[..4800])).abs() < 3.0);
    }
    let change = |id, value, number, at_s| {
        relative_db(&note(45, &[(id, value)]), 45, number, at_s)
            - relative_db(&taught, 45, number, at_s)
    };
    // Half the range of hardness is 4 dB an octave.
    assert!((change(Id::Hardness, values.get(Id::Hardness) - 50.0, 8, 0.05) + 12.0).abs() < 1.5);
    assert!(change(Id::Position, 50.0, 2, 0.05) < -20.0);
    assert!(change(Id::Brightness, 0.0, 5, 0.7) < -3.0);
    let fall = |sound: &[f32]| relative_db(sound, 45, 1, 0.55);
    let halved = note(45, &[(Id::Decay, 0.5 * values.get(Id::Decay))]);
    assert!((fall(&halved) / fall(&taught) - 2.0).abs() < 0.3);
}

#[test]
fn a_knock_is_learned_at_its_level_and_plays_so_at_any_rate() {
    let mut knocked = recording(76.0, 1.5);
    for (frame, burst) in below(&noise(0.5), 400.0, RATE).into_iter().enumerate() {
        knocked[999 + frame] += 3.0 * burst * db_to_gain(-200.0 * frame as f32 / RATE);
    }
    let profile = learn::profile(&[learn::tone(&knocked).unwrap()], &even()).unwrap();
    let share_db = |sound: &[f32], rate| level_db(&below(sound, 400.0, rate)) - level_db(sound);
    let mut values = even();
    profile.set_controls(&mut values);
    let want = share_db(&knocked[999..][..frames(1.0)], RATE);
    let [usual, fast] = [RATE, 2.0 * RATE].map(|rate| {
        let mut pluck = started(Some(&profile), &values, rate);
        share_db(&play(&mut pluck, &[start(76, 0.787)], rate / RATE), rate)
    });
    assert!((usual - want).abs() < 3.0 && (fast - usual).abs() < 0.3, "{want} {usual} {fast}");
    let without = one_note(Some(&profile), &with(&values, &[(Id::Knock, 0.0)]), 76);
    assert!(share_db(&without, RATE) < want - 12.0);
}

#[test]
fn what_is_not_one_note_is_refused_with_the_cause() {
    let chord = |notes: &[f32]| -> Vec<f32> {
        let notes: Vec<_> = notes.iter().map(|&note| recording(note, 1.0)).collect();
        (0..frames(1.0)).map(|frame| notes.iter().map(|note| note[frame]).sum()).collect()
    };
    for (samples, cause) in [
        (vec![], "silent"),
        (vec![f32::NAN; 48_000], "not numbers"),
        (noise(1.0), "no steady pitch"),
        (recording(60.0, 0.1), "too short"),
        (chord(&[48.0, 52.0, 55.0]), "chord"),
        (chord(&[57.0, 60.0, 64.0]), "chord"),
        (chord(&[40.0, 47.0]), "chord"),
    ] {
        let error = learn::tone(&samples).map(|tone| tone.note()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_fault_in_an_instrument_is_named_with_its_line() {
    for (text, message) in [
        ("# none", "the instrument has no notes"),
        ("note = 60", "note 60 has no levels"),
        ("mix = 3", "line 1: expected a control"),
        ("note = 60\nlevels = 0 -3,5", "line 2: \"-3,5\" is not a number"),
        ("note = 60\ndecay = 1", "line 2: it has 1 figures, and takes 2"),
        (&"note = 60\n".repeat(31), "line 31: an instrument holds 30 notes"),
    ] {
        let error = text.parse::<Profile>().unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn humanised_strokes_differ_and_two_renders_in_any_blocks_agree() {
    let (profile, values) = learned(&[52.0]);
    let render = |humanise, block: usize| {
        let changes = [(Id::Humanise, humanise), (Id::PitchFall, 20.0), (Id::ReleaseNoise, 100.0)];
        let mut pluck = started(Some(&profile), &with(&values, &changes), RATE);
        [start(52, 0.8), release(52), start(52, 0.8)].map(|note| {
            pluck.note(note);
            let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 48_005]);
            left.chunks_mut(block)
                .zip(right.chunks_mut(block))
                .for_each(|(l, r)| pluck.process(l, r));
            left
        })
    };
    let change_db = |[first, _, second]: &[Vec<f32>; 3]| {
        let change = |n| relative_db(first, 52, n, 0.2) - relative_db(second, 52, n, 0.2);
        (2..=8).map(|number| change(number).abs()).sum::<f32>() / 7.0
    };
    let human = render(100.0, 4096);
    assert!((2.0..6.0).contains(&change_db(&human)) && change_db(&render(0.0, 4096)) < 0.2);
    assert!(difference_db(&human.concat(), &render(100.0, 7).concat()) < -120.0);
}

#[test]
fn a_hard_stroke_starts_sharp_and_a_release_is_heard() {
    let values = with(&even(), &[(Id::PitchFall, 40.0), (Id::SecondString, 0.0), (Id::Knock, 0.0)]);
    let mut pluck = started(None, &values, RATE);
    let mut cents_after = |notes: &[Note], seconds| {
        play(&mut pluck, notes, seconds);
        1200.0 * (pluck.view().next().unwrap().pitch_hz / 880.0).log2()
    };
    assert!((30.0..=40.1).contains(&cents_after(&[start(81, 1.0)], 0.005)));
    assert!(cents_after(&[], 0.4).abs() < 0.01);

    let [without, with_noise] = [0.0, 100.0].map(|amount| {
        let mut pluck = started(None, &with(&values, &[(Id::ReleaseNoise, amount)]), RATE);
        let held = play(&mut pluck, &[start(81, 1.0)], 0.3);
        let sound = below(&[held, play(&mut pluck, &[release(81)], 0.05)].concat(), 500.0, RATE);
        level_db(&sound[frames(0.3)..])
    });
    assert!(with_noise > without + 15.0, "{without} {with_noise}");
}

#[test]
fn unevenness_moves_each_key_s_partials_in_its_own_way() {
    let offsets = |key| -> Vec<f32> {
        let [level, uneven] =
            [0.0, 100.0].map(|it| one_note(None, &with(&even(), &[(Id::Unevenness, it)]), key));
        (2..=7)
            .map(|n| relative_db(&uneven, key, n, 0.05) - relative_db(&level, key, n, 0.05))
            .collect()
    };
    let (low, high) = (offsets(50), offsets(51));
    assert!((9.0..22.0).contains(&level_db(&low)) && difference_db(&low, &high) > 9.0, "{low:?}");
}

fn ringing_keys(pluck: &Pluck) -> Vec<usize> {
    let mut keys: Vec<usize> = pluck.view().filter(|it| it.open).map(|it| it.number).collect();
    keys.sort_unstable();
    keys
}

#[test]
fn the_guitar_fingers_the_usual_chords_with_one_note_on_each_string() {
    let mut pluck = started(None, &with(&even(), &[(Id::Guitar, 2.0)]), RATE);
    for (chord, strings) in [
        ([64, 68, 71], &[40, 47, 52, 56, 59, 64][..]),
        ([60, 64, 67], &[48, 52, 55, 60, 64]),
        ([57, 60, 64], &[45, 52, 57, 60, 64]),
        ([62, 66, 69], &[50, 57, 62, 66]),
        ([55, 59, 62], &[43, 47, 50, 55, 59, 67]),
    ] {
        play(&mut pluck, &chord.map(|key| start(key, 0.8)), 0.2);
        play(&mut pluck, &[start(38, 0.8), release(38)], 0.2);
        assert_eq!(ringing_keys(&pluck), strings);
        assert!(pluck.view().count() <= 6);
        play(&mut pluck, &chord.map(release), 0.01);
        assert_eq!(ringing_keys(&pluck), []);
    }
}

#[test]
fn keys_strum_the_guitar_down_up_and_muted() {
    let [down, muted, up] = [36, 37, 38].map(|key| {
        let mut pluck = started(None, &with(&even(), &[(Id::Guitar, 1.0)]), RATE);
        assert!(
            level_db(&play(&mut pluck, &[64, 68, 71].map(|key| start(key, 0.8)), 0.1)) < -200.0
        );
        play(&mut pluck, &[start(key, 0.8)], 0.01);
        (ringing_keys(&pluck), level_db(&play(&mut pluck, &[], 0.5)[frames(0.4)..]))
    });
    assert_eq!((down.0, up.0), (vec![40], vec![64]));
    assert!(muted.1 < down.1 - 30.0);
}
