//! Patch files: their text, the sounds that they hold or name, and their faults in words.

mod document;
mod report;
mod sound;
mod sounds;

pub use document::{
    MOST_HELD_SAMPLES, held_preset, prune, split, unused_name, with_preset, with_sound,
};
pub use report::{explain, snippet, to_error};
pub use sound::Sound;
pub use sounds::{held_sounds, load_sounds};

use crate::{Error, Result, text};
use std::path::Path;
use windharp_core::patch::{Environment, Fault, FindPreset, Graph, Plan};

/// Room for the longest text and the most sound.
pub const MOST_BYTES: u64 = 70_000_000;

/// The graph and the plan of a patch that holds all its sounds. No file is opened.
pub fn plan(document: &str, environment: Environment) -> std::result::Result<(Graph, Plan), Fault> {
    plan_with_presets(document, environment, &|_, _| crate::refuse!("there are no presets here"))
}

/// The same with a way to find the presets that its engines name.
pub fn plan_with_presets(
    document: &str,
    mut environment: Environment,
    find: FindPreset,
) -> std::result::Result<(Graph, Plan), Fault> {
    let graph = Graph::parse(split(document).0)?;
    environment.sounds = held_sounds(document, &graph, environment.rate_hz as u32)?;
    Plan::with_presets(&graph, &environment, find).map(|plan| (graph, plan))
}

/// A patch file as one text that also holds each sound that it names, relative to itself.
pub fn import(path: &Path) -> Result<String> {
    text::read(path, MOST_BYTES, |text| {
        let graph = Graph::parse(split(text).0).map_err(|fault| to_error(&fault, text))?;
        let mut document = text.to_owned();
        for (_, name, place) in graph.sounds() {
            if !document::holds(&document, name) {
                let sound = Sound::read(&beside(path, name), MOST_HELD_SAMPLES);
                let added = sound.and_then(|sound| with_sound(&document, name, &sound));
                let at_line =
                    |error| Error::new(format!("{error}")).at_line(place.line_and_column(text).0);
                document = added.map_err(at_line)?;
            }
        }
        Ok(document)
    })
}

/// The file that a script means by `name`. A script from Windows works on any system.
pub fn beside(script: &Path, name: &str) -> std::path::PathBuf {
    script.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"))
}
