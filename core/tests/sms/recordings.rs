//! Recordings as they come, and what must stay sharp or steady when they are transposed.

use crate::*;
use windharp_core::dynamics::peak;

fn cents(model: &Model, hz: f32) -> f32 {
    1200.0 * (model.about().root_hz / hz).log2()
}

#[test]
fn a_hit_rises_within_a_millisecond_and_on_time_at_any_pitch_and_speed() {
    let mut hit = signal(0.3, |time| 0.5 * (TAU * 310.0 * time).cos() * (-time / 0.03).exp());
    let hiss = white(1, 0.3).into_iter().zip(signal(0.3, |time| (-time / 0.01).exp()));
    hit.iter_mut().zip(hiss).for_each(|(sample, (hiss, fall))| *sample += hiss * fall);
    let model = analysed(&[vec![0.0; 9600], hit].concat());
    for (semitones, speed) in [(0.0, 1.0), (7.0, 1.0), (-12.0, 1.0), (0.0, 0.25), (5.0, 2.0)] {
        let played = play(&model, 96_000, |settings| {
            (settings.timbre.transpose_semitones, settings.motion.speed) = (semitones, speed)
        });
        let reaches_ms = |level: f32| {
            played.iter().position(|sample| sample.abs() > level).unwrap() as f32 / 48.0
        };
        assert_below(reaches_ms(0.45) - reaches_ms(0.01), 1.0);
        assert_near(reaches_ms(0.45), 200.0 / speed, 2.0);
    }
}

#[test]
fn a_transient_hands_over_to_the_partials_in_phase() {
    let model = analysed(&[vec![0.0; 4800], saw(400.0, 6, 0.3)].concat());
    for (semitones, speed) in [(7.0, 1.0), (-5.0, 0.5)] {
        let played = play(&model, 19_200, |settings| {
            (settings.timbre.transpose_semitones, settings.motion.speed) = (semitones, speed)
        });
        let (hz, onset) = (400.0 * (semitones / 12.0).exp2(), (4800.0 / speed) as usize);
        for part in played[onset + 100..][..2400].windows(640).step_by(64) {
            assert_near(partial_db(part, 3.0 * hz), gain_to_db(0.2 / 3.0), 1.0);
        }
    }
}

#[test]
fn an_offset_and_a_hissing_lead_in_are_dropped() {
    let hiss = white(2, 0.3).iter().map(|sample| 0.01 * sample).collect();
    let samples = [hiss, saw(220.0, 7, 1.0)].concat().iter().map(|sample| sample + 0.05).collect();
    let mut sound = Sound::mono(samples, RATE);
    assert_near(sound.trim_start() as f32 / 48.0, 295.0, 5.0);
    assert_below(peak(&sound.channels[0][..100]), 0.003);
}

#[test]
fn the_root_is_not_a_thump_under_the_note_nor_the_octave_over_a_weak_fundamental() {
    for (thump_hz, note_hz) in [(31.0, 2960.0), (45.0, 1760.0)] {
        let ringing =
            |hz: f64, time: f64, fall_s: f64| (TAU * hz * time).sin() * (-time / fall_s).exp();
        let struck = signal(2.0, |time| {
            0.06 * ringing(note_hz, time, 0.25) + 0.1 * ringing(thump_hz, time, 0.45)
        });
        assert_near(cents(&analysed(&struck), note_hz as f32), 0.0, 2.0);
    }
    let hollow = signal(1.0, |time| {
        harmonics(110.0 * time, 6, |n| if n % 2.0 == 0.0 { 0.4 / n } else { 0.012 })
    });
    assert_near(cents(&analysed(&hollow), 110.0), 0.0, 1.0);
}

#[test]
fn kept_formants_do_not_pass_one_harmonics_beating_on_to_the_others() {
    let beating = signal(1.5, |time| {
        harmonics(200.0 * time, 10, |n| {
            if n == 3.0 { 0.05 * (1.0 + 0.9 * (TAU * 5.0 * time).sin()) } else { 0.1 }
        })
    });
    let played = play(&analysed(&beating), 57_600, |Settings { timbre, .. }| {
        (timbre.transpose_semitones, timbre.keep_formants) = (7.02, 1.0)
    });
    let levels_db = played[14_400..].chunks(1600).map(|part| partial_db(part, 600.0));
    let (low, high) = levels_db.fold((0.0, -200.0), |(low, high), db| (db.min(low), db.max(high)));
    // The third harmonic, which lay here, swings by 25 dB.
    assert_below(high - low, 3.0);
}

#[test]
fn a_lower_note_with_kept_formants_has_its_fundamental() {
    let played = play(&analysed(&saw(300.0, 10, 0.5)), 19_200, |Settings { timbre, .. }| {
        (timbre.transpose_semitones, timbre.keep_formants) = (-12.0, 1.0)
    });
    assert_near(partial_db(&played[4800..], 150.0) - partial_db(&played[4800..], 300.0), 0.0, 2.0);
}

#[test]
fn a_tilt_keeps_the_loudness_on_every_key() {
    let model = steady(&series(200.0, 60, |hz| 20.0 / hz), 1.0);
    for (semitones, keep, tilt) in
        [(-24.0, 0.6, 12.0), (-24.0, 1.0, -12.0), (24.0, 0.0, 12.0), (24.0, 1.0, -9.0)]
    {
        let played = play(&model, 9600, |Settings { timbre, .. }| {
            (timbre.transpose_semitones, timbre.keep_formants, timbre.tilt_db_per_octave) =
                (semitones, keep, tilt)
        });
        assert_near(level_db(&played), -20.9, 2.0);
    }
}

#[test]
fn a_hybrid_has_the_second_sounds_formant_at_any_pitch() {
    let vowel =
        steady(&series(200.0, 25, |hz| 0.001 + 0.1 / (1.0 + ((hz - 2000.0) / 200.0).powi(2))), 1.0);
    for pitch_hz in [100.0, 400.0] {
        let mut resynth = playing(&steady(&series(100.0, 50, |_| 0.01), 1.0), RATE, |settings| {
            (settings.timbre.hybrid, settings.timbre.transpose_semitones) =
                (1.0, 12.0 * (pitch_hz / 100.0_f32).log2())
        });
        resynth.swap_model(Source::Second, &mut Some(vowel.clone()));
        let played = left(&mut resynth, 9600);
        let loudest = series(pitch_hz, 50, |hz| partial_db(&played, hz))
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1));
        assert_eq!(loudest.unwrap().0, 2000.0);
    }
}

#[test]
fn an_edit_follows_its_curve() {
    let (tracks, change) = (Tracks::All, Change::Transpose);
    let edit = Edit { times_s: [1.0, 3.0], range_hz: [0.0, 900.0], tracks, change, amount: 12.0 };
    let edits = Edits::with_contours([(edit, Contour::new(&[0.0, 1.0, -1.0]))]);
    for (time_s, hz) in
        [(1.0, 200.0), (1.5, 282.84), (2.0, 400.0), (2.5, 200.0), (3.0, 100.0), (4.0, 200.0)]
    {
        assert_near(edits.apply(time_s, 0, 200.0, 0.1, 1.0).0, hz, 0.01);
    }
}
