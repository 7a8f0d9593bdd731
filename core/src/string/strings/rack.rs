//! Which strings there are, and what each is like, given the settings and the keyboard.

use super::keys::Keybed;
use super::layout::lay_out;
use super::{HandString, Keys, MOST_STRINGS, Settings};
use crate::notes::{NoteId, Phase, Tuning};
use crate::random::Random;
use crate::string::{Bank, Wire, damped, lift, tilted_s, within};

/// The shortest retuning, and the fade of a string that is taken away.
pub(super) const RETUNE_S: f32 = 0.03;
/// A chord's worth of open strings is as loud as a full box, and one string is quieter.
const FEWEST_SHARING: usize = 4;
/// Steps of the golden ratio keep neighbours apart, and any number of strings balanced.
const PAN_STEP: i32 = 0x61C8_8647;
/// A released string that notes had tuned is given up below this level.
const SILENT: f32 = 1e-6;

/// A string before the settings that all strings share.
#[derive(Clone, Copy, Debug)]
struct Place {
    string: HandString,
    pan: f32,
    /// How far its damper is lifted, from 0 to 1.
    open: f32,
}

#[derive(Debug)]
pub(super) struct Rack {
    pub tuning: Tuning,
    pub by_hand: Vec<HandString>,
    pub keybed: Keybed,
    laid_out: Vec<HandString>,
    places: [Option<Place>; MOST_STRINGS],
    /// The number of strings among which the input is shared.
    pub sharing: f32,
    pub lowest_hz: f32,
    pub longest_decay_s: f32,
}

impl Rack {
    pub fn new() -> Self {
        Self {
            tuning: Tuning::default(),
            by_hand: Vec::with_capacity(MOST_STRINGS),
            keybed: Keybed::new(),
            laid_out: Vec::with_capacity(MOST_STRINGS),
            places: [None; MOST_STRINGS],
            sharing: 1.0,
            lowest_hz: 0.0,
            longest_decay_s: 0.0,
        }
    }

    /// Whether a string's damper is lifted, if there is such a string.
    pub fn is_open(&self, string: usize) -> Option<bool> {
        self.places.get(string)?.map(|place| place.open > 0.0)
    }

    /// Whether a note has tuned a string that it still holds or that still rings, or may get one back.
    pub fn is_tuned_by(&self, id: NoteId, bank: &Bank) -> bool {
        let voices = &self.keybed.voices;
        voices.may_return_to(id) || voices.find(id).is_some_and(|it| self.is_needed(it, bank))
    }

    fn is_needed(&self, string: usize, bank: &Bank) -> bool {
        match self.keybed.voices.phase(string) {
            Phase::Held => true,
            Phase::Released => !bank.is_below(string, SILENT),
            Phase::Free | Phase::Fading => false,
        }
    }

    /// Starts, changes and stops the bank's strings to match.
    pub fn string_up(&mut self, settings: &Settings, bank: &mut Bank) {
        self.find_places(settings, bank);
        let present = self.places.iter().flatten().count();
        let open: f32 = self.places.iter().flatten().map(|place| place.open).sum();
        let most = if settings.keys == Keys::Tune { settings.count } else { present };
        self.sharing = open.max(most.clamp(1, FEWEST_SHARING) as f32);
        self.lowest_hz = f32::MAX;
        self.longest_decay_s = 0.0;
        let shared = Wire {
            glide_s: settings.glide_s.max(RETUNE_S),
            brightness: settings.brightness,
            stiffness: settings.stiffness,
            pickup: settings.position,
            coupling: settings.coupling,
            drive: self.sharing.sqrt().recip(),
            ..Wire::default()
        };
        let mut scatter = Random::new(3);
        for (index, place) in self.places.iter().enumerate() {
            let detune_octaves = scatter.bipolar() * settings.detune_cents / 1200.0;
            let Some(Place { string, pan, open }) = *place else {
                bank.stop(index, RETUNE_S);
                continue;
            };
            let pitch_hz = string.pitch_hz * detune_octaves.exp2();
            let side = PAN_STEP.wrapping_mul(index as i32) as f32 / i32::MAX as f32;
            let mut wire = Wire {
                pitch_hz,
                decay_s: tilted_s(settings.decay_s, settings.decay_tilt, pitch_hz),
                gain: within(string.level, 0.0, 4.0),
                pan: pan + side * settings.spread,
                ..shared
            };
            self.lowest_hz = self.lowest_hz.min(pitch_hz);
            self.longest_decay_s = self.longest_decay_s.max(wire.decay_s);
            let (decay_s, dulling) = damped(wire.decay_s, settings.release_s, open);
            wire.decay_s = decay_s;
            wire.drive *= open;
            wire.brightness -= dulling;
            bank.set(index, &wire);
        }
    }

    fn find_places(&mut self, settings: &Settings, bank: &Bank) {
        self.places.fill(None);
        if settings.keys == Keys::Tune {
            self.keybed.voices.confine(settings.count);
            self.keybed.voices.settle();
            for index in 0..MOST_STRINGS {
                if !self.is_needed(index, bank) {
                    self.keybed.voices.free(index);
                    continue;
                }
                let press = self.keybed.voices.note(index);
                let note = press.expression;
                let string =
                    HandString { pitch_hz: note.pitch_hz * lift(note.pitch_hz), level: note.gain };
                self.places[index] = Some(Place { string, pan: note.pan, open: press.lift });
            }
            return;
        }
        lay_out(settings, &self.tuning, &self.by_hand, &mut self.laid_out);
        for (place, &string) in self.places.iter_mut().zip(&self.laid_out) {
            let open = if settings.keys == Keys::Ignored {
                1.0
            } else {
                self.keybed.lift(string.pitch_hz)
            };
            *place = Some(Place { string, pan: 0.0, open });
        }
    }
}
