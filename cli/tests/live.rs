//! The standalone, on a JACK server and a display of its own.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tempfile::TempDir;
use windharp_core::measure::{Spectrum, level_db};
use windharp_files::audio::Reader;

const WINDHARP: &str = env!("CARGO_BIN_EXE_windharp");
const TONE: &str = "new sine tone freq=440 amplitude=0.25\nnew output out\ntone -> out\n";
const ORGAN: &str = "new note key\nnew sine tone\nnew output out\n\
    key.freq -> tone.freq\nkey.gate -> tone.amplitude\ntone -> out\n";
/// ALSA's JACK plugin stands in for a card that has one rate, and for a mono microphone.
const CARDS: &str = "
    pcm.!default { type jack playback_ports { 0 system:playback_1 1 system:playback_2 } }
    pcm.mic { type jack capture_ports { 0 windharp_patch_synth:output_1 } hint { show on description Mic } }";

/// JACK has room for only a few servers.
static TURN: Mutex<()> = Mutex::new(());

/// It is interrupted when it is dropped.
struct Running(Child);

impl Running {
    fn interrupt(&mut self) -> bool {
        if self.0.try_wait().unwrap().is_none() {
            Command::new("kill").args(["-INT", &self.0.id().to_string()]).status().unwrap();
        }
        self.0.wait().unwrap().success()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.interrupt();
    }
}

struct Studio {
    home: TempDir,
    display: String,
    _turn: MutexGuard<'static, ()>,
}

fn wait_until(what: &str, mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < Duration::from_secs(60), "{what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

/// The strongest frequency in the loudest stretch, to within 3 Hz.
fn pitch_hz(path: &Path) -> Option<f32> {
    const SIZE: usize = 1 << 13;
    let mut reader = Reader::open(path).ok()?;
    let (format, samples) = (reader.format(), reader.read_all(100_000_000).ok()?);
    let left = Vec::from_iter(samples.into_iter().step_by(format.channels));
    let loudest = left.chunks_exact(SIZE).max_by(|a, b| level_db(a).total_cmp(&level_db(b)))?;
    let mut spectrum = Spectrum::new(SIZE);
    let amplitudes = spectrum.amplitudes(loudest.iter().copied());
    let (bin, top) = amplitudes.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    (*top > 1e-3).then(|| bin as f32 * format.rate_hz as f32 / SIZE as f32)
}

impl Studio {
    fn new() -> Self {
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let studio = Self { home: tempfile::tempdir().unwrap(), display: String::new(), _turn };
        std::fs::write(studio.path("alsa.conf"), CARDS).unwrap();
        std::fs::write(studio.path("tone.whp"), TONE).unwrap();
        studio
    }

    fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut words =
            line.split(' ').map(|word| if word == "windharp" { WINDHARP } else { word });
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(&self.home).env("HOME", self.home.path());
        command
            .env_remove("XDG_DATA_HOME")
            .env_remove("XDG_CONFIG_HOME")
            .env("DISPLAY", &self.display);
        command.env("JACK_DEFAULT_SERVER", format!("windharp-test-{}", std::process::id()));
        command.env("JACK_NO_START_SERVER", "1").env("JACK_NO_AUDIO_RESERVATION", "1");
        command.env("ALSA_CONFIG_PATH", self.path("alsa.conf"));
        command
    }

    fn start(&self, line: &str) -> Running {
        Running(self.command(line).stdout(Stdio::null()).spawn().unwrap())
    }

    fn run(&self, line: &str) -> String {
        String::from_utf8(self.command(line).output().unwrap().stdout).unwrap()
    }

    fn server(&self, rate_hz: u32) -> Running {
        let server = self.start(&format!("jackd -r -S -d dummy -r {rate_hz} -p 2048"));
        self.port("system:playback_1");
        server
    }

    fn open_display(&mut self) -> Running {
        let mut command = self.command("Xvfb -displayfd 1 -screen 0 1366x768x24 -noreset");
        let mut screen = Running(command.stdout(Stdio::piped()).spawn().unwrap());
        let number = BufReader::new(screen.0.stdout.take().unwrap()).lines().next();
        self.display = format!(":{}", number.unwrap().unwrap());
        screen
    }

    /// Waits for a port whose name holds this, and returns its name.
    fn port(&self, part: &str) -> String {
        let find =
            || self.run("jack_lsp").lines().find(|port| port.contains(part)).map(str::to_owned);
        wait_until(part, || find().is_some());
        find().unwrap()
    }

    fn heard_hz(&self, part: &str) -> Option<f32> {
        self.run(&format!("jack_rec -f heard.wav -d 1 -B 262144 {}", self.port(part)));
        pitch_hz(&self.path("heard.wav"))
    }

    fn expect_tone(&self, part: &str) {
        wait_until(&format!("440 Hz at {part}"), || {
            self.heard_hz(part).is_some_and(|hz| (hz - 440.0).abs() < 6.0)
        });
    }
}

