//! A document in the form that a picture draws.

use crate::Document;
use crate::editor::Controls;
use std::ops::Deref;
use windharp_files::Result;

/// What a slot's text reads as. It is read again only when the text or the sample rate changes.
#[derive(Debug, Default)]
pub struct Parsed<T> {
    /// None until it has first been read.
    document: Option<Document>,
    rate_hz: f32,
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
        let (document, rate_hz) = (controls.document(slot), controls.rate_hz());
        if self.document.as_ref() != Some(&document) || self.rate_hz != rate_hz {
            // The banner tells of a text that cannot be played.
            self.value = read(document.as_deref()).unwrap_or_default();
            self.document = Some(document);
            self.rate_hz = rate_hz;
        }
    }
}

impl<T> Deref for Parsed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}
