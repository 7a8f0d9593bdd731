//! `windharp run`, patch files, and OSC, as a user meets them.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;
use windharp_core::dynamics::peak;
use windharp_core::measure::{difference_db, level_db};
use windharp_files::audio::Reader;

const VOICE: &str = "/usr/share/sounds/alsa/Front_Center.wav";

/// Whether it succeeded, its standard output, and its standard error.
fn windharp(folder: &Path, arguments: &str, input: &[u8]) -> (bool, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_windharp"));
    command.args(arguments.split(' ')).current_dir(folder).env("XDG_DATA_HOME", folder);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.success(), out, error)
}

#[track_caller]
fn succeed(folder: &TempDir, arguments: &str, input: &str) -> String {
    let (succeeded, out, error) = windharp(folder.path(), arguments, input.as_bytes());
    assert!(succeeded, "{arguments}: {error}");
    out
}

#[track_caller]
fn refusal(folder: &TempDir, script: &str) -> String {
    let (succeeded, _, error) = windharp(folder.path(), "run", script.as_bytes());
    assert!(!succeeded, "{script}");
    error
}

fn read(path: impl AsRef<Path>) -> (Vec<f32>, u32, usize) {
    let mut reader = Reader::open(path.as_ref()).unwrap();
    (reader.read_all(10_000_000).unwrap(), reader.format().rate_hz, reader.format().channels)
}

fn with_voice() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(VOICE, folder.path().join("input.wav")).unwrap();
    folder
}

#[test]
fn each_example_makes_its_file_beside_itself() {
    let (folder, (voice, ..)) = (tempfile::tempdir().unwrap(), read(VOICE));
    let inside = folder.path().join("scripts");
    fs::create_dir(&inside).unwrap();
    fs::copy(VOICE, inside.join("input.wav")).unwrap();
    succeed(&folder, "convert scripts/input.wav scripts/other.wav --rate 22050", "");
    let run = |name: &str| {
        let script = format!("{name}.whp");
        fs::copy(
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(&script),
            inside.join(&script),
        )
        .unwrap();
        succeed(&folder, &format!("run scripts/{script}"), "");
        read(inside.join(name).with_extension("wav"))
    };
    let (echo, ..) = run("echo");
    assert_eq!(echo[..voice.len()], voice);
    assert!(
        difference_db(
            &echo[72_000..][..voice.len()],
            &voice.iter().map(|x| x / 4.0).collect::<Vec<_>>()
        ) < -120.0
    );
    // The seventh echo is the last above -100 dBFS.
    assert!((7 * 72_000..8 * 72_000).contains(&echo.len()), "{}", echo.len());
    let (cut, ..) = run("cut");
    assert_eq!((cut.len(), &cut[300..23_700]), (24_000, &voice[12_300..35_700]));
    let (splice, rate_hz, _) = run("splice");
    assert_eq!((rate_hz, &splice[..24_000]), (48_000, &voice[..24_000]));
    assert!(splice.len().abs_diff(24_000 + voice.len()) < 3);
    assert!(run("mix").0.len().abs_diff(12_000 + voice.len()) < 3);
    let (tone, rate_hz, _) = run("tone");
    assert!(tone.len() == 88_200 && rate_hz == 44_100 && (peak(&tone) - 0.251).abs() < 0.002);
    let (filtered, ..) = run("moving-filter");
    assert!(filtered.len() == 384_000 && level_db(&filtered[336_000..]) > level_db(&voice) - 6.0);
    let (ring, _, channels) = run("ring");
    let loudness = |speaker: usize| {
        level_db(
            &ring[16 * 48_000..][..16 * 2000]
                .iter()
                .skip(speaker)
                .step_by(16)
                .copied()
                .collect::<Vec<_>>(),
        )
    };
    assert!(channels == 16 && loudness(4) > -25.0 && loudness(12) < -200.0);
}

