//! The vocoder against a plain reference, on recorded speech, and under change.

use std::f64::consts::TAU;
use windharp_core::dynamics::peak;
use windharp_core::measure::{
    Spectrum, above, below, correlation, difference_db, energy, level_db,
};
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::oscillator::{Colour, Noise, Oscillator, Waveform};
use windharp_core::simd::InstructionSet;
use windharp_core::units::gain_to_db;
use windharp_core::vocoder::{
    BandFilter, Carrier, Drone, MOST_BANDS, MUTED_DB, Settings, SynthSettings, Vocoder,
    level_points,
};

const RATE: f32 = 48_000.0;
const SECOND: usize = 48_000;
const FILTERS: [BandFilter; 2] = [BandFilter::Butterworth, BandFilter::Resonator];

/// "Front center, side left": 16-bit mono at 48 kHz, from Debian's alsa-utils.
fn speech() -> Vec<f32> {
    let read = |name| {
        std::fs::read(format!("/usr/share/sounds/alsa/{name}.wav"))
            .expect("alsa-utils is installed")
    };
    let bytes = ["Front_Center", "Side_Left"].map(|name| read(name).split_off(44)).concat();
    bytes.as_chunks().0.iter().map(|&pair| f32::from(i16::from_le_bytes(pair)) / 32_768.0).collect()
}

fn wave(waveform: Waveform, hz: f32, height: f32, frames: usize, rate: f32) -> Vec<f32> {
    let mut oscillator = Oscillator::new(0.0);
    oscillator.set(hz, rate);
    (0..frames).map(|_| height * oscillator.next(waveform)).collect()
}

fn saw(frames: usize) -> Vec<f32> {
    wave(Waveform::Saw, 110.0, 0.3, frames, RATE)
}

fn sine(hz: f32, height: f32, frames: usize) -> Vec<f32> {
    wave(Waveform::Sine, hz, height, frames, RATE)
}

fn noise(colour: Colour, seed: u32, frames: usize) -> Vec<f32> {
    let mut noise = Noise::new(seed, RATE);
    (0..frames).map(|_| 0.3 * noise.next(colour)).collect()
}

fn ready(mut vocoder: Vocoder, settings: &Settings) -> Vocoder {
    vocoder.set(settings);
    vocoder.reset();
    vocoder
}

fn vocoder(settings: &Settings) -> Vocoder {
    ready(Vocoder::new(RATE), settings)
}

fn stereo(vocoder: &mut Vocoder, voice: &[f32], carrier: &[f32]) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (voice.to_vec(), voice.to_vec());
    vocoder.process(&mut left, &mut right, Some([carrier; 2]));
    [left, right]
}

fn through(vocoder: &mut Vocoder, voice: &[f32], carrier: &[f32]) -> Vec<f32> {
    let [left, _] = stereo(vocoder, voice, carrier);
    left
}

fn band(sound: &[f32], low_hz: f32, high_hz: f32) -> Vec<f32> {
    below(&above(sound, low_hz, RATE), high_hz, RATE)
}

/// The amplitude at each whole frequency, over the last second.
fn spectrum(sound: &[f32]) -> Vec<f32> {
    Spectrum::new(SECOND).amplitudes(sound[sound.len() - SECOND..].iter().copied()).to_vec()
}

fn start(id: u32, hz: f32) -> Note {
    Note::Start { id: NoteId(id), key: 60, velocity: 1.0, expression: Expression::at(hz) }
}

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

/// One change of each kind.
fn changes(from: Settings) -> [Settings; 9] {
    [
        Settings { bands: 50, filter: BandFilter::Resonator, ..from },
        Settings { formant_semitones: 12.0, ..from },
        Settings { low_hz: 200.0, high_hz: 5000.0, spacing: 0.1, ..from },
        Settings { bandwidth: 0.4, spread: 1.0, ..from },
        Settings { levels_db: [-20.0; MOST_BANDS], whitening_db: 0.0, ..from },
        Settings { gate_db: Some(0.0), high_band: 1.0, unvoiced: 1.0, ..from },
        Settings { freeze: true, ..from },
        Settings { carrier: Carrier::RightChannel, ..from },
        Settings { attack_s: 0.1, release_s: 1.0, ..from },
    ]
}

#[test]
fn no_jump_clicks_and_coefficients_rest_afterwards() {
    let (tone, from) = (sine(220.0, 0.25, SECOND), Settings::default());
    for (change, to) in changes(from).iter().enumerate() {
        let mut vocoder = vocoder(&from);
        let mut output = through(&mut vocoder, &tone[..24_007], &tone);
        vocoder.set(to);
        output.extend(through(&mut vocoder, &tone[24_007..], &tone[24_007..]));
        let click_db = gain_to_db(peak(&above(&output, 6000.0, RATE)[20_000..]) / 0.25);
        assert!(click_db < -60.0, "change {change}: {click_db} dB");
        let settled = vocoder.refreshes();
        through(&mut vocoder, &tone, &tone);
        assert_eq!(vocoder.refreshes(), settled);
    }
}

#[test]
fn the_block_size_changes_nothing() {
    const SCENE: usize = 3001;
    let from = Settings {
        carrier: Carrier::Synth,
        breath: 0.1,
        unvoiced: 0.7,
        high_band: 0.3,
        ..Settings::default()
    };
    let scenes = [changes(Settings::default()), changes(from)].concat();
    let render = |block: usize| {
        let (mut vocoder, mut left, mut right) = (vocoder(&scenes[0]), speech(), speech());
        let (mono, mut other) = (saw(left.len()), saw(left.len()));
        other[5000..9000].fill(0.1);
        for (index, scene) in scenes.iter().enumerate() {
            vocoder.set(scene);
            vocoder.note(if index % 3 == 0 {
                Note::Release(NoteId(index as u32 / 2))
            } else {
                start(index as u32, 150.0)
            });
            for first in (index * SCENE..(index + 1) * SCENE).step_by(block) {
                let part = first..(first + block).min((index + 1) * SCENE);
                let sidechain = [&mono[part.clone()], &other[part.clone()]];
                vocoder.process(&mut left[part.clone()], &mut right[part], Some(sidechain));
            }
        }
        [left, right]
    };
    let whole = render(8192);
    assert!([1, 7, 100].into_iter().all(|block| render(block) == whole));
}

#[test]
fn extreme_layouts_stay_near_the_level_of_the_voice() {
    let (voice, carrier) = (noise(Colour::White, 1, 12_000), noise(Colour::Pink, 2, 12_000));
    for (corner, rate) in (0..128).flat_map(|corner| [8000.0, 384_000.0].map(|rate| (corner, rate)))
    {
        let pick = |bit: usize, ends: [f32; 2]| ends[corner >> bit & 1];
        let settings = Settings {
            bands: pick(0, [4.0, 64.0]) as usize,
            filter: FILTERS[corner >> 1 & 1],
            low_hz: pick(2, [20.0, 1000.0]),
            high_hz: pick(3, [1500.0, 20_000.0]),
            spacing: pick(4, [0.0, 1.0]),
            bandwidth: pick(5, [0.25, 2.0]),
            formant_semitones: pick(6, [-24.0, 24.0]),
            whitening_db: 40.0,
            ..Settings::default()
        };
        let top = peak(&through(&mut ready(Vocoder::new(rate), &settings), &voice, &carrier));
        assert!(top < 3.0, "corner {corner} at {rate} Hz reached {top}");
    }
}
