//! Everything that decides what a plugin sounds like.

use crate::Plugin;
use crate::param::{MIX_ID, Param, Values};
use std::sync::Arc;
use windharp_files::{Error, Result};

/// A document is sound if it can be prepared for this rate, or for the lowest, where it is smallest.
const TRIAL_RATE_HZ: f32 = 48_000.0;

/// The text in a slot, or none. Copies share the text, which for a model is large.
pub type Document = Option<Arc<str>>;

/// Whether two documents share their text. Unlike `==`, it is quick for a model.
pub fn is_same_allocation(first: &Document, second: &Document) -> bool {
    first.as_ref().map(Arc::as_ptr) == second.as_ref().map(Arc::as_ptr)
}

/// Whether loading a sound moves this parameter.
pub(crate) fn is_loaded(param: &Param, is_mix_locked: bool) -> bool {
    param.in_presets && !(is_mix_locked && param.id == MIX_ID)
}

/// Parameters and documents, under the name of the preset that they came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Sound {
    /// The preset's name.
    pub name: String,
    /// One for each of the plugin's parameters.
    pub values: Values,
    /// One for each of the plugin's slots.
    pub documents: Vec<Document>,
}

impl Sound {
    /// The sound of a new instance, which is the first factory preset's.
    pub fn new(plugin: &Plugin) -> Self {
        let first = plugin.presets.first().copied().unwrap_or_default();
        Self {
            name: crate::preset::heading(first, "name").unwrap_or_default(),
            values: Values::defaults(plugin.params),
            documents: crate::preset::documents(plugin, first),
        }
    }

    /// Puts `text` in a slot, unless the plugin could not play it at any rate.
    pub fn set_document(&mut self, plugin: &Plugin, slot: usize, text: &str) -> Result<()> {
        let about = &plugin.slots[slot];
        let prepare = |rate_hz| (about.prepare)(Some(text), None, rate_hz);
        prepare(TRIAL_RATE_HZ)
            .or_else(|error| prepare(*crate::RATES_HZ.start() as f32).map_err(|_| error))
            .map_err(|error| Error::new(format!("in its {}, {error}", about.id)))?;
        self.documents[slot] = Some(text.into());
        Ok(())
    }
}
