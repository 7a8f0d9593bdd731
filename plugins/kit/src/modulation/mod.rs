//! What moves knobs apart from hands and lanes: the slot for routes, and learned controllers.

mod bindings;

pub use bindings::{Binding, Bindings};
pub use windharp_core::modulation::*;

use crate::{Listed, Slot};
use windharp_files::{refuse, text};

/// The id of the slot that holds a plugin's [`Routes`].
pub const SLOT_ID: &str = "modulation";
/// Far more than all the routes that there can be, with comments.
const MOST_BYTES: u64 = 100_000;

/// The slot for the routes of a plugin whose table has the sources' [`rows`].
pub const fn slot<T: Listed>() -> Slot {
    Slot {
        id: SLOT_ID,
        outlives_presets: false,
        prepare: |text, _, _| {
            Ok(Box::new(Routes::parse(T::PLUGIN.params, text.unwrap_or_default())?))
        },
        import: |path, _| {
            text::read(path, MOST_BYTES, |text| {
                if Routes::parse(T::PLUGIN.params, text)?.to_string().is_empty() {
                    refuse!("the file holds no routes");
                }
                Ok(text.to_owned())
            })
        },
        loaded: |_, _| {},
    }
}
