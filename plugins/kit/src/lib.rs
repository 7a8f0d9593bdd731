//! What Windharp's plugins share, so that each is only its parameters, an engine and a picture.
//!
//! A plugin describes itself in a [`Plugin`]. The [`Processor`] runs its [`Engine`] for a host and
//! for the command line alike, and the [`editor`] is built from its parameter table and
//! [`picture::Picture`].

pub mod editor;
mod engine;
pub mod host;
mod instance;
pub mod job;
mod notes;
pub mod param;
pub mod picture;
mod plugin;
pub mod preset;
mod process;
mod sound;

pub use engine::{Context, Engine, Touch};
pub use instance::{Command, Instance, Running};
pub use notes::{Event, KEYMAP, SCALE};
pub use plugin::{Asset, Listed, MixLaw, Notes, Plugin, Role, Slot};
pub use process::{Monitor, Processor, Readings, Signal};
pub use sound::{Document, Sound};

/// The sample rates that every engine works at.
pub const RATES_HZ: std::ops::RangeInclusive<u32> = 8000..=384_000;
/// No engine looks ahead, so the dry path and bypass need no delay.
pub const LATENCY_FRAMES: u32 = 0;
