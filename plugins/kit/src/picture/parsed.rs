//! A document in the form that a picture draws.

use crate::Document;
use crate::editor::Controls;
use std::ops::Deref;
use windharp_files::Result;

/// What a slot's text reads as. It is read again only when the text changes.
#[derive(Debug, Default)]
pub struct Parsed<T> {
    /// None until it has first been read.
    document: Option<Document>,
    value: T,
}

impl<T: Default> Parsed<T> {
    /// Catches up with edits, presets, undo and the host.
    pub fn follow(
        &mut self,
        controls: &Controls,
        slot: usize,
        read: impl FnOnce(Option<&str>) -> Result<T>,
    ) {
        let document = controls.document(slot);
        if self.document.as_ref() != Some(&document) {
            // A slot only ever holds text that has been read without fault.
            self.value = read(document.as_deref()).unwrap_or_default();
            self.document = Some(document);
        }
    }
}

impl<T> Deref for Parsed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}
