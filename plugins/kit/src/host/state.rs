//! The state that a host saves, which `docs/formats.md` describes.

use super::params::HostParams;
use crate::instance::{Saved, Window};
use crate::param::{Param, Scale};
use crate::upgrade::{self, FORMAT, Unreadable};
use crate::{Instance, Plugin, Sound, preset};
use nice_plug::plugin::{ParamValue, PluginState};
use serde_json::Value;
use std::collections::BTreeMap;
use windharp_core::REVISION;
use windharp_files::names;

/// A longer state is refused before memory is reserved for it.
pub(super) const MOST_BYTES: usize = 1 << 30;
const RELEASE: &str = env!("CARGO_PKG_VERSION");
const DOCUMENT: &str = "document.";
/// In a newer release's state, the field for the state that plays here in its place.
const STAND_IN: &str = "stand_in";

type Fields = BTreeMap<String, String>;

enum Refusal {
    /// No release could play it.
    Damaged(String),
    /// The release that saved it can play it, so it must not be lost.
    Newer(String),
}

/// The state as JSON. A newer one that was refused is given back, with the sound that plays inside it.
pub(super) fn save(params: &HostParams) -> Vec<u8> {
    let own = own_state(params);
    let Some(newer) = params.instance.saved().newer_state.clone() else { return own.into_bytes() };
    let plugin = params.instance.plugin;
    let mut untouched = HostParams::new(plugin, &Sound::new(plugin));
    untouched.whole_document = params.whole_document;
    match serde_json::from_slice::<Value>(&newer) {
        Ok(mut both) if own != own_state(&untouched) || both["fields"][STAND_IN].is_string() => {
            both["fields"][STAND_IN] = own.into();
            both.to_string().into_bytes()
        }
        _ => newer.to_vec(),
    }
}

/// Applies a state and returns true, or leaves the reason for the editor and returns false.
pub(super) fn load(params: &HostParams, bytes: &[u8]) -> bool {
    let instance = &params.instance;
    let json = serde_json::from_slice::<Value>(bytes).unwrap_or_default();
    let refusal = vet(instance.plugin, &json).map(|state| apply(params, &state)).err();
    let cause = match &refusal {
        None => None,
        Some(Refusal::Damaged(cause)) => Some(cause),
        Some(Refusal::Newer(cause)) => {
            if let Some(stand_in) = json["fields"][STAND_IN].as_str() {
                load(params, stand_in.as_bytes());
            }
            instance.saved().newer_state = Some(bytes.into());
            Some(cause)
        }
    };
    *instance.notice() = cause.map(|cause| format!("The saved settings were not loaded: {cause}"));
    refusal.is_none()
}

fn own_state(params: &HostParams) -> String {
    let pairs = params.instance.plugin.params.iter().zip(&params.list);
    let state = PluginState {
        version: RELEASE.to_owned(),
        params: pairs.map(|(param, host)| (param.id.to_owned(), host.stored())).collect(),
        fields: fields(params),
    };
    // Maps with text for keys cannot fail.
    serde_json::to_string(&state).unwrap_or_default()
}

pub(super) fn fields(params: &HostParams) -> Fields {
    let (plugin, saved) = (params.instance.plugin, params.instance.saved().clone());
    let mut fields = Fields::new();
    let mut put = |key: &str, value: String| fields.insert(key.to_owned(), value);
    put("format", FORMAT.to_string());
    put("revision", REVISION.to_string());
    put("plugin", plugin.key.to_owned());
    put("name", saved.name);
    put("on_b", saved.on_b.to_string());
    put("mix_locked", saved.mix_locked.to_string());
    if let Some(bindings) = Some(params.instance.bindings().to_string()).filter(|it| !it.is_empty())
    {
        put("controllers", bindings);
    }
    if let Some(spare) = &saved.spare {
        put("spare", preset::write(plugin, spare));
    }
    if let Some(Window { size, zoom }) = saved.window {
        put("window", format!("{} {} {zoom}", size.x, size.y));
    }
    for (index, (slot, document)) in plugin.slots.iter().zip(saved.documents).enumerate() {
        if let Some(text) = (params.whole_document)(index, document) {
            put(&format!("{DOCUMENT}{}", slot.id), text.to_string());
        }
    }
    fields
}