#[test]
fn two_play_in_tune_and_come_back_when_the_server_does_at_another_rate() {
    let studio = Studio::new();
    let server = studio.server(44_100);
    let both =
        [(); 2].map(|()| studio.start("windharp live patch-synth --load tone.whp --no-window"));
    let expect_both =
        || ["synth:output_1", "synth-01:output_1"].map(|port| studio.expect_tone(port));
    expect_both();
    drop(server);
    let _server = studio.server(96_000);
    expect_both();
    assert_eq!(both.map(|mut live| live.interrupt()), [true; 2]);
}

#[test]
fn a_card_plays_at_its_own_rate_what_a_mono_microphone_hears() {
    let studio = Studio::new();
    let _server = studio.server(44_100);
    let _singer = studio.start("windharp live patch-synth --load tone.whp --no-window");
    studio.port("synth:output_1");
    let _live =
        studio.start("windharp live filter --preset Plain --no-window -b alsa --input-device Mic");
    studio.expect_tone("out_001");
}

#[test]
fn a_keyboard_is_played_whenever_it_comes_and_leaves_no_note_when_it_goes() {
    let studio = Studio::new();
    let _server = studio.server(48_000);
    std::fs::write(studio.path("organ.whp"), ORGAN).unwrap();
    let _live = studio.start(
        "windharp live patch-synth --load organ.whp --no-window --connect-jack-midi-input keys:out",
    );
    let output = studio.port("synth:output_1");
    for _ in 0..2 {
        let keyboard = studio.start("jack_midiseq keys 24000 0 69 23999");
        wait_until("a connection", || studio.run("jack_lsp -c midi_input").contains("keys:out"));
        studio.expect_tone(&output);
        drop(keyboard);
        wait_until("silence", || studio.heard_hz(&output).is_none());
    }
}

#[test]
fn with_no_window_what_is_missing_is_named_and_ends_the_command() {
    let studio = Studio::new();
    for (options, cause) in [
        ("--backend jack", "no JACK server"),
        ("--output-device Crad", "Crad"),
        ("--backend dummy --midi-input Keystaton", "Keystaton"),
        ("--backend dummy --audio-layout 9", "2: Mono"),
        ("--backend dummy --sample-rate 3", "8000"),
    ] {
        let output =
            studio.command(&format!("windharp live pluck --no-window {options}")).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && said.contains(cause), "{options}: {said}");
    }
    assert!(studio.run("windharp live reverb --input-device=").contains("Mic"));
}

#[test]
fn the_keys_are_recorded_through_a_crash_and_the_sound_comes_back() {
    let mut studio = Studio::new();
    let _screen = studio.open_display();
    let (state, take) =
        (".local/share/Windharp/Standalone/Pluck.state", "Music/Windharp/Pluck 1.wav");
    let name = || {
        let state: serde_json::Value =
            serde_json::from_slice(&std::fs::read(studio.path(state)).ok()?).ok()?;
        Some(state["fields"]["name"].as_str()?.to_owned())
    };
    let open = || {
        let live = studio.start("windharp live pluck --backend dummy");
        studio.run("xdotool search --sync --onlyvisible --name Pluck windowfocus");
        live
    };
    let click_until = |place: &str, is_done: &dyn Fn() -> bool| {
        wait_until(place, || {
            studio.run(&format!("xdotool mousemove {place} sleep 0.5 click 1 sleep 2.5"));
            is_done()
        });
    };
    let mut live = open();
    click_until("946 24", &|| studio.path(take).exists());
    wait_until("the H key plays A4", || {
        studio.run("xdotool keydown h sleep 0.5 keyup h");
        pitch_hz(&studio.path(take)).is_some()
    });
    click_until("452 24", &|| name().is_some());
    live.0.kill().unwrap();
    live.0.wait().unwrap();
    let overtone = pitch_hz(&studio.path(take)).unwrap() / 440.0;
    assert!((overtone / overtone.round() - 1.0).abs() < 0.015, "{overtone}");

    let (chosen, mut live) = (name(), open());
    std::fs::remove_file(studio.path(state)).unwrap();
    assert!(live.interrupt());
    assert!(
        name() == chosen
            && chosen.as_deref() != studio.run("windharp presets pluck").lines().next()
    );
}

#[test]
fn the_menu_gets_an_entry_that_starts_each_plugin() {
    let studio = Studio::new();
    let folder = studio.path(".local/share/applications");
    studio.run("windharp menu");
    for plugin in windharp::plugins() {
        let entry =
            std::fs::read_to_string(folder.join(format!("windharp-{}.desktop", plugin.key)));
        assert!(entry.unwrap().contains(&format!("windharp\" live {}\n", plugin.key)));
    }
    studio.run("windharp menu --remove");
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), 0);
}
