//! `analyze` and `resynth` as a user runs them.

use std::f32::consts::TAU;
use std::fs;
use std::path::Path;
use std::process::Command;
use windharp_core::measure::{Spectrum, difference_db, level_db};
use windharp_files::audio::Reader;

const VOICE: &str = "/usr/share/sounds/alsa/Front_Center.wav";

/// What the command printed on standard error, as the error if it failed.
fn windharp(folder: &Path, arguments: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_windharp"));
    let output = command.args(arguments.split(' ')).current_dir(folder).output().unwrap();
    let printed = String::from_utf8(output.stderr).unwrap();
    if output.status.success() { Ok(printed) } else { Err(printed) }
}

fn samples(path: impl AsRef<Path>) -> Vec<f32> {
    Reader::open(path.as_ref()).unwrap().read_all(1 << 22).unwrap()
}

/// Writes a second of a 375 Hz tone, which is bin 64 of [`loudest_bin`].
fn write_tone(folder: &Path) {
    let sample = |frame: u32| 0.25 * (TAU * (frame % 128) as f32 / 128.0).sin();
    fs::write(
        folder.join("tone.raw"),
        (0..48_000).flat_map(|frame| sample(frame).to_le_bytes()).collect::<Vec<_>>(),
    )
    .unwrap();
    windharp(folder, "convert tone.raw tone.wav --raw f32le,48000,1").unwrap();
}

fn loudest_bin(samples: &[f32]) -> usize {
    let mut spectrum = Spectrum::new(8192);
    let amplitudes = spectrum.amplitudes(samples.iter().copied());
    (0..amplitudes.len()).max_by(|&a, &b| amplitudes[a].total_cmp(&amplitudes[b])).unwrap()
}

#[test]
fn a_model_plays_at_the_recordings_length_and_level_in_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, voice) = (folder.path(), samples(VOICE));
    let printed = windharp(folder, &format!("analyze {VOICE} -o voice --plot voice.png")).unwrap();
    assert!(printed.starts_with("1.43 s, mono, "), "{printed}");
    assert!(fs::read(folder.join("voice.png")).unwrap().starts_with(b"\x89PNG"));
    for (model, options, frames) in
        [("copy", "", "WHMODEL"), ("a.SDIF", "", "1TRC"), ("b", " --format RBEP", "RBEP")]
    {
        windharp(folder, &format!("analyze voice -o {model}{options}")).unwrap();
        assert!(
            String::from_utf8_lossy(&fs::read(folder.join(model)).unwrap()[..24]).contains(frames)
        );
        windharp(folder, &format!("resynth {model} -o out.wav")).unwrap();
        let played = samples(folder.join("out.wav"));
        assert!((level_db(&played) - level_db(&voice)).abs() < 0.5, "{model}");
        assert!(model != "copy" || played.len() == voice.len());
    }
}

#[test]
fn transformations_reach_the_engine() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_tone(folder);
    let play = |options: &str| {
        windharp(folder, &format!("resynth tone.wav -o out.wav --bits 32f {options}")).unwrap();
        samples(folder.join("out.wav"))
    };
    let low = play("--transpose -12 --stretch 2.5");
    assert_eq!((low.len(), loudest_bin(&low[100_000..])), (120_000, 32));
    assert!(level_db(&play("--sines off")) < -50.0);
    assert!(difference_db(&play("--method fft"), &play("--method oscillators")) < -40.0);
    assert_eq!(play("--freeze 500ms --rate 8000").len(), 8000);
    assert_eq!(play(&format!("--second {VOICE} --morph 100")).len(), samples(VOICE).len());

    fs::write(folder.join("edits"), "transpose 12 from 0.5 to 1 s").unwrap();
    let edited = play("--edits edits --reverse");
    assert_eq!([loudest_bin(&edited[4000..]), loudest_bin(&edited[30_000..])], [128, 64]);
}

#[test]
fn mistakes_are_explained_and_lose_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_tone(folder);
    let tone = fs::read(folder.join("tone.wav")).unwrap();
    fs::write(folder.join("edits"), "\ngian 3").unwrap();
    for (arguments, cause) in [
        ("analyze edits -o tone.wav", "edits: "),
        ("analyze tone.wav -o model --window 1s", "--window"),
        ("resynth tone.wav -o tone.wav --stretch 0", "--stretch"),
        ("resynth tone.wav -o tone.wav --morph 50", "--second"),
        ("resynth tone.wav -o tone.wav --freeze 2", "past the end"),
        ("resynth tone.wav -o tone.wav --edits edits", "edits, line 2: "),
    ] {
        let error = windharp(folder, arguments).unwrap_err();
        assert!(error.contains(cause), "{arguments}: {error}");
        assert_eq!(fs::read(folder.join("tone.wav")).unwrap(), tone);
    }
}
