//! The plucked instrument.

mod string_support;

use string_support::*;
use windharp_core::dynamics::peak;
use windharp_core::measure::*;
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::random::Random;
use windharp_core::string::Exciter;
use windharp_core::string::pluck::{Body, Playing, Pluck, Settings};
use windharp_core::string::strings::Layout;
use windharp_core::units::note_to_hz;

const BODIES: [Body; 5] = [Body::None, Body::Guitar, Body::Harp, Body::Koto, Body::Box];

fn plain() -> Settings {
    Settings::default()
}

fn mellow() -> Settings {
    Settings { exciter: Exciter::Finger, hardness: 0.0, brightness: 0.3, decay_s: 20.0, ..plain() }
}

fn started(settings: &Settings, rate: f32) -> Pluck {
    let mut pluck = Pluck::new(rate);
    pluck.set(settings);
    pluck.reset();
    pluck
}

fn stereo(pluck: &mut Pluck, notes: &[Note], frames: usize) -> [Vec<f32>; 2] {
    notes.iter().for_each(|&note| pluck.note(note));
    let (mut left, mut right) = (vec![9.0; frames], vec![9.0; frames]);
    pluck.process(&mut left, &mut right);
    [left, right]
}

fn play(pluck: &mut Pluck, notes: &[Note], seconds: f32) -> Vec<f32> {
    let [left, _] = stereo(pluck, notes, frames(seconds));
    left
}

fn one_note(settings: &Settings, key: u8, seconds: f32) -> Vec<f32> {
    play(&mut started(settings, RATE), &[start(key, 0.8)], seconds)
}

fn keys(pluck: &Pluck) -> Vec<usize> {
    pluck.view().map(|note| note.number).collect()
}

#[test]
fn notes_are_in_tune_and_decay_as_asked() {
    for (rate, key) in [(48_000.0, 21), (44_100.0, 108), (96_000.0, 60), (8000.0, 84)] {
        let mut pluck = started(&Settings { decay_tilt: 0.25, ..plain() }, rate);
        let [sound, _] = stereo(&mut pluck, &[start(key, 0.8)], rate as usize / 2);
        let (cents, decay_s) = cents_and_decay_s(&sound, rate, note_to_hz(key.into()));
        let wanted_s = 4.0 * ((60.0 - f32::from(key)) / 48.0).exp2();
        assert!(cents.abs() < 0.1 && (decay_s / wanted_s - 1.0).abs() < 0.02, "{cents}, {decay_s}");
    }
}

#[test]
fn a_note_lands_on_its_frame() {
    for key in [40, 105] {
        let wanted = one_note(&plain(), key, 0.05);
        assert!(wanted[0] != 0.0);
        for delay in [1, 17, 31, 32] {
            let mut pluck = started(&plain(), RATE);
            assert_eq!(energy(&stereo(&mut pluck, &[], delay)[0]), 0.0);
            assert!(difference_db(&play(&mut pluck, &[start(key, 0.8)], 0.05), &wanted) < -120.0);
        }
    }
}

#[test]
fn release_palm_and_pressure_set_the_decay() {
    let decay_s = |settings: &Settings, then: Note| {
        let sound = play(&mut started(settings, RATE), &[start(57, 0.8), then], 0.5);
        cents_and_decay_s(&sound, RATE, 220.0).1
    };
    let pressed = Note::Change(NoteId(57), Expression { pressure: 1.0, ..Expression::at(220.0) });
    for (got_s, wanted_s) in [
        (decay_s(&Settings { release_s: 0.5, ..plain() }, release(57)), 0.5),
        (decay_s(&Settings { release_s: 60.0, ..plain() }, release(57)), 4.0),
        (decay_s(&Settings { palm_mute: 0.5, ..plain() }, Note::Pedal(false)), 1.0),
        (decay_s(&Settings { pressure: 1.0, ..plain() }, pressed), 24.0),
        (decay_s(&Settings { pressure: -0.5, ..plain() }, pressed), 1.0),
    ] {
        assert!((got_s / wanted_s - 1.0).abs() < 0.03, "{got_s} s for {wanted_s}");
    }
}

