//! Model files and SDIF, and the analysis of real recordings.
//!
//! The two SDIF files here were written by pysdif3 1.0.1 and loristrck 1.7.2. Each has a cosine of 220 Hz and
//! amplitude 0.3 for 0.38 s, and one of 660 Hz and 0.1 from about 0.1 s to 0.3 s. The RBEP file also
//! has a partial of pure noise at 5 kHz, with an amplitude of 0.05.

mod samplers;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::f32::consts::TAU;
use std::path::Path;
use std::sync::Arc;
use windharp_core::measure::{Spectrum, above, below, level_db};
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::sms::{Model, Options, Resynth, Source};
use windharp_core::units::gain_to_db;
use windharp_files::audio::{Container, Encoding, Format, Reader, Writer};
use windharp_files::model::{self, sdif};

const SAMPLES: &str = "/usr/share/sonic-pi/samples";
const SPEECH: &str = "/usr/share/sounds/alsa/Front_Center.wav";
const VERSION_1: &[u8] = include_bytes!("version-1.whmodel");
const VERSION_2: &[u8] = include_bytes!("version-2.whmodel");
const TRACKS: &[u8] = include_bytes!("pysdif-1trc.sdif");
const BANDWIDTH_ENHANCED: &[u8] = include_bytes!("loristrck-rbep.sdif");

fn load(path: impl AsRef<Path>) -> windharp_files::Result<Model> {
    Ok(model::load(path.as_ref(), &Options::default(), |_| true)?.model)
}

fn play(model: &Model, noise: f32) -> [Vec<f32>; 2] {
    let about = model.about();
    let (mut resynth, mut settings) =
        (Resynth::new(about.rate_hz as f32), windharp_core::sms::Settings::default());
    settings.timbre.noise = noise;
    resynth.set(&settings);
    resynth.swap_model(Source::First, &mut Some(Arc::new(model.clone())));
    resynth.note(Note::Start {
        id: NoteId(0),
        key: 60,
        velocity: 1.0,
        expression: Expression::at(about.root_hz),
    });
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; about.length as usize]);
    resynth.process(&mut left, &mut right);
    [left, right]
}

fn error_db(wanted: &[f32], got: &[f32]) -> f32 {
    level_db(&wanted.iter().zip(got).map(|(wanted, got)| wanted - got).collect::<Vec<_>>())
        - level_db(wanted)
}

/// The mean difference in third-octave bands of 46 ms frames, over those within 50 dB of the loudest.
fn distance_db(wanted: &[f32], got: &[f32]) -> f32 {
    let mut spectrum = Spectrum::new(2048);
    let [wanted, got] = [wanted, got].map(|samples| {
        let mut levels = Vec::new();
        for frame in samples.windows(2048).step_by(1024) {
            let amplitudes = spectrum.amplitudes(frame.iter().copied());
            let edge = |band: i32| (4.0 * 1.26_f32.powi(band)) as usize;
            levels.extend((0..22).map(|band| level_db(&amplitudes[edge(band)..=edge(band + 1)])));
        }
        levels
    });
    let floor = wanted.iter().copied().fold(f32::MIN, f32::max) - 50.0;
    let errors: Vec<f32> = wanted
        .iter()
        .zip(&got)
        .filter(|pair| *pair.0 > floor)
        .map(|(a, b)| (a - b).abs())
        .collect();
    errors.iter().sum::<f32>() / errors.len() as f32
}

fn write_wav(path: &Path, rate_hz: u32, channels: usize, samples: &[f32]) {
    let mut writer = Writer::create(
        path,
        Container::Wav,
        Format { rate_hz, channels, encoding: Some(Encoding::F32) },
    )
    .unwrap();
    writer.write(samples).unwrap();
    writer.finish().unwrap();
}

#[test]
fn real_recordings_of_every_kind_come_back_close_with_no_settings() {
    let sample = |name: &str| format!("{SAMPLES}/{name}.flac");
    let cases = [
        (SPEECH.to_owned(), 1.2),
        (sample("ambi_choir"), 0.8),
        (sample("bass_hard_c"), 0.8),
        (sample("elec_bell"), 1.2),
        (sample("drum_snare_hard"), 1.8),
        (sample("loop_amen"), 1.6),
    ];
    for (path, limit_db) in cases {
        let mut reader = Reader::open(Path::new(&path)).unwrap();
        let (channels, samples) = (reader.format().channels, reader.read_all(1 << 20).unwrap());
        let played = play(&model::decode(&model::encode(&load(&path).unwrap())).unwrap(), 1.0);
        for (side, played) in played.iter().enumerate().take(channels) {
            let wanted: Vec<f32> = samples.iter().skip(side).step_by(channels).copied().collect();
            let distance = distance_db(&wanted, played);
            assert!(distance < limit_db, "{path} is {distance} dB away");
        }
    }
}

