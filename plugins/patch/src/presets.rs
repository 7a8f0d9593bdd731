//! The other plugins' presets, for their engines' units.

use std::path::Path;
use windharp_core::patch::{Graph, Preset};
use windharp_files::patch::{beside, held_preset, split, to_error, with_preset};
use windharp_files::{Result, names};
use windharp_kit::preset::{self, Library};
use windharp_kit::{Listed, Plugin, Sound};

/// The plugins whose engines are units, each under its own key.
const ENGINES: [&Plugin; 6] = [
    windharp_filter::Filter::PLUGIN,
    windharp_reverb::Reverb::PLUGIN,
    windharp_strings::Strings::PLUGIN,
    windharp_pluck::Pluck::PLUGIN,
    windharp_vocoder::Vocoder::PLUGIN,
    windharp_resynth::Resynth::PLUGIN,
];

pub(crate) fn plugin_of(kind: &str) -> Result<&'static Plugin> {
    Ok(ENGINES[names::find("engine", kind, ENGINES.map(|plugin| plugin.key))?])
}

/// Finds a preset in `document`, or else beside its `script` if that is a file, or else by name.
pub fn finder<'a>(
    document: &'a str,
    script: Option<&'a Path>,
) -> impl Fn(&'static str, &str) -> Result<Preset> + 'a {
    move |kind, name| {
        let plugin = plugin_of(kind)?;
        preset::for_unit(plugin, sound(plugin, name, document, script)?)
    }
}

fn sound(
    plugin: &'static Plugin,
    name: &str,
    document: &str,
    script: Option<&Path>,
) -> Result<Sound> {
    let new = Sound::new(plugin);
    let file = script.map(|script| beside(script, name)).filter(|path| path.is_file());
    match (held_preset(document, plugin.key, name)?, file) {
        (Some(text), _) => preset::apply(plugin, &new, &text),
        (None, Some(path)) => preset::apply_file(plugin, &new, &path),
        (None, None) => Library::new(plugin).find(name)?.apply(plugin, &new),
    }
}

/// `document` with each preset that it names inside it, where no later release or edit can reach.
pub(crate) fn hold_all(document: &str, script: Option<&Path>) -> Result<String> {
    let graph = Graph::parse(split(document).0).map_err(|fault| to_error(&fault, document))?;
    let mut whole = document.to_owned();
    for (kind, name, place) in graph.presets() {
        if held_preset(&whole, kind, name)?.is_none() {
            let (plugin, line) = (plugin_of(kind)?, place.line_and_column(document).0);
            let sound =
                sound(plugin, name, document, script).map_err(|error| error.at_line(line))?;
            whole = with_preset(&whole, kind, name, &preset::write(plugin, &sound));
        }
    }
    Ok(whole)
}
