use super::*;
use windharp_core::measure::{above, below, correlation};

fn with(samples: &[f32], options: Options) -> Arc<Model> {
    Arc::new(analyze(Sound::mono(samples.to_vec(), RATE), &options, |_| true).unwrap())
}

fn round_trip_db(samples: &[f32]) -> f32 {
    error_db(samples, &play(&analysed(samples), samples.len(), |_| {}))
}

fn bell(time: f64) -> f64 {
    let modes: [(f64, f64, f64); 5] = [
        (311.0, 0.3, 1.5),
        (320.0, 0.1, 2.0),
        (843.0, 0.2, 3.0),
        (1607.0, 0.1, 5.0),
        (2711.0, 0.05, 8.0),
    ];
    modes
        .iter()
        .map(|(hz, level, rate)| level * (-rate * time).exp() * (TAU * hz * time).sin())
        .sum()
}

#[test]
fn a_steady_tone_gives_its_harmonics_and_its_root_at_any_pitch() {
    for (hz, count) in [(27.5_f64, 60_u32), (55.0, 60), (110.0, 100), (440.0, 30), (3520.0, 4)] {
        let tone = saw(hz, count, 1.0);
        let model = analysed(&tone);
        assert_near(1200.0 * (f64::from(model.about().root_hz) / hz).log2(), 0.0, 0.3);
        let audible = model.points(model.frame_at(0.5)).filter(|(_, point)| point.level[0] > 2e-4);
        assert_eq!(audible.count(), count as usize, "at {hz} Hz");
        assert_below(error_db(&tone[4800..43_200], &play(&model, 43_200, |_| {})[4800..]), -45.0);
    }
}

#[test]
fn the_root_is_found_without_its_fundamental_and_under_a_loud_octave() {
    let missing = signal(0.6, |time| {
        harmonics(150.0 * time, 8, |number| if number < 3.0 { 0.0 } else { 0.1 })
    });
    let octave = signal(0.6, |time| {
        harmonics(150.0 * time, 4, |number| if number == 2.0 { 0.4 } else { 0.08 })
    });
    for tone in [missing, octave] {
        assert_near(analysed(&tone).about().root_hz, 150.0, 0.1);
    }
}

#[test]
fn glides_bells_chords_and_drums_come_back_as_waveforms() {
    let vibrato = |time: f64| {
        harmonics(220.0 * time + 0.35 * (TAU * 6.0 * time).sin(), 20, |number| 0.2 / number)
    };
    let chord = |time: f64| {
        [65.41, 82.41, 98.0].iter().map(|hz| harmonics(hz * time, 6, |number| 0.1 / number)).sum()
    };
    let kick = |time: f64| {
        0.8 * (-9.0 * time).exp() * (TAU * (50.0 * time + 3.0 * (1.0 - (-30.0 * time).exp()))).sin()
    };
    let errors = [signal(1.0, vibrato), signal(1.5, bell), signal(1.0, chord), signal(0.6, kick)]
        .map(|sound| round_trip_db(&sound));
    assert!(
        errors.iter().zip([-28.0, -28.0, -25.0, -15.0]).all(|(error, limit)| *error < limit),
        "{errors:?}"
    );
}

#[test]
fn a_bell_is_named_after_its_lowest_strong_partial_and_noise_after_middle_c() {
    assert_near(analysed(&signal(1.5, bell)).about().root_hz, 311.0, 2.0);
    assert_near(analysed(&white(1, 0.5)).about().root_hz, 261.63, 0.01);
}

#[test]
fn an_attack_has_no_echo_before_it_and_is_at_once_at_full_level() {
    let hiss = white(2, 0.8);
    let tone = signal(0.8, |time| if time < 0.3 { 0.0 } else { bell(time - 0.3) });
    let burst: Vec<f32> = hiss
        .iter()
        .zip(0..)
        .map(|(sample, frame)| if frame < 14_400 { 0.0 } else { *sample })
        .collect();
    for sound in [tone, burst] {
        let played = play(&analysed(&sound), sound.len(), |_| {});
        assert_below(level_db(&played[..14_400 - 240]), -90.0);
        assert_near(level_db(&played[14_544..14_880]), level_db(&sound[14_544..14_880]), 1.5);
    }
}

#[test]
fn noise_keeps_its_colour_and_not_its_waveform() {
    let rate = RATE as f32;
    let (rumble, hiss) = (below(&white(3, 2.0), 200.0, rate), above(&white(4, 2.0), 5000.0, rate));
    let noise: Vec<f32> = rumble
        .iter()
        .zip(&hiss)
        .zip(white(5, 2.0))
        .map(|((low, high), all)| low + high + 0.1 * all)
        .collect();
    let played = play(&analysed(&noise), noise.len(), |_| {});
    for [low, high] in
        [[30.0, 150.0], [400.0, 900.0], [900.0, 1400.0], [1400.0, 3500.0], [7000.0, 18_000.0]]
    {
        let band_db = |samples: &[f32]| level_db(&below(&above(samples, low, rate), high, rate));
        assert_near(band_db(&played), band_db(&noise), 1.0);
    }
    let plain = white(6, 2.0);
    assert_below(correlation(&plain, &play(&analysed(&plain), plain.len(), |_| {})).abs(), 0.2);
}