#[test]
fn the_file_and_its_text_are_compact_and_keep_the_sound() {
    for path in [SPEECH.to_owned(), format!("{SAMPLES}/ambi_choir.flac")] {
        let model = load(&path).unwrap();
        let (bytes, about) = (model::encode(&model), model.about());
        assert!(
            5 * bytes.len() < 6 * about.length as usize * (1 + usize::from(about.stereo)),
            "{} bytes",
            bytes.len()
        );
        let read = model::from_text(&model::to_text(&model).replace('\n', " \r\n")).unwrap();
        assert_eq!((read.about(), read.track_count()), (about, model.track_count()));
        for (wanted, got) in play(&model, 0.0).iter().zip(&play(&read, 0.0)) {
            assert!(error_db(wanted, got) < -45.0, "{} dB", error_db(wanted, got));
        }
        assert!((level_db(&play(&model, 30.0)[1]) - level_db(&play(&read, 30.0)[1])).abs() < 0.3);
    }
}

#[test]
fn a_model_keeps_the_envelope_of_its_version_through_a_save() {
    let old = model::decode(VERSION_1).unwrap();
    let new = Model::new(old.about(), old.frames().to_vec(), old.tracks().collect());
    for (model, is_old) in [(old, true), (new.unwrap(), false)] {
        let saved = model::decode(&model::encode(&model)).unwrap();
        assert_eq!([model.has_peak_envelope(), saved.has_peak_envelope()], [is_old; 2]);
        assert!((saved.envelope_db(0.1, 1000.0) - model.envelope_db(0.1, 1000.0)).abs() < 0.1);
    }
}

#[test]
fn a_file_of_the_second_version_still_plays_with_its_attack_and_its_loop() {
    let model = model::decode(VERSION_2).unwrap();
    assert_eq!((model.stated_loop(), model.transients().len()), (Some([4800, 7200]), 1));
    assert!(!model.has_peak_envelope() && (model.about().root_hz - 220.0).abs() < 0.1);
    for (hz, played) in [440.0, 660.0].into_iter().zip(play(&model, 1.0)) {
        let tone = (0..4800).map(|frame| 0.25 * (TAU * hz * frame as f32 / 48_000.0).cos());
        let wanted = [vec![0.0; 2400], tone.collect()].concat();
        assert!(error_db(&wanted, &played) < -30.0, "{} dB", error_db(&wanted, &played));
    }
}

#[test]
fn a_file_of_the_first_version_still_plays() {
    let sides = play(&model::decode(VERSION_1).unwrap(), 1.0);
    for (hz, played) in [440.0, 660.0].into_iter().zip(sides) {
        let wanted: Vec<f32> =
            (0..7200).map(|frame| 0.25 * (TAU * hz * frame as f32 / 48_000.0).sin()).collect();
        assert!(error_db(&wanted, &played) < -30.0, "{} dB", error_db(&wanted, &played));
    }
}

#[test]
fn sdif_from_loris_is_read_with_its_phases_and_its_noise() {
    for bytes in [TRACKS, BANDWIDTH_ENHANCED] {
        let model = sdif::decode(bytes).unwrap();
        assert!(
            (model.duration_s() - 0.38).abs() < 0.004
                && (model.about().root_hz - 220.0).abs() < 0.01,
            "{model:?}"
        );
        let cosine = |hz: f32, frame: usize| (TAU * hz * frame as f32 / 48_000.0).cos();
        let wanted: Vec<f32> = (7200..12_000)
            .map(|frame| 0.3 * cosine(220.0, frame) + 0.1 * cosine(660.0, frame))
            .collect();
        let played = &play(&model, 0.0)[0];
        assert!(
            error_db(&wanted, &played[7200..]) < -60.0,
            "{} dB",
            error_db(&wanted, &played[7200..])
        );
        assert!((level_db(&played[..3000]) - gain_to_db(0.3) + 3.01).abs() < 0.1);
    }
    let noisy = &play(&sdif::decode(BANDWIDTH_ENHANCED).unwrap(), 1.0)[0];
    let band_db = level_db(&below(&above(noisy, 3000.0, 48_000.0), 8000.0, 48_000.0)[2000..16_000]);
    assert!((band_db - gain_to_db(0.05) + 3.01).abs() < 0.5, "{band_db} dB");
}

