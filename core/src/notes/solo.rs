//! The one note that something with no voices follows.

use super::{Action, Press, Presses};

/// Keys that are remembered, so that letting one go returns to the one before.
const MOST_HELD: usize = 32;

/// Follows the latest key that is down, and stays on the last note once all are up.
#[derive(Clone, Debug)]
pub(crate) struct Solo {
    held: Presses<MOST_HELD>,
    note: Option<Press>,
    is_marked: bool,
}

impl Solo {
    pub const SILENT: Self = Self { held: Presses::EMPTY, note: None, is_marked: false };

    pub fn act(&mut self, action: Action) {
        self.held.track(action);
        self.note.iter_mut().for_each(|note| note.follow(action));
        self.note = Press::started_by(action).or(self.note);
        self.is_marked = true;
    }

    /// The note to follow, if anything has happened. It is asked for once a frame's actions are
    /// all in, so that a chord which ends at once does not pass through its other notes.
    #[inline]
    pub fn settle(&mut self) -> Option<Press> {
        std::mem::take(&mut self.is_marked).then_some(())?;
        self.note = self.note.map(|note| self.held.lead(note.id).unwrap_or(note));
        self.note
    }

    /// The note that it follows, unless none has been played.
    pub fn note(&self) -> Option<&Press> {
        self.note.as_ref()
    }

    pub fn is_held(&self) -> bool {
        !self.held.is_empty()
    }
}
