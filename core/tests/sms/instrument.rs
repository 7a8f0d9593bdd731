use super::*;
use windharp_core::control::Wave;
use windharp_core::dynamics::peak;
use windharp_core::measure::above;

/// A tone whose amplitude tells the place: it rises from 0 to 1 over one second.
fn ramp() -> Arc<Model> {
    shaped(&[(1000.0, 1.0)], 1.0, Noise::SILENT, |time_s| time_s)
}

fn place_at(played: &[f32], time_s: f32) -> f32 {
    peak(&played[(time_s * RATE as f32) as usize - 24..][..48])
}

fn splatter_db(played: &[f32]) -> f32 {
    gain_to_db(peak(&above(played, 6000.0, RATE as f32)[4800..]) / peak(played))
}

#[test]
fn a_note_starts_on_its_sample_whatever_the_blocks() {
    let model = shaped(&series(200.0, 9, |_| 0.05), 0.2, Noise::mono([1e-8; BANDS]), |_| 1.0);
    let reference = play(&model, 5000, |_| {});
    assert!(reference[1] != 0.0);
    for (wait, block) in [(1, 1), (77, 7), (1000, 4096)] {
        let mut resynth = playing(&model, RATE, |_| {});
        resynth.reset();
        assert_eq!(peak(&left(&mut resynth, wait)), 0.0);
        resynth.note(start(1, 200.0));
        let played: Vec<f32> =
            (0..5000_usize.div_ceil(block)).flat_map(|_| left(&mut resynth, block)).collect();
        assert_eq!(played[..5000], reference);
    }
}

#[test]
fn speed_start_position_and_loops_put_a_note_where_they_say() {
    let usual = Settings::default().motion;
    let looped = |looping, speed| Motion { looping, speed, loop_ends: [0.6, 0.2], ..usual };
    for (motion, places) in [
        (Motion { speed: 0.5, start: 0.2, ..usual }, [0.25, 0.45, 0.65]),
        (Motion { speed: 1.5, ..usual }, [0.15, 0.75, 0.0]),
        (Motion { speed: -1.0, ..usual }, [0.9, 0.5, 0.1]),
        (Motion { speed: 0.0, position: 0.3, ..usual }, [0.3; 3]),
        (looped(Looping::Forward, 1.5), [0.15, 0.35, 0.55]),
        (looped(Looping::PingPong, 1.5), [0.15, 0.45, 0.55]),
        (looped(Looping::Forward, -1.0), [0.9, 0.5, 0.5]),
    ] {
        let played = play(&ramp(), RATE as usize, |settings| settings.motion = motion);
        for (time_s, place) in [0.1, 0.5, 0.9].into_iter().zip(places) {
            assert_near(place_at(&played, time_s), place, 0.012);
        }
    }
}

#[test]
fn a_stretched_and_transposed_tone_keeps_its_wave_shape() {
    let played = play(&analysed(&saw(110.0, 40, 0.5)), 60_000, |settings| {
        (settings.motion.speed, settings.timbre.transpose_semitones) = (1.0 / 3.0, 7.0);
    });
    let hz = 110.0 * (7.0_f64 / 12.0).exp2();
    assert_near(cents_off(&played[12_000..], hz, RATE), 0.0, 0.1);
    assert_below(error_db(&saw(hz, 40, 1.25)[6000..], &played[6000..]), -20.0);
}

#[test]
fn any_frame_may_follow_any_other_and_any_model_too_without_a_click() {
    let melody = |time: f64| {
        harmonics([200.0, 310.0, 143.0][(time * 5.0) as usize] * time, 5, |number| 0.2 / number)
    };
    let models = [analysed(&signal(0.59, melody)), steady(&series(170.0, 5, |_| 0.1), 0.5)];
    for method in [Method::InverseFft, Method::Oscillators] {
        let mut settings = Settings { method, ..Settings::default() };
        (settings.motion.speed, settings.timbre.noise) = (0.0, 0.0);
        let mut resynth = playing(&models[0], RATE, |first| *first = settings);
        let mut played = Vec::new();
        for (step, position) in
            [0.15, 0.85, 0.5, 0.501, 0.2, 0.9, 0.45, 0.8].into_iter().cycle().take(40).enumerate()
        {
            settings.motion.position = position;
            resynth.set(&settings);
            if step % 7 == 6 {
                resynth.swap_model(Source::First, &mut Some(models[step % 2].clone()));
            }
            played.extend(left(&mut resynth, 300 + 97 * step));
        }
        assert_below(splatter_db(&played), -60.0);
    }
}

