//! The options that choose a plugin's sound.

use crate::named::Control;
use crate::progress::wait_for;
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};
use windharp_kit::job::Job;
use windharp_kit::modulation::{Route, Routes, SLOT_ID};
use windharp_kit::preset::{self, Library};
use windharp_kit::{Plugin, Sound};

/// They apply in this order, over the defaults.
#[derive(clap::Args, Debug, Default, PartialEq)]
pub(crate) struct SoundOptions {
    /// A factory preset, one of your own, or a preset file
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// A sound, model, patch or tuning. `windharp params` lists a plugin's slots
    #[arg(long, value_name = "[SLOT=]FILE")]
    load: Vec<PathBuf>,
    /// A parameter, such as decay=2.5 or cutoff=1.2kHz
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<String>,
    /// A route, such as lfo1:cutoff=10, or lfo3*wheel:pitch=1 to scale it by a second source
    #[arg(long, value_name = "SOURCE:ID=PERCENT")]
    modulate: Vec<String>,
}

impl SoundOptions {
    pub fn sound(&self, plugin: &'static Plugin) -> Result<Sound> {
        let mut sound = Sound::new(plugin);
        if let Some(wanted) = &self.preset {
            let found = Library::new(plugin).find(&wanted.to_string_lossy());
            let names_a_file =
                wanted.is_file() || wanted.extension().is_some() || wanted.components().count() > 1;
            sound = match found {
                Err(_) if names_a_file => preset::apply_file(plugin, &sound, wanted)?,
                found => found?.apply(plugin, &sound)?,
            };
        }
        let mut loads = self
            .load
            .iter()
            .map(|argument| slot_and_path(plugin, argument))
            .collect::<Result<Vec<_>>>()?;
        // The first slot goes first, since a new file in it empties the edits.
        loads.sort_by_key(|(slot, _)| *slot != 0);
        for (slot, path) in loads {
            if let Some(outdated) = plugin.slot_outdated_by(slot) {
                sound.documents[outdated] = None;
            }
            let text = import(plugin, slot, path)?;
            sound.set_document(plugin, slot, &text).map_err(|error| error.in_file(path))?;
            (plugin.slots[slot].loaded)(&text, &mut sound.values);
        }
        for argument in &self.set {
            let (control, value) =
                control_and_rest(plugin, &sound, argument, "--set takes ID=VALUE")?;
            control.set(plugin, &mut sound, control.parse(plugin, value)?)?;
        }
        for argument in &self.modulate {
            modulate(plugin, &mut sound, argument)
                .with_context(|| format!("in --modulate {argument:?}"))?;
        }
        Ok(sound)
    }
}

/// Sets a route, in place of any between its source and its target.
fn modulate(plugin: &Plugin, sound: &mut Sound, argument: &str) -> Result<()> {
    let parts = argument.split_once(':').and_then(|(from, to)| Some((from, to.split_once('=')?)));
    let (sources, (target, depth)) = parts.context("it takes SOURCE:ID=PERCENT")?;
    let (source, by) = sources.split_once('*').map_or((sources, None), |(it, by)| (it, Some(by)));
    let route = Route::parse(plugin.params, source, target, depth, by)?;
    let slot = plugin.find_slot(SLOT_ID)?;
    let text = sound.documents[slot].as_deref().unwrap_or_default();
    let mut routes = Routes::parse(plugin.params, text)?;
    routes.retain(|old| (old.source, old.target) != (route.source, route.target));
    routes.add(route)?;
    Ok(sound.set_document(plugin, slot, &routes.to_string())?)
}

/// Splits `id=rest`, and finds the parameter.
pub(crate) fn control_and_rest<'a>(
    plugin: &Plugin,
    sound: &Sound,
    argument: &'a str,
    form: &str,
) -> Result<(Control, &'a str)> {
    let (id, rest) =
        argument.split_once('=').with_context(|| format!("{form}, not {argument:?}"))?;
    Ok((Control::find(plugin, sound, id.trim())?, rest))
}

fn slot_and_path<'a>(plugin: &Plugin, argument: &'a Path) -> Result<(usize, &'a Path)> {
    if plugin.slots.is_empty() {
        bail!("{} takes no --load; a preset file goes after --preset", plugin.key);
    }
    // A file's own name may hold an equals sign.
    match argument.to_str().and_then(|text| text.split_once('=')).filter(|_| !argument.exists()) {
        Some((slot, path)) => Ok((plugin.find_slot(slot)?, Path::new(path))),
        None => Ok((0, argument)),
    }
}

fn import(plugin: &Plugin, slot: usize, path: &Path) -> Result<String> {
    let (import, owned) = (plugin.slots[slot].import, path.to_owned());
    wait_for("Reading", Job::start(move |progress| import(&owned, progress)))
}
