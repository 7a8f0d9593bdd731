//! Compressed, Apple and surround files, against the sound that they were made from.

use flac_codec::encode::{FlacSampleWriter, Options};
use std::fs;
use std::path::Path;
use std::process::Command;
use windharp_core::measure::{difference_db, level_db};
use windharp_files::audio::{Downmix, Encoding, Format, Kind, Reader, Speakers, Writer};

const FRAMES: usize = 8821;

fn sweeps() -> Vec<f32> {
    let frame = |t: f64| [0.5 * (9000.0 * t * t).sin(), 0.25 * (5000.0 * t * t).sin()];
    (0..FRAMES).flat_map(|n| frame(n as f64 / 44_100.0)).map(|sample| sample as f32).collect()
}

/// The level of what parts the start of `samples` from the sweeps. A frame's delay gives -38 dB.
fn error_db(samples: &[f32]) -> f32 {
    let error: Vec<f32> = samples.iter().zip(sweeps()).map(|(got, want)| got - want).collect();
    level_db(&error)
}

/// `make.sh` writes these.
fn fixture(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats").join(name)).unwrap()
}

fn try_read(bytes: &[u8]) -> windharp_files::Result<(Vec<f32>, Reader)> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, bytes)?;
    let mut reader = Reader::open(file.path())?;
    Ok((reader.read_all(1 << 22)?, reader))
}

/// The samples of a file that gets no warning.
fn read(bytes: &[u8]) -> Vec<f32> {
    let (samples, reader) = try_read(bytes).unwrap();
    assert_eq!(reader.warnings().map(|warning| warning.to_string()).next(), None);
    samples
}

fn written(ending: &str, format: Format, speakers: Option<Speakers>, samples: &[f32]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let writer = Writer::create_kind(&path, ending.parse().unwrap(), format, speakers);
    let mut writer = writer.unwrap().without_dither();
    writer.write(samples).unwrap();
    writer.finish().unwrap();
    fs::read(path).unwrap()
}

fn format(channels: usize, encoding: Encoding) -> Format {
    Format { rate_hz: 44_100, channels, encoding: Some(encoding) }
}

fn by_sox(bytes: &[u8], from: &str, to: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in"), bytes).unwrap();
    let arguments = format!("-V1 -D -t {from} in {to} out");
    let status = Command::new("sox").args(arguments.split(' ')).current_dir(&folder).status();
    assert!(status.expect("`cargo xtask test` installs SoX").success());
    fs::read(folder.path().join("out")).unwrap()
}

#[test]
fn encoded_files_start_and_end_with_their_sound() {
    for (name, frames, limit_db, encoding) in [
        ("aac.m4a", FRAMES, -40.0, None),
        ("lame.mp3", FRAMES, -40.0, None),
        ("alac.m4a", FRAMES, -95.0, Some(Encoding::S16)),
        ("alac.caf", FRAMES, -95.0, Some(Encoding::S16)),
        ("ima4.caf", FRAMES.next_multiple_of(64), -41.0, None),
        ("ima4.aifc", FRAMES.next_multiple_of(64), -41.0, None),
    ] {
        let (samples, reader) = try_read(&fixture(name)).unwrap();
        assert_eq!(reader.format(), Format { rate_hz: 44_100, channels: 2, encoding }, "{name}");
        assert_eq!((samples.len(), reader.warnings().count()), (2 * frames, 0), "{name}");
        let error_db = error_db(&samples);
        assert!(error_db < limit_db, "{name}: {error_db} dB");
    }
}

#[test]
fn apples_tag_trims_an_m4a_that_has_no_edit_list() {
    let mut file = fixture("aac.m4a");
    let find = |name: &[u8]| file.windows(4).position(|found| found == name).unwrap();
    let (movie, edits) = (find(b"moov") - 4, find(b"edts"));
    file[edits..edits + 4].copy_from_slice(b"free");
    let boxed = |name: &[u8], content: &[u8]| {
        [&(content.len() as u32 + 8).to_be_bytes(), name, content].concat()
    };
    let text = format!("\0\0\0\x01\0\0\0\0 00000000 00000400 00000000 {FRAMES:016X}");
    let tag = [boxed(b"name", b"\0\0\0\0iTunSMPB"), boxed(b"data", text.as_bytes())].concat();
    let index = boxed(b"moov", &[&file[movie + 8..], &boxed(b"free", &tag)].concat());
    assert_eq!(read(&[&file[..movie], &index].concat()), read(&fixture("aac.m4a")));
}

