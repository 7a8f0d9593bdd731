//! Which strings there are, and what each is like, given the settings and the keyboard.

use super::bow::{BOWED_DECAY_S, Bowing, Bows};
use super::keys::Keybed;
use super::layout::lay_out;
use super::modes::Modes;
use super::{BRIGHTNESS, DECAY, HandString, Keys, Layout, MOST_STRINGS, Playing, Ring, Settings};
use crate::notes::{NoteId, Phase, Press, Tuning};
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
/// The drive of a pure string at a decay of one second. It then rings about as loudly on music as
/// a string with overtones.
const PURE_DRIVE: f32 = 400.0;
/// The RMS level of a full bow at full velocity. Full pressure doubles it, and adds brightness.
const BOW_LEVEL: f32 = 0.08;
const PRESSURE_BRIGHTENING: f32 = 0.25;
/// Strings within this ratio of the nearest one are played with it.
const UNISON: f32 = 1.01;

/// A string before the settings that all strings share.
#[derive(Clone, Copy, Debug)]
struct Place {
    string: HandString,
    ring: Ring,
    pan: f32,
    /// How far its damper is lifted, from 0 to 1.
    open: f32,
}

#[derive(Debug)]
pub(super) struct Rack {
    pub tuning: Tuning,
    pub by_hand: Vec<HandString>,
    pub rings: Vec<Ring>,
    pub playing: Playing,
    pub keybed: Keybed,
    /// The ratio by which keys have moved the strings.
    shift: f32,
    laid_out: Vec<HandString>,
    places: [Option<Place>; MOST_STRINGS],
    /// No string from this one on has a place.
    strung: usize,
    /// Each string's pitch, the tilt, and what that makes of a decay of one second.
    tilts: [[f32; 3]; MOST_STRINGS],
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
            rings: Vec::with_capacity(MOST_STRINGS),
            playing: Playing::default(),
            keybed: Keybed::new(),
            shift: 1.0,
            laid_out: Vec::with_capacity(MOST_STRINGS),
            places: [None; MOST_STRINGS],
            strung: 0,
            tilts: [[0.0; 3]; MOST_STRINGS],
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

    /// Whether the latest key moves the strings.
    pub fn transposes(&self, settings: &Settings) -> bool {
        self.playing.transposes && settings.keys != Keys::Tune
    }

    /// Calls `play` with each string that a note plays, and the share of the note that it gets.
    pub fn played_by(&self, press: &Press, settings: &Settings, mut play: impl FnMut(usize, f32)) {
        if settings.keys == Keys::Tune {
            return self.keybed.voices.find(press.id).into_iter().for_each(|it| play(it, 1.0));
        }
        let places =
            || (0..).zip(&self.places).filter_map(|(index, place)| Some((index, (*place)?)));
        let distance = |place: &Place| match place.string.pitch_hz / press.struck_hz {
            _ if self.transposes(settings) => 1.0,
            ratio => ratio.max(ratio.recip()),
        };
        let reach =
            UNISON * places().map(|(_, place)| distance(&place)).fold(f32::MAX / 2.0, f32::min);
        let played = || places().filter(|(_, place)| distance(place) <= reach);
        let power: f32 = played().map(|(_, place)| place.string.level.powi(2)).sum();
        played().for_each(|(index, _)| play(index, press.expression.gain / power.max(1.0).sqrt()));
    }

    /// The level at which held keys bow each string, and the pressure on it.
    fn bowing(&self, settings: &Settings) -> [(f32, f32); MOST_STRINGS] {
        let mut bowing = [(0.0_f32, 0.0_f32); MOST_STRINGS];
        let bow = BOW_LEVEL * within(self.playing.bow, 0.0, 1.0);
        for press in self.keybed.voices.held().iter().filter(|_| bow > 0.0) {
            let pressure = within(press.expression.pressure, 0.0, 1.0);
            let level = bow * within(press.velocity, 0.0, 1.0).powf(1.5) * (1.0 + pressure);
            self.played_by(press, settings, |index, share| {
                bowing[index] = (bowing[index].0.max(level * share), bowing[index].1.max(pressure));
            });
        }
        bowing
    }

