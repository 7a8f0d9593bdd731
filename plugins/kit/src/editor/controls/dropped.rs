//! Files that arrive with no dialog, and the slots that take them.

use super::Controls;
use crate::job::Progress;
use crate::learn::Learner;
use crate::picture::Picture;
use crate::{KEYMAP, SCALE, Slot, disk, modulation, preset};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use windharp_files::audio::Reader;
use windharp_files::{Error, Result};

/// The slots that every plugin with notes shares, each with its files' ending.
const SHARED_SLOTS: [(&str, &str); 2] = [(SCALE.id, "scl"), (KEYMAP.id, "kbm")];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Preset,
    Shared(usize),
    Other,
}

impl Controls {
    /// Imports a file into a slot in the background.
    pub fn import_file(&mut self, slot: usize, path: &Path) {
        self.import_file_with(slot, path, self.plugin().slots[slot].import);
    }

    /// The same, with `import` in place of the slot's own.
    pub fn import_file_with(
        &mut self,
        slot: usize,
        path: &Path,
        import: impl FnOnce(&Path, &Progress) -> Result<String> + Send + 'static,
    ) {
        let doing = format!("Reading {}", path.file_name().unwrap_or_default().display());
        let path = path.to_owned();
        self.loader
            .make(&self.instance, slot, doing, true, move |progress| import(&path, progress));
    }

    /// Learns from dropped files if there is a recording among them, and tells whether there is.
    pub fn learn_if_audio(&mut self, learner: &'static Learner, paths: &[PathBuf]) -> bool {
        let is_audio =
            |path: &PathBuf| learner.takes_several() && path.is_dir() || Reader::open(path).is_ok();
        let has_audio = paths.iter().any(is_audio);
        if has_audio {
            self.learn(learner, paths.to_vec());
        }
        has_audio
    }

    /// The one of several files that a slot has room for. The banner names the next as left out.
    pub fn first_of<'a>(&self, paths: &'a [PathBuf]) -> Option<&'a Path> {
        if let Some(second) = paths.get(1) {
            let cause = "not opened, since only one file of a kind can be dropped at a time";
            self.report(&Error::new(cause).in_file(second));
        }
        paths.first().map(PathBuf::as_path)
    }

    /// A preset comes first, so that the other files change it.
    pub(in crate::editor) fn take_dropped(&mut self, paths: &[PathBuf], picture: &mut dyn Picture) {
        let mut kinds: BTreeMap<Kind, Vec<PathBuf>> = BTreeMap::new();
        for path in paths {
            kinds.entry(self.kind_of(path)).or_default().push(path.clone());
        }
        for (kind, paths) in kinds {
            if kind == Kind::Other && picture.dropped(&paths, self) {
                continue;
            }
            let Some(path) = self.first_of(&paths) else { continue };
            match kind {
                Kind::Preset => self.load(preset::apply_file(self.plugin(), &self.sound(), path)),
                Kind::Shared(slot) => self.import_file(slot, path),
                Kind::Other => self.import_into_own_slot(path),
            }
        }
    }

    fn kind_of(&self, path: &Path) -> Kind {
        let ends_in = |ending: &str| disk::has_ending(path, &[ending]);
        let shared = SHARED_SLOTS.iter().find(|(_, ending)| ends_in(ending));
        match shared.and_then(|(id, _)| self.plugin().find_slot(id).ok()) {
            Some(slot) => Kind::Shared(slot),
            None if ends_in(preset::ENDING) => Kind::Preset,
            None => Kind::Other,
        }
    }

    fn import_into_own_slot(&mut self, path: &Path) {
        let plugin = self.plugin();
        let is_own = |slot: &Slot| ![SCALE.id, KEYMAP.id, modulation::SLOT_ID].contains(&slot.id);
        if let Some(slot) = plugin.slots.iter().position(is_own) {
            return self.import_file(slot, path);
        }
        let tunings = if plugin.find_slot(SCALE.id).is_ok() { " and Scala tunings" } else { "" };
        let cause = format!("{} takes only presets{tunings}", plugin.short_name());
        self.report(&Error::new(cause).in_file(path));
    }
}
