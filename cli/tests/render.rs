//! The command as a user runs it.

use serde_json::Value;
use std::fs;
use std::process::Command;
use tempfile::TempDir;
use windharp_core::measure::{level_db, reverb_time_s};
use windharp_files::audio::{Container, Encoding, Format, Reader, Writer};

const VOICE: &str = "/usr/share/sounds/alsa/Front_Center.wav";

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Whether the command succeeded, its standard output, and its standard error.
    fn try_run(&self, arguments: &str) -> (bool, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_windharp"));
        command.args(arguments.split(' ')).current_dir(&self.0).env("XDG_DATA_HOME", self.0.path());
        let output = command.output().unwrap();
        let [out, error] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (output.status.success(), out, error)
    }

    fn run(&self, arguments: &str) -> String {
        let (succeeded, out, error) = self.try_run(arguments);
        assert!(succeeded && error.is_empty(), "{arguments}: {error}");
        out
    }

    fn write(&self, name: &str, channels: usize, samples: &[f32]) {
        let format = Format { rate_hz: 48_000, channels, encoding: Some(Encoding::F32) };
        let mut writer = Writer::create(&self.0.path().join(name), Container::Wav, format).unwrap();
        writer.write(samples).unwrap();
        writer.finish().unwrap();
    }

    fn left(&self, name: &str) -> Vec<f32> {
        let mut reader = Reader::open(&self.0.path().join(name)).unwrap();
        reader.read_all(10_000_000).unwrap().into_iter().step_by(reader.format().channels).collect()
    }
}

#[test]
fn an_automatic_tail_holds_the_whole_decay() {
    let folder = Folder::new();
    folder.write("click.wav", 1, &[1.0]);
    let stats = folder.run("render Reverb -i click.wav -o out.wav --preset plain --set decay=800ms --set pre_delay=1.5 --bits 32f --stats");
    let (response, stats) =
        (folder.left("out.wav"), serde_json::from_str::<Value>(&stats).unwrap());
    assert_eq!((&stats["frames"], &stats["latency_frames"]), (&response.len().into(), &0.into()));
    assert!((reverb_time_s(&response[72_000..], 500.0..2000.0, 48_000.0) / 0.8 - 1.0).abs() < 0.06);
    assert!(response.len() < 130_000 && level_db(&response[response.len() - 500..]) < -90.0);
}

#[test]
fn a_stated_tail_is_exact_and_an_endless_one_is_cut() {
    let folder = Folder::new();
    folder.write("in.wav", 1, &[0.1; 8192]);
    folder.run("render reverb -i in.wav -o out.wav --tail 0.5");
    assert_eq!(folder.left("out.wav").len(), 8192 + 24_000);
    let (_, _, warning) = folder
        .try_run(&format!("render reverb -i {VOICE} -o out.wav --automate freeze=0:off,0.5:on"));
    assert!(warning.contains("cut after 30 s"), "{warning}");
}

#[test]
fn automation_draws_lines_whatever_the_block() {
    let folder = Folder::new();
    folder.write("in.wav", 1, &[0.5; 96_000]);
    for block in [7, 8192] {
        folder.run(&format!("render reverb -i in.wav -o {block}.wav --set pre_delay=2 --automate mix=0.5:0,1.5:100% --block {block} --tail 0 --bits 32f"));
    }
    let dry = folder.left("7.wav");
    assert_eq!(dry, folder.left("8192.wav"));
    // Half way, an equal-power mix passes 0.707 of the input. The fader lags by under 5 ms.
    assert_eq!((dry[0], dry[23_000], dry[90_000]), (0.5, 0.5, 0.0));
    assert!((dry[48_000] / 0.5 - 0.707).abs() < 0.005, "{}", dry[48_000]);
}

#[test]
fn a_synced_time_follows_the_tempo() {
    let folder = Folder::new();
    folder.write("click.wav", 1, &[1.0]);
    let onset = |options: &str| {
        folder.run(&format!("render reverb -i click.wav -o out.wav --preset Plain {options}"));
        folder.left("out.wav").iter().position(|sample| sample.abs() > 1e-4).unwrap()
    };
    assert_eq!(
        onset("--set pre_delay_sync=1/8 --tempo 90") - onset("--set pre_delay_sync=1/8"),
        16_000 - 12_000
    );
}

