//! The files that Windharp reads and writes.
//!
//! Readers know a file by its content, forgive what other programs commonly get wrong, and
//! otherwise name the file, the line and the cause. Writers replace a file only once the new one
//! is complete.

pub mod audio;
pub mod midi;
pub mod model;
pub mod names;
pub mod patch;
mod pending;
mod pipe;
pub mod scala;
pub mod streson;
pub mod text;

pub use pending::{PendingFile, abandon_drafts, keep_originals, move_to_new, write_whole};
pub use pipe::{accept_pipes, is_dash, is_pipe};
pub use windharp_core::{Error, Result, refuse};