#[test]
fn aac_in_caf_is_trimmed_by_its_packet_table() {
    // FFmpeg does not write this, so the packets are moved over from the M4A.
    let m4a = fixture("aac.m4a");
    let number = |bytes: &[u8]| u32::from_be_bytes(bytes[..4].try_into().unwrap());
    let content = |name: &[u8]| {
        let start = m4a.windows(4).position(|found| found == name).unwrap() - 4;
        &m4a[start + 8..start + number(&m4a[start..]) as usize]
    };
    let chunk = |name: &[u8], parts: &[&[u8]]| {
        [name, &(parts.concat().len() as u64).to_be_bytes(), &parts.concat()].concat()
    };
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    let sizes: Vec<u32> = content(b"stsz")[12..].chunks(4).map(number).collect();
    let table: Vec<u8> =
        sizes.iter().flat_map(|size| [128 | (size >> 7) as u8, *size as u8 & 127]).collect();
    let (packets, frames) = (sizes.len() as u32, FRAMES as u32);
    let counts = words(&[0, packets, 0, frames, 1024, 1024 * (packets - 1) - frames]);
    let caf = [
        b"caff\0\x01\0\0".to_vec(),
        chunk(b"desc", &[&44_100_f64.to_be_bytes(), b"aac ", &words(&[0, 0, 1024, 2, 0])]),
        chunk(b"kuki", &[&content(b"esds")[4..]]),
        chunk(b"pakt", &[&counts, &table]),
        chunk(b"data", &[&[0; 4], content(b"mdat")]),
    ];
    assert!(read(&caf.concat()) == read(&m4a));
}

#[test]
fn an_mp3_is_read_to_its_end_whatever_its_header_says() {
    // Silent mono packets at 48 kHz. The first few suggest a much shorter file.
    let packet = |kbps: usize, index: u8| {
        [&[0xFF, 0xFB, index << 4 | 4, 0xC0][..], &vec![0; 3 * kbps - 4]].concat()
    };
    let varying = [packet(320, 14).repeat(40), packet(32, 1).repeat(210)].concat();
    assert_eq!(read(&varying).len(), 250 * 1152);

    let one = fixture("lame.mp3");
    let joined = read(&one.repeat(2));
    let second = &joined[joined.len() - 2 * FRAMES..];
    assert!(error_db(&joined) < -40.0);
    assert!(error_db(second) < -40.0);
}

#[test]
fn a_file_that_is_cut_short_never_passes_in_silence() {
    let flac = written("flac", format(2, Encoding::S24), None, &sweeps());
    let caf = by_sox(&flac, "flac", "-t caf");
    let names = ["aac.m4a", "lame.mp3", "alac.m4a", "alac.caf", "ima4.caf", "ima4.aifc"];
    for (index, file) in names.map(fixture).into_iter().chain([flac, caf, deep_flac()]).enumerate()
    {
        let outcome = try_read(&file[..file.len() * 2 / 3]);
        assert!(outcome.ok().is_none_or(|(_, reader)| reader.warnings().count() > 0), "{index}");
    }
}

#[test]
fn damage_to_a_header_never_panics() {
    for name in ["aac.m4a", "lame.mp3", "alac.caf", "ima4.caf", "ima4.aifc"] {
        let file = fixture(name);
        let index = file.windows(4).position(|found| found == b"moov");
        for at in index.map_or(0..160, |start| start..file.len()) {
            for byte in [0, 0xFF] {
                let mut hurt = file.clone();
                hurt[at] = byte;
                if let Ok((samples, _)) = try_read(&hurt) {
                    assert!(samples.iter().all(|sample| sample.is_finite()), "{name} at {at}");
                }
            }
        }
    }
}

