//! Finding presets.

use super::list::List;
use super::{apply, apply_file, heading};
use crate::{Document, Plugin, Sound, disk};
use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use windharp_files::{Result, names, refuse};

/// What a preset file's name ends in.
pub const ENDING: &str = "whpreset";
/// The category of a factory preset that names none.
const OTHER: &str = "Other";

/// One preset in a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// What it is called.
    pub name: String,
    /// What a factory preset is for.
    pub about: String,
    /// A factory preset's category, or the folder of a user's, such as `Drums/Snares` or none.
    pub category: String,
    pub(super) source: Source,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Factory(&'static str),
    User(PathBuf),
}

impl Entry {
    /// The user's preset at `path`, somewhere under `top`.
    pub(super) fn of_file(top: &Path, path: PathBuf) -> Self {
        let folder = path.strip_prefix(top).ok().and_then(Path::parent).into_iter().flatten();
        Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            about: String::new(),
            category: Vec::from_iter(folder.map(|part| part.to_string_lossy())).join("/"),
            source: Source::User(path),
        }
    }

    /// The file, if this is a user's preset.
    pub fn path(&self) -> Option<&Path> {
        match &self.source {
            Source::Factory(_) => None,
            Source::User(path) => Some(path),
        }
    }

    /// The name, after the user's folder if it lies in one: `Drums/Tight`.
    pub fn full_name(&self) -> String {
        match self.path() {
            Some(_) if !self.category.is_empty() => format!("{}/{}", self.category, self.name),
            _ => self.name.clone(),
        }
    }

    /// Its line in the list of favourites. The ending keeps a user's apart from the factory's.
    pub(crate) fn key(&self) -> String {
        self.path().map_or_else(|| self.name.clone(), |_| format!("{}.{ENDING}", self.full_name()))
    }

    /// `current` with this preset loaded over it.
    pub fn apply(&self, plugin: &Plugin, current: &Sound) -> Result<Sound> {
        let sound = match &self.source {
            Source::Factory(text) => apply(plugin, current, text),
            Source::User(path) => apply_file(plugin, current, path),
        };
        Ok(Sound { name: self.name.clone(), ..sound? })
    }
}

/// A plugin's factory presets and the user's own.
///
/// It keeps nothing of the folder in memory, since other instances change that too.
#[derive(Clone, Debug)]
pub struct Library {
    pub(super) plugin: &'static Plugin,
    pub(super) folder: Option<PathBuf>,
    pub(super) whole_document: fn(usize, Document) -> Document,
}

impl Library {
    /// With the user's presets in the platform's usual folder.
    pub fn new(plugin: &'static Plugin) -> Self {
        let folder = disk::data_folder("Presets").map(|all| all.join(plugin.short_name()));
        Self { plugin, folder, whole_document: |_, document| document }
    }

    /// With the user's presets in `folder`.
    pub fn in_folder(plugin: &'static Plugin, folder: &Path) -> Self {
        Self { folder: Some(folder.to_owned()), ..Self::new(plugin) }
    }

    /// Takes [`crate::Listed::whole_document`], to know a preset that comes back from a project.
    pub fn with_whole_documents(self, whole_document: fn(usize, Document) -> Document) -> Self {
        Self { whole_document, ..self }
    }

    /// The factory presets.
    pub fn factory(&self) -> Vec<Entry> {
        let entry = |text: &&'static str| Entry {
            name: heading(text, "name").unwrap_or_default(),
            about: heading(text, "about").unwrap_or_default(),
            category: heading(text, "category").unwrap_or_else(|| OTHER.to_owned()),
            source: Source::Factory(text),
        };
        self.plugin.presets.iter().map(entry).collect()
    }

    /// The factory presets, and then the user's by folder and name. It opens no file.
    pub fn entries(&self) -> Vec<Entry> {
        [self.factory(), self.folder.as_deref().map(presets_under).unwrap_or_default()].concat()
    }

    /// The preset that a user means, or an error with the nearest names.
    ///
    /// One in a folder goes by its full name, or by its own if no other has that.
    pub fn find(&self, typed: &str) -> Result<Entry> {
        let mut entries = self.entries();
        // The user's come first, since a later release may give a factory preset one of their names.
        entries.sort_by_key(|entry| entry.path().is_none());
        let full_names = Vec::from_iter(entries.iter().map(Entry::full_name));
        let typed = typed.replace(std::path::MAIN_SEPARATOR, "/");
        let error = match names::find("preset", &typed, full_names.iter().map(String::as_str)) {
            Ok(index) => return Ok(entries.swap_remove(index)),
            Err(error) => error,
        };
        entries.retain(|entry| names::same(&entry.name, &typed));
        if entries.len() > 1 {
            let choices = Vec::from_iter(entries.iter().map(Entry::full_name)).join(", ");
            refuse!("several presets have this name; choose from {choices}");
        }
        entries.pop().ok_or(error)
    }

    /// The [keys](Entry::key) of the presets that have a star.
    pub(crate) fn favourites(&self) -> List {
        List::at(self.folder.as_ref().map(|folder| folder.join(".favourites")))
    }

    /// The folders that the file dialog was last used in, the latest first.
    pub(crate) fn recent_folders(&self) -> List {
        List::at(self.folder.as_ref().map(|folder| folder.join(".recent-folders")))
    }
}

/// The presets in `top` and in every folder under it that is not hidden, in natural order.
pub(super) fn presets_under(top: &Path) -> Vec<Entry> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    let mut folders = VecDeque::from([top.to_owned()]);
    while let Some(folder) = folders.pop_front() {
        // A link may lead back to a folder that has been read.
        if !seen.insert(folder.canonicalize().unwrap_or_else(|_| folder.clone())) {
            continue;
        }
        for file in folder.read_dir().into_iter().flatten().flatten() {
            let (path, name) = (file.path(), file.file_name());
            let begins_with = |start: &[u8]| name.as_encoded_bytes().starts_with(start);
            // On other systems' disks, macOS puts a twin that begins with "._" beside each file.
            if disk::has_ending(&path, &[ENDING]) && !begins_with(b"._") {
                found.push(Entry::of_file(top, path));
            } else if !begins_with(b".") && path.is_dir() {
                folders.push_back(path);
            }
        }
    }
    found.sort_by_cached_key(|entry| {
        let folder = Vec::from_iter(entry.category.split('/').map(names::natural_key));
        (folder, entry.category.clone(), names::natural_key(&entry.name), entry.name.clone())
    });
    found
}
