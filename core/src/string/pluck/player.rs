//! The voices, and the strings of the bank that each one holds.

use super::knock::Knock;
use super::nuance::{designed_knock, recorded_knock, release_noise, tilt_db};
use super::shaped::{Shape, Shaped};
use super::voice::Voice;
use super::{MOST_VOICES, Nuance, Playing, Profile, Settings};
use crate::control::Span;
use crate::modulation::PerNote;
use crate::notes::{Action, Note, NoteId, Phase, Press, Task, VoicePool};
use crate::random::Random;
use crate::simd::InstructionSet;
use crate::string::{Bank, CHOKE_S, StringView, within};
use crate::units::{hz_to_note, semitones_to_ratio};
use fearless_simd::dispatch;

/// The spare ones let stolen notes fade, even if one chord steals them all.
const SLOTS: usize = 2 * MOST_VOICES;
/// A bend is followed this quickly, which smooths the steps of a wheel.
const BEND_S: f32 = 0.008;
/// A voice ends below this level (-110 dB).
const SILENT: f32 = 3e-6;
/// The hardest stroke stops this much of a string's motion, so repeats cannot pile up.
const MOST_CAUGHT: f32 = 0.85;
const LEAST_CAUGHT: f32 = 0.4;
/// A stroke stretches its string. This share of the stretch is left after each update.
const STRETCH_KEPT: f32 = 0.85;
const UNHEARD_CENTS: f32 = 0.5;
/// A string that is given longer than this to die is not stopped by a finger.
const SLOWEST_STOP_S: f32 = 1.0;

/// What one note is played with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct NoteSettings {
    pub settings: Settings,
    pub nuance: Nuance,
    pub pitch_st: f32,
    pub gain: f32,
}

