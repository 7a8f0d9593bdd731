//! Standard input and named pipes, which can be read only once and have no known end.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// An endless pipe must not fill the disk.
const MOST_COPIED_BYTES: u64 = 1 << 32;

static ACCEPTED: AtomicBool = AtomicBool::new(false);
static COPIES: Mutex<Vec<(PathBuf, File)>> = Mutex::new(Vec::new());

/// From now on, every reader takes `-` for standard input, and waits on a named pipe.
///
/// A command wants this. A plugin does not, since the wait could last for ever.
pub fn accept_pipes() {
    ACCEPTED.store(true, Relaxed);
}

/// Whether a path is the `-` that stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether readers take `path` as a pipe.
pub fn is_pipe(path: &Path) -> bool {
    ACCEPTED.load(Relaxed) && (is_dash(path) || is_named_pipe(path))
}

#[cfg(unix)]
fn is_named_pipe(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    path.metadata().is_ok_and(|about| about.file_type().is_fifo())
}

#[cfg(not(unix))]
fn is_named_pipe(_: &Path) -> bool {
    false
}

/// What a message calls the file.
pub(crate) fn name(path: &Path) -> &Path {
    if is_dash(path) && is_pipe(path) { Path::new("standard input") } else { path }
}

fn copies() -> MutexGuard<'static, Vec<(PathBuf, File)>> {
    COPIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The pipe itself, or its copy if it has been read already.
pub(crate) fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    if let Some(copy) = copy_of(path) {
        Ok(Box::new(copy?))
    } else if !is_dash(path) {
        Ok(Box::new(File::open(path)?))
    } else if io::stdin().is_terminal() {
        Err(io::Error::other("it is a terminal; pipe a file in"))
    } else {
        // A shell's `< take.wav` makes that file a source.
        crate::pending::note_source(Path::new("/dev/stdin"));
        Ok(Box::new(io::stdin()))
    }
}

/// All of a pipe, in a file that has no name and goes with the process.
pub(crate) fn to_file(path: &Path) -> io::Result<File> {
    copy_of(path).unwrap_or_else(|| copy(path, open(path)?))
}

/// The same, given what the pipe holds.
pub(crate) fn copy(path: &Path, content: impl Read) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    if io::copy(&mut content.take(MOST_COPIED_BYTES + 1), &mut file)? > MOST_COPIED_BYTES {
        return Err(io::Error::other("past 4 GB, only WAV and raw samples can be piped"));
    }
    file.rewind()?;
    copies().push((path.to_owned(), file.try_clone()?));
    Ok(file)
}

fn copy_of(path: &Path) -> Option<io::Result<File>> {
    let mut copies = copies();
    let (_, file) = copies.iter_mut().find(|(copied, _)| copied == path)?;
    Some(file.rewind().and_then(|()| file.try_clone()))
}
