//! Audio files against SoX, an independent reader and writer, and against damage.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::f64::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use windharp_core::measure::{correlation, difference_db, level_db};
use windharp_files::audio::{Container, Encoding, Format, Reader, Writer, Written};

const SPEECH: &str = "/usr/share/sounds/alsa/Front_Center.wav";

fn sox(input: &Path, options: &str, output: &Path) {
    let mut command = Command::new("sox");
    command.args(["-V1", "-D"]).arg(input).args(options.split_whitespace()).arg(output);
    assert!(command.status().expect("`cargo xtask test` installs SoX").success());
}

fn read_by_sox(path: &Path) -> Vec<f32> {
    let raw = path.with_extension("f32");
    sox(path, "-L", &raw);
    fs::read(raw).unwrap().as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
}

fn read(path: &Path) -> windharp_files::Result<Vec<f32>> {
    Reader::open(path)?.read_all(1 << 22)
}

fn sine(hz: f64, rate_hz: u32, frames: usize) -> Vec<f32> {
    (0..frames).map(|n| 0.5 * (TAU * hz * n as f64 / f64::from(rate_hz)).sin() as f32).collect()
}

fn write(path: &Path, channels: usize, encoding: Encoding, samples: &[f32]) -> Written {
    let format = Format { rate_hz: 44_100, channels, encoding: Some(encoding) };
    let mut writer = Writer::create(path, Container::for_path(path).unwrap(), format).unwrap();
    writer.write(samples).unwrap();
    writer.finish().unwrap()
}

fn scratch(name: &str) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    (folder, path)
}

#[test]
fn reads_what_sox_writes() {
    let cases = [
        ("wav", "-b 8"),
        ("wav", "-b 16 -B"),
        ("wav", "-b 24 -c 2"),
        ("wav", "-b 32 -c 40"),
        ("wav", "-e float -b 32"),
        ("wav", "-e float -b 64"),
        ("wav", "-e mu-law"),
        ("wav", "-e a-law"),
        ("aiff", "-b 8"),
        ("aiff", "-b 24 -c 3"),
        ("aifc", "-e float -b 32"),
        ("aifc", "-e float -b 64"),
        ("flac", "-b 24 -c 2"),
        ("ogg", ""),
        ("8svx", ""),
        ("8svx", "-c 2"),
    ];
    for (ending, options) in cases {
        let (_folder, path) = scratch(&format!("Größe 音.{ending}"));
        sox(Path::new(SPEECH), options, &path);
        let (want, misnamed) = (read_by_sox(&path), path.with_extension("txt"));
        fs::rename(&path, &misnamed).unwrap();
        let mut reader = Reader::open(&misnamed).unwrap();
        let error_db = difference_db(&reader.read_all(1 << 22).unwrap(), &want);
        // SoX rounds Vorbis to 16 bits.
        assert!(
            error_db < if ending == "ogg" { -90.0 } else { -130.0 },
            "{ending} {options}: {error_db} dB"
        );
        assert_eq!(
            (reader.format().rate_hz, reader.warnings().count()),
            (48_000, 0),
            "{ending} {options}"
        );
    }
}

#[test]
fn reads_lossy_files_as_the_same_sound() {
    let original = read(Path::new(SPEECH)).unwrap();
    for (name, options) in
        [("a.mp3", "-C 192"), ("a.wav", "-e ima-adpcm"), ("a.wav", "-e ms-adpcm")]
    {
        let (_folder, path) = scratch(name);
        sox(Path::new(SPEECH), options, &path);
        let decoded = read(&path).unwrap();
        let likeness = |delay: usize| correlation(&decoded[delay..][..30_000], &original[..30_000]);
        assert!((0..1200).map(likeness).fold(0.0, f32::max) > 0.99, "{options}");
    }
}

