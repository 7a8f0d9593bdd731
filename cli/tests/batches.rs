//! Pipes, folders and several files, as a shell gives them.
#![cfg(unix)]

use std::fs;
use std::io::{Read, Write};
use std::process::{Command, Stdio};
use tempfile::TempDir;
use windharp_core::measure::difference_db;
use windharp_files::audio::{Encoding, Format, Kind, Reader, Speakers, Writer};

const WINDHARP: &str = env!("CARGO_BIN_EXE_windharp");

/// It starts with a mono `in.wav` of 16 bits.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.run("sox -D -n -r 44100 -b 16 in.wav synth 0.5 sine 200-4000 vol 0.25");
        folder
    }

    /// Whether a script succeeded, and all that it printed.
    fn try_run(&self, script: &str) -> (bool, String) {
        let script = format!("exec 2>&1; windharp() {{ \"$0\" \"$@\"; }}; {script}");
        let mut bash = Command::new("bash");
        bash.args(["-eo", "pipefail", "-c", &script, WINDHARP]).current_dir(&self.0);
        let output = bash.env("XDG_DATA_HOME", self.0.path()).output().unwrap();
        (output.status.success(), String::from_utf8_lossy(&output.stdout).into())
    }

    fn run(&self, script: &str) {
        assert_eq!(self.try_run(script), (true, String::new()), "{script}");
    }

    fn open(&self, name: &str) -> Reader {
        Reader::open(&self.0.path().join(name)).unwrap()
    }

    fn read(&self, name: &str) -> Vec<f32> {
        self.open(name).read_all(1 << 22).unwrap()
    }

    fn list(&self, folder: &str) -> Vec<String> {
        let (_, found) = self.try_run(&format!("cd {folder}; find . -type f"));
        let mut names: Vec<String> = found.lines().map(|line| line[2..].into()).collect();
        names.sort();
        names
    }
}

