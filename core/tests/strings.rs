//! The box of sympathetic strings.

mod string_support;

use string_support::*;
use windharp_core::dynamics::peak;
use windharp_core::measure::*;
use windharp_core::notes::{Action, Instrument, Note, Tuning};
use windharp_core::random::Random;
use windharp_core::string::strings::{HandString, Keys, Layout, Settings, Strings};
use windharp_core::units::{hz_to_note, note_to_hz};

fn plain() -> Settings {
    Settings::default()
}

fn started(settings: &Settings, rate: f32) -> Strings {
    let mut strings = Strings::new(rate);
    strings.set(settings);
    strings.reset();
    strings
}

fn through(strings: &mut Strings, input: &[f32]) -> Vec<f32> {
    let (mut left, mut right) = (input.to_vec(), input.to_vec());
    strings.process(&mut left, &mut right);
    left
}

fn rest(strings: &mut Strings, seconds: f32) -> Vec<f32> {
    through(strings, &vec![0.0; frames(seconds)])
}

fn keys_of(strings: &Strings) -> Vec<i32> {
    strings.view().map(|string| hz_to_note(string.pitch_hz).round() as i32).collect()
}

fn open_keys(strings: &Strings) -> Vec<i32> {
    let open = strings.view().filter(|string| string.open);
    open.map(|string| hz_to_note(string.pitch_hz).round() as i32).collect()
}

#[test]
fn an_impulse_rings_in_tune_and_decays_as_asked() {
    for (rate, root) in [(48_000.0, 21), (44_100.0, 108), (96_000.0, 60)] {
        let mut impulse = vec![0.0; rate as usize / 2];
        impulse[0] = 0.25;
        let settings = Settings { count: 1, root, decay_tilt: 0.25, ..plain() };
        let sound = through(&mut started(&settings, rate), &impulse);
        let (cents, decay_s) = cents_and_decay_s(&sound, rate, note_to_hz(root.into()));
        let wanted_s = 3.0 * ((60.0 - f32::from(root)) / 48.0).exp2();
        assert!(cents.abs() < 0.1 && (decay_s / wanted_s - 1.0).abs() < 0.02, "{cents}, {decay_s}");
    }
}

#[test]
fn a_string_rings_in_step_with_the_tone_that_drives_it() {
    for root in [57, 78, 90] {
        let input = tone(note_to_hz(root.into()), 1.0);
        let settings = Settings { count: 40, root: root - 24, ..plain() };
        let sound = through(&mut started(&settings, RATE), &input);
        let agreement = correlation(&input[frames(0.5)..], &sound[frames(0.5)..]);
        assert!(agreement > 0.9, "{agreement} on key {root}");
    }
}

#[test]
fn a_reset_clears_samples_that_are_not_numbers() {
    let mut strings = started(&Settings { count: 5, coupling: 1.0, ..plain() }, RATE);
    let wanted = through(&mut strings, &noise(0.2));
    through(&mut strings, &vec![f32::NAN; frames(0.2)]);
    strings.reset();
    assert_eq!(through(&mut strings, &noise(0.2)), wanted);
}

#[test]
fn layouts_have_their_notes() {
    let keys =
        |layout, count, root| keys_of(&started(&Settings { layout, count, root, ..plain() }, RATE));
    assert_eq!(keys(Layout::Semitones, 3, 33), [33, 34, 35]);
    assert_eq!(keys(Layout::Major, 9, 60), [60, 62, 64, 65, 67, 69, 71, 72, 74]);
    assert_eq!(keys(Layout::MinorChord, 5, 45), [45, 48, 52, 57, 60]);
    assert_eq!(keys(Layout::Harmonics, 6, 36), [36, 48, 55, 60, 64, 67]);
    assert_eq!(keys(Layout::Guitar, 1, 0), [40, 45, 50, 55, 59, 64]);
    assert_eq!(keys(Layout::Piano, 1, 0), Vec::from_iter(21..=108));
    assert_eq!(keys(Layout::Sitar, 1, 61)[..4], [61, 60, 61, 63]);
    assert_eq!(keys(Layout::Octaves, 128, 100), [100, 112, 122]);
    assert_eq!(keys(Layout::Semitones, 2, 0), [12, 13]);
}

#[test]
fn a_tuning_moves_strings_and_skips_unmapped_keys() {
    let mut strings = started(&Settings { count: 3, root: 60, ..plain() }, RATE);
    strings.set_tuning(&Tuning(std::array::from_fn(|key| (key != 61).then_some(5.0 * key as f32))));
    rest(&mut strings, 0.1);
    let pitches: Vec<f32> = strings.view().map(|string| string.pitch_hz.round()).collect();
    assert_eq!(pitches, [300.0, 310.0, 315.0]);
}

