//! Presets: readable text, compiled in or kept in the user's folder.

mod library;
mod list;
mod original;
mod own;
mod text;
mod unit;

pub use crate::upgrade::FORMAT;
pub use library::{ENDING, Entry, Library};
pub(crate) use list::List;
pub(crate) use original::Original;
pub use text::{apply, apply_file, write};
pub(crate) use text::{documents, heading};
pub use unit::for_unit;

/// The texts of `presets/<key>/<file>.whpreset`, for a crate in `plugins/`.
///
/// The first is a new instance's sound. It sets no value, and may hold documents.
#[macro_export]
macro_rules! presets {
    ($key:literal: $($file:literal),* $(,)?) => {
        &[$(include_str!(concat!(
            env!("CARGO_MANIFEST_DIR"), "/../../presets/", $key, "/", $file, ".whpreset"
        ))),*]
    };
}
