//! The Scala slots, and the tuning that they and A4 give.

use crate::{Asset, Slot};
use std::any::Any;
use std::path::Path;
use std::str::FromStr;
use windharp_core::notes::Tuning;
use windharp_core::units::CONCERT_A_HZ;
use windharp_files::scala::{self, Keymap, Scale};
use windharp_files::{Error, Result, text};

/// The slot for a Scala scale. A plugin that lists it and [`KEYMAP`] is tuned by the kit.
pub const SCALE: Slot = scala_slot::<Scale>("scale");
/// The slot for a Scala keyboard mapping.
pub const KEYMAP: Slot = scala_slot::<Keymap>("keymap");

const fn scala_slot<T: FromStr<Err = Error> + Default + Send + 'static>(id: &'static str) -> Slot {
    Slot {
        id,
        outlives_presets: true,
        prepare: |text, _, _| {
            Ok(Box::new(text.map_or_else(|| Ok(T::default()), T::from_str)?) as Asset)
        },
        import: |path, _| read_checked::<T>(path),
        loaded: |_, _| {},
    }
}

fn read_checked<T: FromStr<Err = Error>>(path: &Path) -> Result<String> {
    text::read(path, scala::MOST_BYTES, |text| T::from_str(text).map(|_| text.to_owned()))
}

/// Keeps the tuning up to date.
#[derive(Debug)]
pub(crate) struct Tuner {
    scale: Scale,
    keymap: Keymap,
    a4_hz: f32,
    marked: bool,
    pub tuning: Tuning,
}

impl Tuner {
    pub fn new() -> Self {
        let (scale, keymap, tuning) = Default::default();
        Self { scale, keymap, a4_hz: CONCERT_A_HZ, marked: true, tuning }
    }

    /// Swaps in a scale or a mapping, and tells whether `asset` was one.
    pub fn adopt(&mut self, asset: &mut dyn Any) -> bool {
        if let Some(scale) = asset.downcast_mut() {
            std::mem::swap(&mut self.scale, scale);
        } else if let Some(keymap) = asset.downcast_mut() {
            std::mem::swap(&mut self.keymap, keymap);
        } else {
            return false;
        }
        self.marked = true;
        true
    }

    /// Whether a scale or a mapping waits for [`Self::refresh`].
    pub fn is_marked(&self) -> bool {
        self.marked
    }

    /// Tells whether the tuning has changed.
    pub fn refresh(&mut self, a4_hz: f32) -> bool {
        let changed = std::mem::take(&mut self.marked) || a4_hz != self.a4_hz;
        if changed {
            self.a4_hz = a4_hz;
            self.tuning = self.scale.tuning(&self.keymap, a4_hz);
        }
        changed
    }
}
