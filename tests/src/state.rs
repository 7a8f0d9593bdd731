//! A saved state, taken apart as `docs/formats.md` describes it.

use serde_json::{Value, json};
use windharp_kit::param::Scale;
use windharp_kit::{Plugin, Sound};

/// The JSON inside a state.
#[derive(Clone, Debug, PartialEq)]
pub struct State(pub Value);

impl State {
    /// Reads what a plugin saved.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self(
            serde_json::from_slice(&bytes[size_of::<u64>()..])
                .expect("a state is a length and then JSON"),
        )
    }

    /// What a plugin loads.
    pub fn to_bytes(&self) -> Vec<u8> {
        with_length(self.0.to_string().as_bytes())
    }

    /// The same state with another sound.
    pub fn with_sound(mut self, plugin: &Plugin, sound: &Sound) -> Self {
        for (index, param) in plugin.params.iter().enumerate() {
            let value = sound.values.get(index);
            self.0["params"][param.id] = match param.scale {
                Scale::Switch => json!({ "bool": value != 0.0 }),
                scale if scale.is_stepped() => json!({ "i32": value as i32 }),
                scale => json!({ "f32": scale.position(value).to_string().parse::<f64>().ok() }),
            };
        }
        let fields = self.0["fields"].as_object_mut().expect("a state has fields");
        fields.insert("name".to_owned(), json!(sound.name));
        for (slot, document) in plugin.slots.iter().zip(&sound.documents) {
            let key = format!("document.{}", slot.id);
            match document {
                Some(text) => fields.insert(key, json!(**text)),
                None => fields.remove(&key),
            };
        }
        self
    }
}

/// A CLAP state is a VST3 state after its length.
pub(crate) fn with_length(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json].concat()
}

/// A wrong length stays, so that a damaged state is damaged in both formats.
pub(crate) fn without_length(bytes: &[u8]) -> &[u8] {
    match bytes.split_first_chunk() {
        Some((length, json)) if u64::from_le_bytes(*length) == json.len() as u64 => json,
        _ => bytes,
    }
}
