//! From MIDI and CLAP events to the core's notes.

mod channels;
mod keyboard;
#[cfg(test)]
mod tests;
mod tuner;

pub(crate) use keyboard::Keyboard;
pub(crate) use tuner::Tuner;
pub use tuner::{KEYMAP, SCALE};

/// A note or controller event as a host sends it.
pub type Event = nice_plug::midi::NoteEvent<()>;
