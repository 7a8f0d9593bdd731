//! The voice pool that every instrument shares its voices through.

use super::presses::Hold;
use super::{Action, Note, NoteId, Phase, Press, Presses, Voices};

/// What an action leaves for the instrument to do.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Task {
    /// Find this note a voice, now or later.
    Start(Press),
    /// The note or the phase of this voice has changed.
    Update(usize),
    Nothing,
}

/// `N` voices with the note that each plays, and the held notes that have none.
#[derive(Clone, Debug)]
pub(crate) struct VoicePool<const N: usize> {
    voices: Voices<N>,
    notes: [Press; N],
    held: Presses,
    /// The only voice, if its key has come up since the last frame.
    abandoned: Option<usize>,
    /// The voices that have started since the last frame, in that order, and how many they are.
    unheard: ([usize; N], usize),
}

impl<const N: usize> VoicePool<N> {
    pub fn new() -> Self {
        let (voices, notes) = (Voices::default(), [Press::NONE; N]);
        Self { voices, notes, held: Presses::EMPTY, abandoned: None, unheard: ([0; N], 0) }
    }

    pub fn reset(&mut self) {
        self.voices.reset();
        self.held.clear();
        self.abandoned = None;
        self.unheard.1 = 0;
    }

    /// Sets how many notes sound at once, and fades any that are too many.
    pub fn set_limit(&mut self, limit: usize) {
        self.voices.set_limit(limit);
    }

    /// The same for [`Self::start_in_place`]: only the first `limit` voices exist.
    pub fn confine(&mut self, limit: usize) {
        (limit.max(1)..N).for_each(|voice| self.voices.free(voice));
        self.voices.set_limit(limit);
    }

    pub fn act(&mut self, action: Action) -> Task {
        self.held.track(action);
        if let Some(press) = Press::started_by(action) {
            return Task::Start(press);
        }
        if action == Note::ChokeAll.into() {
            self.voices.choke_all();
        }
        let Some((id, voice)) = action.id().and_then(|id| Some((id, self.voices.find(id)?))) else {
            return Task::Nothing;
        };
        self.notes[voice].follow(action);
        match action {
            Action::KeyUp(_) => self.voices.leave_to_pedal(voice),
            Action::Note(Note::Release(_)) => _ = self.voices.release(id),
            Action::Note(Note::Choke(_)) => _ = self.voices.choke(id),
            _ => return Task::Update(voice),
        }
        self.abandoned = Some(voice).filter(|_| self.is_single());
        Task::Update(voice)
    }

    /// Gives a note a silent voice. A note that has to make way fades in a spare one.
    pub fn start(&mut self, press: Press) -> usize {
        // In a chord of more notes than voices, one that has yet to sound needs no fade.
        self.voices.make_way();
        let (unheard, count) = &mut self.unheard;
        let is_stolen = |voice: &usize| self.voices.phase(*voice) == Phase::Fading;
        let stolen = unheard[..*count].iter().copied().find(is_stolen);
        let stolen = stolen.filter(|_| (0..N).all(|voice| self.voices.phase(voice) != Phase::Free));
        let voice = stolen.unwrap_or_else(|| self.voices.start(press.id, press.key));
        if !unheard[..*count].contains(&voice) {
            unheard[*count] = voice;
            *count += 1;
        }
        self.hand_over(voice, press);
        voice
    }

    /// Gives a note a voice where there are no spare ones, and tells whether that was sounding.
    pub fn start_in_place(&mut self, press: Press) -> (usize, bool) {
        let voice = self.voices.least_missed();
        let was_sounding = self.phase(voice) != Phase::Free;
        self.hand_over(voice, press);
        (voice, was_sounding)
    }

    /// Gives a note a voice that is already sounding, as legato and a repeated pluck do.
    pub fn hand_over(&mut self, voice: usize, press: Press) {
        self.notes[voice] = press;
        self.abandoned = None;
        self.voices.hand_over(voice, press.id, press.key);
        match press.hold {
            Hold::Key => {}
            Hold::Pedal => self.voices.leave_to_pedal(voice),
            Hold::Released => _ = self.voices.release(press.id),
        }
    }

    /// Returns a single voice to a note that is still held, and gives it with the note it left.
    ///
    /// It is called once a frame's actions are all in, so that a chord which ends at once does not
    /// pass through its other notes.
    #[inline]
    pub fn settle(&mut self) -> Option<(usize, NoteId)> {
        self.unheard.1 = 0;
        let voice = self.abandoned.take().filter(|voice| self.phase(*voice) >= Phase::Released)?;
        let left = self.notes[voice].id;
        self.hand_over(voice, self.held.lead(left).filter(|lead| lead.id != left)?);
        Some((voice, left))
    }

    /// The voice that still rings with an earlier note of this key, and that nothing holds.
    pub fn ringing(&self, press: &Press) -> Option<usize> {
        self.find(press.id).or_else(|| {
            self.playing().find(|&voice| {
                let (old, is_held) = (&self.notes[voice], self.phase(voice) == Phase::Held);
                old.key == press.key
                    && press.is_near(old.expression.pitch_hz)
                    && (!is_held || self.is_single())
            })
        })
    }

    /// The voices that are neither free nor fading.
    pub fn playing(&self) -> impl Iterator<Item = usize> {
        (0..N).filter(|voice| self.phase(*voice) >= Phase::Released)
    }

    /// The voice that is playing a note, unless it is fading.
    pub fn find(&self, id: NoteId) -> Option<usize> {
        self.voices.find(id)
    }

    /// The voice in which a note sounds, fading or not.
    pub fn voice_of(&self, id: NoteId) -> Option<usize> {
        (0..N).find(|&voice| self.notes[voice].id == id && self.phase(voice) != Phase::Free)
    }

    /// Whether a single voice may yet return to a note.
    pub fn may_return_to(&self, id: NoteId) -> bool {
        self.is_single() && self.held.has(id)
    }

    /// Whether a note has a voice, or may get one back.
    pub fn sounds(&self, id: NoteId) -> bool {
        self.voice_of(id).is_some() || self.may_return_to(id)
    }

    /// Takes back a voice that has fallen silent.
    pub fn free(&mut self, voice: usize) {
        self.voices.free(voice);
    }

    #[inline]
    pub fn phase(&self, voice: usize) -> Phase {
        self.voices.phase(voice)
    }

    /// The note that a voice plays, or last did.
    #[inline]
    pub fn note(&self, voice: usize) -> &Press {
        &self.notes[voice]
    }

    /// The notes that keys and pedals hold, with or without a voice.
    pub fn held(&self) -> &[Press] {
        &self.held
    }

    fn is_single(&self) -> bool {
        self.voices.limit() == 1
    }
}
