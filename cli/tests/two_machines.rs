//! A headless Windharp on one JACK server, played over OSC and heard on another.
#![cfg(target_os = "linux")]

use std::process::Command;
use windharp_core::measure::Spectrum;
use windharp_files::audio::Reader;

#[test]
fn a_patch_on_a_second_server_is_played_over_osc_and_heard_on_the_first() {
    let folder = tempfile::tempdir().unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/two_machines.sh");
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--net", "--mount", "--ipc", "--pid", "--fork"]);
    command.args(["timeout", "60", "sh", script, env!("CARGO_BIN_EXE_windharp")]);
    let mut output = command.current_dir(&folder).output().unwrap();
    // JACK alone can fail to join its servers. Once Windharp has started there is no second try.
    if !folder.path().join("joined").exists() {
        output = command.output().unwrap();
    }
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    // A busy machine drops a period now and then, so the clearest frame counts.
    let heard =
        Reader::open(&folder.path().join("heard.wav")).unwrap().read_all(1_000_000).unwrap();
    let mut spectrum = Spectrum::new(1024);
    let at_750_hz =
        heard.chunks_exact(1024).map(|frame| spectrum.amplitudes(frame.iter().copied())[16]);
    let amplitude = at_750_hz.fold(0.0, f32::max);
    assert!((amplitude - 0.25).abs() < 0.01, "{amplitude}");
}