#[test]
fn a_file_is_replaced_only_when_asked_and_never_by_a_failed_run() {
    let folder = with_voice();
    let script =
        |more: &str| format!("new read r file=input.wav\nnew write w file=input.wav {more}\nrun");
    assert!(refusal(&folder, &script("\nr -> w")).contains("overwrite=yes"));
    assert!(
        refusal(&folder, &script("overwrite=yes\nnew amp a gain=2\nr -> a -> a -> w"))
            .contains("grew without bound")
    );
    let twice = "overwrite=yes\nnew write other file=./input.wav overwrite=yes";
    assert!(refusal(&folder, &script(twice)).contains("written twice"));
    assert!(refusal(&folder, &(script("overwrite=yes") + "\nnwe")).contains("nearest: new"));
    assert_eq!(fs::read(folder.path().join("input.wav")).unwrap(), fs::read(VOICE).unwrap());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    succeed(&folder, "run --force", &script("\nnew vox v threshold=0.1\nr -> v -> w"));
    assert!(read(folder.path().join("input.wav")).0[0].abs() > 0.1);
}

#[test]
fn errors_show_the_line_the_place_and_the_nearest_name() {
    let folder = with_voice();
    let error = refusal(&folder, "new lowpass tone\nset tone.frq 800");
    assert!(
        error.contains("nearest: freq")
            && error.contains("input:2:10\n2 | set tone.frq 800\n  |          ^^^"),
        "{error}"
    );
    assert!(
        refusal(&folder, "new read r file=gone.wav\nnew print p\nrun")
            .contains("gone.wav: no such file")
    );
    assert!(refusal(&folder, "new sine o\nnew print p\no -> p\nrun").contains("set runtime"));
}