/// Its sides are so alike that the encoder stores their difference, in 33 bits.
fn deep_samples() -> Vec<f32> {
    sweeps().chunks(2).flat_map(|frame| [1.9 * frame[0], 1.89 * frame[0]]).collect()
}

fn deep_flac() -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    let mut writer =
        FlacSampleWriter::new(&mut file, Options::default(), 44_100, 32, 2, None).unwrap();
    let whole: Vec<i32> = deep_samples().iter().map(|x| (x * 2_f32.powi(31)) as i32).collect();
    writer.write(&whole).unwrap();
    writer.finalize().unwrap();
    file.into_inner()
}

#[test]
fn flac_of_32_bits_is_read_exactly() {
    assert!(difference_db(&read(&deep_flac()), &deep_samples()) < -180.0);
}

#[test]
fn sox_finds_the_same_samples_in_flac_as_in_wav() {
    for (channels, encoding) in
        [(1, Encoding::S8), (2, Encoding::S16), (2, Encoding::S24), (6, Encoding::S24)]
    {
        for frames in [1, 2, 5, 17, 4096, 4097] {
            let samples = &sweeps().repeat(2)[1000..][..frames * channels];
            let [flac, wav] = ["flac", "wav"]
                .map(|ending| written(ending, format(channels, encoding), None, samples));
            let case = format!("{frames} frames of {channels} channels of {encoding:?}");
            assert!(by_sox(&flac, "flac", "-t s32") == by_sox(&wav, "wav", "-t s32"), "{case}");
            assert!(read(&flac) == read(&wav), "{case}");
        }
    }
    let packed = written("flac", format(2, Encoding::S16), None, &sweeps().repeat(10));
    assert!(packed.len() < 10 * FRAMES * 4 / 3);
}

#[test]
fn caf_is_read_as_sox_writes_it_and_while_it_is_still_open() {
    let wav = written("wav", format(2, Encoding::S16), None, &sweeps());
    for options in ["-b 16", "-b 24", "-b 32", "-e float -b 32"] {
        let mut caf = by_sox(&wav, "wav", &format!("-t caf {options}"));
        assert!(difference_db(&read(&caf), &read(&wav)) < -90.0, "{options}");
        let length = caf.windows(4).position(|found| found == b"data").unwrap() + 4;
        caf[length..length + 8].fill(0xFF);
        assert_eq!(read(&caf).len(), 2 * FRAMES, "{options}");
    }
}

#[test]
fn aifc_takes_its_width_and_byte_order_from_its_name() {
    let float = written("aiff", format(1, Encoding::F32), None, &[0.0; 3]);
    let name_at = float.windows(4).position(|found| found == b"fl32").unwrap();
    for (name, sample) in
        [(b"in24", &[0x40, 0, 0][..]), (b"42ni", &[0, 0, 0x40]), (b"23ni", &[0, 0, 0, 0x40])]
    {
        let mut file = [&float[..float.len() - 12], &sample.repeat(12 / sample.len())].concat();
        file[name_at..name_at + 4].copy_from_slice(name);
        assert_eq!(read(&file), vec![0.5; 12 / sample.len()]);
    }
}

#[test]
fn speakers_are_kept_and_channels_come_in_wavs_order() {
    let frame = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|number| number / 8.0);
    let with_sides = Speakers::from_mask(0x60F, 6);
    for ending in ["wav", "aiff", "flac"] {
        let file = written(ending, format(6, Encoding::S16), with_sides, &frame.repeat(20));
        let (samples, reader) = try_read(&file).unwrap();
        assert_eq!((&samples[..6], reader.speakers()), (&frame[..], with_sides), "{ending}");
    }
    // Film order is left, centre, right, the surrounds and the LFE.
    let mut film = written("aiff", format(6, Encoding::S16), with_sides, &frame);
    let tag = film.windows(4).position(|found| found == b"CHAN").unwrap() + 8;
    film[tag..tag + 4].copy_from_slice(&[0, 123, 0, 6]);
    assert_eq!(read(&film), [1.0, 3.0, 2.0, 6.0, 4.0, 5.0].map(|number| number / 8.0));
}

