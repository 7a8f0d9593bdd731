//! The part of a file that one note plays, and where it loops.

use std::path::{Path, PathBuf};

/// A file, or a part of it. All positions count the file's own frames from its beginning.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// The file.
    pub path: PathBuf,
    /// The first frame.
    pub first: u64,
    /// The frame after the last.
    pub end: Option<u64>,
    /// Whether it loops. By default it does if a loop has an end, here or in the file.
    pub loops: Option<bool>,
    /// The loop's first frame and the one after its last. Each replaces what the file states.
    pub loop_ends: [Option<u64>; 2],
}

impl Excerpt {
    /// All of a file, with the loop that it states.
    pub fn whole(path: &Path) -> Self {
        Self { path: path.to_owned(), ..Self::default() }
    }

    /// The ends of its loop, given those that the file states.
    pub(super) fn sustain(&self, stated: Option<[u64; 2]>) -> Option<[u64; 2]> {
        let [start, end] = [0, 1].map(|side| self.loop_ends[side].or(stated.map(|own| own[side])));
        let loops = self.loops.unwrap_or(end.is_some());
        loops.then(|| [start.unwrap_or(0), end.unwrap_or(u32::MAX.into())])
    }
}
