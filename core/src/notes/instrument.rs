//! What a keyboard needs of whatever it plays.

use super::{Controller, Note, NoteId, Shade};

/// One thing that happens to an instrument. It takes effect on the next frame that is processed.
///
/// The [`Note`]s alone make a whole performance, and the rest refines it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// A note starts, changes or ends.
    Note(Note),
    /// A note's key comes up, and a pedal holds the note.
    KeyUp(NoteId),
    /// How far a note's damper is off its string, from 0 to 1. A start sets 1, and a release 0.
    Damper(NoteId, f32),
    /// How far the deepest sustain pedal lifts the dampers. [`Note::Pedal`] sets 0 or 1.
    Sustain(f32),
    /// A controller moves on some channel. What that does to notes comes in actions of its own.
    Control(Controller, f32),
    /// A note gets a shade that its [`super::Expression`] has no room for.
    Shade(NoteId, Shade),
}

impl Action {
    /// The note that it is meant for, if it is meant for one.
    pub fn id(&self) -> Option<NoteId> {
        match *self {
            Self::Note(Note::Start { id, .. } | Note::Change(id, _))
            | Self::Note(Note::Release(id) | Note::Choke(id))
            | Self::KeyUp(id)
            | Self::Shade(id, _)
            | Self::Damper(id, _) => Some(id),
            Self::Note(Note::ChokeAll | Note::Pedal(_)) | Self::Sustain(_) | Self::Control(..) => {
                None
            }
        }
    }

    /// Whether it matters to nothing but modulation.
    pub fn only_modulates(&self) -> bool {
        matches!(self, Self::Control(..) | Self::Shade(..))
    }

    /// How far it has the sustain pedal lift the dampers, if it moves that pedal.
    pub fn sustain(&self) -> Option<f32> {
        match *self {
            Self::Note(Note::Pedal(down)) => Some(down.into()),
            Self::Sustain(lift) => Some(lift),
            _ => None,
        }
    }
}

impl From<Note> for Action {
    fn from(note: Note) -> Self {
        Self::Note(note)
    }
}

/// Something that notes are played on.
pub trait Instrument {
    /// Takes one action.
    fn act(&mut self, action: Action);

    /// Learns the MIDI channel, from 0, of a note that is about to start.
    fn learn_channel(&mut self, _id: NoteId, _channel: u8) {}

    /// Whether a note sounds or yet may, given whether a key or a pedal holds it.
    ///
    /// With no voices to ask, a note ends at its release.
    fn sounds(&self, _id: NoteId, held: bool) -> bool {
        held
    }
}
