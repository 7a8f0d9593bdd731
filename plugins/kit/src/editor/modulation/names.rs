//! The sources and targets that an editor offers, and what it calls them.

use crate::editor::Controls;
use crate::modulation::{Routes, Source, is_macro};
use crate::param::Param;
use std::sync::Arc;

/// These are offered in every plugin.
const USUAL_MACROS: u8 = 4;

/// What things are called in this sound, where a macro may have a name of its own.
pub(in crate::editor) struct Names {
    routes: Arc<Routes>,
    /// The macros that a document uses and names, if one does.
    macros: Option<Vec<(usize, String)>>,
    params: &'static [Param],
}

impl Names {
    pub fn new(controls: &Controls) -> Self {
        let (routes, macros) = (controls.routes(), controls.macros.clone());
        Self { routes, macros, params: controls.plugin().params }
    }

    pub fn source(&self, source: Source) -> String {
        let own = source.params(self.params).first().and_then(|index| self.in_document(*index));
        own.unwrap_or_else(|| self.routes.name(source))
    }

    pub fn target(&self, index: usize) -> String {
        let param = &self.params[index];
        let source = is_macro(param).then(|| Source::parse(self.params, param.id).ok()).flatten();
        source.map_or_else(|| param.name.to_owned(), |source| self.source(source))
    }

    /// The sources that are worth offering: all but the macros that a document leaves unused.
    pub fn sources(&self) -> Vec<Source> {
        let mut sources = Source::all(self.params);
        sources.retain(|source| match source {
            Source::Macro(n) if self.macros.is_some() => {
                let is_named = |index: &usize| self.in_document(*index).is_some();
                *n < USUAL_MACROS
                    || source.params(self.params).iter().any(is_named)
                    || self.is_used(*source)
            }
            _ => true,
        });
        sources
    }

    /// Whether any route has it.
    pub fn is_used(&self, source: Source) -> bool {
        self.routes.list().iter().any(|route| route.source == source || route.by == Some(source))
    }

    fn in_document(&self, index: usize) -> Option<String> {
        self.macros.iter().flatten().find(|(own, _)| *own == index).map(|(_, name)| name.clone())
    }
}
