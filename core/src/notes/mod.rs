//! Notes as an instrument hears them, with channels, pedals, bends and tuning already resolved.
//!
//! ```
//! use windharp_core::notes::{NoteId, Phase, Voices};
//!
//! let mut voices = Voices::<4>::default();
//! voices.set_limit(1);
//! let first = voices.start(NoteId(1), 60);
//! let second = voices.start(NoteId(2), 64);
//! assert_eq!([voices.phase(first), voices.phase(second)], [Phase::Fading, Phase::Held]);
//! ```

mod tuning;
mod voices;

pub use tuning::Tuning;
pub use voices::{Phase, Voices};

/// Keys on a MIDI keyboard.
pub const KEYS: usize = 128;
/// No more notes than this are between their start and their release at once.
pub const MOST_NOTES: usize = 256;

/// Tells one press of a key from every other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoteId(pub u32);

/// What a player can change while a note sounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expression {
    /// The pitch, with tuning and bend. It is finite and positive, and may be above Nyquist.
    pub pitch_hz: f32,
    /// From 0, none, to 1.
    pub pressure: f32,
    /// From 0 to 1. One half changes nothing.
    pub timbre: f32,
    /// From 0 to 4. One changes nothing.
    pub gain: f32,
    /// From -1, left, to 1, right.
    pub pan: f32,
}

impl Expression {
    /// A pitch with nothing else applied.
    pub const fn at(pitch_hz: f32) -> Self {
        Self { pitch_hz, pressure: 0.0, timbre: 0.5, gain: 1.0, pan: 0.0 }
    }
}

/// One event. It takes effect on the next frame that is processed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Note {
    /// A key goes down.
    Start {
        /// Names this note in later events.
        id: NoteId,
        /// The MIDI number of the key.
        key: u8,
        /// From 0 to 1.
        velocity: f32,
        /// How the note begins.
        expression: Expression,
    },
    /// A note is bent or shaded. It may have been released, or have ended.
    Change(NoteId, Expression),
    /// The key is up, and no pedal holds the note.
    Release(NoteId),
    /// The note is to end within a few milliseconds. It counts as released.
    Choke(NoteId),
    /// Every note is choked, released ones too.
    ChokeAll,
    /// Whether the sustain pedal is down on any channel. Releases are already held back for it.
    Pedal(bool),
}
