//! Running a schedule. Nothing here allocates once it is built.

mod controllers;
mod frames;
mod knob;
mod machine;
mod note_router;
mod program;
mod section;
mod sequencer;
mod unit;
mod voices;

pub(super) use controllers::Controllers;
pub(super) use frames::{Frames, Watch, per_frame, pure, stateful};
pub(super) use knob::Knob;
pub use program::{Program, SCOPE_FRAMES};
pub(super) use section::{Section, Tuning};
pub(super) use unit::{Host, Inputs, Io, RECENT_NOTES, Unit, add_up, recent};
pub(super) use voices::VoiceOutlet;

/// The most frames that a unit is given at once.
pub(super) const BLOCK: usize = 128;
/// How many parameters a host gives to a patch.
pub const MACROS: usize = 16;
/// How long a constant takes to reach a new value, and a changed link to take over.
pub(super) const CHANGE_S: f32 = 0.02;
