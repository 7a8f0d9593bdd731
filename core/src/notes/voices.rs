//! Which voice plays which note.

use super::NoteId;

/// What a voice is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Silent.
    #[default]
    Free,
    /// Stolen or choked: the instrument fades it within a few milliseconds, and then frees it.
    Fading,
    /// Dying away after its release.
    Released,
    /// Held by a key or a pedal.
    Held,
}

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    phase: Phase,
    /// Whether it is held, and by a pedal alone.
    is_pedalled: bool,
    /// When the phase began, on a clock that counts events.
    since: u64,
    id: NoteId,
    key: u8,
}

/// Shares `N` voices among notes. Voices beyond the limit give stolen notes room to fade in.
///
/// Released notes are stolen first, then those that a pedal holds, and keys that are down last.
#[derive(Clone, Debug)]
pub struct Voices<const N: usize> {
    slots: [Slot; N],
    limit: usize,
    clock: u64,
}

impl<const N: usize> Default for Voices<N> {
    fn default() -> Self {
        Self { slots: [Slot::default(); N], limit: N, clock: 0 }
    }
}

impl<const N: usize> Voices<N> {
    /// Sets how many notes sound at once, and fades any that are too many.
    pub fn set_limit(&mut self, limit: usize) {
        self.limit = limit.clamp(1, N);
        self.fade_beyond(self.limit);
    }

    /// Gives a note the lowest free voice, which keeps the sounding ones in few vectors.
    ///
    /// If none is free, it takes the one that has faded longest.
    pub fn start(&mut self, id: NoteId, key: u8) -> usize {
        self.make_way();
        let free = self.slots.iter().position(|slot| slot.phase == Phase::Free);
        let voice = free.or_else(|| self.least_needed(Phase::Fading)).unwrap_or(0);
        self.hand_over(voice, id, key);
        voice
    }

    /// Fades a note, if one more would be too many.
    pub(super) fn make_way(&mut self) {
        self.fade_beyond(self.limit - 1);
    }

    /// Gives a note a voice that is already sounding, as legato and a repeated pluck do.
    pub fn hand_over(&mut self, voice: usize, id: NoteId, key: u8) {
        (self.slots[voice].id, self.slots[voice].key) = (id, key);
        self.enter(voice, Phase::Held);
    }

    /// The voice that is playing a note, unless it is fading.
    pub fn find(&self, id: NoteId) -> Option<usize> {
        self.slots.iter().position(|slot| slot.phase >= Phase::Released && slot.id == id)
    }

    /// A voice that is playing a key, unless it is fading.
    pub fn find_key(&self, key: u8) -> Option<usize> {
        self.slots.iter().position(|slot| slot.phase >= Phase::Released && slot.key == key)
    }

    /// Notes that a voice's key is up, while a pedal holds it.
    pub(super) fn leave_to_pedal(&mut self, voice: usize) {
        self.slots[voice].is_pedalled = self.slots[voice].phase == Phase::Held;
    }

    /// The lowest free voice within the limit, or else the one to steal.
    pub(super) fn least_missed(&self) -> usize {
        let free = self.slots[..self.limit].iter().position(|slot| slot.phase == Phase::Free);
        free.or_else(|| self.least_needed(Phase::Fading)).unwrap_or(0)
    }

    pub(super) fn limit(&self) -> usize {
        self.limit
    }

    /// Releases a note, and returns its voice.
    pub fn release(&mut self, id: NoteId) -> Option<usize> {
        self.find(id).inspect(|&voice| self.enter(voice, Phase::Released))
    }

    /// Fades a note, and returns its voice.
    pub fn choke(&mut self, id: NoteId) -> Option<usize> {
        self.find(id).inspect(|&voice| self.enter(voice, Phase::Fading))
    }

    /// Fades every note.
    pub fn choke_all(&mut self) {
        self.fade_beyond(0);
    }

    /// Takes back a voice that has fallen silent.
    pub fn free(&mut self, voice: usize) {
        self.enter(voice, Phase::Free);
    }

    /// Frees every voice.
    pub fn reset(&mut self) {
        self.slots.fill(Slot::default());
    }

    /// What a voice is doing.
    #[inline]
    pub fn phase(&self, voice: usize) -> Phase {
        self.slots[voice].phase
    }

    /// The key that a voice last played.
    pub fn key(&self, voice: usize) -> u8 {
        self.slots[voice].key
    }

    fn enter(&mut self, voice: usize, phase: Phase) {
        self.clock += 1;
        let slot = &mut self.slots[voice];
        slot.phase = phase;
        slot.is_pedalled = false;
        slot.since = self.clock;
    }

    /// The oldest voice in the earliest phase from `lowest` on.
    fn least_needed(&self, lowest: Phase) -> Option<usize> {
        let candidates = self.slots.iter().enumerate().filter(|(_, slot)| slot.phase >= lowest);
        let need = |(_, slot): &(usize, &Slot)| (slot.phase, !slot.is_pedalled, slot.since);
        candidates.min_by_key(need).map(|(voice, _)| voice)
    }

    fn fade_beyond(&mut self, kept: usize) {
        let playing = self.slots.iter().filter(|slot| slot.phase >= Phase::Released).count();
        for _ in kept..playing {
            if let Some(voice) = self.least_needed(Phase::Released) {
                self.enter(voice, Phase::Fading);
            }
        }
    }
}
