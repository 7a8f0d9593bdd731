//! A value for each parameter of one plugin.

use super::Param;
use super::common::SYNC_BEATS;
use crate::units::db_to_gain;

/// Legal values, read by the enum from [`crate::params!`] or by index.
#[derive(Clone, Debug)]
pub struct Values {
    params: &'static [Param],
    numbers: Box<[f32]>,
}

impl Values {
    /// Each parameter at its default.
    pub fn defaults(params: &'static [Param]) -> Self {
        Self { params, numbers: params.iter().map(|param| param.default).collect() }
    }

    /// Each parameter as it is in a sound of some revision that leaves it out.
    pub fn of_revision(params: &'static [Param], revision: u32) -> Self {
        Self { params, numbers: params.iter().map(|param| param.default_in(revision)).collect() }
    }

    /// The bare algorithm: see [`field@Param::bare`].
    pub fn bare(params: &'static [Param]) -> Self {
        let numbers = params.iter().map(|param| param.bare.unwrap_or(param.default)).collect();
        Self { params, numbers }
    }

    /// The table that they belong to.
    pub fn params(&self) -> &'static [Param] {
        self.params
    }

    /// The value in the parameter's own unit.
    pub fn get(&self, id: impl Into<usize>) -> f32 {
        self.numbers[id.into()]
    }

    /// The values of `N` rows in a run, from `first` on.
    pub(crate) fn run<const N: usize>(&self, first: impl Into<usize>) -> [f32; N] {
        self.numbers[first.into()..].first_chunk().copied().unwrap_or([0.0; N])
    }

    /// Sets the nearest legal value, and tells whether that is a change.
    pub fn set(&mut self, id: impl Into<usize>, value: f32) -> bool {
        let index = id.into();
        let value = self.params[index].scale.nearest(value);
        std::mem::replace(&mut self.numbers[index], value) != value
    }

    /// The same where a number may lie past the knob's ends, as some ports' and options' do.
    ///
    /// An engine still holds it to what is safe.
    pub fn set_unbounded(&mut self, id: impl Into<usize>, value: f32) -> bool {
        let index = id.into();
        if self.params[index].scale.is_stepped() || value.is_nan() {
            return self.set(index, value);
        }
        std::mem::replace(&mut self.numbers[index], value) != value
    }

    /// Takes every value from others of the same table, without allocating.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.numbers.copy_from_slice(&other.numbers);
    }

    /// The values in the table's order.
    pub(crate) fn numbers(&self) -> &[f32] {
        &self.numbers
    }

    /// A percentage as a share of 1.
    pub fn share(&self, id: impl Into<usize>) -> f32 {
        self.get(id) / 100.0
    }

    /// A level as an amplitude, which is 0 when it is off.
    pub fn gain(&self, id: impl Into<usize>) -> f32 {
        self.unless_off(id).map_or(0.0, db_to_gain)
    }

    /// A whole number that is not negative, or the index of a choice.
    pub fn count(&self, id: impl Into<usize>) -> usize {
        self.get(id) as usize
    }

    /// Whether a switch is on, or a choice is past its first.
    pub fn is_on(&self, id: impl Into<usize>) -> bool {
        self.get(id) != 0.0
    }

    /// The entry of `meanings` that stands where the chosen name does.
    pub fn pick<T: Copy, const N: usize>(&self, id: impl Into<usize>, meanings: [T; N]) -> T {
        meanings[self.count(id).min(N - 1)]
    }

    /// The value, unless it is at the end that means "off".
    pub fn unless_off(&self, id: impl Into<usize>) -> Option<f32> {
        let index = id.into();
        Some(self.numbers[index]).filter(|value| self.params[index].off != Some(*value))
    }

    /// The quarter notes that a [`super::sync`] parameter stands for, unless it is off.
    pub fn beats(&self, id: impl Into<usize>) -> Option<f32> {
        self.count(id).checked_sub(1).and_then(|index| SYNC_BEATS.get(index).copied())
    }

    /// The same in seconds, at a tempo.
    pub(crate) fn synced_s(&self, id: impl Into<usize>, tempo_bpm: f32) -> Option<f32> {
        self.beats(id).map(|beats| beats * 60.0 / tempo_bpm)
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        self.numbers == other.numbers
    }
}