#[test]
fn strings_by_hand_have_their_pitch_and_level_and_can_be_plucked() {
    let mut strings = started(&Settings { layout: Layout::ByHand, ..plain() }, RATE);
    let list = [(200.0, 1.0), (270.0, 0.25)];
    strings.set_by_hand(&list.map(|(pitch_hz, level)| HandString { pitch_hz, level }));
    assert_eq!(energy(&rest(&mut strings, 0.5)), 0.0);
    [0, 1, 2, 999].into_iter().for_each(|string| strings.pluck(string, 1.0));
    let sound = rest(&mut strings, 0.3);
    let difference = partial_db(&sound, 200.0, 0.05) - partial_db(&sound, 270.0, 0.05);
    assert!((difference - 12.0).abs() < 0.5, "{difference} dB");
    assert!(strings.view().all(|string| (0.02..0.1).contains(&string.level)));
}

#[test]
fn keys_and_the_pedal_lift_dampers() {
    let mut strings = started(&Settings { keys: Keys::Dampers, ..plain() }, RATE);
    assert_eq!(energy(&through(&mut strings, &noise(0.2))), 0.0);
    strings.note(start(57, 1.0));
    assert!(level_db(&through(&mut strings, &noise(0.5))) > -35.0);
    assert_eq!(open_keys(&strings), [57]);
    let held = cents_and_decay_s(&rest(&mut strings, 0.5), RATE, 220.0).1;
    strings.note(release(57));
    let damped = cents_and_decay_s(&rest(&mut strings, 0.5), RATE, 220.0).1;
    assert!((held - 3.0).abs() < 0.1 && (damped - 0.2).abs() < 0.02, "{held} s, then {damped} s");
    strings.note(Note::Pedal(true));
    rest(&mut strings, 0.01);
    assert_eq!(open_keys(&strings).len(), 24);
}

#[test]
fn a_half_pedal_damps_the_strings_in_part() {
    let mut strings =
        started(&Settings { keys: Keys::Dampers, count: 1, root: 57, ..plain() }, RATE);
    for lift in [0.25, 0.5, 0.75] {
        strings.act(Action::Sustain(lift));
        through(&mut strings, &noise(0.5));
        let decay_s = cents_and_decay_s(&rest(&mut strings, 0.5), RATE, 220.0).1;
        assert!(
            (decay_s / (0.2 * 15.0_f32.powf(lift)) - 1.0).abs() < 0.05,
            "{decay_s} s at {lift}"
        );
    }
}

#[test]
fn notes_tune_strings_and_take_the_one_least_missed() {
    let mut strings = started(&Settings { keys: Keys::Tune, count: 2, ..plain() }, RATE);
    let mut after = |notes: &[Note]| {
        notes.iter().for_each(|&note| strings.note(note));
        through(&mut strings, &noise(0.1));
        open_keys(&strings)
    };
    assert_eq!(after(&[start(50, 1.0), start(57, 1.0)]), [50, 57]);
    assert_eq!(after(&[bend(50, 52.0)]), [52, 57]);
    assert_eq!(after(&[release(57), start(64, 1.0)]), [52, 64]);
    assert_eq!(after(&[start(69, 1.0)]), [69, 64]);
    assert_eq!(after(&[Note::ChokeAll]), []);
}

#[test]
fn loudness_stays_usable_on_noise_and_on_a_held_tone() {
    for (count, root) in [(1, 57), (12, 45), (128, 0)] {
        for decay_s in [0.1, 3.0, 30.0] {
            for (input, lowest) in [(noise(2.0), -16.0), (tone(220.0, 2.0), -8.0)] {
                let settings = Settings { count, root, decay_s, ..plain() };
                let sound = through(&mut started(&settings, RATE), &input);
                let gain = level_db(&sound[frames(1.0)..]) - level_db(&input);
                assert!((lowest..9.0).contains(&gain), "{gain} dB: {count} strings, {decay_s} s");
            }
        }
    }
}

#[test]
fn wind_sings_on_the_strings_alike_at_every_rate() {
    let settings = Settings { layout: Layout::Unison, count: 4, root: 45, wind: 1.0, ..plain() };
    let sound = rest(&mut started(&settings, RATE), 2.0);
    assert!(partial_db(&sound, 550.0, 1.5) > partial_db(&sound, 605.0, 1.5) + 10.0);
    let levels = [16_000.0, 48_000.0, 96_000.0].map(|rate| {
        let mut strings = started(&Settings { wind: 1.0, ..plain() }, rate);
        assert!(strings.tail_s().is_infinite());
        level_db(&through(&mut strings, &vec![0.0; 5 * rate as usize]))
    });
    assert!(
        levels.iter().all(|level| (level - levels[1]).abs() < 1.5 && *level > -30.0),
        "{levels:?}"
    );
}

