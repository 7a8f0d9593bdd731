//! An instrument as figures: how some of its notes start and fade, and the keys between them.

mod text;

use super::Settings;
use super::knock::{BANDS, KNOCK_DECAYS_S};
use super::params::{self, Id};
use crate::engine::USUAL_BPM;
use crate::param::Values;
use crate::string::tilted_s;
use crate::units::{note_to_hz, semitones_to_ratio};

/// The most notes that a [`Profile`] holds.
pub const MOST_NOTES: usize = 30;
pub(super) const MOST_PARTIALS: usize = 160;
/// The level of what is not there.
pub(super) const ABSENT_DB: f32 = -90.0;
/// The second string's level and decay at which it is as it was learned.
pub(super) const USUAL_SECOND: f32 = 0.3;
pub(super) const USUAL_SECOND_DECAY: f32 = 2.0;

/// The controls that change a learned instrument by how far they are from where it has them.
const RELATIVE: [Id; 7] = [
    Id::Exciter,
    Id::Hardness,
    Id::Position,
    Id::Decay,
    Id::KeyScaling,
    Id::Brightness,
    Id::Stiffness,
];

/// One note of an instrument. Its sound is shared between a string that fades early and one that
/// lingers, so each partial can have a decay of its own, and in two stages, as on a real string.
#[derive(Clone, Debug, PartialEq)]
pub struct Tone {
    /// Its pitch, as a fractional MIDI note.
    pub(super) note: f32,
    pub(super) stiffness: f32,
    /// Of the early string and of the lingering one.
    pub(super) decay_s: [f32; 2],
    pub(super) brightness: [f32; 2],
    pub(super) partials: usize,
    /// The amplitude at which each partial starts, where the note's RMS level is about 0 dB.
    pub(super) levels_db: [f32; MOST_PARTIALS],
    /// The share of each that is in the lingering string.
    pub(super) linger_db: [f32; MOST_PARTIALS],
    /// For each of the knock's decays, its level in each band.
    pub(super) knock_db: [[f32; BANDS]; KNOCK_DECAYS_S.len()],
}

impl Tone {
    pub(super) const BLANK: Self = Self {
        note: 60.0,
        stiffness: 0.0,
        decay_s: [1.0; 2],
        brightness: [0.5; 2],
        partials: 0,
        levels_db: [ABSENT_DB; MOST_PARTIALS],
        linger_db: [0.0; MOST_PARTIALS],
        knock_db: [[ABSENT_DB; BANDS]; KNOCK_DECAYS_S.len()],
    };

    /// Its pitch, as a fractional MIDI note.
    pub fn note(&self) -> f32 {
        self.note
    }

    /// The mean square at which its partials start.
    pub(super) fn power(&self) -> f32 {
        let levels = self.levels_db[..self.partials].iter();
        0.5 * levels.map(|db| crate::units::db_to_gain(2.0 * db)).sum::<f32>()
    }

    /// The same strings at another pitch. The stroke shapes partials by their number, and the body
    /// by their frequency. A recording does not tell the two apart, so the lowest partials, where
    /// the stroke rules, keep their number, and higher ones keep more and more of their frequency.
    fn moved_to(&self, note: f32) -> Self {
        let ratio = semitones_to_ratio(note - self.note);
        let mut moved =
            Self { note, partials: 0, levels_db: Self::BLANK.levels_db, ..self.clone() };
        for index in 0..MOST_PARTIALS {
            let place = index as f32 * (1.0 + (ratio - 1.0) * index as f32 / (index as f32 + 4.0));
            let (below, share) = (place as usize, place.fract());
            if below >= self.partials {
                break;
            }
            let above = (below + 1).min(self.partials - 1);
            moved.levels_db[index] = mix(self.levels_db[below], self.levels_db[above], share);
            moved.linger_db[index] = mix(self.linger_db[below], self.linger_db[above], share);
            moved.partials = index + 1;
        }
        moved.decay_s = self.decay_s.map(|decay_s| decay_s / ratio.sqrt());
        moved
    }

    /// Goes `share` of the way to `other`, partial by partial.
    pub(super) fn blend(&mut self, other: &Self, share: f32) {
        let towards = |own: &mut [f32], other: &[f32]| {
            own.iter_mut().zip(other).for_each(|(own, other)| *own = mix(*own, *other, share));
        };
        self.note = mix(self.note, other.note, share);
        self.stiffness = mix(self.stiffness, other.stiffness, share);
        for (own, other) in self.decay_s.iter_mut().zip(other.decay_s) {
            *own *= (other / *own).powf(share);
        }
        towards(&mut self.brightness, &other.brightness);
        self.partials = self.partials.max(other.partials);
        towards(&mut self.levels_db, &other.levels_db);
        towards(&mut self.linger_db, &other.linger_db);
        towards(self.knock_db.as_flattened_mut(), other.knock_db.as_flattened());
    }
}

fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// An instrument for [`super::Pluck`] to play. It reads and prints as the text that
/// `docs/formats.md` describes, and [`super::learn`] makes one from recordings.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// Where the [`RELATIVE`] controls stand when it sounds as it was recorded.
    values: Values,
    pub(super) settings: Settings,
    /// At least one, from the lowest up, each with the root of its [`Tone::power`].
    tones: Vec<(Tone, f32)>,
    /// The most by which any string outlasts the Decay control.
    pub(super) longest_ratio: f32,
}

impl Profile {
    pub(super) fn new(mut tones: Vec<Tone>, values: Values) -> Self {
        tones.sort_by(|a, b| a.note.total_cmp(&b.note));
        let settings = params::settings(&values, USUAL_BPM as f32);
        let ratio = |tone: &Tone| {
            let set_s = tilted_s(settings.decay_s, settings.decay_tilt, note_to_hz(tone.note));
            tone.decay_s[0].max(tone.decay_s[1]) / set_s
        };
        let longest_ratio = tones.iter().map(ratio).fold(1.0, f32::max);
        let with_level = |tone: Tone| {
            let level = tone.power().sqrt();
            (tone, level)
        };
        Self { values, settings, tones: tones.into_iter().map(with_level).collect(), longest_ratio }
    }

    /// The notes that it was taught, from the lowest up.
    pub fn tones(&self) -> impl Iterator<Item = &Tone> {
        self.tones.iter().map(|(tone, _)| tone)
    }

    /// Moves the controls to where it sounds as it was recorded, body and all.
    pub fn set_controls(&self, values: &mut Values) {
        for id in RELATIVE {
            values.set(id, self.values.get(id));
        }
        let others = [
            (Id::SecondString, 100.0 * USUAL_SECOND),
            (Id::SecondDecay, USUAL_SECOND_DECAY),
            (Id::Detune, 0.3),
            (Id::Knock, 100.0),
        ];
        let off = [Id::PalmMute, Id::Sympathy, Id::Body, Id::Pickup, Id::Unevenness];
        for (id, value) in others.into_iter().chain(off.map(|id| (id, 0.0))) {
            values.set(id, value);
        }
    }

    /// The tone of any pitch, and the RMS level at which it starts.
    pub(super) fn tone_at(&self, note: f32) -> (Tone, f32) {
        let above = self.tones.partition_point(|(tone, _)| tone.note < note);
        let (low, low_level) = &self.tones[above.saturating_sub(1)];
        let (high, high_level) = &self.tones[above.min(self.tones.len() - 1)];
        let mut tone = low.moved_to(note);
        if high.note <= low.note {
            return (tone, *low_level);
        }
        let share = (note - low.note) / (high.note - low.note);
        tone.blend(&high.moved_to(note), share);
        (tone, mix(*low_level, *high_level, share))
    }
}
