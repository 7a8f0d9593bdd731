//! What samplers and other analysers write: roots, loops, SFZ, 1HRM and SPEAR's text.

use crate::*;
use std::fs;
use windharp_core::units::hz_to_note;
use windharp_files::model::{Excerpt, sfz};

fn opened(bytes: impl AsRef<[u8]>) -> windharp_files::Result<Model> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("sound"), bytes).unwrap();
    load_note(&Excerpt::whole(&folder.path().join("sound")))
}

fn load_note(excerpt: &Excerpt) -> windharp_files::Result<Model> {
    Ok(model::load_note(excerpt, &Options::default(), None, |_| true)?.model)
}

/// A tenth of a second of silence and then A3, 10 cents sharp, with more chunks after it.
fn note_file(container: Container, chunks: &[u8]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("note");
    let format = Format { rate_hz: 48_000, channels: 1, encoding: Some(Encoding::S16) };
    let tone = (-4800..24_000)
        .map(|frame: i32| 0.3 * (TAU * 221.274 * frame.max(0) as f32 / 48_000.0).sin());
    let mut writer = Writer::create(&path, container, format).unwrap();
    writer.write(&tone.collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap();
    [fs::read(path).unwrap(), chunks.to_vec()].concat()
}

#[test]
fn a_stated_root_is_tuned_by_the_sound_and_a_loop_moves_with_the_lead_in() {
    let wav = |root: u32| {
        let fields = [60, 0, 0, 20_833, root, 0, 0, 0, 1, 0, 0, 0, 9600, 23_999, 0, 0];
        note_file(Container::Wav, &[b"smpl", fields.map(u32::to_le_bytes).as_flattened()].concat())
    };
    let aiff = b"MARK\0\0\0\x14\0\x02\0\x01\0\0\x25\x80\x02in\0\0\x02\0\0\x5d\xc0\0\0INST\0\0\0\x14\x45\0\0\x7f\0\x7f\0\0\0\x01\0\x01\0\x02\0\0\0\0\0\0";
    for (bytes, note) in [
        (wav(57), 57.1),
        (wav(45), 45.1),
        (wav(50), 50.0),
        (wav(60), 57.1),
        (note_file(Container::Aiff, aiff), 69.1),
    ] {
        let model = model::decode(&model::encode(&opened(bytes).unwrap())).unwrap();
        assert!((hz_to_note(model.about().root_hz) - note).abs() < 0.01, "{model:?}");
        let dropped = 28_800 - model.about().length;
        assert!((4400..=4800).contains(&dropped));
        assert_eq!(model.stated_loop(), Some([9600 - dropped, 24_000 - dropped]));
    }
}

#[test]
fn transients_are_stored_within_fifty_decibels() {
    let model = load(format!("{SAMPLES}/loop_amen.flac")).unwrap();
    let read = model::decode(&model::encode(&model)).unwrap();
    assert!(!model.transients().is_empty() && read.transients().len() == model.transients().len());
    for (wanted, got) in model.transients().iter().zip(read.transients()) {
        assert_eq!((wanted.at, wanted.lead), (got.at, got.lead));
        assert!(error_db(&wanted.channels.concat(), &got.channels.concat()) < -50.0);
    }
}

#[test]
fn harmonic_frames_and_both_of_spears_texts_are_read() {
    let mut harmonic = TRACKS.to_vec();
    for at in (0..TRACKS.len()).filter(|&at| TRACKS[at..].starts_with(b"1TRC")) {
        harmonic[at..at + 4].copy_from_slice(b"1HRM");
    }
    assert_eq!(play(&opened(harmonic).unwrap(), 1.0), play(&opened(TRACKS).unwrap(), 1.0));

    let frames = "par-text-frame-format\npoint-type index frequency amplitude\npartials-count 1\n\
        frame-count 2\nframe-data\n0.0 1 0 440.0 0.25\n0.5 1 0 440.0 0.25\n";
    let partials = "par-text-partials-format\npoint-type time frequency amplitude\n\
        partials-count 1\npartials-data\n0 2 0.0 0.5\n0.0 440.0 0.25 0.5 440.0 0.25\n";
    let wanted = Vec::from_iter(
        (0..24_000).map(|frame| 0.25 * (TAU * 440.0 * frame as f32 / 48_000.0).cos()),
    );
    for text in [frames, partials] {
        for text in
            [text.to_owned(), format!("\u{FEFF}{}", text.replace('\n', "\r").replace('.', ","))]
        {
            assert!(error_db(&wanted, &play(&opened(text).unwrap(), 1.0)[0]) < -40.0);
        }
        let error = opened(text.replace("440.0", "A4")).unwrap_err().to_string();
        assert!(error.contains("line 6") && error.contains("\"a4\" is not a number"), "{error}");
    }
    assert!(
        opened(frames.replace("count 2", "count 3"))
            .unwrap_err()
            .to_string()
            .contains("ends too early")
    );
}

#[test]
fn an_sfz_file_gives_the_samples_that_keys_play() {
    let folder = tempfile::tempdir().unwrap();
    let within = |name: &str| folder.path().join(name);
    fs::create_dir(within("Samples")).unwrap();
    fs::write(within("Samples/Soft C4.wav"), "").unwrap();
    fs::write(within("more.inc"), "<region>sample=$KIND e4.wav").unwrap();
    let text = "// <region> sample=no.wav\n#define $KIND hard\n<control> default_path=samples\\\n\
        <group> lovel=1 <region> sample=soft c4.WAV key=60 /* sample=no.wav */\n<region> sample=*sine\n\
        <group> trigger=release\n<region> sample=off.wav\n<group> sample=d4.wav <region> key=62 <region> key=63\n\
        #include \"more.inc\"\n";
    fs::write(within("a.sfz"), text).unwrap();
    let wanted = ["Samples/Soft C4.wav", "Samples/d4.wav", "Samples/hard e4.wav"].map(within);
    let lower = |paths: &[std::path::PathBuf]| {
        Vec::from_iter(paths.iter().map(|path| path.as_os_str().to_ascii_lowercase()))
    };
    let found = sfz::recordings(&within("a.sfz")).unwrap();
    let found = Vec::from_iter(found.into_iter().map(|excerpt| excerpt.path));
    assert!(lower(&found) == lower(&wanted) && found[0].exists(), "{found:?}");
    fs::write(within("more.inc"), "#include \"more.inc\"").unwrap();
    assert!(sfz::recordings(&within("a.sfz")).unwrap_err().to_string().contains("deep"));
}

#[test]
fn an_sfz_region_plays_its_own_part_of_a_file_and_its_own_loop() {
    let folder = tempfile::tempdir().unwrap();
    // Half a second each of A3 and A4, at twice the rate of a model.
    let tone = |hz: f32| (0..48_000).map(move |frame| 0.3 * (TAU * hz * frame as f32 / 96e3).cos());
    let both = Vec::from_iter(tone(220.0).chain(tone(440.0)));
    write_wav(&folder.path().join("both.wav"), 96_000, 1, &both);
    let fields = [60, 0, 0, 20_833, 57, 0, 0, 0, 1, 0, 0, 0, 9600, 23_999, 0, 0];
    let marks = [b"smpl", fields.map(u32::to_le_bytes).as_flattened()].concat();
    fs::write(folder.path().join("looped.wav"), note_file(Container::Wav, &marks)).unwrap();
    let read = |text: &str| {
        fs::write(folder.path().join("a.sfz"), text).unwrap();
        let models = sfz::recordings(&folder.path().join("a.sfz"))?.into_iter().map(|excerpt| {
            let model = load_note(&excerpt)?;
            Ok((model.about().root_hz.round(), model.about().length, model.stated_loop()))
        });
        models.collect::<windharp_files::Result<Vec<_>>>()
    };
    let two_notes = "<group> sample=both.wav <region> end=47999 <region> end=-1\n\
        <region> offset=48000 LoopStart=60000 loop_end=83999";
    let wanted = [(220.0, 24_000, None), (440.0, 24_000, Some([6000, 18_000]))];
    assert_eq!(read(two_notes).unwrap(), wanted);
    for (opcodes, wanted) in [
        ("sample=looped.wav offset=4800", Some([4800, 19_200])),
        ("sample=looped.wav offset=4800 loop_start=12000", Some([7200, 19_200])),
        ("sample=looped.wav offset=4800 loop_mode=one_shot", None),
        ("sample=both.wav offset=48000 loop_mode=loop_sustain", Some([0, 24_000])),
    ] {
        assert_eq!(read(&format!("<region> {opcodes}")).unwrap()[0].2, wanted, "{opcodes}");
    }
    for (opcode, cause) in [
        ("offset=1,000", "for both.wav, offset=1,000 is not a number of frames"),
        ("loop_mode=forever", "no mode of SFZ"),
        ("offset=96000", "ends before its offset"),
    ] {
        let error = read(&format!("<region> sample=both.wav {opcode}")).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
