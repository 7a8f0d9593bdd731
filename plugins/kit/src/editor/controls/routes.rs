//! The routes of modulation, which are a document, and what they are doing now.

use super::Controls;
use crate::Document;
use crate::modulation::{Route, Routes, SLOT_ID, Source};
use crate::param::{Param, Unit};
use std::sync::Arc;
use windharp_files::Result;

/// The share of a knob's travel that a new route takes.
const FIRST_DEPTH: f32 = 0.25;
/// A wave or a chance on the pitch starts as a vibrato of this many semitones.
const FIRST_VIBRATO: f32 = 0.5;

/// The routes as they were last read.
pub(super) struct Read {
    document: Document,
    /// An error stays, so that a document from a newer version is not edited away.
    routes: Result<Arc<Routes>>,
}

impl Read {
    pub fn new(params: &'static [Param], document: Document) -> Self {
        let routes = Routes::parse(params, document.as_deref().unwrap_or_default());
        Self { routes: routes.map(Arc::new), document }
    }
}

impl Controls {
    /// Whether the plugin has modulation at all.
    pub(in crate::editor) fn has_routes(&self) -> bool {
        self.routes_slot().is_some()
    }

    pub(in crate::editor) fn routes(&self) -> Arc<Routes> {
        self.routes.routes.clone().unwrap_or_else(|_| Routes::new(self.plugin().params).into())
    }

    /// Changes the routes within the open undo step, or reports why not.
    pub(in crate::editor) fn edit_routes(&mut self, edit: impl FnOnce(&mut Routes) -> Result<()>) {
        let Some(slot) = self.routes_slot() else { return };
        let edited = self.routes.routes.clone().and_then(|routes| {
            let mut routes = Arc::unwrap_or_clone(routes);
            edit(&mut routes).map(|()| routes.to_string())
        });
        match edited {
            Ok(text) => _ = self.edit_document(slot, (!text.is_empty()).then(|| text.into())),
            Err(error) => self.report(&error),
        }
        self.follow_routes();
    }

    /// Leads a source to a parameter, at a depth that can be heard. A route that exists stays as it is.
    pub(in crate::editor) fn connect(&mut self, source: Source, target: usize) {
        if self.routes().list().iter().any(|route| (route.source, route.target) == (source, target))
        {
            return;
        }
        let (param, value) = (self.param(target), self.values().get(target));
        let position = param.scale.position(value);
        let is_pitch = param.unit == Unit::Semitones && ["pitch", "transpose"].contains(&param.id);
        let depth = match source {
            Source::Lfo(_) | Source::Random if is_pitch => {
                param.scale.position(FIRST_VIBRATO) - param.scale.position(0.0)
            }
            // A knob near its top can only be moved down.
            _ if position > 1.0 - FIRST_DEPTH && !source.is_bipolar() => -FIRST_DEPTH,
            _ => FIRST_DEPTH,
        };
        self.edit_routes(|routes| routes.add(Route { source, target, depth, by: None }).map(drop));
    }

    /// A source's value as the engine has it, for the latest note.
    pub(in crate::editor) fn source_value(&self, source: Source) -> f32 {
        if self.is_live() { self.monitor().modulation().source(source) } else { 0.0 }
    }

    /// Catches up with presets, undo and the host.
    pub(super) fn follow_routes(&mut self) {
        let document = self.routes_slot().and_then(|slot| self.document(slot));
        if document != self.routes.document {
            self.routes = Read::new(self.plugin().params, document);
        }
    }

    fn routes_slot(&self) -> Option<usize> {
        self.plugin().slots.iter().position(|slot| slot.id == SLOT_ID)
    }
}
