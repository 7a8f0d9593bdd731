//! From the framework's events to the core's keyboard, and the tuning that it plays in.

mod translate;
mod tuner;

pub use translate::translate;
pub(crate) use tuner::Tuner;
pub use tuner::{KEYMAP, SCALE};

/// A note or controller event as a host sends it.
pub type Event = nice_plug::midi::NoteEvent<()>;

/// The id of the note on the editor's keyboard, from the range that VST3 leaves to plugins.
pub(crate) const EDITOR_NOTE: i32 = -1000;