#[test]
fn partials_go_through_both_kinds_of_sdif_unchanged() {
    let model = load(SPEECH).unwrap();
    for kind in [sdif::Kind::Tracks, sdif::Kind::BandwidthEnhanced] {
        let read = sdif::decode(&sdif::encode(&model, kind)).unwrap();
        let (wanted, got) = (&play(&model, 0.0)[0], &play(&read, 0.0)[0]);
        assert!(
            error_db(&wanted[..got.len()], got) < -50.0,
            "{kind:?}: {} dB",
            error_db(&wanted[..got.len()], got)
        );
    }
}

#[test]
fn a_fast_recording_with_many_channels_keeps_its_time_and_its_rate() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("no ending");
    let tone = |rate: f32, frame: usize| 0.2 * (TAU * 500.0 * frame as f32 / rate).sin();
    write_wav(
        &path,
        96_000,
        3,
        &(0..48_000).flat_map(|frame| [tone(96_000.0, frame), 0.0, 0.0]).collect::<Vec<_>>(),
    );
    let loaded = model::load(&path, &Options::default(), |_| true).unwrap();
    assert!(loaded.warnings[0].to_string().contains("3 channels were mixed to two"));
    assert_eq!(
        (loaded.model.about().source_rate_hz, loaded.model.about().length),
        (96_000, 24_000)
    );
    let [left, right] = play(&loaded.model, 1.0);
    assert!(
        error_db(&(0..24_000).map(|frame| tone(48_000.0, frame)).collect::<Vec<_>>(), &left)
            < -30.0
    );
    assert!(level_db(&right) < -100.0);
}

#[test]
fn what_is_no_usable_sound_is_refused_with_the_file_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    let refused = |cause: &str| {
        let error = load(&path).unwrap_err().to_string();
        assert!(error.contains("input: ") && error.contains(cause), "{error}");
    };
    refused("no such file");
    for (rate_hz, samples, cause) in [
        (8000, vec![], "no sound"),
        (8000, vec![0.0; 800], "silent"),
        (1000, vec![0.1; 300_001], "limit of 300 s"),
    ] {
        write_wav(&path, rate_hz, 1, &samples);
        refused(cause);
    }
    let changed = |at: usize, byte: u8| [&VERSION_1[..at], &[byte], &VERSION_1[at + 1..]].concat();
    for (bytes, cause) in [
        (VERSION_1[..20].to_vec(), "ends too early"),
        (VERSION_1[..200].to_vec(), "damaged or incomplete"),
        (changed(100, !VERSION_1[100]), "damaged or incomplete"),
        (changed(8, 3), "needs a newer Windharp"),
        (TRACKS[..TRACKS.len() - 9].to_vec(), "in the middle of a frame"),
        (TRACKS[..16].to_vec(), "no partials"),
    ] {
        std::fs::write(&path, bytes).unwrap();
        refused(cause);
    }
}

/// The checksum of zip, one bit at a time.
fn crc32(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| if crc & 1 == 1 { crc >> 1 ^ 0xEDB8_8320 } else { crc >> 1 };
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damage_gives_an_error_or_a_playable_model(which in 0..3_usize, faults in prop::collection::vec(any::<(u16, u8)>(), 1..4)) {
        let mut bytes = [VERSION_1, TRACKS, BANDWIDTH_ENHANCED][which].to_vec();
        let body = bytes.len() - 4;
        faults.iter().for_each(|&(at, byte)| bytes[usize::from(at) % body] = byte);
        let read = if which == 0 {
            let checksum = crc32(&bytes[..body]);
            bytes[body..].copy_from_slice(&checksum.to_le_bytes());
            model::decode(&bytes)
        } else {
            sdif::decode(&bytes)
        };
        if let Some(model) = read.ok().filter(|model| model.about().length < 100_000) {
            prop_assert!(play(&model, 1.0)[0].iter().all(|sample| sample.is_finite()));
        }
    }
}
