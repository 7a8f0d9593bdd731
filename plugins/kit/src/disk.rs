//! The account's own folder for Windharp, and listing any folder.

use std::path::{Path, PathBuf};
use windharp_files::{Error, Result, write_whole};

/// One of Windharp's folders among the account's data, such as `Presets`. It need not exist yet.
pub fn data_folder(name: &str) -> Option<PathBuf> {
    Some(dirs::data_dir()?.join("Windharp").join(name))
}

/// Why there is no [`data_folder`].
pub fn no_home() -> Error {
    Error::new("this account has no home folder")
}

/// Replaces a file or leaves it as it was, and makes the folders that it lies in.
pub fn write_with_folders(path: &Path, bytes: &[u8]) -> Result<()> {
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
    }
    write_whole(path, bytes)
}

/// The files and folders in `folder` that are not hidden, in the order of their names.
pub fn visible_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|error| Error::from(error).in_file(folder))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(|entry| entry.file_name());
    Ok(entries.iter().map(|entry| entry.path()).collect())
}

/// Whether a name has one of these endings, in any letter case.
pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|it| own.eq_ignore_ascii_case(it)))
}
