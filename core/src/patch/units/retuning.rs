//! An engine's own tuning and A4, laid over those of the patch around it.

use crate::notes::{Action, KEYS, Note, Tuning};
use crate::patch::play::{Host, RECENT_NOTES, recent};
use crate::units::CONCERT_A_HZ;

pub(super) struct Retuning {
    /// The one that a preset brought.
    own: Option<Tuning>,
    tuning: Tuning,
    /// For each key, the unit's pitch over the patch's.
    ratios: [f32; KEYS],
    /// The key of each recent note, since a change of a note does not name it.
    keys: [u8; RECENT_NOTES],
    seen: Option<(u64, f32)>,
}

impl Retuning {
    pub fn new(own: Option<Tuning>) -> Self {
        Self {
            own,
            tuning: Tuning::default(),
            ratios: [1.0; KEYS],
            keys: [0; RECENT_NOTES],
            seen: None,
        }
    }

    /// The unit's tuning, if it has changed.
    pub fn follow(&mut self, host: &Host, a4_hz: Option<f32>) -> Option<&Tuning> {
        let ratio = a4_hz.map_or(1.0, |a4_hz| a4_hz / CONCERT_A_HZ);
        if self.seen.replace((host.retunings, ratio)) == Some((host.retunings, ratio)) {
            return None;
        }
        self.tuning.0 = self.own.unwrap_or(host.tuning).0.map(|hz| hz.map(|hz| hz * ratio));
        self.ratios = std::array::from_fn(|key| {
            self.tuning.hz(key).zip(host.tuning.hz(key)).map_or(1.0, |(own, given)| own / given)
        });
        Some(&self.tuning)
    }

    pub fn applied_to(&mut self, mut action: Action) -> Action {
        if let Action::Note(Note::Start { id, key, .. }) = action {
            self.keys[recent(id)] = key;
        }
        if let Action::Note(Note::Start { id, expression, .. } | Note::Change(id, expression)) =
            &mut action
        {
            expression.pitch_hz *= self.ratios[usize::from(self.keys[recent(*id)]) % KEYS];
        }
        action
    }
}