#[test]
fn a_tone_is_parted_from_the_noise_around_it() {
    let (tone, hiss) =
        (saw(330.0, 5, 1.0), white(7, 1.0).iter().map(|sample| 0.1 * sample).collect::<Vec<_>>());
    let model =
        analysed(&tone.iter().zip(&hiss).map(|(tone, hiss)| tone + hiss).collect::<Vec<_>>());
    assert_below(
        error_db(&tone, &play(&model, tone.len(), |settings| settings.timbre.noise = 0.0)),
        -28.0,
    );
    assert_near(
        level_db(&play(&model, tone.len(), |settings| settings.timbre.sines = 0.0)),
        level_db(&hiss),
        1.5,
    );
}

#[test]
fn stereo_keeps_its_image_and_opposite_channels_do_not_cancel() {
    let stereo = |left: &[f32], right: &[f32]| {
        let model = analyze(
            Sound::stereo(left.to_vec(), right.to_vec(), RATE),
            &Options::default(),
            |_| true,
        );
        run(&mut playing(&Arc::new(model.unwrap()), RATE, |_| {}), left.len())
    };
    let sides = [1.0, -1.0].map(|sign| {
        signal(0.7, |time| {
            0.3 * sign * (TAU * 300.0 * time).sin()
                + 0.1 * (1.0 + sign) * (TAU * 1234.0 * time).sin()
        })
    });
    for (wanted, got) in sides.iter().zip(stereo(&sides[0], &sides[1])) {
        assert_below(error_db(wanted, &got), -35.0);
    }
    let (first, second) = (white(8, 1.5), white(9, 1.5));
    for wanted in [-1.0_f32, 0.0, 0.6] {
        let right: Vec<f32> = first
            .iter()
            .zip(&second)
            .map(|(a, b)| 0.5 * (wanted * a + (1.0 - wanted * wanted).sqrt() * b))
            .collect();
        let [got_left, got_right] = stereo(&first, &right);
        assert_near(correlation(&got_left, &got_right), wanted, 0.08);
        assert_near(level_db(&got_left) - level_db(&got_right), 6.02, 0.3);
    }
}

#[test]
fn the_envelope_passes_through_the_harmonics_and_over_what_lies_between() {
    let formant = |hz: f32| 0.1 / (1.0 + ((hz - 1000.0) / 400.0).powi(2));
    let mut partials = series(200.0, 20, formant);
    partials.extend(series(200.0, 20, |_| 1e-4).iter().map(|&(hz, level)| (hz + 100.0, level)));
    let model = steady(&partials, 0.1);
    for hz in [400.0, 700.0, 1000.0, 1500.0, 3100.0] {
        assert_near(model.envelope_db(0.05, hz), gain_to_db(formant(hz)), 1.5);
    }
}

#[test]
fn each_override_has_its_effect() {
    let tone = signal(0.6, |time| {
        harmonics(200.0 * time, 10, |_| 0.05) + 0.03 * (TAU * 2937.0 * time).sin()
    });
    let count = |options| {
        let model = with(&tone, options);
        model.points(model.frame_at(0.3)).filter(|(_, point)| point.level[0] > 0.01).count()
    };
    let usual = Options::default();
    assert_eq!(count(usual), 11);
    assert_eq!(count(Options { mode: Mode::Harmonic, ..usual }), 10);
    assert_eq!(count(Options { mode: Mode::Inharmonic, ..usual }), 11);
    assert_eq!(count(Options { mode: Mode::Noise, ..usual }), 0);
    assert_eq!(count(Options { most_partials: 4, ..usual }), 4);
    assert_eq!(count(Options { range_db: 10.0, ..usual }), 0);
    let pair =
        signal(0.6, |time| 0.3 * (TAU * 1000.0 * time).sin() + 0.1 * (TAU * 1040.0 * time).sin());
    for (window_s, partials) in [(None, 2), (Some(0.012), 1)] {
        let model = with(&pair, Options { window_s, ..usual });
        assert_eq!(
            model.points(model.frame_at(0.3)).filter(|(_, point)| point.level[0] > 0.05).count(),
            partials
        );
    }
    assert_eq!(with(&tone, Options { root_hz: Some(123.0), ..usual }).about().root_hz, 123.0);
}

#[test]
fn what_cannot_be_analysed_is_refused_with_its_reason() {
    let refusal = |samples: Vec<f32>, rate| {
        analyze(Sound::mono(samples, rate), &Options::default(), |_| true).unwrap_err()
    };
    assert_eq!(refusal(vec![], RATE), Refusal::Empty);
    assert_eq!(refusal(vec![0.0; 999], RATE), Refusal::Silent);
    assert_eq!(refusal(vec![0.5, f32::NAN], RATE), Refusal::Damaged);
    assert_eq!(refusal(vec![0.5; 300_001], 1000), Refusal::TooLong);
    let cancelled =
        analyze(Sound::mono(white(1, 0.5), RATE), &Options::default(), |share| share < 0.3);
    assert_eq!(cancelled.unwrap_err(), Refusal::Cancelled);
}

#[test]
fn odd_sounds_give_finite_models_and_progress_only_rises() {
    let mut click = vec![0.0; 3000];
    click[2999] = 1.0;
    let alternating = (0..3000).map(|frame| 0.5 - (frame % 2) as f32).collect();
    let short =
        (1..40).chain([100, 777]).map(|length| white(length, 0.1)[..length as usize].to_vec());
    for sound in short.chain([vec![0.5; 3000], click, alternating]) {
        for rate in [1000, 8000, 44_100] {
            let mut last = 0.0;
            let report = |share: f32| std::mem::replace(&mut last, share) <= share + 1e-6;
            let model = Arc::new(
                analyze(Sound::mono(sound.clone(), rate), &Options::default(), report).unwrap(),
            );
            assert!(play(&model, 2000, |_| {}).iter().all(|sample| sample.abs() < 4.0));
        }
    }
}
