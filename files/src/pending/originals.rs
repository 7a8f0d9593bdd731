//! Keeping a file that a program has read and then writes over.
//!
//! Every reader opens its file here, so this also covers a sound that only a patch names.

use super::move_to_new;
use crate::pipe;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// With the mark, a number and an ending, this fits the 255 bytes of a file's name.
const LONGEST_STEM: usize = 220;

static REPORT: OnceLock<fn(&Path, &Path)> = OnceLock::new();
static SOURCES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From now on, a file that this process reads and then replaces stays beside the new one.
///
/// `take.wav` is kept as `take.original.wav`, or else `take.original-2.wav`, and so on.
/// `report` is told both paths.
pub fn keep_originals(report: fn(replaced: &Path, kept: &Path)) {
    REPORT.get_or_init(|| report);
}

fn sources() -> MutexGuard<'static, Vec<PathBuf>> {
    SOURCES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Opens a file for reading. A pipe is copied to one.
pub(crate) fn open_source(path: &Path) -> io::Result<File> {
    if pipe::is_pipe(path) {
        return pipe::to_file(path);
    }
    let file = File::open(path)?;
    note_source(path);
    Ok(file)
}

pub(crate) fn note_source(path: &Path) {
    // A pipe cannot be replaced, and opening it again to compare it could wait for ever.
    if REPORT.get().is_some() && path.is_file() {
        sources().push(path.to_owned());
    }
}

/// Gives `target` a second name if it is a source, and returns that.
pub(super) fn keep(target: &Path) -> io::Result<Option<PathBuf>> {
    // A new file needs no comparing, which spares a batch of thousands.
    if !target.exists() {
        return Ok(None);
    }
    let is_target = |source: &PathBuf| same_file::is_same_file(source, target).unwrap_or(false);
    let mut sources = sources();
    if !sources.iter().any(is_target) {
        return Ok(None);
    }
    let others = sources.iter().filter(|source| !is_target(source)).cloned().collect();
    let mut number = 1;
    loop {
        let kept = kept_name(target, number);
        // Some file systems have no links, such as a memory card's. And Windows can move a file
        // that is still being read, but cannot replace it.
        let is_linked = !cfg!(windows) && fs::hard_link(target, &kept).is_ok();
        match if is_linked { Ok(()) } else { move_to_new(target, &kept) } {
            Ok(()) => {
                *sources = others;
                return Ok(Some(kept));
            }
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(error) => return Err(error),
        }
    }
}

pub(super) fn report(replaced: &Path, kept: &Path) {
    if let Some(report) = REPORT.get() {
        report(replaced, kept);
    }
}

fn kept_name(target: &Path, number: u32) -> PathBuf {
    let mut name = OsString::from(target.file_stem().unwrap_or_default());
    if name.len() > LONGEST_STEM {
        let stem = name.to_string_lossy();
        name = stem[..stem.floor_char_boundary(LONGEST_STEM)].into();
    }
    name.push(if number == 1 { ".original".to_owned() } else { format!(".original-{number}") });
    target.with_file_name(name).with_added_extension(target.extension().unwrap_or_default())
}
