//! Changing documents, at once or in the background, and the files that they come from and go to.

use super::Controls;
use crate::editor::history::Part;
use crate::editor::loader::{Loaded, Purpose};
use crate::instance::Prepared;
use crate::job::Progress;
use crate::{Document, preset};
use std::path::{Path, PathBuf};
use windharp_files::Result;

impl Controls {
    /// The text in a slot. It is the same allocation for as long as it is unchanged.
    pub fn document(&self, slot: usize) -> Document {
        self.instance.document(slot)
    }

    /// Changes a document that is quick to prepare, or fails and leaves it as it was.
    pub fn set_document(&mut self, slot: usize, document: Document) -> Result<()> {
        let before = Part::Document(slot, self.document(slot));
        self.changed_unseen |= self.instance.set_document(slot, &document)?;
        self.history.record(before, Part::Document(slot, document));
        Ok(())
    }

    /// The same, with a failure shown in the banner. Tells whether it worked.
    pub fn edit_document(&mut self, slot: usize, document: Document) -> bool {
        self.set_document(slot, document).inspect_err(|error| self.report(error)).is_ok()
    }

    /// Moves the parameters that a slot's document needs in order to be heard.
    pub fn make_heard(&mut self, slot: usize) {
        let Some(text) = self.document(slot) else { return };
        let mut values = self.values().clone();
        (self.plugin().slots[slot].loaded)(&text, &mut values);
        (0..self.plugin().params.len()).for_each(|index| self.set(index, values.get(index)));
    }

    /// Makes a slot's text in the background, under a banner that says `doing` and offers to cancel.
    pub fn make_document(
        &mut self,
        slot: usize,
        doing: &str,
        make: impl FnOnce(&Progress) -> Result<String> + Send + 'static,
    ) {
        self.loader.make(&self.instance, slot, doing.to_owned(), false, make);
    }

    /// Asks for a file, and imports it into a slot in the background.
    pub fn open_file(&mut self, slot: usize) {
        let about = &self.plugin().slots[slot];
        self.open_file_with(slot, about.id, about.import);
    }

    /// The same for a file of some `kind`, with `import` in place of the slot's own.
    pub fn open_file_with(
        &mut self,
        slot: usize,
        kind: &str,
        import: impl FnOnce(&Path, &Progress) -> Result<String> + Send + 'static,
    ) {
        self.loader.ask_to_open(kind, Purpose::Import(slot, Box::new(import)));
    }

    /// Asks where to put a file of some `kind`, and has `write` make it in the background.
    ///
    /// A name that has none of the `endings` gets the first, so no other kind of file is replaced.
    pub fn save_file(
        &mut self,
        kind: &str,
        offered_name: &str,
        endings: &'static [&'static str],
        write: impl FnOnce(&Path) -> Result<()> + Send + 'static,
    ) {
        self.loader.ask_to_save(kind, offered_name, endings, Purpose::Export(Box::new(write)));
    }

    /// Asks for a file of some `kind`, which [`Self::picked_file`] gives in a later frame.
    pub fn pick_file(&mut self, kind: &'static str) {
        self.loader.ask_to_open(kind, Purpose::Picture);
    }

    /// The answer to [`Self::pick_file`], once.
    pub fn picked_file(&mut self) -> Option<PathBuf> {
        self.loader.picked.take()
    }

    /// Whether a document or a file is being made.
    pub fn is_busy(&self) -> bool {
        !self.loader.tasks.is_empty()
    }

    /// Draws the file dialog, and takes in what has become ready.
    pub(super) fn follow_loader(&mut self, context: &egui::Context) {
        match self.loader.update(context, &self.instance) {
            Ok(Some(Loaded::PresetFile(path))) => {
                self.load(preset::apply_file(self.plugin(), &self.sound(), &path));
            }
            Ok(Some(Loaded::Document { prepared, imported, warnings })) => {
                self.report_all(&warnings);
                self.install(prepared, imported).unwrap_or_else(|error| self.report(&error));
            }
            Ok(None) => {}
            Err(error) => self.report(&error),
        }
    }

    fn install(&mut self, prepared: Prepared, imported: bool) -> Result<()> {
        let (slot, document) = (prepared.slot, prepared.document.clone());
        let before = Part::Document(slot, self.document(slot));
        self.instance.install(prepared)?;
        self.changed_unseen = true;
        if imported {
            self.make_heard(slot);
        }
        self.history.record(before, Part::Document(slot, document));
        Ok(())
    }
}
