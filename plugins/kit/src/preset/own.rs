//! Saving, renaming and deleting the user's presets. None of it destroys one.

use super::library::presets_under;
use super::{ENDING, Entry, Library, text, write};
use crate::{Sound, disk};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use windharp_files::{Error, Result, move_to_new, names, refuse, write_whole};

const LONGEST_NAME: usize = 60;
/// Each preset that is deleted or replaced gets a numbered folder in this one, where it keeps its
/// path. So names never clash, and the order and the way back need no record.
const DELETED: &str = ".deleted";

impl Library {
    /// The file that a preset of this name is saved in, or why there can be none.
    pub fn path_for(&self, name: &str) -> Result<PathBuf> {
        self.path_in("", name)
    }

    /// The same in one of the user's folders, such as `Drums/Snares`.
    pub(crate) fn path_in(&self, folder: &str, name: &str) -> Result<PathBuf> {
        let mut path = self.top()?.to_owned();
        for part in folder.split(['/', '\\']).map(str::trim).filter(|part| !part.is_empty()) {
            check_name(part)?;
            path.push(part);
            // Windows would drop the dot.
            if part.ends_with('.') || path.extension().is_some_and(|ending| ending == ENDING) {
                refuse!("a folder's name cannot end in \".\" or \".{ENDING}\"");
            }
        }
        check_name(name.trim())?;
        path.push(format!("{}.{ENDING}", name.trim()));
        // The user may have had the name before the factory did.
        if !path.exists() && self.factory().iter().any(|entry| names::same(&entry.name, name)) {
            refuse!("a factory preset has this name");
        }
        Ok(path)
    }

    /// Saves a sound under its name. A user's preset of that name joins the deleted ones.
    pub fn save(&self, sound: &Sound) -> Result<()> {
        self.save_in("", sound).map(drop)
    }

    /// The same in one of the user's folders.
    pub(crate) fn save_in(&self, folder: &str, sound: &Sound) -> Result<Entry> {
        let path = self.path_in(folder, &sound.name)?;
        make_folder_for(&path).map_err(about(&path))?;
        let text = write(self.plugin, sound);
        if path.exists() && !fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
            fs::copy(&path, self.place_among_deleted(&path)?.1).map_err(about(&path))?;
        }
        write_whole(&path, text.as_bytes())?;
        Ok(Entry::of_file(self.top()?, path))
    }

    /// Where [`Self::rename`] would put a preset, or why it cannot.
    pub(crate) fn path_to_rename(
        &self,
        entry: &Entry,
        folder: &str,
        name: &str,
    ) -> Result<PathBuf> {
        let path = self.path_in(folder, name)?;
        if path.exists() && !is_respelling(file_of(entry)?, &path) {
            refuse!("you have one of this name");
        }
        Ok(path)
    }

    /// Gives a preset another name or folder. Its star goes with it.
    pub(crate) fn rename(&self, entry: &Entry, folder: &str, name: &str) -> Result<Entry> {
        let (from, to) = (file_of(entry)?, self.path_to_rename(entry, folder, name)?);
        let moved = match is_respelling(from, &to) {
            true => fs::rename(from, &to),
            false => make_folder_for(&to).and_then(|()| move_to_new(from, &to)),
        };
        moved.map_err(about(from))?;
        // The list goes by the file's name, so a broken or read-only preset is renamed all the same.
        _ = text::rename_inside(&to, name.trim());
        let renamed = Entry::of_file(self.top()?, to);
        self.favourites().change(|keys| {
            keys.iter_mut().filter(|key| **key == entry.key()).for_each(|key| *key = renamed.key());
        })?;
        Ok(renamed)
    }

    /// Moves a preset among the deleted ones, and returns it as it lies there.
    pub(crate) fn delete(&self, entry: &Entry) -> Result<Entry> {
        let from = file_of(entry)?;
        let (numbered, to) = self.place_among_deleted(from)?;
        fs::rename(from, &to).map_err(about(from))?;
        Ok(Entry::of_file(&numbered, to))
    }

    /// The presets that were deleted or replaced, the latest first.
    pub(crate) fn deleted(&self) -> Vec<Entry> {
        self.deletions().iter().rev().flat_map(|(_, folder)| presets_under(folder)).collect()
    }

    /// Puts a deleted preset back, with a number after its name if that is taken.
    pub(crate) fn restore(&self, deleted: &Entry) -> Result<Entry> {
        let (from, folder) = (file_of(deleted)?, self.top()?.join(&deleted.category));
        fs::create_dir_all(&folder).map_err(about(&folder))?;
        let (mut name, mut number) = (deleted.name.clone(), 1);
        loop {
            let to = folder.join(format!("{name}.{ENDING}"));
            match move_to_new(from, &to) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                Err(error) => return Err(about(from)(error)),
                Ok(()) => {
                    // This removes only empty folders, and the top one has just gained a file.
                    _ = from.ancestors().skip(1).try_for_each(fs::remove_dir);
                    return Ok(Entry::of_file(self.top()?, to));
                }
            }
            name = format!("{} {number}", deleted.name);
        }
    }

    fn top(&self) -> Result<&Path> {
        self.folder.as_deref().ok_or_else(disk::no_home)
    }

    /// The numbered folders, in order.
    fn deletions(&self) -> Vec<(u32, PathBuf)> {
        let folders = self.folder.iter().flat_map(|top| top.join(DELETED).read_dir());
        let numbered = |it: fs::DirEntry| Some((it.file_name().to_str()?.parse().ok()?, it.path()));
        let mut deletions = Vec::from_iter(folders.flatten().flatten().filter_map(numbered));
        deletions.sort();
        deletions
    }

    /// Makes the next numbered folder, and returns it with the place for `file` inside it.
    fn place_among_deleted(&self, file: &Path) -> Result<(PathBuf, PathBuf)> {
        let top = self.top()?;
        let Ok(inner) = file.strip_prefix(top) else { refuse!("this is not one of your presets") };
        let mut number = self.deletions().last().map_or(0, |(last, _)| u64::from(*last));
        loop {
            number += 1;
            let folder = top.join(DELETED).join(number.to_string());
            make_folder_for(&folder).map_err(about(&folder))?;
            let place = folder.join(inner);
            // Of two instances that want one number, only one can make its folder.
            match fs::create_dir(&folder) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                made => {
                    made.and_then(|()| make_folder_for(&place)).map_err(about(&folder))?;
                    return Ok((folder, place));
                }
            }
        }
    }
}

fn make_folder_for(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

fn about(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| Error::from(error).in_file(path)
}

fn file_of(entry: &Entry) -> Result<&Path> {
    entry.path().ok_or_else(|| Error::new("a factory preset cannot be changed"))
}

fn check_name(name: &str) -> Result<()> {
    names::check_file_name(name)?;
    if !(1..=LONGEST_NAME).contains(&name.chars().count()) {
        refuse!("a name has 1 to {LONGEST_NAME} characters");
    } else if name.starts_with('.') {
        refuse!("a dot at the start would hide it");
    }
    Ok(())
}

/// Whether two paths name one file and differ at most in letter case, as on Windows and macOS.
fn is_respelling(old: &Path, new: &Path) -> bool {
    let [old_letters, new_letters] = [old, new].map(|path| path.to_string_lossy().to_lowercase());
    old_letters == new_letters
        && !old.is_symlink()
        && old.canonicalize().is_ok_and(|old| new.canonicalize().is_ok_and(|new| old == new))
}
