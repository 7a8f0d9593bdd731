//! Writing a file so that a failure loses nothing.

mod draft;
mod originals;

pub use draft::abandon_drafts;
pub use originals::keep_originals;
pub(crate) use originals::{note_source, open_source};

use crate::{Error, Result, refuse};
use draft::Draft;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

/// A file that takes its target's place on [`Self::commit`], and vanishes if it is dropped first.
#[derive(Debug)]
pub struct PendingFile {
    draft: Draft,
    target: PathBuf,
}

impl PendingFile {
    /// Starts a draft beside `target`, since a rename is atomic only within one file system.
    pub fn create(target: &Path) -> Result<Self> {
        let create = || {
            // Following a link keeps it a link.
            let linked = target.is_symlink().then(|| fs::canonicalize(target).ok()).flatten();
            let target = linked.unwrap_or_else(|| target.to_owned());
            let existing = fs::metadata(&target).ok();
            match &existing {
                Some(old) if !old.is_file() => refuse!("this is not a regular file"),
                Some(old) if old.permissions().readonly() => refuse!("the file is read-only"),
                _ => {}
            }
            let folder = target.parent().filter(|folder| *folder != Path::new(""));
            let draft = Draft::create(folder.unwrap_or(Path::new(".")))?;
            if let Some(old) = existing {
                draft.file.set_permissions(old.permissions())?;
            }
            Ok(Self { draft, target })
        };
        create().map_err(|error: Error| error.in_file(target))
    }

    /// The draft.
    pub fn file(&mut self) -> &mut File {
        &mut self.draft.file
    }

    /// Puts the draft on the disk, and then in the target's place.
    pub fn commit(self) -> Result<()> {
        let Self { draft, target } = self;
        let kept = draft.replace(&target, || originals::keep(&target));
        if let Some(kept) = kept.map_err(|error| Error::from(error).in_file(&target))? {
            originals::report(&target, &kept);
        }
        Ok(())
    }
}

/// Replaces `target` with `bytes`, or leaves it as it was.
pub fn write_whole(target: &Path, bytes: &[u8]) -> Result<()> {
    let mut pending = PendingFile::create(target)?;
    pending.file().write_all(bytes).map_err(|error| Error::from(error).in_file(target))?;
    pending.commit()
}

/// Renames a file, and fails where that would replace another.
pub fn move_to_new(from: &Path, to: &Path) -> std::io::Result<()> {
    File::create_new(to)?;
    fs::rename(from, to).inspect_err(|_| _ = fs::remove_file(to))
}
