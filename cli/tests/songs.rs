//! What `render` says about a MIDI file that it cannot play as it was meant.

use std::process::Command;

#[test]
fn drums_and_tuning_messages_get_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let said = |events: &[u8], options: &[&str]| {
        let length = (events.len() as u32).to_be_bytes();
        let song = [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk"[..], &length, events].concat();
        std::fs::write(folder.path().join("song.mid"), song).unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_windharp"))
            .args(["render", "pluck", "--midi", "song.mid", "-o", "out.wav", "--tail", "0.1"])
            .args(options)
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    let kick = [0, 0x99, 36, 100];
    assert!(said(&kick, &[]).starts_with("warning: song.mid: channel 10"));
    assert_eq!(said(&kick, &["--set", "mpe=on"]), "");
    assert!(said(&[0, 0xF0, 7, 0x7F, 0x7F, 4, 3, 0, 70, 0xF7], &[]).contains("tuning messages"));
}
