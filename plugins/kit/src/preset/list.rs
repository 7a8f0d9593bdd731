//! A short list in a text file that all instances share.

use crate::disk;
use std::path::PathBuf;
use windharp_files::{Result, text};

const MOST_BYTES: u64 = 1_000_000;

/// A file of lines. An account with no home folder has none.
#[derive(Clone, Debug, Default)]
pub(crate) struct List(Option<PathBuf>);

impl List {
    pub fn at(path: Option<PathBuf>) -> Self {
        Self(path)
    }

    pub fn read(&self) -> Result<Vec<String>> {
        let Some(path) = self.0.as_ref().filter(|path| path.exists()) else {
            return Ok(Vec::new());
        };
        text::read(path, MOST_BYTES, |text| {
            Ok(text.lines().filter(|line| !line.is_empty()).map(str::to_owned).collect())
        })
    }

    /// Starts from what the file holds now, so that no other instance's change is lost.
    pub fn change(&self, change: impl FnOnce(&mut Vec<String>)) -> Result<()> {
        let path = self.0.as_ref().ok_or_else(disk::no_home)?;
        let before = self.read()?;
        let mut lines = before.clone();
        change(&mut lines);
        if lines == before {
            return Ok(());
        }
        disk::write_with_folders(path, (lines.join("\n") + "\n").as_bytes())
    }
}
