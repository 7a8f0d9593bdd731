//! The patch as the kit's document.

use crate::{presets, song};
use windharp_core::patch::{Environment, Fault, Graph, Plan, Program};
use windharp_files::{Result, patch};
use windharp_kit::{Asset, Document, Plugin, Role, Slot};

/// Where the patch stands among the slots of both plugins.
pub const SLOT: usize = 0;
/// What the effect and the instrument play with an empty slot. Stored sounds rely on it, so it stays.
const FIRST: [&str; 2] = [include_str!("tape_echo.whp"), include_str!("poly_saw.whp")];

pub(crate) const fn slot<const SYNTH: bool>() -> Slot {
    Slot {
        id: "patch",
        outlives_presets: false,
        prepare: prepare::<SYNTH>,
        import: |path, progress| {
            let text = patch::import_with_warnings(path, |warning| progress.warn(warning))?;
            presets::hold_all(&text, Some(path)).map_err(|error| error.in_file(path))
        },
        loaded: |_, _| (),
    }
}

/// The patch that a plugin plays with this in its slot.
pub fn text<'a>(plugin: &Plugin, document: &'a Document) -> &'a str {
    document.as_deref().unwrap_or(FIRST[usize::from(plugin.role == Role::Instrument)])
}

/// A project holds its patch even if that was never edited, and the presets that the patch names.
pub(crate) fn whole(plugin: &Plugin, slot: usize, held: Document) -> Document {
    if slot != SLOT {
        return held;
    }
    let text = text(plugin, &held);
    Some(presets::hold_all(text, None).map_or_else(|_| text.into(), Into::into))
}

/// A patch as a plugin runs it: in stereo, and with no sounds but those that it holds.
pub fn plan(text: &str, rate_hz: f32) -> std::result::Result<(Graph, Plan), Fault> {
    plan_in(text, Environment::stereo(rate_hz))
}

/// The same on any channels.
pub fn plan_in(text: &str, environment: Environment) -> std::result::Result<(Graph, Plan), Fault> {
    let finder = presets::finder(text, None);
    let (graph, mut plan) = patch::plan_with_presets(text, environment, &finder)?;
    plan.add_score(&graph, &|name| song::held(text, name)).map(|()| (graph, plan))
}

fn prepare<const SYNTH: bool>(
    text: Option<&str>,
    replaces: Option<&str>,
    rate_hz: f32,
) -> Result<Asset> {
    let [text, replaces] = [text, replaces].map(|text| text.unwrap_or(FIRST[usize::from(SYNTH)]));
    let (_, new) = plan(text, rate_hz).map_err(|fault| patch::to_error(&fault, text))?;
    let old = plan(replaces, rate_hz).ok();
    Ok(Box::new(Program::new(&new, old.as_ref().map(|old| &old.1))))
}