    /// Starts, changes and stops the strings and the bows to match.
    pub fn string_up(
        &mut self,
        settings: &Settings,
        bank: &mut Bank,
        modes: &mut Modes,
        bows: &mut Bows,
    ) {
        self.find_places(settings, bank);
        let bowing = self.bowing(settings);
        bows.asked.fill(Bowing::default());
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
        let strung = self.places.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let touched = std::mem::replace(&mut self.strung, strung).max(strung);
        for (index, place) in self.places[..touched].iter().enumerate() {
            let detune_octaves = scatter.bipolar() * settings.detune_cents / 1200.0;
            let Some(Place { string, ring, pan, open }) = *place else {
                bank.stop(index, RETUNE_S);
                modes.stop(index);
                continue;
            };
            let pitch_hz = string.pitch_hz * self.shift * detune_octaves.exp2();
            let side = PAN_STEP.wrapping_mul(index as i32) as f32 / i32::MAX as f32;
            let (tilt, known) = (settings.decay_tilt, &mut self.tilts[index]);
            if known[..2] != [pitch_hz, tilt] {
                *known = [pitch_hz, tilt, tilted_s(1.0, tilt, pitch_hz)];
            }
            let mut wire = Wire {
                pitch_hz,
                decay_s: settings.decay_s * known[2],
                gain: within(string.level, 0.0, 4.0),
                pan: pan + side * settings.spread,
                ..shared
            };
            if let Some(own_s) = ring.decay_s {
                wire.decay_s *= own_s / tilted_s(DECAY.default, Ring::TILT, string.pitch_hz);
            }
            wire.brightness +=
                ring.brightness.map_or(0.0, |own| (own - BRIGHTNESS.default) / 100.0);
            self.lowest_hz = self.lowest_hz.min(pitch_hz);
            self.longest_decay_s = self.longest_decay_s.max(wire.decay_s);
            let (decay_s, dulling) = damped(wire.decay_s, settings.release_s, open);
            wire.decay_s = decay_s;
            wire.drive *= open;
            wire.brightness -= dulling;
            if let (level @ 1e-9.., pressure) = bowing[index] {
                wire.decay_s = wire.decay_s.min(BOWED_DECAY_S);
                wire.brightness += PRESSURE_BRIGHTENING * pressure;
                bows.asked[index] = Bowing { level, decay_s: wire.decay_s };
                bows.is_busy = true;
            }
            if ring.is_pure {
                wire.drive = open * PURE_DRIVE / within(settings.decay_s, 0.02, 600.0).sqrt();
                bank.stop(index, RETUNE_S);
                modes.set(index, &wire);
            } else {
                modes.stop(index);
                bank.set(index, &wire);
            }
        }
    }

    fn find_places(&mut self, settings: &Settings, bank: &Bank) {
        self.places.fill(None);
        let root_hz = self.tuning.hz(settings.root.into()).filter(|_| self.transposes(settings));
        let latest = self.keybed.latest.zip(root_hz);
        self.shift = latest.map_or(1.0, |(latest, root_hz)| latest.expression.pitch_hz / root_hz);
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
                self.places[index] =
                    Some(Place { string, ring: Ring::default(), pan: note.pan, open: press.lift });
            }
            return;
        }
        lay_out(settings, &self.tuning, &self.by_hand, &mut self.laid_out);
        let rings = if settings.layout == Layout::ByHand { &self.rings[..] } else { &[] };
        let transposes = self.transposes(settings);
        for (index, (place, &string)) in self.places.iter_mut().zip(&self.laid_out).enumerate() {
            let open = if settings.keys == Keys::Ignored {
                1.0
            } else if transposes {
                let held = self.keybed.voices.held().iter();
                held.fold(self.keybed.sustain, |lift, press| lift.max(press.lift))
            } else {
                self.keybed.lift(string.pitch_hz)
            };
            *place = Some(Place {
                string,
                ring: rings.get(index).copied().unwrap_or_default(),
                pan: 0.0,
                open,
            });
        }
    }
}