#[test]
fn every_setting_jumps_without_a_click() {
    let jumps: [fn(&mut Settings); 14] = [
        |s| s.layout = Layout::MinorPentatonic,
        |s| s.count = 3,
        |s| s.count = 64,
        |s| s.root = 36,
        |s| s.keys = Keys::Dampers,
        |s| s.keys = Keys::Tune,
        |s| (s.decay_s, s.decay_tilt) = (0.1, 1.0),
        |s| s.brightness = 0.0,
        |s| s.stiffness = 1.0,
        |s| s.position = 0.5,
        |s| s.detune_cents = 50.0,
        |s| (s.coupling, s.spread) = (1.0, 1.0),
        |s| (s.low_cut_hz, s.high_cut_hz) = (Some(500.0), Some(300.0)),
        |s| (s.wind, s.wind_pitch_hz) = (1.0, 200.0),
    ];
    let input = tone(220.0, 0.8);
    for jump in jumps {
        let (mut settings, mut strings) = (plain(), started(&plain(), RATE));
        let mut sound = through(&mut strings, &input[..frames(0.5)]);
        jump(&mut settings);
        strings.set(&settings);
        sound.extend(through(&mut strings, &input[frames(0.5)..]));
        assert!(splatter_db(&sound) < -60.0, "{} dB: {settings:?}", splatter_db(&sound));
    }
}

fn any_settings(random: &mut Random) -> Settings {
    Settings {
        layout: pick(random, Layout::ALL),
        count: pick(random, &[1, 7, 128]),
        root: pick(random, &[0, 48, 127]),
        keys: pick(random, &[Keys::Ignored, Keys::Ignored, Keys::Dampers, Keys::Tune]),
        decay_s: pick(random, &[0.01, 3.0, 120.0]),
        decay_tilt: random.bipolar(),
        release_s: pick(random, &[0.01, 60.0]),
        brightness: pick(random, &[0.0, 1.0]),
        stiffness: pick(random, &[0.0, 1.0]),
        position: pick(random, &[0.0, 0.5]),
        detune_cents: pick(random, &[0.0, 100.0]),
        glide_s: pick(random, &[0.0, 2.0]),
        coupling: pick(random, &[0.0, 1.0]),
        spread: random.unipolar(),
        wind: pick(random, &[0.0, 1.0]),
        wind_pitch_hz: pick(random, &[50.0, 5000.0]),
        gust_rate_hz: 10.0,
        low_cut_hz: pick(random, &[None, Some(300.0)]),
        high_cut_hz: pick(random, &[None, Some(2000.0)]),
        ..plain()
    }
}

fn performance(strings: &mut Strings, seed: u32, block: usize) -> Vec<f32> {
    let (mut random, mut held, mut sound) = (Random::new(seed), Vec::new(), Vec::new());
    for part in noise(1.0).chunks(211) {
        if random.unipolar() < 0.03 {
            strings.set(&any_settings(&mut random));
            strings.pluck(2, 1.0);
        }
        strings.note(any_note(&mut random, &mut held));
        part.chunks(block).for_each(|block| sound.extend(through(strings, block)));
    }
    sound
}

#[test]
fn random_playing_is_bounded_repeats_in_any_blocks_and_ends_in_silence() {
    for seed in 0..18 {
        let rate = [8000.0, 44_100.0, 192_000.0][seed as usize % 3];
        let mut strings = started(&plain(), rate);
        let sound = performance(&mut strings, seed, 256);
        assert!(peak(&sound) < 8.0, "seed {seed} peaks at {}", peak(&sound));
        strings.set(&Settings { decay_s: 0.05, ..plain() });
        let tail = through(&mut strings, &vec![0.0; 2 * rate as usize]);
        assert!(peak(&tail[tail.len() - 100..]) < 1e-6, "seed {seed}");
        strings.set(&plain());
        strings.reset();
        assert_eq!(difference_db(&sound, &performance(&mut strings, seed, 7)), -240.0, "{seed}");
    }
}

#[test]
fn nothing_is_refreshed_while_nothing_moves() {
    let settings = Settings { coupling: 0.5, detune_cents: 9.0, ..plain() };
    let mut strings = started(&plain(), RATE);
    strings.set(&settings);
    through(&mut strings, &noise(0.2));
    let before = strings.refreshes();
    strings.set(&settings);
    strings.set_tuning(&Tuning::default());
    through(&mut strings, &noise(0.2));
    assert_eq!(strings.refreshes(), before);
}
