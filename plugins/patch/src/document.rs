//! The patch as the kit's document.

use windharp_core::patch::{Environment, Fault, Graph, Plan, Program};
use windharp_files::{Result, patch};
use windharp_kit::{Asset, Document, Plugin, Role, Slot};

/// Where the patch stands among the slots of both plugins.
pub const SLOT: usize = 0;
/// What a new effect and a new instrument play.
const FIRST: [&str; 2] = [include_str!("tape_echo.whp"), include_str!("poly_saw.whp")];

pub(crate) const fn slot<const SYNTH: bool>() -> Slot {
    Slot {
        id: "patch",
        outlives_presets: false,
        prepare: prepare::<SYNTH>,
        import: |path, _| patch::import(path),
        loaded: |_, _| (),
    }
}

/// The patch that a plugin plays with this in its slot.
pub fn text<'a>(plugin: &Plugin, document: &'a Document) -> &'a str {
    document.as_deref().unwrap_or(FIRST[usize::from(plugin.role == Role::Instrument)])
}

/// A project holds its patch even if that was never edited.
pub(crate) fn whole(plugin: &Plugin, slot: usize, held: Document) -> Document {
    if slot == SLOT && held.is_none() { Some(text(plugin, &held).into()) } else { held }
}

/// A patch as a plugin runs it: in stereo, and with no sounds but those that it holds.
pub fn plan(text: &str, rate_hz: f32) -> std::result::Result<(Graph, Plan), Fault> {
    patch::plan(text, Environment::stereo(rate_hz))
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
