//! `learn` as a user runs it.

use std::path::Path;
use std::process::Command;
use windharp_core::measure::reverb_time_s;
use windharp_files::audio::Reader;

const VOICE: &str = "/usr/share/sounds/alsa/Front_Center.wav";

/// What the command printed on standard error, if it failed.
fn failure(folder: &Path, line: &str) -> Option<String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_windharp"));
    let done = command.current_dir(folder).args(line.split(' ')).output().unwrap();
    (!done.status.success()).then(|| String::from_utf8_lossy(&done.stderr).into_owned())
}

#[test]
fn a_rendered_room_is_learned_back_from_another_rate() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("click.raw"), 0.5_f32.to_le_bytes()).unwrap();
    for line in [
        "convert click.raw click.wav --raw f32le,44100,1",
        "render reverb -i click.wav -o hall.wav --set decay=0.9 --bits 32f",
        "learn reverb hall.wav -o copy.whpreset",
        "render reverb -i click.wav -o copy.wav --preset copy.whpreset --set mix=100 --bits 32f",
    ] {
        assert_eq!(failure(folder.path(), line), None);
    }
    let preset = std::fs::read_to_string(folder.path().join("copy.whpreset")).unwrap();
    assert!(preset.len() < 16_000 && preset.contains("name = hall\n"));
    let mut copy = Reader::open(&folder.path().join("copy.wav")).unwrap();
    let left = Vec::from_iter(copy.read_all(1 << 20).unwrap().into_iter().step_by(2));
    let decay_s = reverb_time_s(&left, 700.0..1400.0, 44_100.0);
    assert!((decay_s / 0.9 - 1.0).abs() < 0.08, "{decay_s} s");
}

#[test]
fn a_refusal_says_why_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, reason) in [
        (format!("reverb {VOICE}"), "Front_Center.wav: this is no impulse response"),
        (format!("reverb {VOICE} {VOICE}"), "it learns from one file"),
        (format!("vocoder {VOICE}"), "vocoder does not learn; these do:"),
        ("reverb missing.wav".to_owned(), "missing.wav: no such file"),
    ] {
        let printed = failure(folder.path(), &format!("learn {arguments} -o out")).unwrap();
        assert!(printed.contains(reason), "{printed}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
