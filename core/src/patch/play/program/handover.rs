//! How a program takes over from another while it plays.

use super::{Program, find};
use crate::patch::play::CHANGE_S;
use crate::units::seconds_to_frames;

impl Program {
    /// Becomes `next`, which is left holding what should be freed. Units that both have keep
    /// their state, and constants glide to their new values.
    ///
    /// It returns false while it is not ready: offer `next` again after more frames. Links are
    /// crossfaded if `next` was built to replace this patch, and otherwise the output dips.
    pub fn adopt(&mut self, next: &mut Self) -> bool {
        let has_played = self.machine.host.clock > 0;
        let is_bridged = next.bridge.as_ref().is_some_and(|bridge| bridge.from == self.fingerprint);
        if has_played && !is_bridged && next.fingerprint != self.fingerprint {
            self.level.set(0.0);
        }
        if self.level.is_moving()
            || self.bridge.as_ref().is_some_and(|bridge| bridge.frames_left > 0)
        {
            return false;
        }
        std::mem::swap(self, next);
        self.succeed(next, has_played, is_bridged);
        if let Some(bridge) = self.bridge.as_mut().filter(|_| has_played && is_bridged) {
            bridge.frames_left = seconds_to_frames(CHANGE_S, self.rate_hz).max(1);
        }
        true
    }

    fn succeed(&mut self, old: &mut Self, has_played: bool, is_bridged: bool) {
        // Where a key stands twice, the second is a namesake that the bridge plays out.
        let heir = |same: &[(u64, usize)]| same[if is_bridged { same.len() - 1 } else { 0 }];
        for (key, cell) in self.cell_keys.chunk_by(|a, b| a.0 == b.0).map(heir) {
            if let Some(kept) = find(&old.cell_keys, key).filter(|kept| *kept < old.own_cells) {
                std::mem::swap(&mut self.machine.units[cell], &mut old.machine.units[kept]);
            }
        }
        for (key, knob) in
            self.knob_keys.chunk_by(|a, b| a.0 == b.0).map(heir).filter(|_| has_played)
        {
            if let Some(kept) = find(&old.knob_keys, key) {
                self.knobs[knob].succeed(&old.knobs[kept]);
            }
        }
        self.notes.succeed(&old.notes, &mut self.machine);
        self.fadeout.succeed(&mut old.fadeout);
        self.machine.host.succeed(&old.machine.host);
        self.machine.refreshes = old.machine.refreshes;
        self.watched = old.watched;
        self.level = old.level;
        self.level.set(1.0);
        std::mem::swap(&mut self.scope, &mut old.scope);
        self.score_frame = old.score_frame;
        if let Some(before) = &mut old.sequencer
            && !self.sequencer.as_mut().is_some_and(|sequencer| sequencer.succeed(before))
        {
            before.let_go(self);
            before.rewind(self);
        }
    }
}