#[test]
fn sox_reads_what_is_written() {
    let cases = [
        ("wav", 1, Encoding::S8, -38.0),
        ("wav", 2, Encoding::S16, -86.0),
        ("wav", 7, Encoding::S24, -138.0),
        ("wav", 2, Encoding::F32, -140.0),
        ("aiff", 1, Encoding::S24, -138.0),
        ("aifc", 2, Encoding::F32, -140.0),
        ("8svx", 1, Encoding::S8, -38.0),
    ];
    for (ending, channels, encoding, limit_db) in cases {
        let (_folder, path) = scratch(&format!("out.{ending}"));
        let samples = sine(440.0, 44_100, 1001 * channels);
        write(&path, channels, encoding, &samples);
        assert!(difference_db(&read_by_sox(&path), &samples) < limit_db, "{ending} {encoding:?}");
        assert!(difference_db(&read(&path).unwrap(), &samples) < limit_db, "{ending} {encoding:?}");
    }
}

#[test]
fn slab_files_have_the_published_layout_and_never_clip() {
    let (_folder, path) = scratch("out.slab");
    write(&path, 2, Encoding::S16, &[4.0, 2.0, -1.0, -1.0]);
    let floats =
        |values: &[f32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let layout = [
        &b"SLab\0\0\0\x20Info\0\0\0\x0C"[..],
        &floats(&[44_100.0, 1.0, 3.0]),
        b"Data\0\0\0\x08",
        &floats(&[3.0, -1.0]),
    ];
    assert_eq!(fs::read(&path).unwrap(), layout.concat());
    assert_eq!(read(&path).unwrap(), [3.0, -1.0]);
}

#[test]
fn packed_8svx_follows_its_steps() {
    let (_folder, path) = scratch("packed");
    let voice = b"VHDR\0\0\0\x14\0\0\0\x04\0\0\0\0\0\0\0\0\x1F\x40\x01\x01\0\x01\0\0";
    fs::write(&path, [&b"FORM\0\0\0\x2C8SVX"[..], voice, b"BODY\0\0\0\x04\0\x0A\xF8\x09"].concat())
        .unwrap();
    assert_eq!(read(&path).unwrap(), [31.0, 31.0, -3.0, -2.0].map(|level| level / 128.0));
}

#[test]
fn raw_files_take_their_stated_format() {
    let (_folder, path) = scratch("raw");
    fs::write(&path, [0x40, 0, 0, 0xE0, 0, 0]).unwrap();
    let mut reader = Reader::open_raw(&path, "S24BE, 8000, 2".parse().unwrap()).unwrap();
    assert_eq!(reader.read_all(9).unwrap(), [0.5, -0.25]);
}

#[test]
fn dither_carries_a_tone_below_one_step() {
    let (_folder, path) = scratch("quiet.wav");
    let tone: Vec<f32> = sine(1000.0, 44_100, 441_000).iter().map(|x| x / 65_536.0).collect();
    write(&path, 1, Encoding::S16, &tone);
    let error: Vec<f32> =
        read(&path).unwrap().iter().zip(&tone).map(|(got, want)| got - want).collect();
    // Triangular dither leaves noise of half a step, unrelated to the sound.
    assert!((level_db(&error) + 96.33).abs() < 0.1);
    assert!(correlation(&error, &tone).abs() < 0.01);
}

#[test]
fn clipping_is_counted_and_never_wraps() {
    let (_folder, path) = scratch("loud.wav");
    let written = write(&path, 1, Encoding::S24, &[1.5, 1.0, -2.0]);
    assert_eq!((written.clipped_samples, written.peak), (2, 2.0));
    assert!(difference_db(&read(&path).unwrap(), &[1.0, 1.0, -1.0]) < -130.0);
}

#[test]
fn wrong_lengths_and_extra_chunks_give_the_clean_result() {
    let (_folder, path) = scratch("take.wav");
    write(&path, 2, Encoding::S24, &sine(300.0, 44_100, 2000));
    let (clean, want) = (fs::read(&path).unwrap(), read(&path).unwrap());
    let with_length =
        |at: usize, length: u32| [&clean[..at], &length.to_le_bytes(), &clean[at + 4..]].concat();
    let variants = [
        with_length(4, 0),
        with_length(40, 0),
        with_length(40, 600),
        with_length(40, u32::MAX),
        [&clean[..36], b"bext\x03\0\0\0abc\0", &clean[36..], b"cue \x02\0\0\0ab"].concat(),
        [&clean[..12], b"junk\x03\0\0\0abc", &clean[12..]].concat(),
        [&clean[..12], &clean[36..], &clean[12..36]].concat(),
        [&clean[..], b"ID3\x03\0\0\0\0\0\0 and a tag"].concat(),
    ];
    for (index, variant) in variants.into_iter().enumerate() {
        fs::write(&path, variant).unwrap();
        assert_eq!(read(&path).unwrap(), want, "variant {index}");
    }
}

#[test]
fn resampling_keeps_time_and_level_and_removes_what_would_alias() {
    let (_folder, path) = scratch("tone.wav");
    for (hz, rate_hz) in [
        (19_000.0, 48_000),
        (1000.0, 192_000),
        (3000.0, 8000),
        (1000.0, 44_101),
        (12_000.0, 22_050),
    ] {
        write(&path, 1, Encoding::F32, &sine(hz, 44_100, 44_100));
        let got = Reader::open(&path).unwrap().at_rate(rate_hz).unwrap().read_all(1 << 20).unwrap();
        assert_eq!(got.len(), rate_hz as usize);
        let want = sine(if 2.0 * hz < rate_hz.into() { hz } else { 0.0 }, rate_hz, got.len());
        let middle = got.len() / 4..got.len() * 3 / 4;
        let error_db = difference_db(&got[middle.clone()], &want[middle]);
        assert!(error_db < -100.0, "{hz} Hz at {rate_hz} Hz: {error_db} dB");
    }
}

#[test]
fn a_steep_drop_in_rate_keeps_the_treble() {
    let (_folder, path) = scratch("fast.raw");
    for from_hz in [96_000, 192_000, 384_000] {
        write(&path, 1, Encoding::F32, &sine(3600.0, from_hz, from_hz as usize));
        let reader = Reader::open_raw(&path, format!("f32,{from_hz},1").parse().unwrap()).unwrap();
        let got = reader.at_rate(8000).unwrap().read_all(8000).unwrap();
        let error_db = difference_db(&got[2000..6000], &sine(3600.0, 8000, 6000)[2000..]);
        assert!(error_db < -100.0, "from {from_hz} Hz: {error_db} dB");
    }
}

#[test]
fn a_change_of_rate_that_would_take_gigabytes_is_refused() {
    let (_folder, path) = scratch("wide.raw");
    write(&path, 1, Encoding::F32, &[0.0; 1024]);
    let reader = Reader::open_raw(&path, "f32,767999,1024".parse().unwrap()).unwrap();
    let error = reader.at_rate(48_000).err().unwrap().to_string();
    assert!(error.contains("wide.raw: 1024 channels are too many"), "{error}");
}

#[test]
fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
    let (folder, path) = scratch("mix.wav");
    fs::write(&path, "old").unwrap();
    let format = Format { rate_hz: 8000, channels: 1, encoding: None };
    Writer::create(&path, Container::Wav, format).unwrap().write(&[0.0; 99]).unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn damage_gives_finite_samples_or_one_line_that_names_the_file(
        ending in prop::sample::select(&["wav", "aiff", "8svx", "slab"]),
        edits in prop::collection::vec((0..60_usize, any::<u8>()), 0..5),
        length in 0..600_usize,
    ) {
        let (_folder, path) = scratch(&format!("hurt.{ending}"));
        write(&path, 2, Encoding::F32, &sine(300.0, 44_100, 100));
        let mut bytes = fs::read(&path).unwrap();
        edits.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        bytes.truncate(length);
        fs::write(&path, bytes).unwrap();
        match read(&path) {
            Ok(samples) => prop_assert!(samples.iter().all(|sample| sample.is_finite())),
            Err(error) => prop_assert!(error.to_string().contains("hurt.") && !error.to_string().contains('\n')),
        }
    }
}