#[test]
fn a_chain_of_pipes_equals_a_chain_of_float_files() {
    let folder = Folder::new();
    folder.run("windharp render filter -i in.wav -o mid.wav --bits 32f
        windharp render reverb -i mid.wav -o want.wav --tail 0.2
        cat in.wav | windharp render filter -i - -o - | windharp render reverb -i - -o got.wav --tail 0.2
        cmp want.wav got.wav");
    assert_eq!(folder.list("."), ["got.wav", "in.wav", "mid.wav", "want.wav"]);
}

#[test]
fn pipes_carry_every_format_to_and_from_sox() {
    let folder = Folder::new();
    for script in [
        "sox in.wav -t raw - | sox -V1 -t s16 -r 44100 - -t wav - | windharp convert - out.wav",
        "sox in.wav -t flac - | windharp convert - out.wav",
        "sox in.wav -t s16 -L - | windharp convert - out.wav --raw s16le,44.1k,1",
        "windharp convert <(cat in.wav) out.wav",
        "windharp convert in.wav - > out.wav",
        "windharp convert in.wav - | sox -V1 -t wav - out.wav",
        "windharp convert in.wav - --format flac | sox -t flac - out.wav",
        "windharp convert in.wav - --format aiff | windharp convert - out.wav",
        "windharp convert in.wav - --format raw | sox -t s16 -L -r 44100 -c 1 - out.wav",
    ] {
        folder.run(&format!("rm -f out.wav; {script}"));
        assert!(folder.read("out.wav") == folder.read("in.wav"), "{script}");
    }
    folder.run(
        "windharp resynth in.wav -o a.flac; cat in.wav | windharp resynth - -o b.flac; cmp ?.flac",
    );
}

#[test]
fn sound_leaves_a_pipe_before_its_input_has_ended() {
    let mut command = Command::new(WINDHARP);
    command.args("render filter -i - -o - --raw s16le,48000,2".split(' '));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(&[0; 1 << 16]).unwrap();
    let mut output = child.stdout.take().unwrap();
    output.read_exact(&mut [0; 1 << 15]).unwrap();
    drop(input);
    output.read_to_end(&mut Vec::new()).unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_misused_pipe_or_batch_is_refused_and_writes_nothing() {
    let folder = Folder::new();
    for (script, expected) in [
        ("true | windharp convert - out.wav", "standard input: nothing came"),
        ("echo these are only words | windharp convert - out.wav", "standard input: this is not"),
        ("windharp render filter --tail 60 -o - | true", "its reader left"),
        ("windharp render vocoder -i - --sidechain - -o out.wav", "only one input"),
        ("windharp convert . -", "one sound"),
        ("windharp convert in.wav in.wav out.wav", "must be a folder"),
        ("windharp convert in.wav out.wav --format flac", "--format flac"),
        ("windharp render filter --tail 80000 -o out.wav", "4 GB"),
    ] {
        let (succeeded, said) = folder.try_run(script);
        assert!(!succeeded && said.contains(expected), "{script}: {said}");
        assert_eq!(folder.list("."), ["in.wav"]);
    }
}

#[test]
fn a_folder_keeps_names_and_formats_and_a_bad_file_stops_no_other() {
    let folder = Folder::new();
    folder.run(
        "mkdir -p stems/drums; cd stems; cp ../in.wav bass.wav; cp bass.wav drums/take.1
        sox bass.wav 'voix é.flac'; sox bass.wav bass.ogg; sox bass.wav keys.AIF
        echo RIFF > broken.wav; echo Recorded in one take. > notes.txt; echo x > ._bass.wav",
    );
    // The second time, the results of the first lie inside the folder.
    for jobs in [1, 3] {
        let (succeeded, said) = folder
            .try_run(&format!("windharp render reverb -i stems -o stems/wet --tail 0.1 -j {jobs}"));
        let expected = ["notes.txt: left out", "error: stems/broken.wav", "1 of 6 files failed"];
        assert!(!succeeded && said.lines().count() == 3, "{said}");
        assert!(expected.iter().all(|words| said.contains(words)), "{said}");
        let names = ["bass.ogg.wav", "bass.wav", "drums/take.wav", "keys.AIF", "voix é.flac"];
        assert_eq!(folder.list("stems/wet"), names);
    }
    folder.run("windharp render reverb -i in.wav -o alone.wav --tail 0.1");
    for (name, magic) in [("bass.wav", b"RIFF"), ("keys.AIF", b"FORM"), ("voix é.flac", b"fLaC")] {
        let path = format!("stems/wet/{name}");
        assert!(fs::read(folder.0.path().join(&path)).unwrap().starts_with(magic));
        assert!(folder.read(&path) == folder.read("alone.wav"), "{name}");
    }
}

#[test]
fn several_files_go_to_a_folder_and_none_replaces_another() {
    let folder = Folder::new();
    folder.run("mkdir a b; cp in.wav a/x.wav; cp in.wav a/y.wav; sox in.wav b/x.wav reverse; cp b/x.wav kept
        windharp render filter -i a/*.wav -o wet; windharp render -i a/x.wav filter -o one/
        windharp convert a/*.wav in.wav packed --format flac");
    assert_eq!(folder.list("wet"), ["x.wav", "y.wav"]);
    assert_eq!(folder.list("one"), ["x.wav"]);
    assert_eq!(folder.list("packed"), ["in.flac", "x.flac", "y.flac"]);
    for script in ["windharp convert b/x.wav a/x.wav both", "windharp convert a/x.wav b/x.wav b"] {
        let (succeeded, said) = folder.try_run(script);
        assert!(!succeeded && said.contains("a/x.wav: another file"), "{said}");
    }
    folder.run("cmp kept both/x.wav; cmp kept b/x.original.wav");
}

#[test]
fn originals_are_kept_in_a_folder_and_behind_a_redirection() {
    let folder = Folder::new();
    let (succeeded, said) = folder.try_run(
        "mkdir s; cp in.wav s/a.wav; cp in.wav s/b.wav; cp in.wav c.wav
        windharp render filter -i s -o s; windharp render filter -i - -o c.wav < c.wav
        for kept in s/a s/b c; do cmp in.wav $kept.original.wav; cmp c.wav $kept.wav; done",
    );
    assert!(succeeded && said.matches("the original is kept").count() == 3, "{said}");
}

#[test]
fn a_mono_stem_can_stay_mono() {
    let folder = Folder::new();
    folder.run(
        "mkdir s; cp in.wav s/mono.wav; sox in.wav -c 2 s/stereo.wav
        windharp render reverb -i s -o wet --keep-mono --tail 0.1 --bits 32f",
    );
    assert_eq!(
        ["wet/mono.wav", "wet/stereo.wav"].map(|name| folder.open(name).format().channels),
        [1, 2]
    );
    let means: Vec<f32> =
        folder.read("wet/stereo.wav").chunks(2).map(|sides| (sides[0] + sides[1]) / 2.0).collect();
    assert!(difference_db(&folder.read("wet/mono.wav"), &means) < -140.0);
}

#[test]
fn a_centre_channel_reaches_both_sides_also_through_a_pipe() {
    let folder = Folder::new();
    let format = Format { rate_hz: 48_000, channels: 3, encoding: Some(Encoding::S16) };
    let path = folder.0.path().join("lcr.wav");
    let writer = Writer::create_kind(&path, Kind::WAV, format, Speakers::from_mask(7, 3));
    let mut writer = writer.unwrap().without_dither();
    writer.write(&[0.0, 0.0, 0.5]).unwrap();
    writer.finish().unwrap();
    let script =
        "windharp convert lcr.wav - | windharp render reverb -i - -o out.wav --set mix=0 --tail 0";
    assert!(folder.try_run(script).1.contains("3 channels are mixed to 2, by their speakers"));
    assert!(difference_db(&folder.read("out.wav"), &[0.5 / (1.0 + 2_f32.sqrt()); 2]) < -120.0);
}

#[test]
fn a_loop_that_is_lost_is_mentioned() {
    let (succeeded, said) = Folder::new().try_run(
        r"{ cat in.wav; printf 'smpl\x3c\0\0\0'; head -c 28 /dev/zero
        printf '\1'; head -c 31 /dev/zero; } > loop.wav; windharp convert loop.wav out.flac",
    );
    assert!(succeeded && said.contains("loop.wav: its loop points"), "{said}");
}

#[test]
fn values_may_be_spelt_as_people_write_them() {
    let folder = Folder::new();
    for (command, plain, spelt) in [
        ("convert in.wav", "--rate 22050", "--rate 22.05k"),
        (
            "render filter -i in.wav -o",
            "--automate cutoff=0:200,0.3:1500",
            "--automate cutoff=0s:200,300ms:1.5k",
        ),
        (
            "render filter -i in.wav -o",
            "--automate cutoff=0:200,0.3:1500",
            "--automate 'cutoff=0:200;0,3:1,5 kilohertz'",
        ),
        (
            "render reverb -i in.wav --set pre_delay_sync=1/8 -o",
            "--tempo 92.5 --tail 0.6",
            "--tempo '92,5 BPM' --tail '0.01 min'",
        ),
        (
            "resynth in.wav -o",
            "--noise off --transpose -7",
            "--noise='-inf dB' --transpose '−7 semitones'",
        ),
    ] {
        folder.run(&format!(
            "windharp {command} a.wav {plain}; windharp {command} b.wav {spelt}; cmp ?.wav"
        ));
    }
}
