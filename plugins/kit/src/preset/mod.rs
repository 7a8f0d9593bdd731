//! Presets: readable text, compiled in or kept in the user's folder.

mod library;
mod text;

pub use library::{ENDING, Entry, Library};
pub(crate) use text::heading;
pub use text::{FORMAT, apply, apply_file, write};

/// The texts of `presets/<key>/<file>.whpreset`, for a crate in `plugins/`.
///
/// The first sets nothing, and so names the defaults.
#[macro_export]
macro_rules! presets {
    ($key:literal: $($file:literal),* $(,)?) => {
        &[$(include_str!(concat!(
            env!("CARGO_MANIFEST_DIR"), "/../../presets/", $key, "/", $file, ".whpreset"
        ))),*]
    };
}
