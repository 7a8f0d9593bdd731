//! From the framework's events to the core's keyboard, and the tuning that it plays in.

mod translate;
mod tuner;

pub use translate::translate;
pub(crate) use tuner::Tuner;
pub use tuner::{KEYMAP, SCALE};

/// A note or controller event as a host sends it.
pub type Event = nice_plug::midi::NoteEvent<()>;

/// For each channel, the MIDI message that lifts its keys and pedals.
pub const ALL_NOTES_OFF: [[u8; 3]; 16] = {
    let (mut messages, mut channel) = ([[0xB0, 123, 0]; 16], 0);
    while channel < messages.len() {
        messages[channel][0] |= channel as u8;
        channel += 1;
    }
    messages
};

/// The id of the note on the editor's keyboard, from the range that VST3 leaves to plugins.
pub(crate) const EDITOR_NOTE: i32 = -1000;
