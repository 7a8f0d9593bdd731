//! Strings that are tuned by hand.

use super::HandString;
use crate::notes::{KEYS, Tuning};
use crate::param::{Param, Unit};
use crate::string::LOWEST_HZ;
use crate::units::{db_to_gain, note_to_hz};
use crate::{Error, Result};
use std::fmt;
use std::str::FromStr;

/// Until there is a list, there is a guitar in open D.
const USUAL_KEYS: [u8; 6] = [38, 45, 50, 54, 57, 62];

const NOTE: Param = Param::whole("a note", "", 0, KEYS as i32 - 1, 60).unit(Unit::Note);
/// The pitches that a string can be given.
pub const HERTZ: Param = Param::log("a pitch", "", LOWEST_HZ, 20_000.0, 440.0).unit(Unit::Hertz);
/// The levels that a string can be given.
pub const LEVEL: Param = Param::linear("a level", "", -60.0, 12.0, 0.0).unit(Unit::Decibels);

/// The decays that a string can be given.
pub const DECAY: Param = Param::log("a decay", "", 0.02, 120.0, 3.0).unit(Unit::Seconds);
/// The brightnesses that a string can be given.
pub const BRIGHTNESS: Param = Param::percent("a brightness", "", 65.0);

/// What one string has for itself. By default it has nothing, and follows the settings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ring {
    /// Its decay while the settings have 3 s and a tilt of a quarter. Others scale it.
    pub decay_s: Option<f32>,
    /// Its brightness, from 0 to 100, while the settings have 65%. Others shift it.
    pub brightness: Option<f32>,
    /// Whether it has no overtones, as one mode of a bell or a bar.
    pub is_pure: bool,
}

impl Ring {
    /// The `decay_tilt` at which a string's own decay holds.
    pub const TILT: f32 = 0.25;
}

/// How a string is tuned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pitch {
    /// It follows A4 and the Scala files.
    Key(u8),
    /// It stays where it is.
    Hertz(f32),
}

impl Pitch {
    /// The key that has just this pitch, or else the pitch itself.
    pub fn of(hz: f32, tuning: &Tuning) -> Self {
        let key = (0..KEYS).find(|&key| tuning.hz(key) == Some(hz));
        key.map_or(Self::Hertz(HERTZ.scale.nearest(hz)), |key| Self::Key(key as u8))
    }

    /// The key that comes nearest.
    pub fn snapped(hz: f32, tuning: &Tuning) -> Self {
        let pitches = (0..KEYS).filter_map(|key| tuning.hz(key)).filter(|hz| *hz >= LOWEST_HZ);
        let distance = |other: f32| (other / hz).ln().abs();
        Self::of(pitches.min_by(|a, b| distance(*a).total_cmp(&distance(*b))).unwrap_or(hz), tuning)
    }
}

impl FromStr for Pitch {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().starts_with(char::is_alphabetic) {
            Ok(Self::Key(NOTE.parse(text)? as u8))
        } else {
            Ok(Self::Hertz(HERTZ.parse(text)?))
        }
    }
}

impl fmt::Display for Pitch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&match *self {
            Self::Key(key) => NOTE.exact_text(key.into()),
            Self::Hertz(hz) => HERTZ.exact_text(hz),
        })
    }
}

/// One string.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    /// How it is tuned.
    pub pitch: Pitch,
    /// How loud it is.
    pub level_db: f32,
    /// How it rings.
    pub ring: Ring,
}

impl Entry {
    /// At its full level.
    pub fn at(pitch: Pitch) -> Self {
        Self { pitch, level_db: 0.0, ring: Ring::default() }
    }
}

/// From 1 to [`super::MOST_STRINGS`] strings.
#[derive(Clone, Debug, PartialEq)]
pub struct List(pub Vec<Entry>);

impl Default for List {
    fn default() -> Self {
        Self(USUAL_KEYS.map(|key| Entry::at(Pitch::Key(key))).into())
    }
}

impl List {
    /// A string whose key the tuning leaves out keeps its place, and is silent.
    pub fn strings(&self, tuning: &Tuning) -> impl Iterator<Item = HandString> {
        self.0.iter().map(|entry| {
            let level = db_to_gain(entry.level_db);
            match entry.pitch {
                Pitch::Hertz(pitch_hz) => HandString { pitch_hz, level },
                Pitch::Key(key) => match tuning.hz(key.into()) {
                    Some(pitch_hz) => HandString { pitch_hz, level },
                    None => HandString { pitch_hz: note_to_hz(key.into()), level: 0.0 },
                },
            }
        })
    }
}

impl fmt::Display for List {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|Entry { pitch, level_db, ring }| {
            write!(f, "{pitch}")?;
            let level_db = Some(*level_db).filter(|db| *db != 0.0);
            for (param, value) in
                [(LEVEL, level_db), (DECAY, ring.decay_s), (BRIGHTNESS, ring.brightness)]
            {
                value.map_or(Ok(()), |value| write!(f, " {}", param.exact_text(value)))?;
            }
            writeln!(f, "{}", if ring.is_pure { " pure" } else { "" })
        })
    }
}