#[test]
fn every_timbre_control_may_jump_without_a_click() {
    let jumps: [fn(&mut Settings); 10] = [
        |settings| settings.timbre.transpose_semitones = 7.0,
        |settings| settings.timbre.formant_semitones = -9.0,
        |settings| settings.timbre.sines = 0.0,
        |settings| settings.timbre.tilt_db_per_octave = 9.0,
        |settings| settings.timbre.odd_even = 1.0,
        |settings| settings.timbre.stretch = 0.3,
        |settings| settings.timbre.hybrid = 1.0,
        |settings| settings.timbre.morph = 1.0,
        |settings| settings.modulation.level = 1.0,
        |settings| settings.partials = 1,
    ];
    for (index, jump) in jumps.into_iter().enumerate() {
        let mut resynth = playing(&steady(&series(200.0, 4, |hz| 30.0 / hz), 1.0), RATE, |_| {});
        resynth.swap_model(Source::Second, &mut Some(steady(&series(300.0, 4, |_| 0.1), 1.0)));
        let (mut played, mut settings) = (left(&mut resynth, 8000), Settings::default());
        jump(&mut settings);
        for settings in [settings, Settings::default()] {
            resynth.set(&settings);
            played.extend(left(&mut resynth, 8000));
        }
        assert!(splatter_db(&played) < -60.0, "jump {index} gave {}", splatter_db(&played));
    }
}

#[test]
fn life_stirs_a_frozen_frame_a_little() {
    let spread_db = |life: f32| {
        let played = play(&steady(&[(500.0, 0.5)], 1.0), 96_000, |settings| {
            settings.motion = Motion { speed: 0.0, position: 0.5, life, ..settings.motion };
        });
        let levels = || played[4800..].chunks(4800).map(level_db);
        levels().fold(f32::MIN, f32::max) - levels().fold(f32::MAX, f32::min)
    };
    assert_below(spread_db(0.0), 0.01);
    assert_near(spread_db(1.0), 2.0, 1.2);
}

#[test]
fn the_envelope_and_the_lfo_keep_their_times() {
    let model = steady(&[(1000.0, 1.0)], 2.0);
    let mut resynth =
        playing(&model, RATE, |settings| (settings.attack_s, settings.release_s) = (0.2, 0.5));
    assert_near(place_at(&left(&mut resynth, 14_400), 0.1), 0.5, 0.01);
    resynth.note(Note::Release(NoteId(0)));
    let tail_frames = (resynth.tail_s() * RATE as f32) as usize;
    assert_near(gain_to_db(place_at(&left(&mut resynth, tail_frames), 0.25)), -30.0, 0.5);
    left(&mut resynth, 256);
    assert_eq!(
        (resynth.playheads().count(), resynth.longest_gap_s(), resynth.refreshes()),
        (0, 0.0, 2)
    );

    let played = play(&model, 48_000, |settings| {
        let modulation = &mut settings.modulation;
        (modulation.wave, modulation.rate_hz, modulation.pitch_semitones, modulation.level) =
            (Wave::Square, 1.0, 12.0, 0.5);
    });
    assert_near(partial_db(&played[4800..19_200], 2000.0), 0.0, 0.05);
    assert_near(partial_db(&played[28_800..43_200], 500.0), -6.02, 0.05);
}

#[test]
fn pressure_timbre_and_the_pointer_play_the_place() {
    let mut resynth = playing(&ramp(), RATE, |settings| {
        settings.motion = Motion { speed: 0.0, position: 0.5, ..settings.motion };
        (settings.modulation.timbre_to_position, settings.modulation.pressure_to_level) =
            (1.0, 1.0);
    });
    assert_eq!(peak(&left(&mut resynth, 4800)), 0.0);
    resynth.note(Note::Change(
        NoteId(0),
        Expression { pressure: 0.5, timbre: 0.8, ..Expression::at(1000.0) },
    ));
    assert_near(place_at(&left(&mut resynth, 9600), 0.19), 0.5 * 0.8, 0.005);

    resynth.reset();
    resynth.press(0.25, -12.0);
    assert_near(partial_db(&left(&mut resynth, 9600)[4800..], 500.0), -12.04, 0.05);
    resynth.lift();
    left(&mut resynth, 24_000);
    assert_eq!(resynth.playheads().count(), 0);
}

#[test]
fn a_note_that_is_stolen_on_its_own_frame_never_sounds() {
    let mut resynth = playing(&steady(&[(200.0, 0.02)], 1.0), RATE, |settings| settings.voices = 1);
    resynth.note(start(1, 300.0));
    left(&mut resynth, 1);
    assert_eq!(resynth.playheads().count(), 1);
    assert_near(partial_db(&left(&mut resynth, 14_400)[4800..], 300.0), -33.98, 0.05);
}

#[test]
fn thirty_two_notes_sound_at_once_and_one_more_steals_the_oldest() {
    let mut resynth =
        playing(&steady(&[(200.0, 0.02)], 2.0), RATE, |settings| settings.attack_s = 0.02);
    (1..32).for_each(|note| resynth.note(start(note, 200.0 + 50.0 * note as f32)));
    let mut played = left(&mut resynth, 14_400);
    (0..32).for_each(|note| {
        assert_near(partial_db(&played[4800..], 200.0 + 50.0 * note as f32), -33.98, 0.05)
    });
    resynth.note(start(32, 100.0));
    played.extend(left(&mut resynth, 14_400));
    assert_below(partial_db(&played[19_200..], 200.0), -100.0);
    assert_below(splatter_db(&played), -60.0);
}
