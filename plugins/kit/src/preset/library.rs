//! Finding and saving presets.

use super::{apply, apply_file, heading, write};
use crate::{Plugin, Sound};
use std::path::{Path, PathBuf};
use windharp_files::{Error, Result, names, refuse, write_whole};

/// What a preset file's name ends in.
pub const ENDING: &str = "whpreset";
const LONGEST_NAME: usize = 60;
/// The category of a factory preset that names none.
const OTHER: &str = "Other";

/// One preset in a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// What it is called.
    pub name: String,
    /// What a factory preset is for.
    pub about: String,
    /// A factory preset's category.
    pub category: String,
    source: Source,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Source {
    Factory(&'static str),
    User(PathBuf),
}

impl Entry {
    /// The file, if this is a user's preset.
    pub fn path(&self) -> Option<&Path> {
        match &self.source {
            Source::Factory(_) => None,
            Source::User(path) => Some(path),
        }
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
#[derive(Clone, Debug)]
pub struct Library {
    plugin: &'static Plugin,
    folder: Option<PathBuf>,
}

impl Library {
    /// With the user's presets in the platform's usual folder.
    pub fn new(plugin: &'static Plugin) -> Self {
        let folder = dirs::data_dir()
            .map(|data| data.join("Windharp").join("Presets").join(plugin.short_name()));
        Self { plugin, folder }
    }

    /// With the user's presets in `folder`.
    pub fn in_folder(plugin: &'static Plugin, folder: &Path) -> Self {
        Self { plugin, folder: Some(folder.to_owned()) }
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

    /// The factory presets, and then the user's by name. It reads the folder and opens no file.
    pub fn entries(&self) -> Vec<Entry> {
        let files = self.folder.iter().flat_map(std::fs::read_dir).flatten().flatten();
        let mut own: Vec<Entry> = files
            .map(|file| file.path())
            .filter(|path| {
                path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(ENDING))
            })
            .map(|path| Entry {
                name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
                about: String::new(),
                category: String::new(),
                source: Source::User(path),
            })
            .collect();
        own.sort_by_key(|entry| entry.name.to_lowercase());
        [self.factory(), own].concat()
    }

    /// The preset that a user means, or an error with the nearest names.
    pub fn find(&self, typed: &str) -> Result<Entry> {
        let mut entries = self.entries();
        let index = names::find("preset", typed, entries.iter().map(|entry| entry.name.as_str()))?;
        Ok(entries.swap_remove(index))
    }

    /// The file that a preset of this name is saved in, or why there can be none.
    pub fn path_for(&self, name: &str) -> Result<PathBuf> {
        let Some(folder) = &self.folder else { refuse!("this account has no home folder") };
        names::check_file_name(name)?;
        if !(1..=LONGEST_NAME).contains(&name.trim().chars().count()) {
            refuse!("a name has 1 to {LONGEST_NAME} characters");
        } else if self.factory().iter().any(|entry| names::same(&entry.name, name)) {
            refuse!("a factory preset has this name");
        }
        Ok(folder.join(format!("{}.{ENDING}", name.trim())))
    }

    /// Saves a sound under its name, in place of any user's preset of that name.
    pub fn save(&self, sound: &Sound) -> Result<()> {
        let path = self.path_for(&sound.name)?;
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
        }
        write_whole(&path, write(self.plugin, sound).as_bytes())
    }
}
