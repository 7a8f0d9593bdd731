//! What the bands measure, and what they make of it.

use super::*;

#[test]
fn every_band_has_its_textbook_response_on_every_instruction_set() {
    for (instructions, filter) in
        InstructionSet::available().flat_map(|set| FILTERS.map(|filter| (set, filter)))
    {
        let settings =
            Settings { bands: 21, filter, attack_s: 0.05, release_s: 0.05, ..Settings::default() };
        let warped = |hz: f32| (0.5 * TAU * f64::from(hz / RATE)).tan();
        for hz in [300.0, 2000.0, 9000.0] {
            let mut vocoder = ready(Vocoder::with_instruction_set(RATE, instructions), &settings);
            through(&mut vocoder, &sine(hz, 0.5, SECOND), &[]);
            for (band, [level, _]) in vocoder.band_levels().enumerate() {
                let [low, high] =
                    [band, band + 1].map(|edge| warped(settings.hz_at(edge as f32 / 21.0, RATE)));
                let detuning = (warped(hz) - low * high / warped(hz)) / (high - low);
                let power = 0.125
                    / (1.0 + detuning.powi(if filter == BandFilter::Resonator { 2 } else { 4 }));
                let error_db = gain_to_db(level / power.sqrt() as f32);
                assert!(error_db.abs() < 0.2, "{filter:?} band {band} at {hz} Hz: {error_db} dB");
            }
        }
    }
}

#[test]
fn instruction_sets_agree() {
    let (voice, settings) =
        (speech(), Settings { bands: 37, spread: 0.5, unvoiced: 1.0, ..Settings::default() });
    let render = |set| {
        through(
            &mut ready(Vocoder::with_instruction_set(RATE, set), &settings),
            &voice,
            &saw(voice.len()),
        )
    };
    let best = render(InstructionSet::best());
    assert!(InstructionSet::available().all(|set| difference_db(&render(set), &best) < -80.0));
}

#[test]
fn the_output_is_as_loud_as_the_voice() {
    let voice = speech();
    let carriers = [
        saw(voice.len()),
        noise(Colour::White, 1, voice.len()),
        wave(Waveform::Saw, 65.0, 0.08, voice.len(), RATE),
    ];
    let mut cases = Vec::new();
    for filter in FILTERS {
        let usual = Settings { filter, ..Settings::default() };
        cases.extend([4, 9, 24, 64].map(|bands| Settings { bands, ..usual }));
        cases.extend([0.25, 2.0].map(|bandwidth| Settings { bandwidth, ..usual }));
        cases.extend([Carrier::Synth, Carrier::Noise].map(|carrier| Settings { carrier, ..usual }));
        cases.extend([Settings { spread: 1.0, ..usual }, Settings { whitening_db: 0.0, ..usual }]);
    }
    for (case, settings) in cases.iter().enumerate() {
        for carrier in &carriers {
            let [left, right] = stereo(&mut vocoder(settings), &voice, carrier);
            let excess_db = level_db(&[left, right].concat()) - level_db(&voice);
            assert!(excess_db.abs() < 3.5, "case {case}: {excess_db} dB");
        }
    }
}

/// The mean correlation between the envelopes of two sounds, in half octaves up to 8 kHz.
fn likeness(first: &[f32], second: &[f32]) -> f32 {
    let envelope = |sound: &[f32], hz: f32| {
        let levels: Vec<f32> = band(sound, hz, 1.414 * hz)
            .chunks(960)
            .map(|part| energy(part).sqrt() as f32)
            .collect();
        let mean = levels.iter().sum::<f32>() / levels.len() as f32;
        levels.iter().map(|level| level - mean).collect::<Vec<_>>()
    };
    let lows_hz = (0..10).map(|step| 250.0 * (0.5 * step as f32).exp2());
    lows_hz.map(|hz| correlation(&envelope(first, hz), &envelope(second, hz))).sum::<f32>() / 10.0
}

#[test]
fn speech_keeps_its_envelopes_and_takes_the_pitch_of_the_carrier() {
    let voice = speech();
    let output = through(
        &mut vocoder(&Settings::default()),
        &voice,
        &wave(Waveform::Saw, 100.0, 0.3, voice.len(), RATE),
    );
    assert!(likeness(&voice, &output) > 0.9, "{}", likeness(&voice, &output));
    assert!(correlation(&output, &output[480..]) > 0.85);
}

#[test]
fn either_input_alone_gives_silence_and_a_voice_is_heard_at_once() {
    let (voice, settings) =
        (speech(), Settings { unvoiced: 1.0, high_band: 1.0, breath: 0.5, ..Settings::default() });
    assert_eq!(peak(&through(&mut vocoder(&settings), &voice, &[])), 0.0);
    let mut vocoder = vocoder(&Settings::default());
    assert_eq!(peak(&through(&mut vocoder, &[0.0; SECOND], &saw(SECOND))), 0.0);
    let output =
        through(&mut vocoder, &noise(Colour::White, 1, 4800), &noise(Colour::White, 2, 4800));
    assert!(level_db(&output[144..240]) > level_db(&output[2400..]) - 6.0);
}