#[test]
fn a_fault_gets_one_line_and_leaves_the_output_alone() {
    let folder = Folder::new();
    fs::write(folder.0.path().join("out.wav"), "precious").unwrap();
    fs::write(folder.0.path().join("junk.wav"), "this is no audio file at all").unwrap();
    for (arguments, expected) in [
        ("revreb -i VOICE", "nearest: reverb"),
        ("reverb -i VOICE --set decya=2", "nearest: decay"),
        ("reverb -i VOICE --preset Cathedrle", "nearest: Cathedral"),
        ("reverb -i VOICE --preset gone.whpreset", "gone.whpreset: no such file"),
        ("reverb -i VOICE --set decay=500", "from 0.1 s to 100 s"),
        ("reverb -i VOICE --set decay=NaN", "such as"),
        ("reverb -i VOICE --set lines=12", "lines"),
        ("reverb -i VOICE --set decay", "ID=VALUE"),
        ("reverb -i VOICE --automate mix=2:0,1:50", "backwards"),
        ("reverb -i VOICE --tail soon", "--tail"),
        ("reverb -i VOICE --block 0", "--block"),
        ("reverb -i VOICE --sidechain VOICE", "no sidechain"),
        ("reverb -i VOICE --load rom=VOICE", "nearest: room"),
        ("reverb -i VOICE --modulate lfo1:decya=5", "nearest: decay"),
        ("reverb -i VOICE --modulate weel:decay=5", "nearest: wheel"),
        ("reverb -i junk.wav", "junk.wav"),
        ("reverb --tail 1 --rate 500", "8000 to 384000"),
        ("reverb", "nothing sets the length"),
    ] {
        let (succeeded, _, error) =
            folder.try_run(&format!("render {} -o out.wav", arguments.replace("VOICE", VOICE)));
        assert!(
            !succeeded && error.lines().count() == 1 && error.contains(expected),
            "{arguments}: {error}"
        );
    }
    assert_eq!(fs::read(folder.0.path().join("out.wav")).unwrap(), b"precious");
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2, "a draft is left");
}

#[test]
fn converting_is_exact_where_it_can_be_and_warns_of_clipping() {
    let folder = Folder::new();
    folder.run(&format!("convert {VOICE} a.aiff"));
    folder.run("convert a.aiff b.raw");
    folder.run("convert b.raw c.wav --raw s16le,48000,1");
    assert_eq!(folder.left("c.wav"), folder.left(VOICE));
    folder.run("convert c.wav d.wav --rate 96000");
    assert_eq!(folder.left("d.wav").len(), 2 * folder.left(VOICE).len());

    folder.write("loud.wav", 1, &[0.0, 2.0, 0.5]);
    let (succeeded, _, warning) = folder.try_run("convert loud.wav e.wav --bits 16");
    assert!(
        succeeded && warning.contains("1 samples clipped") && warning.contains("+6.0 dBFS"),
        "{warning}"
    );
}

#[test]
fn many_channels_are_folded_to_two() {
    let folder = Folder::new();
    folder.write("three.wav", 3, &[0.5, 0.1, 0.25]);
    let (_, _, warning) =
        folder.try_run("render reverb -i three.wav -o out.wav --set mix=0 --tail 0 --bits 32f");
    assert!(warning.contains("3 channels"));
    assert_eq!(folder.left("out.wav"), [0.375]);
}

#[test]
fn every_listed_value_can_be_set_and_own_presets_are_listed() {
    let folder = Folder::new();
    for plugin in windharp::plugins() {
        let params: Vec<Value> =
            serde_json::from_str(&folder.run(&format!("params {} --json", plugin.key))).unwrap();
        assert_eq!(params.len(), plugin.params.len());
        for (listed, param) in params.iter().zip(plugin.params) {
            let text = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
            assert_eq!(param.parse(&text(&listed["default"])), Ok(param.default));
            let values = listed["values"]
                .as_array()
                .cloned()
                .unwrap_or(vec![listed["min"].clone(), listed["max"].clone()]);
            assert!(values.iter().all(|value| param.parse(&text(value)).is_ok()), "{listed}");
        }
    }
    let presets = folder.0.path().join("Windharp/Presets/Reverb");
    fs::create_dir_all(&presets).unwrap();
    fs::write(presets.join("Dry.whpreset"), "FORMAT = 1\r\nPlugin = Reverb\r\n  Mix = 0 %\r\n")
        .unwrap();
    if cfg!(target_os = "linux") {
        assert_eq!(folder.run("presets reverb").lines().last(), Some("Dry"));
        folder.run(&format!("render reverb -i {VOICE} -o out.wav --preset dry --tail 0"));
        assert_eq!(folder.left("out.wav"), folder.left(VOICE));
    }
}

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = Folder::new();
    let script = folder.run("completions bash");
    for command in [
        "render",
        "live",
        "params",
        "presets",
        "convert",
        "analyze",
        "resynth",
        "run",
        "completions",
    ] {
        assert!(
            folder.run(&format!("{command} --help")).contains(&format!("  windharp {command} ")),
            "{command}"
        );
        assert!(script.contains(command));
    }
    assert!(script.contains("patch-synth"));
}

// Only Linux lets a variable move the user's folder.
#[cfg(target_os = "linux")]
#[test]
fn a_preset_in_a_folder_of_the_users_is_listed_and_found() {
    let folder = Folder::new();
    let drums = folder.0.path().join("Windharp/Presets/Reverb/Drums");
    std::fs::create_dir_all(&drums).unwrap();
    std::fs::write(drums.join("Bone.whpreset"), "format = 2\nplugin = reverb\nmix = 0\n").unwrap();
    let listed = folder.run("presets reverb");
    assert!(listed.starts_with("Concert Hall\n") && listed.ends_with("\nDrums/Bone\n"), "{listed}");
    folder.write("click.wav", 1, &[0.5, 0.0]);
    for name in ["bone", "Drums/Bone"] {
        folder.run(&format!("render reverb -i click.wav -o out.wav --preset {name} --tail 0"));
        assert_eq!(folder.left("out.wav"), [0.5, 0.0]);
    }
}