#[test]
fn velocity_and_timbre_brighten() {
    let tilt_db = |velocity, timbre| {
        let expression = Expression { timbre, ..Expression::at(220.0) };
        let note = Note::Start { id: NoteId(1), key: 57, velocity, expression };
        let sound = play(
            &mut started(&Settings { exciter: Exciter::Finger, ..plain() }, RATE),
            &[note],
            0.3,
        );
        partial_db(&sound, 2200.0, 0.0) - partial_db(&sound, 220.0, 0.0)
    };
    assert!(tilt_db(1.0, 0.5) > tilt_db(0.2, 0.5) + 6.0);
    assert!(tilt_db(0.7, 1.0) > tilt_db(0.7, 0.0) + 12.0);
}

#[test]
fn expression_reaches_only_its_own_note() {
    let mut pluck = started(&plain(), RATE);
    let moved = Expression { pan: 1.0, gain: 0.5, ..Expression::at(250.0) };
    play(&mut pluck, &[start(57, 0.8), start(66, 0.8), Note::Change(NoteId(57), moved)], 0.1);
    let [left, right] = stereo(&mut pluck, &[], frames(0.5));
    assert!(cents_and_decay_s(&right, RATE, 250.0).0.abs() < 0.1);
    assert!(cents_and_decay_s(&left, RATE, note_to_hz(66.0)).0.abs() < 0.1);
    assert!(partial_db(&left, 250.0, 0.1) < partial_db(&right, 250.0, 0.1) - 60.0);
}

#[test]
fn a_second_string_beats_and_outlasts_the_first() {
    let pair = Settings { second_string: 1.0, second_decay_ratio: 1.0, decay_s: 60.0, ..plain() };
    // 7.87 cents at 220 Hz is one beat a second.
    let sound = one_note(&Settings { detune_cents: 7.87, ..pair }, 57, 1.2);
    assert!(partial_db(&sound, 220.0, 0.4) < partial_db(&sound, 220.0, 0.9) - 20.0);
    let pair = Settings { second_string: 0.1, second_decay_ratio: 8.0, decay_s: 0.7, ..plain() };
    let sound = one_note(&Settings { detune_cents: 0.0, ..pair }, 57, 1.6);
    let fall_db =
        |from_s: f32| partial_db(&sound, 220.0, from_s) - partial_db(&sound, 220.0, from_s + 0.1);
    assert!(fall_db(0.0) > 4.0 * fall_db(1.2), "{} dB, then {}", fall_db(0.0), fall_db(1.2));
}

#[test]
fn a_repeated_key_plucks_the_ringing_string_and_never_piles_up() {
    let mut pluck = started(&Settings { decay_s: 60.0, ..plain() }, 44_000.0);
    let first = level_db(&stereo(&mut pluck, &[start(69, 1.0)], 2000)[0]);
    let after_soft = level_db(&stereo(&mut pluck, &[start(69, 0.05)], 2000)[0]);
    assert!((after_soft - first + 4.4).abs() < 1.0, "{first} dB, then {after_soft}");
    // Each repeat comes after a whole number of periods, which is the worst case.
    for _ in 0..30 {
        assert!(level_db(&stereo(&mut pluck, &[start(69, 1.0)], 2000)[0]) < first + 2.0);
    }
    assert_eq!(keys(&pluck), [69]);
}

#[test]
fn legato_slides_one_string_there_and_back() {
    let mut pluck = started(&Settings { playing: Playing::Legato, ..mellow() }, RATE);
    let mut sound = play(&mut pluck, &[start(57, 0.8)], 0.4);
    for (note, key) in [(start(62, 0.8), 62), (release(62), 57)] {
        sound.extend(play(&mut pluck, &[note], 0.5));
        let last = &sound[sound.len() - frames(0.5)..];
        assert!(cents_and_decay_s(last, RATE, note_to_hz(key as f32)).0.abs() < 0.1);
        assert_eq!(keys(&pluck), [key]);
    }
    assert!(splatter_db(&sound) < -60.0, "{} dB", splatter_db(&sound));
}