pub(super) struct Player {
    pub bank: Bank,
    pub settings: Settings,
    pub pitch_st: f32,
    pub nuance: Nuance,
    /// These notes take no notice of the three above.
    apart: PerNote<NoteSettings>,
    /// The frame of the present tick on which notes land.
    pub frame: usize,
    /// Whether the tick has to be rendered again from that frame on.
    pub disturbed: bool,
    slots: VoicePool<SLOTS>,
    voices: [Voice; SLOTS],
    pub profile: Option<Profile>,
    pub knock: Knock,
    /// Each voice's, and the voices in which one is under way.
    shaped: Box<[Shaped]>,
    striking: Vec<usize>,
    dice: Random,
    rate_hz: f32,
    instructions: InstructionSet,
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
            nuance: Nuance::default(),
            profile: None,
            knock: Knock::new(rate_hz),
            shaped: vec![Shaped::OVER; SLOTS].into(),
            striking: Vec::with_capacity(SLOTS),
            dice: Random::new(0),
            rate_hz,
            instructions,
        }
    }

    pub fn reset(&mut self) {
        self.bank.reset();
        self.slots.reset();
        self.apart.clear();
        self.knock.reset();
        self.striking.clear();
        self.dice = Random::new(0);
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
        self.pluck_under(press, false);
    }

    /// Plucks a string of the guitar, which ends any other note on it.
    pub fn fret(&mut self, press: &Press, is_muted: bool) {
        if self.slots.find(press.id).is_some_and(|slot| self.slots.note(slot).key != press.key) {
            self.act(Note::Choke(press.id).into());
        }
        self.pluck_under(press, is_muted);
    }

    fn pluck_under(&mut self, press: &Press, is_muted: bool) {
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
        self.strike(slot, is_muted);
        self.disturbed = true;
        self.fade_stolen();
    }

    /// Renders the strings' tick, which can be done again after a late stroke.
    pub fn render(&mut self, output: &mut [Span; 2]) {
        dispatch!(self.instructions.level, simd => {
            for &slot in &self.striking {
                if let Some(forces) = self.shaped[slot].rest_of_tick(simd) {
                    for (string, force) in strings_of(slot).into_iter().zip(&forces) {
                        self.bank.push(string, force);
                    }
                }
            }
        });
        self.bank.render(None, output);
    }

    /// Moves on to the next tick.
    pub fn advance(&mut self) {
        self.bank.advance();
        self.striking.retain(|&slot| {
            self.shaped[slot].advance();
            !self.shaped[slot].is_over()
        });
    }

    /// Strings a voice for its note, and sets it going.
    fn strike(&mut self, slot: usize, is_muted: bool) {
        let (&settings, press) = self.played(slot);
        let mut voice = Voice::new(press.expression, settings.second_string);
        voice.is_muted = is_muted;
        let mut strokes = voice.strokes(&settings, &press);
        let nuance = self.nuance_of(slot);
        nuance.vary(&mut strokes, self.profile.is_some(), &mut self.dice);
        let level = strokes[0].level.abs() * voice.pair_gain();
        let knock_gain = level * within(nuance.knock, 0.0, 2.0) * press.expression.gain;
        let pitch_hz = voice.pitch_hz(&press);
        let (shape, powers) = if let Some(profile) = &self.profile {
            let (tone, own_level) = profile.tone_at(hz_to_note(pitch_hz));
            voice.learn(&tone, &profile.settings);
            let (mut shape, tilt_db) =
                (Shape::of(&tone, voice.second), tilt_db(&strokes[0], &profile.settings));
            shape.restrike(tilt_db, strokes[0].position, profile.settings.position);
            let trim = shape.set_level(own_level, 0.0).min(1.0);
            let octaves_up = self.knock.centres_hz.map(|hz| (hz / pitch_hz).max(1.0).log2());
            (
                Some((shape, level * own_level)),
                recorded_knock(&tone, knock_gain * trim, tilt_db, &octaves_up),
            )
        } else {
            let shape =
                (nuance.unevenness > 0.0).then(|| (Shape::ideal(&strokes, pitch_hz), level));
            (shape, designed_knock(&strokes[0], &settings, knock_gain, &self.knock.centres_hz))
        };
        if knock_gain > 0.0 {
            let seed = self.seed(&nuance, press.key);
            self.knock.strike(&powers, seed);
        }
        // The tension rises with the square of the string's swing.
        voice.sharp_cents = within(nuance.pitch_fall_cents, 0.0, 100.0) * press.velocity.powi(2);
        self.voices[slot] = voice;
        self.update(slot, BEND_S);
        self.striking.retain(|&other| other != slot);
        if let Some((mut shape, level)) = shape {
            nuance.roughen(&mut shape, press.key, &mut self.dice);
            shape.set_level(level, settings.pickup);
            let [wire, _] = voice.wires(&settings, &press, BEND_S);
            self.shaped[slot].start(&shape, &wire, press.key.into(), self.frame, self.rate_hz);
            self.striking.push(slot);
            return;
        }
        for (string, stroke) in strings_of(slot).into_iter().zip(strokes).take(voice.strings()) {
            self.bank.strike(string, &stroke, self.frame);
        }
    }

    /// With no Humanise, a key always makes the same noise.
    fn seed(&mut self, nuance: &Nuance, key: u8) -> u32 {
        if nuance.humanise > 0.0 { self.dice.bits() } else { key.into() }
    }

    /// Makes the noise of a damper that has just landed.
    fn follow_damper(&mut self, slot: usize) {
        let is_lifted = self.slots.note(slot).lift > 0.0;
        let lands = std::mem::replace(&mut self.voices[slot].is_lifted, is_lifted) && !is_lifted;
        if !lands {
            return;
        }
        let ((settings, press), nuance) = (self.played(slot), self.nuance_of(slot));
        if nuance.release_noise > 0.0 && settings.release_s < SLOWEST_STOP_S {
            let gain = within(nuance.release_noise, 0.0, 2.0) * press.expression.gain;
            let powers = release_noise(gain * self.level(slot), &self.knock.centres_hz);
            let seed = self.seed(&nuance, press.key);
            self.knock.strike(&powers, seed);
        }
    }

    fn level(&self, slot: usize) -> f32 {
        let [first, second] = strings_of(slot).map(|string| self.bank.level(string));
        first.hypot(second)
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

    /// Lets stretched strings settle, and takes back the voices that have fallen silent.
    pub fn gather(&mut self) {
        for slot in 0..SLOTS {
            let strings = strings_of(slot);
            if self.slots.phase(slot) == Phase::Free {
                continue;
            }
            let sharp_cents = &mut self.voices[slot].sharp_cents;
            if *sharp_cents > 0.0 {
                *sharp_cents *= if *sharp_cents > UNHEARD_CENTS { STRETCH_KEPT } else { 0.0 };
                self.update(slot, BEND_S);
            }
            if strings.iter().all(|&string| self.bank.is_below(string, SILENT))
                && !self.striking.contains(&slot)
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
            level: self.level(slot),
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
        self.voices[slot] = self.voices[slot].moved_to(press.expression);
        self.update(slot, if slides { slide_s.max(BEND_S) } else { BEND_S });
    }

    /// A voice's settings, and its note with the pitch and the gain that go with them.
    fn played(&self, slot: usize) -> (&Settings, Press) {
        let mut press = *self.slots.note(slot);
        let (settings, pitch_st, gain) = match self.apart.get(press.id) {
            Some(own) => (&own.settings, own.pitch_st, own.gain),
            None => (&self.settings, self.pitch_st, 1.0),
        };
        press.expression.pitch_hz *= semitones_to_ratio(pitch_st);
        press.expression.gain *= gain;
        (settings, press)
    }

    fn nuance_of(&self, slot: usize) -> Nuance {
        self.apart.get(self.slots.note(slot).id).map_or(self.nuance, |own| own.nuance)
    }

    /// Whether any note can knock.
    pub fn knocks(&self) -> bool {
        let mut nuances = self.apart.iter().map(|own| &own.nuance).chain([&self.nuance]);
        nuances.any(|nuance| nuance.knock + nuance.release_noise > 0.0)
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
            self.follow_damper(slot);
        }
        strings[kept..].iter().for_each(|&string| self.bank.stop(string, CHOKE_S));
    }
}
