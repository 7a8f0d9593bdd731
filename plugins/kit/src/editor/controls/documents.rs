//! Changing documents, at once or in the background, and the files that they come from and go to.

use super::Controls;
use crate::editor::history::Part;
use crate::editor::loader::{Loaded, Purpose};
use crate::instance::Prepared;
use crate::job::Progress;
use crate::learn::Learner;
use crate::{Document, Sound, preset};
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
        self.record(before, Part::Document(slot, document));
        Ok(())
    }

    /// The same, with a failure shown in the banner. Tells whether it worked.
    pub fn edit_document(&mut self, slot: usize, document: Document) -> bool {
        self.set_document(slot, document).inspect_err(|error| self.report(error)).is_ok()
    }

    /// Moves the parameters that a slot's document needs in order to be heard, and drops old edits.
    pub fn make_heard(&mut self, slot: usize) {
        let Some(text) = self.document(slot) else { return };
        if let Some(outdated) =
            self.plugin().slot_outdated_by(slot).filter(|&old| self.document(old).is_some())
        {
            self.edit_document(outdated, None);
        }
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

    /// Asks for a recording, or for a folder of them if the learner takes several, and learns from it.
    pub fn ask_to_learn(&mut self, learner: &'static Learner) {
        self.loader.ask_to_open(learner.takes, Purpose::Learn(learner));
    }

    /// Learns from files or folders in the background. The result is one undo step.
    pub fn learn(&mut self, learner: &'static Learner, paths: Vec<PathBuf>) {
        self.loader.learn(&self.instance, learner, paths, self.sound());
    }

    /// Whether a document, a sound or a file is being made.
    pub fn is_busy(&self) -> bool {
        !self.loader.tasks.is_empty()
    }

    /// Draws the file dialog, and takes in what has become ready.
    pub(super) fn follow_loader(&mut self, context: &egui::Context) {
        let loaded = self.loader.update(context, &self.instance);
        let outcome =
            loaded.and_then(|loaded| loaded.map_or(Ok(()), |loaded| self.take_in(loaded)));
        let mut remarks = std::mem::take(&mut self.loader.warnings);
        remarks.extend(outcome.err());
        self.report_all(&remarks);
    }

    fn take_in(&mut self, loaded: Loaded) -> Result<()> {
        match loaded {
            Loaded::PresetFile(path) => {
                self.load(preset::apply_file(self.plugin(), &self.sound(), &path));
            }
            Loaded::Recording(learner, path) => self.learn(learner, vec![path]),
            Loaded::Document { prepared, imported } => self.install(prepared, imported)?,
            Loaded::Learned(sound, prepared) => self.take_learned(&sound, prepared)?,
        }
        Ok(())
    }

    fn take_learned(&mut self, sound: &Sound, prepared: Vec<Prepared>) -> Result<()> {
        self.end_gesture();
        prepared.into_iter().try_for_each(|prepared| self.install(prepared, false))?;
        self.change_to(sound);
        Ok(())
    }

    fn install(&mut self, prepared: Prepared, imported: bool) -> Result<()> {
        let (slot, document) = (prepared.slot, prepared.document.clone());
        let before = Part::Document(slot, self.document(slot));
        self.instance.install(prepared)?;
        self.changed_unseen = true;
        if imported {
            self.make_heard(slot);
        }
        self.record(before, Part::Document(slot, document));
        Ok(())
    }
}
