//! The reverb as an [`Engine`].

use super::params::{PARAMS, extras, settings};
use super::{Reverb, Voicing};
use crate::engine::{Context, Engine, MixLaw, Role, Spec};
use crate::notes::NoteId;
use crate::param::Values;
use std::any::Any;

/// Windharp Reverb. Its asset is a [`Voicing`].
pub const SPEC: Spec = Spec {
    key: "reverb",
    params: PARAMS,
    role: Role::Effect(MixLaw::EqualPower),
    sidechain: false,
    new: |rate_hz| Box::new(ByTable(Reverb::new(rate_hz))),
};

struct ByTable(Reverb);

impl Engine for ByTable {
    fn set(&mut self, values: &Values, context: Context) {
        self.0.set(&settings(values, context.tempo_bpm));
        self.0.set_extras(&extras(values));
    }

    fn glides(&self) -> bool {
        true
    }

    fn adopt(&mut self, _slot: usize, asset: &mut dyn Any) -> bool {
        asset.downcast_ref::<Voicing>().is_none_or(|voicing| self.0.set_voicing(voicing))
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], _sidechain: [&[f32]; 2]) {
        self.0.process(left, right);
    }

    fn sounds(&self, _id: NoteId, _held: bool) -> bool {
        false
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn tail_s(&self) -> f32 {
        self.0.tail_s()
    }

    fn longest_gap_s(&self) -> f32 {
        self.0.longest_gap_s()
    }

    fn refreshes(&self) -> u64 {
        self.0.refreshes()
    }
}