/// Checks all of a state before any of it is applied, and fills in what it leaves out.
fn vet(plugin: &Plugin, json: &Value) -> Result<PluginState, Refusal> {
    let damaged = || Refusal::Damaged("they are damaged".into());
    let field = |key: &str| json["fields"][key].as_str();
    let mut sound = match upgrade::blank(plugin, field("format"), field("revision")) {
        Err(Unreadable::Foreign | Unreadable::Damaged(_)) => return Err(damaged()),
        _ if field("plugin") != Some(plugin.key) => {
            return Err(Refusal::Damaged("they belong to another plugin".into()));
        }
        Err(Unreadable::Newer(_)) => {
            return Err(Refusal::Newer("a newer Windharp saved them".into()));
        }
        Ok(blank) => blank,
    };
    let mut state: PluginState = serde_json::from_value(json.clone()).map_err(|_| damaged())?;
    let unknown_param = state.params.keys().find(|id| plugin.param_index(id).is_none());
    let unknown_slot = state.fields.keys().find(|key| {
        key.strip_prefix(DOCUMENT).is_some_and(|id| plugin.slots.iter().all(|slot| slot.id != id))
    });
    if let Some(id) = unknown_param.or(unknown_slot) {
        let id = names::excerpt(id);
        return Err(Refusal::Newer(format!("they hold \"{id}\", which needs a newer Windharp")));
    }
    // Another release may know a unit or a choice that this one takes for damage.
    let refusal = if state.version == RELEASE { Refusal::Damaged } else { Refusal::Newer };
    for (index, param) in plugin.params.iter().enumerate() {
        let left_out = || as_stored(param, sound.values.get(index));
        let stored = state.params.entry(param.id.to_owned()).or_insert_with(left_out);
        if !is_legal(param, stored) {
            return Err(refusal(format!("their value of {} cannot be read", param.id)));
        }
    }
    for (index, slot) in plugin.slots.iter().enumerate() {
        if let Some(text) = field(&format!("{DOCUMENT}{}", slot.id)) {
            sound.set_document(plugin, index, text).map_err(|error| refusal(error.to_string()))?;
        }
    }
    Ok(state)
}

fn as_stored(param: &Param, value: f32) -> ParamValue {
    match param.scale {
        Scale::Switch => ParamValue::Bool(value != 0.0),
        scale if scale.is_stepped() => ParamValue::I32(value as i32),
        scale => ParamValue::F32(scale.position(value)),
    }
}

fn is_legal(param: &Param, stored: &ParamValue) -> bool {
    match (stored, as_stored(param, param.default)) {
        (ParamValue::Bool(_), ParamValue::Bool(_)) => true,
        (&ParamValue::I32(value), ParamValue::I32(_)) => {
            param.scale.nearest(value as f32) == value as f32
        }
        (ParamValue::F32(position), ParamValue::F32(_)) => (0.0..=1.0).contains(position),
        _ => false,
    }
}

fn apply(params: &HostParams, state: &PluginState) {
    // Documents are the slow part. With them first, the whole sound changes at nearly one moment.
    restore(&params.instance, &state.fields);
    for (param, host) in params.instance.plugin.params.iter().zip(&params.list) {
        state.params.get(param.id).inspect(|stored| host.restore(stored));
    }
}

pub(super) fn restore(instance: &Instance, fields: &Fields) {
    let plugin = instance.plugin;
    let field = |key: &str| fields.get(key).map(String::as_str);
    for (index, slot) in plugin.slots.iter().enumerate() {
        instance.hold_document(index, &field(&format!("{DOCUMENT}{}", slot.id)).map(Into::into));
    }
    // The rest is no part of the sound, so damage there is no reason to refuse the sound.
    _ = instance.bindings().read(field("controllers").unwrap_or_default());
    let spare =
        field("spare").and_then(|text| preset::apply(plugin, &Sound::new(plugin), text).ok());
    let mut saved = instance.saved();
    *saved = Saved {
        name: field("name").unwrap_or_default().to_owned(),
        documents: std::mem::take(&mut saved.documents),
        unplayable: std::mem::take(&mut saved.unplayable),
        newer_state: None,
        spare,
        on_b: field("on_b") == Some("true"),
        mix_locked: field("mix_locked") == Some("true"),
        window: field("window").and_then(window),
    };
}

fn window(text: &str) -> Option<Window> {
    let numbers: Vec<f32> = text.split(' ').map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let [width, height, zoom] = numbers[..] else { return None };
    let sane = [width, height].iter().all(|side| (100.0..1e4).contains(side))
        && (0.5..=4.0).contains(&zoom);
    sane.then_some(Window { size: egui::vec2(width, height), zoom })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::upgrade::tests::IMPROVED;
    use serde_json::json;

    #[test]
    fn a_state_takes_what_it_leaves_out_from_its_own_revision() {
        let params = HostParams::new(IMPROVED, &Sound::new(IMPROVED));
        let heard = || (params.values().get(1_usize), params.instance.document(0).is_some());
        let state =
            |fields| json!({ "params": { "tone": { "f32": 0.5 } }, "fields": fields }).to_string();
        assert_eq!(heard(), (25.0, true));
        assert!(load(&params, state(json!({ "format": "1", "plugin": "improved" })).as_bytes()));
        assert_eq!(heard(), (0.0, false));
        let upgraded = save(&params);
        let today = json!({ "format": "2", "revision": "2", "plugin": "improved" });
        assert!(load(&params, state(today).as_bytes()) && heard() == (25.0, false));
        assert!(load(&params, &upgraded) && heard() == (0.0, false));

        let later = state(json!({ "format": "2", "revision": "99", "plugin": "improved" }));
        assert!(!load(&params, later.as_bytes()) && heard() == (0.0, false));
        let kept: Value = serde_json::from_slice(&save(&params)).unwrap();
        assert_eq!(kept["fields"]["revision"], "99");
    }
}
