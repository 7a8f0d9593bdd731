//! The voices, and the strings of the bank that each one holds.

use super::voice::Voice;
use super::{MOST_VOICES, Playing, Settings};
use crate::modulation::PerNote;
use crate::notes::{Action, NoteId, Phase, Press, Task, VoicePool};
use crate::simd::InstructionSet;
use crate::string::{Bank, CHOKE_S, StringView, within};

/// The spare ones let stolen notes fade, even if one chord steals them all.
const SLOTS: usize = 2 * MOST_VOICES;
/// A bend is followed this quickly, which smooths the steps of a wheel.
const BEND_S: f32 = 0.008;
/// A voice ends below this level (-110 dB).
const SILENT: f32 = 3e-6;
/// The hardest stroke stops this much of a string's motion, so repeats cannot pile up.
const MOST_CAUGHT: f32 = 0.85;
const LEAST_CAUGHT: f32 = 0.4;

/// What one note is played with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct NoteSettings {
    pub settings: Settings,
    pub pitch_st: f32,
    pub gain: f32,
}

pub(super) struct Player {
    pub bank: Bank,
    pub settings: Settings,
    pub pitch_st: f32,
    /// These notes take no notice of the two above.
    apart: PerNote<NoteSettings>,
    /// The frame of the present tick on which notes land.
    pub frame: usize,
    /// Whether the tick has to be rendered again from that frame on.
    pub disturbed: bool,
    slots: VoicePool<SLOTS>,
    voices: [Voice; SLOTS],
}

/// Second strings lie apart from first ones, so that they cost nothing while they are not used.
fn strings_of(slot: usize) -> [usize; 2] {
    [slot, SLOTS + slot]
}

