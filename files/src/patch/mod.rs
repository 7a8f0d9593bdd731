//! Patch files: their text, the sounds that they hold or name, and their faults in words.

mod document;
mod report;
mod sound;
mod sounds;

pub use document::{
    MOST_HELD_SAMPLES, held_preset, held_song, prune, split, unused_name, with_preset, with_sound,
};
pub use report::{explain, snippet, to_error};
pub use sound::Sound;
pub use sounds::{held_sounds, load_sounds};

use crate::midi::Song;
use crate::{Error, Result, text};
use std::path::Path;
use windharp_core::patch::{Environment, Fault, FindPreset, Graph, Place, Plan};

/// Room for the longest text and the most sound.
pub const MOST_BYTES: u64 = 70_000_000;
const MOST_SONG_BYTES: u64 = 2_000_000;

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

/// A patch file as one text that also holds each sound and MIDI file that it names, relative to itself.
pub fn import(path: &Path) -> Result<String> {
    import_with_warnings(path, |_| ())
}

/// The same, with warnings: of a file from outside its own folder, of what a MIDI file holds that
/// will not be played as it was meant, and of having no output.
///
/// A stranger's patch could otherwise carry a private recording into a project that is then shared.
pub fn import_with_warnings(path: &Path, warn: impl Fn(Error)) -> Result<String> {
    let folder = beside(path, ".").canonicalize().unwrap_or_default();
    text::read(path, MOST_BYTES, |text| {
        let graph = Graph::parse(split(text).0).map_err(|fault| to_error(&fault, text))?;
        if !graph.scopes.iter().flat_map(|scope| &scope.nodes).any(|node| node.is("output")) {
            warn(Error::new("it has no output unit, so it is silent").in_file(path));
        }
        let mut document = text.to_owned();
        let at = |place: Place| {
            move |error| Error::new(format!("{error}")).at_line(place.line_and_column(text).0)
        };
        let own_up_to = |name| {
            let source = beside(path, name).canonicalize().ok();
            if let Some(source) = source.filter(|source| !source.starts_with(&folder)) {
                let cause = format!("it copied in {}, from outside its folder", source.display());
                warn(Error::new(cause).in_file(path));
            }
        };
        for (_, name, place) in graph.sounds() {
            if !document::holds(&document, name) {
                let sound = Sound::read(&beside(path, name), MOST_HELD_SAMPLES);
                let added = sound.and_then(|sound| with_sound(&document, name, &sound));
                document = added.map_err(at(place))?;
                own_up_to(name);
            }
        }
        for (name, place) in graph.songs() {
            if held_song(&document, name).map_err(at(place))?.is_none() {
                let file = beside(path, name);
                let bytes = text::read_bytes(&file, MOST_SONG_BYTES).map_err(at(place))?;
                let song = Song::parse_with_oddities(&bytes).map_err(|it| it.in_file(&file));
                for oddity in song.map_err(at(place))?.1 {
                    warn(Error::new(oddity.to_string()).in_file(&file));
                }
                document = document::with_song(&document, name, &bytes);
                own_up_to(name);
            }
        }
        Ok(document)
    })
}

/// The file that a script means by `name`. A script from Windows works on any system.
pub fn beside(script: &Path, name: &str) -> std::path::PathBuf {
    script.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"))
}