#[test]
fn surround_vorbis_is_read_as_sox_reads_it_and_in_wavs_order() {
    for order in [&[0, 2, 1][..], &[0, 2, 1, 5, 3, 4], &[0, 2, 1, 7, 5, 6, 3, 4]] {
        let channels = order.len();
        let tone = |n: usize| 0.3 * (0.01 * (n / channels * (1 + n % channels)) as f32).sin();
        let tones: Vec<f32> = (0..channels * FRAMES).map(tone).collect();
        let wav = written("wav", format(channels, Encoding::S16), None, &tones);
        let ogg = by_sox(&wav, "wav", "-t ogg");
        // SoX leaves the channels as they are stored.
        let stored = read(&by_sox(&ogg, "ogg", "-t wav"));
        let frames = stored.chunks(channels);
        let wanted: Vec<f32> = frames.flat_map(|frame| order.iter().map(|at| frame[*at])).collect();
        let got = read(&ogg);
        assert_eq!(got.len(), tones.len());
        assert!(difference_db(&got, &wanted) < -80.0, "{channels} channels");
    }
}

#[test]
fn a_downmix_is_symmetric_and_cannot_clip() {
    let gains = Downmix::new(6, Speakers::from_mask(0x3F, 6)).gains;
    let (front, other) = (1.0 / (1.0 + 2_f32.sqrt()), 0.5_f32.sqrt() / (1.0 + 2_f32.sqrt()));
    let usual = [[front, 0.0], [0.0, front], [other; 2], [0.0; 2], [other, 0.0], [0.0, other]];
    assert!(difference_db(gains.as_flattened(), usual.as_flattened()) < -130.0);
    for channels in 1..=18 {
        for speakers in [None, Speakers::from_mask((1 << channels) - 1, channels)] {
            let downmix = Downmix::new(channels, speakers);
            assert!(downmix.mix(&vec![1.0; channels]).iter().all(|side| *side < 1.0001));
            assert!(speakers.is_some() || !downmix.gains.contains(&[0.0; 2]), "{channels}");
        }
    }
    let [left, right] = Downmix::new(6, None).gains[2];
    assert!(left == right && left > 0.2);
}

#[test]
fn a_length_past_4_gb_is_refused_only_where_a_header_cannot_count_it() {
    let folder = tempfile::tempdir().unwrap();
    for (ending, fits) in [("wav", false), ("aiff", false), ("flac", true), ("raw", true)] {
        let (path, kind) = (folder.path().join("long"), ending.parse::<Kind>().unwrap());
        let writer = Writer::create_kind(&path, kind, format(2, Encoding::S16), None).unwrap();
        assert!(writer.check_room((1 << 30) - 100).is_ok());
        assert_eq!(writer.check_room(1 << 30).is_ok(), fits, "{ending}");
    }
}

#[cfg(unix)]
#[test]
fn a_patch_takes_the_same_sound_from_a_named_pipe_as_from_a_file() {
    use windharp_files::patch::Sound;

    windharp_files::accept_pipes();
    let read = |ending: &str| {
        let folder = tempfile::tempdir().unwrap();
        let [file, pipe] = ["file", "pipe"].map(|name| folder.path().join(name));
        let bytes = written(ending, format(1, Encoding::F32), None, &[0.5, -0.25]);
        fs::write(&file, &bytes).unwrap();
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());

        let (sender, receiver) = std::sync::mpsc::channel();
        let other_end = pipe.clone();
        std::thread::spawn(move || sender.send(Sound::read(&other_end, 100).unwrap()));
        fs::write(pipe, bytes).unwrap();
        let piped = receiver.recv_timeout(std::time::Duration::from_secs(60)).unwrap();
        assert_eq!(piped, Sound::read(&file, 100).unwrap());
        piped
    };
    // Only the SLab file is to be normalised.
    assert_ne!(read("wav"), read("slab"));
}