impl Player {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        Self {
            bank: Bank::with_instruction_set(2 * SLOTS, rate_hz, instructions),
            settings: Settings::default(),
            pitch_st: 0.0,
            apart: PerNote::new(),
            frame: 0,
            disturbed: false,
            slots: VoicePool::new(),
            voices: [Voice::IDLE; SLOTS],
        }
    }

    pub fn reset(&mut self) {
        self.bank.reset();
        self.slots.reset();
        self.apart.clear();
        self.frame = 0;
        self.disturbed = false;
    }

    /// Passes the settings on to every note that sounds.
    pub fn set_targets(&mut self) {
        self.slots.set_limit(self.limit());
        for slot in 0..SLOTS {
            match self.slots.phase(slot) {
                Phase::Free => {}
                Phase::Released | Phase::Held
                    if self.apart.get(self.slots.note(slot).id).is_some() => {}
                _ => self.update(slot, BEND_S),
            }
        }
    }

    pub fn set_note(&mut self, id: NoteId, own: Option<NoteSettings>) {
        if self.apart.set(id, own)
            && let Some(slot) = self.slots.find(id)
        {
            self.update(slot, BEND_S);
        }
    }

    /// The settings that notes share, and those that some have for themselves.
    pub fn all_settings(&self) -> impl Iterator<Item = &Settings> {
        self.apart.iter().map(|own| &own.settings).chain([&self.settings])
    }

    /// Follows an action, and returns the note that it starts, which is yet to be played.
    pub fn act(&mut self, action: Action) -> Option<Press> {
        match self.slots.act(action) {
            Task::Start(press) => return Some(press),
            Task::Update(slot) => self.update(slot, BEND_S),
            Task::Nothing => {}
        }
        None
    }

    /// Slides a single string back to a key that is still down.
    pub fn settle(&mut self) {
        if let Some((slot, _)) = self.slots.settle() {
            self.glide_to_note(slot);
        }
    }

    pub fn sounds(&self, id: NoteId) -> bool {
        self.slots.sounds(id)
    }

    /// Plucks the string that is still ringing for this key, or else a new one.
    pub fn pluck(&mut self, press: &Press) {
        self.slots.set_limit(self.limit());
        let slot = if let Some(slot) = self.slots.ringing(press) {
            self.slots.hand_over(slot, *press);
            let caught = within(press.velocity, LEAST_CAUGHT, MOST_CAUGHT);
            for string in strings_of(slot) {
                self.bank.catch(string, 1.0 - caught, self.frame);
            }
            slot
        } else {
            let slot = self.slots.start(*press);
            strings_of(slot).into_iter().for_each(|string| self.bank.cut(string, self.frame));
            slot
        };
        let (settings, press) = self.played(slot);
        let voice = Voice::new(press.expression, settings.second_string);
        let strokes = voice.strokes(settings, &press);
        self.voices[slot] = voice;
        self.update(slot, BEND_S);
        for (string, stroke) in strings_of(slot).into_iter().zip(strokes).take(voice.strings()) {
            self.bank.strike(string, &stroke, self.frame);
        }
        self.disturbed = true;
        self.fade_stolen();
    }

    /// Slides the string to a note that overlaps another, and tells whether it could.
    pub fn slide(&mut self, to: &Press) -> bool {
        self.slots.set_limit(self.limit());
        let overlaps = self.slots.held().iter().any(|held| held.id != to.id);
        // The same key twice is a repeat, not a slide.
        let ringing = self.slots.playing().find(|slot| self.slots.note(*slot).key != to.key);
        let Some(slot) = ringing.filter(|_| overlaps) else { return false };
        self.slots.hand_over(slot, *to);
        self.glide_to_note(slot);
        self.fade_stolen();
        true
    }

    /// Takes back the voices that have fallen silent.
    pub fn gather(&mut self) {
        for slot in 0..SLOTS {
            let strings = strings_of(slot);
            if self.slots.phase(slot) != Phase::Free
                && strings.iter().all(|&string| self.bank.is_below(string, SILENT))
            {
                strings.into_iter().for_each(|string| self.bank.cut(string, 0));
                self.slots.free(slot);
            }
        }
    }

    pub fn view(&self) -> impl Iterator<Item = StringView> {
        let sounding = |&slot: &usize| self.bank.is_sounding(slot);
        (0..SLOTS).filter(sounding).map(|slot| StringView {
            number: self.slots.note(slot).key.into(),
            pitch_hz: self.bank.pitch_hz(slot),
            level: self.bank.level(slot).hypot(self.bank.level(SLOTS + slot)),
            open: self.slots.phase(slot) != Phase::Fading && self.slots.note(slot).lift > 0.0,
        })
    }

    fn limit(&self) -> usize {
        let most = if self.settings.playing == Playing::Legato { 1 } else { MOST_VOICES };
        self.settings.voices.min(most)
    }

    fn glide_to_note(&mut self, slot: usize) {
        let slides = self.settings.playing == Playing::Legato;
        let (&Settings { slide_s, .. }, press) = self.played(slot);
        self.voices[slot] = Voice::new(press.expression, self.voices[slot].second);
        self.update(slot, if slides { slide_s.max(BEND_S) } else { BEND_S });
    }

    /// A voice's settings, and its note with the pitch and the gain that go with them.
    fn played(&self, slot: usize) -> (&Settings, Press) {
        let mut press = *self.slots.note(slot);
        let (settings, pitch_st, gain) = match self.apart.get(press.id) {
            Some(own) => (&own.settings, own.pitch_st, own.gain),
            None => (&self.settings, self.pitch_st, 1.0),
        };
        press.expression.pitch_hz *= (pitch_st / 12.0).exp2();
        press.expression.gain *= gain;
        (settings, press)
    }

    fn fade_stolen(&mut self) {
        for slot in 0..SLOTS {
            if self.slots.phase(slot) == Phase::Fading {
                self.update(slot, BEND_S);
            }
        }
    }

    fn update(&mut self, slot: usize, glide_s: f32) {
        let (phase, voice) = (self.slots.phase(slot), &self.voices[slot]);
        let strings = strings_of(slot);
        let kept = if phase >= Phase::Released { voice.strings() } else { 0 };
        if kept > 0 {
            let (settings, press) = self.played(slot);
            let wires = voice.wires(settings, &press, glide_s);
            for (&string, wire) in strings[..kept].iter().zip(&wires) {
                self.bank.set(string, wire);
            }
        }
        strings[kept..].iter().for_each(|&string| self.bank.stop(string, CHOKE_S));
    }
}
