//! Where the carrier comes from: inputs, noise and notes.

use super::*;

#[test]
fn spread_and_a_stereo_carrier_each_make_stereo() {
    let (voice, carrier) = (noise(Colour::Pink, 1, SECOND), noise(Colour::Pink, 2, SECOND));
    let [left, right] = stereo(&mut vocoder(&Settings::default()), &voice, &carrier);
    assert!(left == right);
    let [left, right] =
        stereo(&mut vocoder(&Settings { spread: 1.0, ..Settings::default() }), &voice, &carrier);
    assert!((0.0..0.75).contains(&correlation(&left, &right)));
    let (mut left, mut right) = (voice.clone(), voice.clone());
    vocoder(&Settings::default()).process(&mut left, &mut right, Some([&carrier, &[]]));
    assert!(level_db(&left) > level_db(&voice) - 3.0 && peak(&right) == 0.0);
}

#[test]
fn the_right_channel_can_carry_the_left() {
    let (mut left, mut right) = (speech(), saw(speech().len()));
    let want = through(&mut vocoder(&Settings::default()), &left, &right);
    vocoder(&Settings { carrier: Carrier::RightChannel, ..Settings::default() })
        .process(&mut left, &mut right, None);
    assert!(left == want && right == want);
}

#[test]
fn hiss_turns_the_carrier_to_noise_and_vowels_do_not() {
    let (hiss, vowel) =
        (above(&noise(Colour::White, 1, SECOND), 4000.0, RATE), below(&saw(SECOND), 3000.0, RATE));
    let carrier = wave(Waveform::Saw, 100.0, 0.3, SECOND, RATE);
    let periodicity = |voice: &[f32], unvoiced| {
        let output =
            through(&mut vocoder(&Settings { unvoiced, ..Settings::default() }), voice, &carrier);
        correlation(&output, &output[480..])
    };
    let found = [periodicity(&hiss, 0.0), periodicity(&hiss, 1.0), periodicity(&vowel, 1.0)];
    assert!(found[0] > 0.9 && found[1] < 0.1 && found[2] > 0.9, "{found:?}");
}

#[test]
fn the_high_band_passes_the_top_of_the_voice_alone() {
    let voice: Vec<f32> = sine(9000.0, 0.1, 2 * SECOND)
        .iter()
        .zip(sine(500.0, 0.1, 2 * SECOND))
        .map(|(a, b)| a + b)
        .collect();
    let settings =
        Settings { high_band: 0.5, levels_db: [MUTED_DB; MOST_BANDS], ..Settings::default() };
    let amplitudes = spectrum(&through(&mut vocoder(&settings), &voice, &saw(2 * SECOND)));
    assert!(
        gain_to_db(amplitudes[9000] / 0.05).abs() < 0.2
            && gain_to_db(amplitudes[500] / 0.05) < -70.0
    );
}

#[test]
fn the_drone_yields_to_notes_as_its_mode_says() {
    let voice = saw(3 * SECOND / 2);
    for (drone, before, after) in [
        (Drone::Off, false, false),
        (Drone::UntilPlayed, true, false),
        (Drone::BetweenNotes, true, true),
    ] {
        let synth = SynthSettings { drone, detune_cents: 0.0, ..SynthSettings::default() };
        let mut vocoder =
            vocoder(&Settings { carrier: Carrier::Synth, synth, ..Settings::default() });
        let sounding = |vocoder: &mut Vocoder| {
            let amplitudes = spectrum(&through(vocoder, &voice, &[]));
            [165, 311].map(|hz| amplitudes[hz] > 0.003)
        };
        assert_eq!(sounding(&mut vocoder), [before, false]);
        vocoder.note(start(1, 311.0));
        assert_eq!(sounding(&mut vocoder), [false, true]);
        vocoder.note(Note::Release(NoteId(1)));
        assert_eq!((sounding(&mut vocoder), vocoder.activity().droning), ([after, false], after));
    }
}

#[test]
fn notes_start_on_their_frame_bend_and_never_stick() {
    let synth = SynthSettings {
        drone: Drone::Off,
        detune_cents: 0.0,
        hollow: 1.0,
        ..SynthSettings::default()
    };
    let mut vocoder = vocoder(&Settings { carrier: Carrier::Synth, synth, ..Settings::default() });
    let voice = noise(Colour::Pink, 1, 3 * SECOND / 2);
    assert_eq!(peak(&through(&mut vocoder, &voice[..1013], &[])), 0.0);
    vocoder.note(start(0, 200.0));
    assert!(peak(&through(&mut vocoder, &voice[..1], &[])) > 0.0);
    vocoder.note(Note::Change(NoteId(0), Expression::at(450.0)));
    let amplitudes = spectrum(&through(&mut vocoder, &voice, &[]));
    assert!(amplitudes[450].min(amplitudes[1350]) > 30.0 * amplitudes[900].max(amplitudes[200]));
    for id in 1..100 {
        vocoder.note(start(id, 100.0 + id as f32));
        assert!(peak(&through(&mut vocoder, &voice[..50], &[])) < 1.0);
    }
    (0..100).for_each(|id| vocoder.note(Note::Release(NoteId(id))));
    assert!(peak(&through(&mut vocoder, &voice, &[])[SECOND..]) < 1e-7);
}
