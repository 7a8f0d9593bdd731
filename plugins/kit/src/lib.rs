//! What Windharp's plugins share, so that each is only its identity, its documents and its picture.
//!
//! A plugin describes itself in a [`Plugin`]. The [`Processor`] runs its [`Engine`] for a host and
//! for the command line alike, and the [`editor`] is built from its parameter table and
//! [`picture::Picture`].

pub mod disk;
pub mod editor;
mod forward;
pub mod host;
mod instance;
pub mod job;
pub mod learn;
pub mod modulation;
mod notes;
pub mod picture;
mod plugin;
pub mod preset;
mod process;
mod sound;
pub mod standalone;
mod upgrade;

pub use instance::{Command, Instance, Running};
pub use notes::{ALL_NOTES_OFF, Event, KEYMAP, SCALE, translate};
pub use plugin::{EDITS_ID, Listed, Notes, Plugin, Slot};
pub use process::{Monitor, Processor, Signal};
pub use sound::{Document, Sound, is_same_allocation};
pub use windharp_core::engine::{Asset, Context, Engine, MixLaw, Readings, Role, Touch};
pub use windharp_core::{param, params};

/// The sample rates that every engine works at.
pub const RATES_HZ: std::ops::RangeInclusive<u32> = 8000..=384_000;
/// No engine looks ahead, so the dry path and bypass need no delay.
pub const LATENCY_FRAMES: u32 = 0;
