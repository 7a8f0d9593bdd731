//! Commands that write over their sources, are killed, or lose their reader.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use tempfile::TempDir;
use windharp_files::audio::{Container, Encoding, Format, Reader, Writer};

const SONG: &[u8] =
    b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0B\0\x90\x3C\x64\x20\x3C\0\0\xFF\x2F\0";
const PRINTS: &str = "new sine a amplitude=0.5\nnew print p\na -> p\n";
const WRITES: &str = "new write w file=out.wav\na -> w\n";

struct Folder(TempDir);

impl Folder {
    /// It holds `take.wav` and `other.wav`.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, step) in [("take.wav", 0.05), ("other.wav", 0.08)] {
            let format = Format { rate_hz: 48_000, channels: 1, encoding: Some(Encoding::F32) };
            let mut writer = Writer::create(&folder.path(name), Container::Wav, format).unwrap();
            let tone = (0..9600).map(|frame| 0.2 * (frame as f32 * step).sin());
            writer.write(&Vec::from_iter(tone)).unwrap();
            writer.finish().unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn count(&self) -> usize {
        fs::read_dir(&self.0).unwrap().count()
    }

    fn start(&self, mut command: Command, arguments: &str) -> Child {
        command.args(arguments.split(' ')).current_dir(&self.0).env("XDG_DATA_HOME", self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// Standard error, of a command that has to succeed.
    fn run(&self, arguments: &str) -> String {
        let output = self.start(windharp(), arguments).wait_with_output().unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{arguments}: {error}");
        error
    }

    #[track_caller]
    fn assert_keeps(&self, arguments: &str, replaced: &str, kept: &str) {
        let (before, count) = (self.read(replaced), self.count());
        assert!(self.run(arguments).contains(kept), "{arguments} does not say so");
        assert!(self.read(kept) == before && self.read(replaced) != before, "{arguments}");
        assert_eq!(self.count(), count + 1, "{arguments}");
    }
}

fn windharp() -> Command {
    Command::new(env!("CARGO_BIN_EXE_windharp"))
}

/// Returns once the command is at work, and keeps its pipe open.
fn first_line(child: &mut Child) {
    let pipe = child.stdout.as_mut().unwrap();
    assert!(BufReader::new(pipe).read_line(&mut String::new()).unwrap() > 0);
}

#[test]
fn every_kind_of_source_is_kept() {
    for (arguments, stem) in [
        ("render filter -i take.wav -o take.wav", "take"),
        ("render vocoder -i other.wav --sidechain take.wav -o take.wav", "take"),
        ("render resynth --load take.wav --midi song.wav -o take.wav", "take"),
        ("render patch --load reads.whp --tail 0.1 -o take.wav", "take"),
        ("render filter --midi song.wav -o song.wav", "song"),
        ("render filter -i take.wav --preset preset.wav -o preset.wav", "preset"),
        ("resynth take.wav -o ./take.wav", "take"),
        ("resynth other.wav --second take.wav --hybrid 100 -o take.wav", "take"),
        ("convert take.wav folder/../take.wav --bits 16", "take"),
        ("analyze take.wav -o take.wav", "take"),
        ("analyze take.wav --plot take.wav", "take"),
        ("run --force rewrites.whp", "take"),
    ] {
        let folder = Folder::new();
        fs::create_dir(folder.path("folder")).unwrap();
        folder.write("song.wav", SONG);
        folder.write("preset.wav", "format = 1\nplugin = filter\n");
        folder.write("reads.whp", "new read r file=take.wav\nnew output out\nr -> out\n");
        folder.write(
            "rewrites.whp",
            "new read r file=take.wav\nnew write w file=take.wav bits=16\nr -> w\nrun\n",
        );
        folder.assert_keeps(arguments, &format!("{stem}.wav"), &format!("{stem}.original.wav"));
    }
}

#[test]
fn an_earlier_original_stays_and_other_files_are_simply_replaced() {
    let folder = Folder::new();
    let first = folder.read("take.wav");
    folder.assert_keeps("convert take.wav take.wav --bits 24", "take.wav", "take.original.wav");
    folder.assert_keeps("convert take.wav take.wav --bits 16", "take.wav", "take.original-2.wav");
    assert!(folder.read("take.original.wav") == first);
    assert_eq!((folder.run("convert take.wav other.wav").as_str(), folder.count()), ("", 4));
}

#[test]
#[cfg(unix)]
fn a_source_is_known_through_links_and_by_the_longest_name() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("take.wav", folder.path("soft.wav")).unwrap();
    folder.assert_keeps("convert take.wav soft.wav --bits 24", "take.wav", "take.original.wav");
    folder.assert_keeps("convert soft.wav take.wav --bits 16", "take.wav", "take.original-2.wav");
    assert!(folder.path("soft.wav").is_symlink());

    let long = "n".repeat(251) + ".wav";
    fs::hard_link(folder.path("other.wav"), folder.path(&long)).unwrap();
    let kept = "n".repeat(220) + ".original.wav";
    folder.assert_keeps(&format!("convert other.wav {long} --bits 16"), &long, &kept);
}

#[test]
#[cfg(unix)]
fn a_killed_command_leaves_no_draft() {
    use std::os::unix::process::ExitStatusExt;

    let uncaught = cfg!(target_os = "linux").then_some(libc::SIGKILL);
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().chain(uncaught) {
        let folder = Folder::new();
        folder.write("long.whp", format!("{PRINTS}{WRITES}set runtime 3600\nrun\n"));
        folder.write("out.wav", "as it was");
        let mut child = folder.start(windharp(), "run --force long.whp");
        first_line(&mut child);
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!((folder.count(), &folder.read("out.wav")[..]), (4, &b"as it was"[..]));
    }
}

#[test]
#[cfg(unix)]
fn nohup_still_holds() {
    let (folder, mut nohup) = (Folder::new(), Command::new("nohup"));
    folder.write("a.whp", format!("{PRINTS}{WRITES}set runtime 2\nrun\n"));
    nohup.arg(windharp().get_program());
    let mut child = folder.start(nohup, "run a.whp");
    first_line(&mut child);
    send(libc::SIGHUP, &child);
    assert!(child.wait_with_output().unwrap().status.success() && folder.path("out.wav").exists());
}

#[cfg(unix)]
fn send(signal: i32, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[test]
fn a_closed_pipe_stops_the_printing_and_nothing_else() {
    for script in [
        format!("{PRINTS}{WRITES}set runtime 2\nrun\n"),
        // A run that only prints would take hours, and the one after it writes.
        format!("{PRINTS}set runtime 80000\nrun\nlist\n{WRITES}set runtime 2\nrun\n"),
    ] {
        let folder = Folder::new();
        // Full scale clips, so there is a warning for nobody to read as well.
        folder.write("a.whp", script.replace("0.5", "2").replace("out.wav", "out.wav bits=16"));
        let mut child = folder.start(windharp(), "run a.whp");
        first_line(&mut child);
        (child.stdout, child.stderr) = (None, None);
        assert!(child.wait().unwrap().success(), "{script}");
        assert_eq!(Reader::open(&folder.path("out.wav")).unwrap().frames(), Some(96_000));
    }
}
