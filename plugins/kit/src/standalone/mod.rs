//! A plugin with no host: its sound, its window, and what its player chooses.
//!
//! The `windharp` command owns the devices. It plays a [`Performer`] on them, and talks to the editor
//! through a [`Console`].

mod choices;
mod console;

pub use crate::host::stage::{Layout, Performer, Stage};
pub use choices::{Backend, Choices, TEMPOS_BPM};
pub use console::{Console, Devices, Status};
