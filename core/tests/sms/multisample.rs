//! Instruments of several recordings, and the manner in which notes are played.

use crate::*;
use windharp_core::units::note_to_hz;

const FRAMES: usize = 9600;

/// A note whose second harmonic has the amplitude `second`, against 1 for the first.
fn take(key: f32, level: f32, second: f32) -> Zone {
    let hz = note_to_hz(key);
    Zone::of(steady(&[(hz, level), (2.0 * hz, level * second)], 1.0))
}

/// The levels of a note's first harmonic, and of its second against that.
fn levels_db(zones: &[Zone], key: f32, velocity: f32) -> (f32, f32) {
    let (mut resynth, hz) = (Resynth::new(RATE as f32), note_to_hz(key));
    resynth.swap_multisample(&mut Multisample::new(zones.to_vec()).map(Arc::new));
    resynth.note(Note::Start { id: NoteId(0), key: 60, velocity, expression: Expression::at(hz) });
    let played = left(&mut resynth, FRAMES);
    assert_near(cents_off(&played, hz.into(), RATE), 0.0, 0.1);
    (partial_db(&played, hz), partial_db(&played, 2.0 * hz) - partial_db(&played, hz))
}

fn in_manner(model: &Arc<Model>, change: impl FnOnce(&mut Manner, &mut Settings)) -> Resynth {
    let (mut resynth, mut manner, mut settings) =
        (Resynth::new(RATE as f32), Manner::default(), Settings::default());
    change(&mut manner, &mut settings);
    resynth.set(&settings);
    resynth.set_manner(&manner);
    resynth.swap_model(Source::First, &mut Some(model.clone()));
    resynth.note(start(0, 220.0));
    resynth
}

#[test]
fn keys_between_two_recordings_pass_evenly_from_one_to_the_other() {
    let zones = [take(72.0, 0.1, 0.3), take(60.0, 0.1, 0.1)];
    for key in 55..78 {
        let share = ((key - 60) as f32 / 12.0).clamp(0.0, 1.0);
        let (first_db, second_db) = levels_db(&zones, key as f32, 1.0);
        assert_near(first_db, -20.0, 0.1);
        assert_near(second_db, gain_to_db(0.1 + 0.2 * share), 0.2);
    }
}

#[test]
fn takes_of_one_key_are_layers_from_soft_to_hard_with_no_step_in_level() {
    let zones = [take(60.1, 0.1, 0.2), take(59.8, 0.01, 0.1), take(60.0, 0.3, 0.3)];
    for (velocity, second) in [(0.0, 0.1), (0.3, 0.1), (0.5, 0.2), (0.7, 0.3), (1.0, 0.3)] {
        let (first_db, second_db) = levels_db(&zones, 60.0, velocity);
        assert_near(second_db, gain_to_db(second), 0.1);
        assert_near(first_db, gain_to_db(0.3), 0.4);
    }
}

#[test]
fn a_recording_within_the_leeway_keeps_its_tuning_unless_it_is_the_only_one() {
    let zones = [take(60.05, 0.1, 0.1), take(71.8, 0.1, 0.1)];
    for (count, key, wanted_cents) in [(2, 60.0, 5.0), (2, 72.0, 0.0), (1, 60.0, 0.0)] {
        let (mut resynth, mut manner) = (Resynth::new(RATE as f32), Manner::default());
        manner.leeway_cents = 7.0;
        resynth.set_manner(&manner);
        resynth.swap_multisample(&mut Multisample::new(zones[..count].to_vec()).map(Arc::new));
        resynth.note(start(0, note_to_hz(key)));
        let cents = cents_off(&left(&mut resynth, FRAMES), note_to_hz(key).into(), RATE);
        assert_near(cents, wanted_cents, 0.1);
    }
}

#[test]
fn a_flattened_melody_sings_the_key() {
    let rising = signal(1.0, |time| harmonics(180.0 * time + 40.0 * time * time, 8, |n| 0.2 / n));
    let played = left(&mut in_manner(&analysed(&rising), |manner, _| manner.flatten = 1.0), 43_200);
    for part in played[4800..].chunks(4800) {
        assert_near(cents_off(part, 220.0, RATE), 0.0, 3.0);
    }
}

#[test]
fn the_loop_that_is_found_lies_in_the_sustain_and_a_stated_one_wins() {
    let swell = |time_s: f32| (time_s / 0.4).min(1.0).min((2.0 - time_s) / 0.5);
    let model = shaped(&series(220.0, 5, |_| 0.1), 2.0, Noise::SILENT, swell);
    let [start, end] = model.sustain_loop();
    assert!(start > 0.18 && end < 0.77 && end - start > 0.4, "{start} to {end}");
    let mut resynth = in_manner(&model, |manner, settings| {
        (manner.auto_loop, settings.motion.looping) = (true, Looping::Forward)
    });
    for part in left(&mut resynth, 240_000)[24_000..].chunks(4800) {
        assert_near(partial_db(part, 440.0), -20.0, 1.0);
    }
    assert_eq!((*model).clone().with_loop([24_000, 48_000]).sustain_loop(), [0.25, 0.5]);
}

#[test]
fn a_sound_is_fitted_to_a_length() {
    let played = left(
        &mut in_manner(&steady(&[(220.0, 0.1)], 1.0), |manner, _| manner.length_s = Some(1.5)),
        96_000,
    );
    assert_near(
        played.iter().rposition(|sample| sample.abs() > 0.01).unwrap() as f32 / 48_000.0,
        1.5,
        0.02,
    );
}

#[test]
fn a_legato_note_glides_on_from_where_the_last_was_and_returns_to_it() {
    let model = steady(&[(220.0, 0.1)], 2.0);
    let mut resynth = in_manner(&model, |manner, _| (manner.legato, manner.glide_s) = (true, 0.2));
    run(&mut resynth, 24_000);
    resynth.note(start(1, 247.0));
    let played = left(&mut resynth, 19_200);
    assert_near(cents_off(&played[3840..5760], (220.0_f64 * 247.0).sqrt(), RATE), 0.0, 6.0);
    assert_near(cents_off(&played[10_000..], 247.0, RATE), 0.0, 0.1);
    assert_eq!(
        resynth.playheads().map(|head| (100.0 * head.place).round()).collect::<Vec<_>>(),
        [45.0]
    );
    resynth.note(Note::Release(NoteId(1)));
    assert_near(cents_off(&left(&mut resynth, 19_200)[10_000..], 220.0, RATE), 0.0, 0.1);
}

#[test]
fn a_unison_is_detuned_across_the_image_and_ends_with_its_note() {
    let model = steady(&[(220.0, 0.1)], 3.0);
    let mut resynth =
        in_manner(&model, |manner, _| (manner.unison, manner.detune_cents) = (2, 40.0));
    let sides = run(&mut resynth, 96_000);
    let [low, high] = [-0.4, 0.4]
        .map(|off| sides.each_ref().map(|side| partial_db(side, note_to_hz(57.0 + off))));
    assert_near(low[0], high[1], 0.1);
    assert_near(low[0] - low[1], 7.5, 0.2);
    assert_near(level_db(&sides[0]), -23.0, 0.2);
    for id in 1..100 {
        resynth.note(start(id, 330.0));
        run(&mut resynth, 16);
    }
    (0..100).for_each(|id| resynth.note(Note::Release(NoteId(id))));
    run(&mut resynth, 48_000);
    assert_eq!(resynth.playheads().count(), 0);
}
