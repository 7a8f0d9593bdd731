use super::*;

const FRAMES: usize = 9600;

fn formant(centre_hz: f32) -> impl Fn(f32) -> f32 {
    move |hz| 0.1 / (1.0 + ((hz - centre_hz) / 300.0).powi(2))
}

fn flat() -> Arc<Model> {
    steady(&series(200.0, 8, |_| 0.1), 1.0)
}

fn loudest_harmonic_hz(played: &[f32], fundamental_hz: f32) -> f32 {
    let harmonics = series(fundamental_hz, 20, |hz| partial_db(played, hz));
    harmonics.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

fn blend(first: &Arc<Model>, second: Arc<Model>, change: impl FnOnce(&mut Settings)) -> Vec<f32> {
    let mut resynth = playing(first, RATE, change);
    resynth.swap_model(Source::Second, &mut Some(second));
    left(&mut resynth, 2 * FRAMES).split_off(FRAMES)
}

#[test]
fn formants_move_with_the_pitch_or_stay_or_move_alone_at_one_loudness() {
    let model = steady(&series(100.0, 50, formant(1200.0)), 1.0);
    let usual_db = level_db(&play(&model, FRAMES, |_| {}));
    for (semitones, keep, shift, formant_hz) in
        [(12.0, 0.0, 0.0, 2400.0), (12.0, 1.0, 0.0, 1200.0), (0.0, 0.0, -12.0, 600.0)]
    {
        let played = play(&model, FRAMES, |Settings { timbre, .. }| {
            (timbre.transpose_semitones, timbre.keep_formants, timbre.formant_semitones) =
                (semitones, keep, shift);
        });
        assert_eq!(loudest_harmonic_hz(&played, 100.0 * (semitones / 12.0).exp2()), formant_hz);
        assert_near(level_db(&played), usual_db, 0.2);
    }
}

#[test]
fn tilt_balance_stretch_and_the_cap_do_what_they_say() {
    let tilted = play(&flat(), FRAMES, |settings| settings.timbre.tilt_db_per_octave = -6.0);
    assert_near(partial_db(&tilted, 1600.0) - partial_db(&tilted, 200.0), -18.0, 0.05);
    assert_near(level_db(&tilted), -13.98, 1.0);

    for (balance, kept_hz, lost_hz) in [(-1.0, 600.0, 800.0), (1.0, 800.0, 600.0)] {
        let played = play(&flat(), FRAMES, |settings| settings.timbre.odd_even = balance);
        assert_near(partial_db(&played, kept_hz), -20.0, 0.01);
        assert_below(partial_db(&played, lost_hz), -100.0);
    }

    let stretched = play(&flat(), FRAMES, |settings| settings.timbre.stretch = 0.5);
    [200.0, 1600.0, 200.0 * 5_f32.powf(1.5)]
        .iter()
        .for_each(|&hz| assert_near(partial_db(&stretched, hz), -20.0, 0.05));

    let capped = play(&steady(&series(100.0, 50, formant(1200.0)), 1.0), FRAMES, |settings| {
        settings.partials = 3
    });
    let heard = series(100.0, 50, |hz| partial_db(&capped, hz))
        .into_iter()
        .filter(|partial| partial.1 > -90.0);
    assert_eq!(heard.map(|partial| partial.0).collect::<Vec<_>>(), [1100.0, 1200.0, 1300.0]);
}

#[test]
fn a_hybrid_has_the_first_sounds_pitch_and_the_seconds_formant() {
    let (first, second) = (
        steady(&series(100.0, 40, formant(500.0)), 1.0),
        steady(&series(150.0, 30, formant(1800.0)), 3.0),
    );
    let played = blend(&first, second, |Settings { timbre, .. }| {
        (timbre.hybrid, timbre.keep_formants) = (1.0, 1.0)
    });
    assert_eq!(loudest_harmonic_hz(&played, 100.0), 1800.0);
    assert_near(level_db(&played), level_db(&play(&first, FRAMES, |_| {})), 0.2);
}

#[test]
fn a_hybrid_pauses_where_the_second_sound_does() {
    let second = shaped(&series(200.0, 8, |_| 0.1), 1.0, Noise::SILENT, |time_s| {
        if time_s < 0.1 { 1.0 } else { 0.01 }
    });
    let played = blend(&flat(), second, |settings| settings.timbre.hybrid = 1.0);
    assert_near(partial_db(&played, 600.0), -20.0 - 40.0 + 12.0, 0.3);
}

#[test]
fn a_morph_is_one_sound_with_each_partial_between_the_two() {
    let first = steady(&[(200.0, 0.2), (400.0, 0.1), (600.0, 0.1)], 1.0);
    let second = || steady(&[(300.0, 0.1), (660.0, 0.1), (1500.0, 0.1)], 2.0);
    let half = blend(&first, second(), |settings| settings.timbre.morph = 0.5);
    for (hz, level) in [(200.0, 0.15), (420.0, 0.1), (600.0, 0.05), (1000.0, 0.05)] {
        assert_near(partial_db(&half, hz), gain_to_db(level), 0.1);
    }
    assert_below(partial_db(&half, 400.0).max(partial_db(&half, 440.0)), -70.0);
    let whole = blend(&first, second(), |settings| settings.timbre.morph = 1.0);
    assert_near(partial_db(&whole, 440.0), -20.0, 0.01);
    assert_below(partial_db(&whole, 600.0), -100.0);
}

#[test]
fn an_edit_keeps_to_its_region_and_converge_takes_it_back() {
    let edited = |tracks, change, amount, converge| {
        let mut resynth = playing(&flat(), RATE, |settings| settings.timbre.converge = converge);
        resynth.set_edits(
            &[Edit { times_s: [0.25, 0.6], range_hz: [500.0, 1100.0], tracks, change, amount }]
                .into_iter()
                .collect(),
        );
        let played = left(&mut resynth, 3 * FRAMES);
        assert_near(partial_db(&played[..FRAMES], 600.0), -20.0, 0.01);
        [400.0, 1200.0]
            .iter()
            .for_each(|&hz| assert_near(partial_db(&played[2 * FRAMES..], hz), -20.0, 0.01));
        move |hz| partial_db(&played[2 * FRAMES..], hz)
    };
    assert_near(edited(Tracks::All, Change::Transpose, 24.0, 0.0)(3200.0), -20.0, 0.01);
    assert_near(edited(Tracks::All, Change::Shift, 50.0, 0.0)(650.0), -20.0, 0.01);
    assert_near(edited(Tracks::All, Change::Shift, 50.0, 0.5)(625.0), -20.0, 0.01);
    assert_near(edited(Tracks::All, Change::Shift, 50.0, 1.0)(600.0), -20.0, 0.01);
    assert_near(edited(Tracks::All, Change::Lift, 10.0, 0.0)(800.0), -13.98, 0.02);
    for (tracks, levels_db) in
        [(Tracks::Odd, [-32.0, -20.0, -32.0]), (Tracks::Even, [-20.0, -32.0, -20.0])]
    {
        let got_db = [600.0, 800.0, 1000.0].map(edited(tracks, Change::Gain, -12.0, 0.0));
        got_db.into_iter().zip(levels_db).for_each(|(got, wanted)| assert_near(got, wanted, 0.01));
    }
    let rough = [600.0, 800.0, 1000.0].map(edited(Tracks::All, Change::Roughen, 12.0, 0.0));
    assert!(
        rough.iter().all(|db| (db + 20.0).abs() <= 12.0) && (rough[0] - rough[1]).abs() > 0.1,
        "{rough:?}"
    );
    let scattered = [600.0, 800.0, 1000.0].map(edited(Tracks::All, Change::Scatter, 1.0, 0.0));
    assert!(scattered.iter().any(|&db| db < -30.0), "{scattered:?}");
}