#[test]
fn a_carrier_that_leaps_out_of_silence_gives_no_burst() {
    let voice = noise(Colour::Pink, 1, SECOND);
    for mut carrier in
        [wave(Waveform::Saw, 110.0, 1.0, SECOND, RATE), noise(Colour::White, 2, SECOND)]
    {
        carrier[..12_345].fill(0.0);
        let output = through(&mut vocoder(&Settings::default()), &voice, &carrier);
        let excess_db = gain_to_db(peak(&output[..19_200]) / peak(&output[19_200..]));
        assert!(excess_db < 6.0, "{excess_db} dB");
    }
}

#[test]
fn whitening_gives_a_dull_carrier_the_top_of_the_voice() {
    let voice = noise(Colour::White, 1, SECOND);
    let tilt_db = |sound: &[f32]| {
        level_db(&band(sound, 5000.0, 10_000.0)) - level_db(&band(sound, 200.0, 400.0))
    };
    let loss_db = |whitening_db| {
        let mut vocoder = vocoder(&Settings { whitening_db, ..Settings::default() });
        tilt_db(&voice) - tilt_db(&through(&mut vocoder, &voice, &saw(SECOND)))
    };
    assert!(loss_db(0.0) > 12.0 && loss_db(40.0).abs() < 2.0, "{} {}", loss_db(0.0), loss_db(40.0));
}

#[test]
fn the_formant_shift_moves_the_spectrum_by_its_interval() {
    for (formant_semitones, want_hz) in [(0.0, 2000.0), (12.0, 4000.0), (-7.0, 1335.0)] {
        let settings = Settings {
            bands: 64,
            formant_semitones,
            carrier: Carrier::Noise,
            ..Settings::default()
        };
        let powers =
            spectrum(&through(&mut vocoder(&settings), &sine(2000.0, 0.2, 2 * SECOND), &[]));
        let moment: f32 = powers.iter().enumerate().map(|(hz, size)| hz as f32 * size * size).sum();
        let centre_hz = moment / energy(&powers) as f32;
        assert!((1200.0 * (centre_hz / want_hz).log2()).abs() < 40.0, "{centre_hz} Hz");
    }
}

#[test]
fn attack_and_release_are_time_constants_at_every_rate() {
    for rate in [8000.0, RATE, 192_000.0] {
        let mut vocoder = ready(
            Vocoder::new(rate),
            &Settings { attack_s: 0.2, release_s: 0.4, ..Settings::default() },
        );
        let mut level_after = |height, seconds: f32| {
            through(
                &mut vocoder,
                &wave(Waveform::Sine, 2030.0, height, (seconds * rate) as usize, rate),
                &[],
            );
            vocoder.band_levels().map(|[voice, _]| voice).fold(0.0, f32::max)
        };
        let (risen, full, fallen) =
            (level_after(0.5, 0.2), level_after(0.5, 1.6), level_after(0.0, 0.4));
        assert!(
            (risen / full - 0.632).abs() < 0.03 && (fallen / full - 0.368).abs() < 0.02,
            "{rate} Hz"
        );
    }
}

#[test]
fn the_gate_shuts_under_its_threshold() {
    let gain_db = |height| {
        let (voice, settings) =
            (sine(660.0, height, SECOND), Settings { gate_db: Some(-40.0), ..Settings::default() });
        level_db(&through(&mut vocoder(&settings), &voice, &saw(SECOND))[4800..]) - level_db(&voice)
    };
    assert!(gain_db(0.06) > -3.0 && gain_db(0.0035) < -40.0);
}

#[test]
fn a_freeze_holds_the_sound_even_through_a_change_of_bands() {
    let (settings, carrier) = (Settings::default(), saw(4 * SECOND));
    let mut vocoder = vocoder(&settings);
    let live = through(&mut vocoder, &sine(990.0, 0.2, SECOND), &carrier);
    vocoder.set(&Settings { freeze: true, ..settings });
    through(&mut vocoder, &sine(990.0, 0.2, 480), &carrier);
    let held = through(&mut vocoder, &noise(Colour::White, 1, 4 * SECOND), &carrier);
    assert!(
        (level_db(&held[3 * SECOND..]) - level_db(&live[4800..])).abs() < 0.5
            && vocoder.tail_s().is_infinite()
    );
    vocoder.set(&Settings { freeze: true, bands: 41, ..settings });
    let changed = through(&mut vocoder, &[0.0; SECOND], &carrier);
    assert!((level_db(&band(&changed, 700.0, 1400.0)) - level_db(&live)).abs() < 2.0);
    vocoder.set(&settings);
    let thawed = through(&mut vocoder, &[0.0; SECOND], &carrier);
    assert!(peak(&thawed[(vocoder.tail_s() * RATE) as usize..]) < 1e-3 * peak(&live));
}

#[test]
fn a_band_level_scales_its_own_band() {
    let (voice, usual) =
        (noise(Colour::Pink, 1, SECOND), Settings { bands: 10, ..Settings::default() });
    let render = |level_db: f32| {
        let mut levels_db = [MUTED_DB; MOST_BANDS];
        levels_db[level_points(6, 10)].fill(level_db);
        through(&mut vocoder(&Settings { levels_db, ..usual }), &voice, &saw(SECOND))
    };
    let (alone, [low_hz, high_hz]) =
        (render(0.0), [0.55, 0.75].map(|place| usual.hz_at(place, RATE)));
    assert!(level_db(&band(&alone, low_hz, high_hz)) > level_db(&alone) - 1.0);
    assert!((level_db(&render(-10.0)) - level_db(&alone) + 10.0).abs() < 0.01);
    assert_eq!(peak(&render(MUTED_DB)), 0.0);
}
