//! The pitches that a sung note may be held to.

use crate::notes::{KEYS, Tuning};
use crate::units::hz_to_note;

/// A note halfway between two others goes to the lower, so a major third turns minor, not a fourth.
const DOWNWARD_BIAS: f32 = 0.02;

/// A set of pitches, as fractional MIDI notes. The default has none, and leaves every pitch alone.
#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    /// The first `count` are in rising order.
    notes: [f32; KEYS],
    count: usize,
}

impl Scale {
    /// The keys that lie `steps` above the key `tonic` in any octave, as `tuning` tunes them.
    pub fn new(tuning: &Tuning, tonic: usize, steps: &[usize]) -> Self {
        let mut scale = Self::default();
        let keys = (0..KEYS).filter(|key| steps.contains(&((key + 12 - tonic % 12) % 12)));
        for hz in keys.filter_map(|key| tuning.hz(key)) {
            scale.notes[scale.count] = hz_to_note(hz);
            scale.count += 1;
        }
        scale.notes[..scale.count].sort_unstable_by(f32::total_cmp);
        scale
    }

    /// The note of the scale that is nearest to `note`.
    pub fn nearest(&self, note: f32) -> f32 {
        let notes = &self.notes[..self.count];
        let above = notes.partition_point(|&own| own < note);
        let around = &notes[above.saturating_sub(1)..notes.len().min(above + 1)];
        let distance = |own: f32| (own - note + DOWNWARD_BIAS).abs();
        around.iter().copied().min_by(|a, b| distance(*a).total_cmp(&distance(*b))).unwrap_or(note)
    }
}

impl Default for Scale {
    fn default() -> Self {
        Self { notes: [0.0; KEYS], count: 0 }
    }
}
