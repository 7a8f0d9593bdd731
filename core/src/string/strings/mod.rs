//! A box of strings that ring in sympathy with a sound, or with the wind.
//!
//! ```text
//! in -> cuts -+-> strings on one bridge -> out
//!       wind -+
//! ```
//!
//! ```
//! use windharp_core::string::strings::{Layout, Settings, Strings};
//!
//! let mut strings = Strings::new(48_000.0);
//! strings.set(&Settings { layout: Layout::Guitar, ..Settings::default() });
//! strings.reset();
//! let (mut left, mut right) = (vec![0.0; 24_000], vec![0.0; 24_000]);
//! left[0] = 1.0;
//! strings.process(&mut left, &mut right);
//! assert_eq!(strings.view().filter(|string| string.level > 1e-5).count(), 6);
//! ```

mod bow;
mod device;
mod engine;
mod gain_control;
mod keys;
mod layout;
mod learn;
mod list;
mod modes;
pub mod params;
mod rack;
mod settings;
mod wind;

pub use device::{SPEC, View};
pub use engine::Strings;
pub use keys::{Keys, Playing};
pub(super) use layout::GUITAR_KEYS;
pub use layout::{HandString, Layout};
pub use learn::{Struck, learn};
pub use list::{BRIGHTNESS, DECAY, Entry, HERTZ, LEVEL, List, Pitch, Ring};
pub use settings::Settings;

/// The most strings that a box holds.
pub const MOST_STRINGS: usize = 128;
