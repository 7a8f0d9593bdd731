//! A plugin's preset, as its engine's unit takes it.

use crate::engine::Asset;
use crate::notes::Tuning;
use crate::param::Values;
use std::sync::Arc;

/// Finds a preset by the type of its unit and its name, or says why there is none.
pub type FindPreset<'a> = &'a dyn Fn(&'static str, &str) -> crate::Result<Preset>;
/// Those of one patch, by the same two.
pub type Presets = std::collections::HashMap<(&'static str, String), Arc<Preset>>;

type Prepare = dyn Fn(f32) -> Vec<Option<Asset>> + Send + Sync;

/// Values and documents for an engine.
pub struct Preset {
    pub(super) values: Values,
    pub(super) tuning: Option<Tuning>,
    pub(super) prepare: Box<Prepare>,
    pub(super) fingerprint: u64,
}

impl Preset {
    /// `text` tells it from other presets, and `prepare` builds each slot's asset for a rate.
    ///
    /// With a `tuning`, on A4 = 440 Hz, the unit plays in that and not in the patch's.
    pub fn new(
        text: &str,
        values: Values,
        tuning: Option<Tuning>,
        prepare: impl Fn(f32) -> Vec<Option<Asset>> + Send + Sync + 'static,
    ) -> Self {
        Self { values, tuning, prepare: Box::new(prepare), fingerprint: super::compile::hash(text) }
    }
}

impl std::fmt::Debug for Preset {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "preset {:x}", self.fingerprint)
    }
}
