//! Keys, pedals and voices, for every instrument.
//!
//! ```text
//! Event -> Keyboard -> Action -> Instrument, which shares its voices through one voice pool
//! ```
//!
//! The [`Keyboard`] resolves channels, pedals, bends and tuning, so an instrument hears only notes.
//!
//! ```
//! use windharp_core::notes::{Address, Event, Keyboard, Tuning};
//! use windharp_core::string::pluck::Pluck;
//!
//! let (mut keyboard, mut pluck) = (Keyboard::new(), Pluck::new(48_000.0));
//! let sustain = Event::Control(0, 64, 127);
//! let on = Event::On { host_id: None, channel: 0, key: 60, velocity: 0.8 };
//! let off = Event::Off(Address { key: Some(60), ..Address::default() });
//! for event in [sustain, on, off] {
//!     keyboard.play(event, &Tuning::default(), &mut pluck);
//! }
//! assert_eq!(keyboard.held_keys(), 1 << 60);
//! ```

mod channels;
mod event;
mod fadeout;
mod finger;
mod instrument;
mod keyboard;
mod pool;
mod presses;
mod shading;
mod solo;
mod tuning;
mod voices;

pub(crate) use channels::cc;
pub use event::{Address, Controller, Event, Shade};
pub(crate) use fadeout::Fadeout;
pub use instrument::{Action, Instrument};
pub use keyboard::Keyboard;
pub(crate) use pool::{Task, VoicePool};
pub(crate) use presses::{Hold, Press, Presses};
pub(crate) use solo::Solo;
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
    /// From 0 to 4, with the channel's volume and expression. One changes nothing.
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
