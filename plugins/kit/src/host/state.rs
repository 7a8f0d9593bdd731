//! The state that a host saves, which `docs/files.md` describes.

use crate::instance::{Saved, Window};
use crate::param::{Param, Scale};
use crate::{Instance, Plugin, Sound, preset};
use nice_plug::plugin::{ParamValue, PluginState};
use std::collections::BTreeMap;
use windharp_files::{Error, Result, names, refuse};

/// The newest version of the state, which is the one written.
pub const FORMAT: u32 = 1;
/// [`vet`] cannot reach the instance, so it leaves its verdict in this field.
const REFUSED: &str = "refused";
const DOCUMENT: &str = "document.";

type Fields = BTreeMap<String, String>;

pub(super) fn fields(instance: &Instance) -> Fields {
    let (plugin, saved) = (instance.plugin, instance.saved().clone());
    let mut fields = Fields::new();
    let mut put = |key: &str, value: String| fields.insert(key.to_owned(), value);
    put("format", FORMAT.to_string());
    put("plugin", plugin.key.to_owned());
    put("name", saved.name);
    put("on_b", saved.on_b.to_string());
    put("mix_locked", saved.mix_locked.to_string());
    if let Some(spare) = &saved.spare {
        put("spare", preset::write(plugin, spare));
    }
    if let Some(Window { size, zoom }) = saved.window {
        put("window", format!("{} {} {zoom}", size.x, size.y));
    }
    for (slot, document) in plugin.slots.iter().zip(&saved.documents) {
        if let Some(text) = document {
            put(&format!("{DOCUMENT}{}", slot.id), text.to_string());
        }
    }
    fields
}

/// Makes a state whole before the framework applies it, or empties it so that nothing changes.
pub(super) fn vet(plugin: &Plugin, state: &mut PluginState) {
    if let Err(error) = complete(plugin, state) {
        state.params.clear();
        state.fields = Fields::from([(REFUSED.to_owned(), error.to_string())]);
    }
}

fn complete(plugin: &Plugin, state: &mut PluginState) -> Result<()> {
    match state.fields.get("format").and_then(|format| format.parse::<u32>().ok()) {
        Some(1..=FORMAT) => {}
        Some(0) | None => refuse!("they are damaged"),
        Some(_) => refuse!("a newer Windharp saved them"),
    }
    if state.fields.get("plugin").is_none_or(|key| key != plugin.key) {
        refuse!("they belong to another plugin");
    }
    let unknown_param = state.params.keys().find(|id| plugin.param_index(id).is_none());
    let unknown_slot = state.fields.keys().find(|key| {
        key.strip_prefix(DOCUMENT).is_some_and(|id| plugin.slots.iter().all(|slot| slot.id != id))
    });
    if let Some(id) = unknown_param.or(unknown_slot) {
        refuse!("they hold \"{}\", which needs a newer Windharp", names::excerpt(id));
    }
    for param in plugin.params {
        // A parameter that is newer than the state starts from its default, not from the last sound.
        let stored =
            state.params.entry(param.id.to_owned()).or_insert_with(|| stored_default(param));
        if !is_legal(param, stored) {
            refuse!("their value of {} is damaged", param.id);
        }
    }
    let mut sound = Sound::new(plugin);
    for (index, slot) in plugin.slots.iter().enumerate() {
        if let Some(text) = state.fields.get(&format!("{DOCUMENT}{}", slot.id)) {
            sound.set_document(plugin, index, text)?;
        }
    }
    Ok(())
}

fn stored_default(param: &Param) -> ParamValue {
    match param.scale {
        Scale::Switch => ParamValue::Bool(param.default != 0.0),
        scale if scale.is_stepped() => ParamValue::I32(param.default as i32),
        scale => ParamValue::F32(scale.position(param.default)),
    }
}

fn is_legal(param: &Param, stored: &ParamValue) -> bool {
    match (stored, stored_default(param)) {
        (ParamValue::Bool(_), ParamValue::Bool(_)) => true,
        (&ParamValue::I32(value), ParamValue::I32(_)) => {
            param.scale.nearest(value as f32) == value as f32
        }
        (ParamValue::F32(position), ParamValue::F32(_)) => (0.0..=1.0).contains(position),
        _ => false,
    }
}

/// Applies fields that have passed [`vet`].
pub(super) fn restore(instance: &Instance, fields: &Fields) {
    let outcome = match fields.get(REFUSED) {
        Some(cause) => Err(Error::new(cause)),
        None => apply(instance, fields),
    };
    *instance.notice() =
        outcome.err().map(|error| format!("The saved settings were not loaded: {error}"));
}

fn apply(instance: &Instance, fields: &Fields) -> Result<()> {
    let plugin = instance.plugin;
    let field = |key: &str| fields.get(key).map(String::as_str);
    for (index, slot) in plugin.slots.iter().enumerate() {
        instance.set_document(index, &field(&format!("{DOCUMENT}{}", slot.id)).map(Into::into))?;
    }
    // The rest is no part of the sound, so damage there is no reason to refuse the sound.
    let spare =
        field("spare").and_then(|text| preset::apply(plugin, &Sound::new(plugin), text).ok());
    let mut saved = instance.saved();
    *saved = Saved {
        name: field("name").unwrap_or_default().to_owned(),
        documents: std::mem::take(&mut saved.documents),
        spare,
        on_b: field("on_b") == Some("true"),
        mix_locked: field("mix_locked") == Some("true"),
        window: field("window").and_then(window),
    };
    Ok(())
}

fn window(text: &str) -> Option<Window> {
    let numbers: Vec<f32> = text.split(' ').map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let [width, height, zoom] = numbers[..] else { return None };
    let sane = [width, height].iter().all(|side| (100.0..1e4).contains(side))
        && (0.5..=4.0).contains(&zoom);
    sane.then_some(Window { size: egui::vec2(width, height), zoom })
}