#[test]
fn a_strum_keeps_its_order_and_its_time() {
    let chord = [start(55, 0.8), start(48, 0.8), start(64, 0.8)];
    let mut pluck = started(&Settings { playing: Playing::StrumAlternate, ..plain() }, RATE);
    for order in [[48, 55, 64], [64, 55, 48]] {
        stereo(&mut pluck, &chord, 960);
        assert_eq!(keys(&pluck), order[..1]);
        stereo(&mut pluck, &[], 1);
        assert_eq!(keys(&pluck), order[..2]);
        stereo(&mut pluck, &[48, 55, 64].map(release), 960);
        assert_eq!(keys(&pluck), order);
        play(&mut pluck, &[], 1.0);
        assert_eq!(keys(&pluck), []);
    }
}

#[test]
fn a_loud_chord_stays_under_full_scale() {
    let chord = [40, 47, 52, 56, 59, 64].map(|key| start(key, 0.8));
    let sound = play(&mut started(&Settings { body: Body::Guitar, ..plain() }, RATE), &chord, 0.5);
    assert!(peak(&sound) < 0.9, "{}", peak(&sound));
}

#[test]
fn the_oldest_note_is_stolen() {
    let mut pluck = started(&Settings { voices: 2, ..plain() }, RATE);
    play(&mut pluck, &[start(40, 0.8), start(50, 0.8), start(60, 0.8)], 0.05);
    assert!(matches!(keys(&pluck)[..], [50, 60] | [60, 50]));
    let mut pluck = started(&plain(), RATE);
    play(&mut pluck, &Vec::from_iter((0..128).map(|key| start(key, 0.8))), 0.05);
    assert_eq!(keys(&pluck).len(), 64);
}

#[test]
fn bodies_colour_the_sound_and_keep_its_loudness() {
    let levels = |body| {
        Vec::from_iter(
            (40..88)
                .step_by(5)
                .map(|key| level_db(&one_note(&Settings { body, ..plain() }, key, 0.2))),
        )
    };
    let bare = levels(Body::None);
    assert!(bare.iter().all(|level| (level - bare[0]).abs() < 1.5), "{bare:?}");
    for body in &BODIES[1..] {
        let gains = Vec::from_iter(levels(*body).iter().zip(&bare).map(|(a, b)| a - b));
        assert!(gains.iter().all(|gain| gain.abs() < 5.0), "{body:?}: {gains:?}");
        assert!(gains.iter().sum::<f32>().abs() < 1.5 * gains.len() as f32, "{body:?}: {gains:?}");
    }
    // A high note knocks on the sound hole's resonance.
    let knock_db = |body| partial_db(&one_note(&Settings { body, ..plain() }, 64, 0.3), 101.0, 0.0);
    assert!(knock_db(Body::Guitar) > knock_db(Body::None) + 15.0);
}

#[test]
fn open_strings_ring_on_after_a_note_that_they_share() {
    let after = |key| {
        let mut pluck = started(&Settings { sympathy: 1.0, ..plain() }, RATE);
        play(&mut pluck, &[start(key, 0.8)], 0.5);
        level_db(&play(&mut pluck, &[release(key)], 0.5)[frames(0.3)..])
    };
    assert!(after(64) > -50.0 && after(64) > after(63) + 10.0, "{} and {}", after(64), after(63));
}

#[test]
fn settings_and_endings_do_not_click() {
    let jumps: [fn(&mut Settings); 9] = [
        |s| (s.decay_s, s.decay_tilt) = (0.1, 1.0),
        |s| s.brightness = 1.0,
        |s| s.stiffness = 1.0,
        |s| s.pickup = 0.5,
        |s| s.palm_mute = 1.0,
        |s| (s.spread, s.second_string) = (1.0, 1.0),
        |s| s.body = Body::None,
        |s| (s.body, s.body_size) = (Body::Koto, 2.0),
        |s| s.sympathy = 1.0,
    ];
    let notes = [release(57), Note::Choke(NoteId(57)), Note::ChokeAll, bend(57, 59.0)];
    let still: fn(&mut Settings) = |_| {};
    let cases = jumps.map(|jump| (jump, Note::Pedal(false))).into_iter();
    for (jump, note) in cases.chain(notes.map(|note| (still, note))) {
        let mut settings = Settings { body: Body::Guitar, ..mellow() };
        let mut pluck = started(&settings, RATE);
        let mut sound = play(&mut pluck, &[start(57, 0.8)], 0.4);
        jump(&mut settings);
        pluck.set(&settings);
        sound.extend(play(&mut pluck, &[note], 0.2));
        assert!(splatter_db(&sound) < -60.0, "{} dB: {note:?}, {settings:?}", splatter_db(&sound));
    }
}

