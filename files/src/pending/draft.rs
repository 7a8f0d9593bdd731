//! A file that is not yet in its place, and that the end of the program does not leave behind.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::{NamedTempFile, TempPath};

/// The drafts that have a name. It is held while a name is given, so that none is missed.
static NAMED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn named() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every draft, and lets no file be started or replaced until `exit` returns.
pub fn abandon_drafts(exit: impl FnOnce()) {
    let named = named();
    named.iter().for_each(|path| _ = fs::remove_file(path));
    exit();
}

#[derive(Debug)]
pub(super) struct Draft {
    pub file: File,
    folder: PathBuf,
    /// A draft without one goes with the process, however that ends.
    name: Option<TempPath>,
}

impl Draft {
    pub fn create(folder: &Path) -> io::Result<Self> {
        match nameless::create(folder) {
            Some(file) => Ok(Self { file, folder: folder.to_owned(), name: None }),
            None => Self::create_named(folder),
        }
    }

    fn create_named(folder: &Path) -> io::Result<Self> {
        let mut named = named();
        let (file, name) = with_hidden_name(folder, |path| File::create_new(path))?.into_parts();
        named.push(name.to_path_buf());
        Ok(Self { file, folder: folder.to_owned(), name: Some(name) })
    }

    /// Runs `make_way` and takes the place of `target`. [`abandon_drafts`] cannot come between.
    pub fn replace<T>(
        mut self,
        target: &Path,
        make_way: impl FnOnce() -> io::Result<T>,
    ) -> io::Result<T> {
        self.file.sync_all()?;
        let mut named = named();
        // A link cannot replace a file, so a nameless draft has a name for an instant.
        let link = |path: &Path| nameless::link(&self.file, path);
        let name = match self.name.take() {
            Some(name) => name,
            None => with_hidden_name(&self.folder, link)?.into_temp_path(),
        };
        named.retain(|path| *path != *name);
        let made = make_way()?;
        name.persist(target)?;
        Ok(made)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(name) = self.name.take() {
            let mut named = named();
            named.retain(|path| *path != *name);
            drop(name);
        }
    }
}

fn with_hidden_name<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".windharp-").make_in(folder, make)
}

#[cfg(target_os = "linux")]
mod nameless {
    use super::*;
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::os::fd::AsRawFd;

    /// Some file systems have no such files, and without `/proc` one could never get a name.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from(0o666)).ok()?);
        in_proc(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, in_proc(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn in_proc(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::*;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_named_draft_takes_its_place_or_is_removed() {
        let folder = tempfile::tempdir().unwrap();
        let count = || fs::read_dir(&folder).unwrap().count();
        let [finished, dropped, mut abandoned] =
            [(); 3].map(|()| Draft::create_named(folder.path()).unwrap());
        finished.replace(&folder.path().join("whole"), || Ok(())).unwrap();
        assert_eq!(count(), 3);
        drop(dropped);
        assert_eq!(count(), 2);
        // The end of a program closes its files and runs no destructor.
        std::mem::forget(abandoned.name.take());
        drop(abandoned);
        assert_eq!(count(), 2);
        abandon_drafts(|| assert_eq!(count(), 1));
        assert!(folder.path().join("whole").exists());
    }
}
