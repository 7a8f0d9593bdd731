//! Changes of the whole sound: presets, undo and A/B.

use super::Controls;
use crate::Sound;
use crate::editor::history::{History, Part};
use crate::sound::is_loaded;
use windharp_files::Result;

impl Controls {
    /// Everything that a preset would hold.
    pub fn sound(&self) -> Sound {
        self.instance.sound_with(self.values().clone())
    }

    /// Loads a sound as one undo step, or reports why there is none. A locked mix stays.
    pub fn load(&mut self, sound: Result<Sound>) {
        let sound = match sound {
            Ok(sound) => sound,
            Err(error) => return self.report(&error),
        };
        self.end_gesture();
        self.change_to(&sound);
    }

    /// The same within the step that is open.
    pub(super) fn change_to(&mut self, sound: &Sound) {
        self.withdraw_report();
        for (before, after) in self.parts(&self.sound()).into_iter().zip(self.parts(sound)) {
            self.write(&after);
            self.history.record(before, after);
        }
    }

    /// Makes one undo step of a load that happened outside the editor.
    pub(super) fn record_replacement(&mut self, replaced: &Sound) {
        self.end_gesture();
        self.history.record_step(self.parts(replaced), self.parts(&self.sound()));
    }

    pub(in crate::editor) fn history(&self) -> &History {
        &self.history
    }

    /// Takes one of [`History::undo`] and [`History::redo`].
    pub(in crate::editor) fn step(&mut self, direction: fn(&mut History) -> Vec<Part>) {
        self.end_gesture();
        self.withdraw_report();
        direction(&mut self.history).iter().for_each(|part| self.write(part));
    }

    /// Plays the other side of A/B, which starts as a copy of this one.
    pub(in crate::editor) fn swap_sides(&mut self) {
        self.end_gesture();
        std::mem::swap(&mut self.history, &mut self.spare_history);
        let playing = self.sound();
        let other = {
            let mut saved = self.instance.saved();
            saved.on_b ^= true;
            saved.spare.replace(playing)
        };
        self.changed_unseen = true;
        if let Some(other) = other {
            self.parts(&other).iter().for_each(|part| self.write(part));
        }
    }

    /// Copies this side of A/B to the other, where it can be undone.
    pub(in crate::editor) fn copy_to_other_side(&mut self) {
        let playing = self.sound();
        let replaced = self.instance.saved().spare.replace(playing.clone());
        self.changed_unseen = true;
        if let Some(replaced) = replaced {
            self.spare_history.record_step(self.parts(&replaced), self.parts(&playing));
        }
    }

    /// What loading `sound` sets, in the same order for every sound.
    fn parts(&self, sound: &Sound) -> Vec<Part> {
        let mix_locked = self.instance.saved().mix_locked;
        let params = self.plugin().params.iter().enumerate();
        let params = params.filter(|(_, param)| is_loaded(param, mix_locked));
        let params = params.map(|(index, _)| Part::Param(index, sound.values.get(index)));
        let documents = sound.documents.iter().cloned().enumerate();
        let documents = documents.map(|(slot, document)| Part::Document(slot, document));
        documents.chain(params).chain([Part::Name(sound.name.clone())]).collect()
    }

    fn write(&mut self, part: &Part) {
        match part {
            Part::Param(index, value) => self.knobs.set(*index, *value, self.now_s),
            Part::Name(name) if self.instance.saved().name == *name => {}
            Part::Name(name) => self.change_saved(|saved| saved.name.clone_from(name)),
            Part::Document(slot, document) => {
                self.changed_unseen |= self.instance.hold_document(*slot, document);
            }
        }
    }
}
