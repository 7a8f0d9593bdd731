//! Telling whether a sound is still the preset that it came from.

use super::library::Source;
use super::{Entry, Library, text};
use crate::param::{LOCK, Param};
use crate::sound::{is_loaded, is_same_allocation};
use crate::{Document, Plugin, Sound};
use std::cell::OnceCell;

/// The share of a knob's travel that a trip through a host may move it by.
const SLACK: f32 = 1e-4;

/// A preset as it is stored, to compare sounds with in every frame.
pub(crate) struct Original {
    pub entry: Entry,
    plugin: &'static Plugin,
    sound: Sound,
    whole_document: fn(usize, Document) -> Document,
    slots: Vec<Compared>,
}

/// A model is megabytes of text, so each text is compared once.
#[derive(Default)]
struct Compared {
    /// The preset's document as a project holds it.
    whole: OnceCell<Document>,
    /// The last text, and whether it was the preset's.
    last: Option<(Document, bool)>,
}

impl Original {
    /// None if the preset is broken.
    pub fn read(library: &Library, entry: Entry) -> Option<Self> {
        let plugin = library.plugin;
        let sound = match &entry.source {
            Source::Factory(text) => text::untried(plugin, text),
            Source::User(path) => text::read_file(path, |text| text::untried(plugin, text)),
        };
        let slots = plugin.slots.iter().map(|_| Compared::default()).collect();
        Some(Self {
            entry,
            plugin,
            sound: sound.ok()?,
            whole_document: library.whole_document,
            slots,
        })
    }

    /// Whether loading the preset would change nothing in `sound`.
    pub fn is_same_as(&mut self, sound: &Sound, is_mix_locked: bool) -> bool {
        let plugin = self.plugin;
        let is_locked = plugin.param_index(LOCK.id).is_some_and(|lock| sound.values.is_on(lock));
        plugin.params.iter().enumerate().all(|(index, param)| {
            let stays = !is_loaded(param, is_mix_locked);
            stays || is_same_value(param, sound.values.get(index), self.sound.values.get(index))
        }) && (usize::from(is_locked)..plugin.slots.len())
            .all(|slot| self.has_document(slot, &sound.documents[slot]))
    }

    fn has_document(&mut self, slot: usize, document: &Document) -> bool {
        let (own, compared) = (&self.sound.documents[slot], &mut self.slots[slot]);
        if let Some((last, verdict)) = &compared.last
            && is_same_allocation(last, document)
        {
            return *verdict;
        }
        let whole = || (self.whole_document)(slot, own.clone());
        let verdict = own.is_none() && self.plugin.slots[slot].outlives_presets
            || is_same_text(own, document)
            || is_same_text(compared.whole.get_or_init(whole), document);
        compared.last = Some((document.clone(), verdict));
        verdict
    }
}

fn is_same_value(param: &Param, first: f32, second: f32) -> bool {
    (param.scale.position(first) - param.scale.position(second)).abs() < SLACK
        || param.exact_text(first) == param.exact_text(second)
}

/// A preset does not keep the spaces at the ends of lines.
fn is_same_text(first: &Document, second: &Document) -> bool {
    let [first, second] =
        [first, second].map(|text| text.as_deref().unwrap_or_default().lines().map(str::trim_end));
    first.eq(second)
}