fn any_settings(random: &mut Random) -> Settings {
    use Playing::*;
    Settings {
        voices: pick(random, &[1, 5, 64]),
        playing: pick(random, &[Poly, Poly, Legato, StrumDown, StrumAlternate]),
        slide_s: pick(random, &[0.0, 2.0]),
        strum_s: pick(random, &[0.0, 0.003]),
        exciter: pick(random, &[Exciter::Finger, Exciter::Pick, Exciter::Hammer, Exciter::Noise]),
        hardness: pick(random, &[0.0, 1.0]),
        position: pick(random, &[0.02, 0.5]),
        pickup: pick(random, &[0.0, 0.04, 0.5]),
        decay_s: pick(random, &[0.01, 120.0]),
        decay_tilt: random.bipolar(),
        release_s: 0.05,
        brightness: pick(random, &[0.0, 1.0]),
        stiffness: pick(random, &[0.0, 1.0]),
        palm_mute: pick(random, &[0.0, 1.0]),
        pressure: random.bipolar(),
        second_string: pick(random, &[0.0, 1.0]),
        spread: random.unipolar(),
        body: pick(random, &BODIES),
        body_size: pick(random, &[0.5, 2.0]),
        sympathy: pick(random, &[0.0, 1.0]),
        sympathy_layout: pick(random, Layout::ALL),
        sympathy_decay_s: 0.1,
        ..plain()
    }
}

fn performance(pluck: &mut Pluck, seed: u32, block: usize) -> Vec<f32> {
    let (mut random, mut held, mut sound) = (Random::new(seed), Vec::new(), Vec::new());
    for _ in 0..500 {
        if random.unipolar() < 0.02 {
            pluck.set(&any_settings(&mut random));
        }
        pluck.note(any_note(&mut random, &mut held));
        let frames = pick(&mut random, &[0, 0, 1, 45, 250]);
        for done in (0..frames).step_by(block) {
            sound.extend(&stereo(pluck, &[], block.min(frames - done))[0]);
        }
    }
    held.into_iter().for_each(|id| pluck.note(Note::Release(id)));
    sound
}

#[test]
fn random_playing_is_bounded_repeats_in_any_blocks_and_ends_in_silence() {
    for seed in 0..30 {
        let rate = [8000.0, 44_100.0, 96_000.0][seed as usize % 3];
        let mut pluck = started(&plain(), rate);
        let sound = performance(&mut pluck, seed, 256);
        assert!(peak(&sound) < 16.0, "seed {seed} peaks at {}", peak(&sound));
        let [tail, _] = stereo(&mut pluck, &[], 3 * rate as usize);
        assert!(peak(&tail[tail.len() - 100..]) < 1e-6 && keys(&pluck).is_empty(), "seed {seed}");
        pluck.set(&plain());
        pluck.reset();
        let difference = difference_db(&sound, &performance(&mut pluck, seed, 7));
        assert!(difference < -120.0, "seed {seed}: {difference} dB");
    }
}

#[test]
fn nothing_is_refreshed_while_nothing_moves() {
    let settings = Settings { body: Body::Harp, sympathy: 0.5, second_string: 0.5, ..plain() };
    let mut pluck = started(&settings, RATE);
    play(&mut pluck, &[start(57, 0.8), bend(57, 58.0)], 0.1);
    let before = pluck.refreshes();
    pluck.set(&settings);
    play(&mut pluck, &[bend(57, 58.0)], 0.3);
    assert_eq!(pluck.refreshes(), before);
}
