//! Each VST3 in Ardour: a project with notes, a sidechain and a lane is exported, moved, and exported again.

use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::Path;
use std::process::Command;
use windharp_core::measure::{difference_db, level_db};
use windharp_files::audio::Reader;
use windharp_host::{Hosted, State, bundle_of, factory_sounds, root};
use windharp_kit::job::Progress;
use windharp_kit::{Plugin, Sound};

const RECORDING: &str = "/usr/share/sounds/alsa/Front_Center.wav";
const ATTEMPTS: usize = 3;
const AGREEMENT_DB: f32 = -80.0;

/// Ardour as Debian installs it, with a home folder of its own.
struct Ardour<'a> {
    version: u32,
    home: &'a Path,
}

impl Ardour<'_> {
    fn run(&self, program: &str, arguments: &[&Path]) -> Result<()> {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .env("HOME", self.home)
            .env("LD_LIBRARY_PATH", format!("/usr/lib/ardour{}", self.version));
        let output = command.env_remove("XDG_CONFIG_HOME").env_remove("XDG_CACHE_HOME").output()?;
        let said = [output.stdout, output.stderr].concat();
        let said = String::from_utf8_lossy(&said);
        ensure!(
            output.status.success() || said.lines().any(|line| line == "exported"),
            "{program} failed: {said}"
        );
        Ok(())
    }

    /// Ardour 7's script runner crashes in about one run of twelve, also with no plugin loaded.
    fn export(&self, verb: &str, project: &Path, plugin: &Plugin) -> Result<Vec<f32>> {
        (1..ATTEMPTS).fold(self.export_once(verb, project, plugin), |outcome, _| {
            outcome.or_else(|_| {
                eprintln!("{}: Ardour stopped early, and is run again", plugin.name);
                self.export_once(verb, project, plugin)
            })
        })
    }

    fn export_once(&self, verb: &str, project: &Path, plugin: &Plugin) -> Result<Vec<f32>> {
        if verb == "build" && project.exists() {
            fs::remove_dir_all(project)?;
        }
        let (script, exports) = (root().join("tools/daw/project.lua"), tempfile::tempdir()?);
        let arguments =
            [script.as_path(), verb.as_ref(), project, exports.path(), plugin.name.as_ref()];
        self.run(&format!("ardour{}-lua", self.version), &arguments)?;
        let file = fs::read_dir(&exports)?.next().context("Ardour exported nothing")??;
        Ok(Reader::open(&file.path())?.read_all(1_000_000)?)
    }
}

pub fn try_in_ardour(plugins: &[&'static Plugin]) -> Result<()> {
    let home = tempfile::tempdir()?;
    let version = (7..=12).find(|version| Path::new(&format!("/usr/lib/ardour{version}")).exists());
    let ardour = Ardour {
        version: version.context("this needs Debian's Ardour, 7 or later")?,
        home: home.path(),
    };
    let scripts = ardour.home.join(format!(".config/ardour{}/scripts", ardour.version));
    fs::create_dir_all(&scripts)?;
    fs::copy(root().join("tools/daw/player.lua"), scripts.join("player.lua"))?;

    for &plugin in plugins {
        let (bundle, folder) =
            (bundle_of(plugin).with_extension("vst3"), ardour.home.join(".vst3"));
        let presets = folder.join("presets/Windharp").join(plugin.name);
        fs::create_dir_all(&presets)?;
        ardour.run("cp", &["-pR".as_ref(), &bundle, &folder])?;
        let installed = folder.join(bundle.file_name().unwrap_or_default());
        ardour.run(
            &format!("/usr/lib/ardour{}/ardour-vst3-scanner", ardour.version),
            &["-f".as_ref(), &installed],
        )?;

        let source = ardour.home.join("source.wav");
        fs::copy(RECORDING, &source)?;
        fs::write(
            presets.join("Trial.vstpreset"),
            vst3_preset(plugin, &trial_sound(plugin, &source)?),
        )?;
        let (project, moved) =
            (ardour.home.join(plugin.key), ardour.home.join(format!("moved {}", plugin.key)));
        let first = ardour.export("build", &project, plugin)?;
        fs::rename(project, &moved)?;
        fs::remove_file(source)?;
        fs::remove_dir_all(presets)?;
        let second = ardour.export("reopen", &moved, plugin)?;

        let (early, late) = first.split_at(first.len() / 2);
        let (level_db, late_db, apart_db) =
            (level_db(early), level_db(late), difference_db(&first, &second));
        println!(
            "{}: {level_db:.0} dB, {late_db:.0} dB after the lane drops; the exports differ by {apart_db:.0} dB",
            plugin.name
        );
        ensure!(level_db > -50.0, "it makes no sound");
        ensure!(late_db < level_db - 15.0, "it ignores the lane");
        ensure!(apart_db < AGREEMENT_DB, "the reopened project sounds different");
    }
    Ok(())
}

/// Fully wet, far from the default, and with a recording inside if the plugin takes one.
///
/// The Vocoder's Plain is silent unless the sidechain arrives.
fn trial_sound(plugin: &'static Plugin, recording: &Path) -> Result<Sound> {
    let mut sounds = factory_sounds(plugin);
    let mut sound =
        sounds.swap_remove(sounds.iter().position(|sound| sound.name == "Plain").unwrap_or(1));
    plugin.param_index("mix").map(|mix| sound.values.set(mix, 100.0));
    if let Some(Ok(text)) =
        plugin.slots.first().map(|slot| (slot.import)(recording, &Progress::default()))
    {
        sound.set_document(plugin, 0, &text)?;
    }
    Ok(sound)
}

/// Steinberg's preset file: a header, the plugin's state, and a list that says where that is.
fn vst3_preset(plugin: &'static Plugin, sound: &Sound) -> Vec<u8> {
    const HEADER_BYTES: u64 = 48;
    let state =
        State::from_bytes(&Hosted::new(plugin).save()).with_sound(plugin, sound).0.to_string();
    let class: String = plugin.vst3_id.iter().map(|byte| format!("{byte:02X}")).collect();
    let [start, length, end] =
        [HEADER_BYTES, state.len() as u64, HEADER_BYTES + state.len() as u64].map(u64::to_le_bytes);
    [
        b"VST3\x01\0\0\0",
        class.as_bytes(),
        &end,
        state.as_bytes(),
        b"List\x01\0\0\0Comp",
        &start,
        &length,
    ]
    .concat()
}