#[test]
fn a_run_goes_on_from_the_last_until_a_reset_in_any_encoding() {
    let script = "set rate 1000\r\nset runtime 2ms\r\nnew unit ü mode=ramp amp=1000\r\nnew print p\r\nü -> p\r\nrun\r\nrun\r\nreset\r\nrun\r\n";
    let utf16: Vec<u8> =
        format!("\u{FEFF}{script}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in
        [script.as_bytes(), &utf16, &script.chars().map(|letter| letter as u8).collect::<Vec<_>>()]
    {
        let (_, out, error) = windharp(with_voice().path(), "run", bytes);
        let values: Vec<f32> =
            out.lines().map(|line| line[2..].parse::<f32>().unwrap().round()).collect();
        assert_eq!(values, [0.0, 1.0, 2.0, 3.0, 0.0, 1.0], "{error}");
    }
}

#[test]
fn a_plugin_keeps_its_sounds_and_neither_reads_nor_writes_a_file() {
    let folder = with_voice();
    let patch = "new read r file=input.wav\nnew output out\nnew write w file=made.wav\nr -> out\nr -> w\nrun\n";
    fs::write(folder.path().join("p.whp"), patch).unwrap();
    let whole = windharp_files::patch::import(&folder.path().join("p.whp")).unwrap();
    let preset = |patch: &str| {
        let quoted: String = patch.lines().flat_map(|line| ["| ", line, "\n"]).collect();
        fs::write(
            folder.path().join("p.whpreset"),
            format!("format = 1\nplugin = patch\n[patch]\n{quoted}"),
        )
        .unwrap();
        windharp(
            folder.path(),
            &format!("render patch -i {VOICE} -o out.wav --bits 32f --tail 0 --preset p.whpreset"),
            b"",
        )
    };
    assert!(preset(patch).2.contains("holds no sound"));
    assert!(preset(&whole[..whole.len() - 4]).2.contains("damaged"));
    assert!(preset(&whole.replace("format 1", "format 2")).2.contains("newer"));
    fs::remove_file(folder.path().join("input.wav")).unwrap();
    assert!(preset(&whole).0);
    let (out, _, channels) = read(folder.path().join("out.wav"));
    assert!(out.into_iter().step_by(channels).eq(read(VOICE).0));
    assert!(!folder.path().join("made.wav").exists());
}

#[test]
fn a_script_saves_the_sounds_that_it_holds_and_refuses_damaged_ones() {
    let folder = with_voice();
    let script = "new read r file=input.wav\nnew print p\nr -> p\nsave copy.whp\nrun\n\
        --- sounds, format 1 ---\n\"input.wav\" 48000 1 s16 plain AEAAwA==\n";
    assert_eq!(succeed(&folder, "run", script), "p 0.5\np -0.5\n");
    let saved = fs::read_to_string(folder.path().join("copy.whp")).unwrap();
    assert_eq!(
        succeed(&folder, "run", &saved.replace("--- sounds", "run\n--- sounds")),
        "p 0.5\np -0.5\n"
    );

    // The file of the same name is another sound, and must not stand in.
    let script = script.replace("save copy.whp\n", "");
    assert!(refusal(&folder, &script.replace("AEAAwA==", "AEAAw")).contains("damaged"));
    assert!(refusal(&folder, &script.replace("format 1", "format 2")).contains("newer"));
}

/// The amplitude of one frequency in a sound at 48 kHz.
fn amplitude(sound: &[f32], hz: f32) -> f32 {
    let step = std::f32::consts::TAU * hz / 48_000.0;
    let part = |wave: fn(f32) -> f32| {
        sound.iter().zip(0..).map(|(x, n)| x * wave(step * n as f32)).sum::<f32>()
    };
    2.0 * part(f32::cos).hypot(part(f32::sin)) / sound.len() as f32
}

#[test]
fn the_guitar_plays_its_tune() {
    let folder = tempfile::tempdir().unwrap();
    succeed(&folder, "run", include_str!("../../examples/guitar.whp"));
    let left = Vec::from_iter(read(folder.path().join("guitar.wav")).0.into_iter().step_by(2));
    assert!((0.1..0.99).contains(&peak(&left)) && (11..15).contains(&(left.len() / 48_000)));
    for (eighth, hz) in
        [(0, 220.0), (1, 261.63), (3, 293.66), (4, 329.63), (9, 246.94), (16, 207.65)]
    {
        let note = &left[eighth * 19_200..][..19_200];
        assert!(amplitude(note, hz) > 4.0 * amplitude(note, hz * 1.03), "{hz} Hz");
    }
}

#[test]
fn a_midi_file_plays_from_its_cue() {
    let folder = tempfile::tempdir().unwrap();
    let song = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0B\0\x90\x45\x64\x60\x45\0\0\xFF\x2F\0";
    fs::write(folder.path().join("a.mid"), song).unwrap();
    let script = "new note n\nnew sine s\nnew write w file=a.wav\nn -> s.freq\nn.gate -> s.amp\ns -> w\nat 1 midi a.mid\nrun";
    succeed(&folder, "run", script);
    let (sound, ..) = read(folder.path().join("a.wav"));
    assert_eq!((sound.len(), peak(&sound[..48_000])), (72_000, 0.0));
    assert!((amplitude(&sound[48_000..], 440.0) - 1.0).abs() < 0.01);
    // A plugin holds the file, and the score sets the length of a render.
    fs::write(folder.path().join("a.whp"), script.replace("write w file=a.wav", "output w"))
        .unwrap();
    succeed(&folder, "render patch-synth --load a.whp --bits 32f -o b.wav", "");
    assert_eq!(Vec::from_iter(read(folder.path().join("b.wav")).0.into_iter().step_by(2)), sound);
}

#[test]
fn a_score_ends_an_oscillator_and_lets_a_tail_ring() {
    let folder = tempfile::tempdir().unwrap();
    let run = |cue: &str| {
        let patch = "new sine s amp=0.1\nnew echo e\nnew write w file=a.wav\ns -> e -> w";
        let said = windharp(folder.path(), "run -f", format!("{patch}\n{cue}\nrun").as_bytes()).2;
        (read(folder.path().join("a.wav")).0.len(), said)
    };
    assert_eq!(run("at 1 ramp s.freq 880").0, 96_000);
    let (frames, said) = run("at 1 ramp s.amp 0");
    assert!((200_000..300_000).contains(&frames) && said.is_empty(), "{frames} {said}");
    assert!(run("at 0 note C4").1.contains("no unit hears notes"));
    fs::write(folder.path().join("p.whp"), "").unwrap();
    let said = windharp(folder.path(), "render patch --load p.whp --tail 1 -o b.wav", b"").2;
    assert!(said.contains("no output unit"), "{said}");
}

#[test]
fn a_script_writes_what_was_meant_or_says_why_not() {
    let (folder, (voice, ..)) = (with_voice(), read(VOICE));
    let twice = "set runtime 0.25\nnew read r file=input.wav\nnew write w file=a.wav bits=16\nr -> w\nrun\nrun";
    succeed(&folder, "run", twice);
    assert_eq!(read(folder.path().join("a.wav")).0, voice[..24_000]);
    succeed(
        &folder,
        "run",
        "new unit u\nnew write8svx w file=b\nnew writeslab x file=c.ctl\nu -> w\nu -> x\nrun",
    );
    for (name, magic) in [("b", b"FORM"), ("c.ctl", b"SLab")] {
        assert!(fs::read(folder.path().join(name)).unwrap().starts_with(magic));
    }
    for (more, cause) in [("", "nothing is linked"), ("new pluck p\np -> w\n", "needs notes")] {
        let script = format!("set runtime 0.1\nnew write w file=d.wav\n{more}run");
        assert!(windharp(folder.path(), "run -f", script.as_bytes()).2.contains(cause));
    }
}

#[test]
fn a_patch_holds_a_model_and_owns_up_to_a_sound_from_elsewhere() {
    let folder = with_voice();
    fs::create_dir(folder.path().join("in")).unwrap();
    succeed(&folder, "analyze input.wav -o a.whmodel", "");
    let script =
        "new resynth r file=../a.whmodel\nnew write w file=a.wav\nr -> w\nat 0 note C4\nrun\n";
    fs::write(folder.path().join("in/p.whp"), script).unwrap();
    let (_, _, said) =
        windharp(folder.path(), "render patch --load in/p.whp --tail 0.1 -o b.wav", b"");
    assert!(said.contains("a.whmodel, from outside its folder"), "{said}");
    let whole = windharp_files::patch::import(&folder.path().join("in/p.whp")).unwrap();
    succeed(&folder, "run", &whole);
    assert!(peak(&read(folder.path().join("a.wav")).0) > 0.02);
    assert!(refusal(&folder, &whole.replace("new resynth", "new read")).contains("only resynth"));
}

#[test]
fn set_and_automate_reach_a_patchs_names() {
    let folder = tempfile::tempdir().unwrap();
    let patch = "new param lift max=0.5\nnew macro tilt number=3\nnew output out\nlift -> out.left\ntilt -> out.right";
    fs::write(folder.path().join("p.whp"), patch).unwrap();
    let render = |options: &str| {
        let command = format!("render patch --load p.whp --tail 1 --bits 32f -o a.wav {options}");
        windharp(folder.path(), &command, b"").0.then(|| read(folder.path().join("a.wav")).0)
    };
    assert_eq!(render("--set lift=1/4 --set tilt=12.5%").unwrap()[..2], [0.25, 0.125]);
    let moved = render("--automate lift=0:0.1,1:0.5").unwrap();
    assert!((moved[0] - 0.1).abs() < 1e-3 && (moved[48_000] - 0.3).abs() < 0.01);
    assert_eq!(render("--set lift=2"), None);
    assert_eq!(render("--set tilt.max=0.5 --set tilt=0.125").unwrap()[..2], [0.0, 0.125]);
}

#[cfg(target_os = "linux")]
mod live {
    use super::*;
    use std::io::{BufRead, BufReader};
    use std::process::Child;
    use std::time::Duration;

    /// A process that ends with the test.
    struct Running(Child);

    impl Drop for Running {
        fn drop(&mut self) {
            // JACK cleans up only if it is asked to stop.
            _ = Command::new("kill").arg(self.0.id().to_string()).status();
            _ = self.0.wait();
        }
    }

    /// Plays a patch under a JACK server of its own, and tells what `oscsend` makes of one output.
    fn drive(options: &str, patch: &str, port: &str, messages: &[&str]) -> Vec<f32> {
        // JACK has room for few servers, and reuses the place of one with the same name.
        static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let _turn = TURN.lock();
        let (folder, name) = (tempfile::tempdir().unwrap(), "windharp-osc-test");
        let command = |line: &str| {
            let mut words = line.split(' ');
            let mut command =
                Command::new(
                    words
                        .next()
                        .map(|first| {
                            if first == "windharp" { env!("CARGO_BIN_EXE_windharp") } else { first }
                        })
                        .unwrap(),
                );
            command.args(words).current_dir(&folder).stdout(Stdio::null()).stderr(Stdio::null());
            command.envs([
                ("JACK_DEFAULT_SERVER", name),
                ("JACK_NO_AUDIO_RESERVATION", "1"),
                ("JACK_NO_START_SERVER", "1"),
            ]);
            command
        };
        fs::write(folder.path().join("p.whp"), patch).unwrap();
        let _server = Running(
            command(&format!("jackd -n {name} -r -S -d dummy -r 48000 -p 1024"))
                .spawn()
                .expect("jackd2 is installed"),
        );
        assert!(command("jack_wait -w -t 20").status().unwrap().success());
        let mut live =
            command(&format!("windharp live patch-synth --load p.whp --osc 0 {options}"));
        let mut live = Running(live.stderr(Stdio::piped()).spawn().unwrap());
        let mut lines = BufReader::new(live.0.stderr.take().unwrap()).lines().map(Result::unwrap);
        let address = lines
            .find_map(|line| line.strip_prefix("Listening for OSC on ").map(str::to_owned))
            .unwrap();
        let osc_port = address.strip_prefix("127.0.0.1:").expect("it listens on loopback");
        let find_port = |_| {
            std::thread::sleep(Duration::from_millis(200));
            let listed = command("jack_lsp").stdout(Stdio::piped()).output().unwrap().stdout;
            String::from_utf8(listed)
                .unwrap()
                .lines()
                .find(|line| line.ends_with(port))
                .map(str::to_owned)
        };
        let jack_port = (0..100).find_map(find_port).unwrap();
        std::thread::sleep(Duration::from_millis(300));

        let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
        let nested = (0..3000).fold(Vec::new(), |inner: Vec<u8>, _| {
            [&b"#bundle\0\0\0\0\0\0\0\0\x01"[..], &(inner.len() as u32).to_be_bytes(), &inner]
                .concat()
        });
        for packet in [&b""[..], b"/note", b"#bundle\0\xff", &nested] {
            socket.send_to(packet, &address).unwrap();
        }
        for message in messages {
            assert!(
                command(&format!("oscsend 127.0.0.1 {osc_port} {message}"))
                    .status()
                    .expect("liblo-tools is installed")
                    .success()
            );
        }
        assert!(
            command(&format!("jack_rec -f take.wav -d 1 -b 24 -B 200000 {jack_port}"))
                .status()
                .unwrap()
                .success()
        );
        read(folder.path().join("take.wav")).0.split_off(36_000)
    }

    #[test]
    fn oscsend_sets_parameters_by_pattern_and_plays_notes() {
        let patch = "define s\nnew param gain\nnew outlet o\ngain -> o\nend\ncopy s g 3\nnew note n\nnew macro m max=0.1\nnew output out\n\
            g -> out.left\nm -> out.left\nnew amp a gain=0.001\nn.freq -> a -> out.left";
        let take = drive(
            "--no-window -b jack",
            patch,
            ":output_1",
            &["/g/[12]/gain f 0.1", "/macro1 i 100", "/note ii 57 100"],
        );
        assert!(take.iter().all(|sample| (sample - 0.52).abs() < 1e-4), "{}", take[0]);
    }

    #[test]
    fn vbap_reaches_the_sixteenth_jack_output() {
        let patch = "new vbap ring speakers=16 main=0.5\nnew output out\nring -> out";
        let take = drive("--channels 16", patch, ":output_16", &["/ring/azimuth f -22.5"]);
        assert!(take.iter().all(|sample| (sample - 0.5).abs() < 1e-4), "{}", take[0]);
    }
}
