//! Strings that are tuned by hand, and the text that holds them. `docs/strings.md` describes it.

use crate::params::{Id, keys, settings};
use std::fmt;
use std::path::Path;
use std::str::FromStr;
use windharp_core::notes::{KEYS, Tuning};
use windharp_core::string::LOWEST_HZ;
use windharp_core::string::strings::{HandString, Keys, Layout, MOST_STRINGS};
use windharp_core::units::{db_to_gain, note_to_hz};
use windharp_files::midi::USUAL_BPM;
use windharp_files::names::excerpt;
use windharp_files::{Error, Result, refuse, scala, streson, text};
use windharp_kit::param::{Param, Unit, Values};
use windharp_kit::{Asset, Slot};

pub(crate) const SLOT: Slot = Slot {
    id: "strings",
    outlives_presets: false,
    prepare: |text, _, _| Ok(Box::new(List::from_document(text)?) as Asset),
    import: |path, _| import(path),
    loaded,
};

const MOST_BYTES: u64 = 100_000;
/// Until there is a list, there is a guitar in open D.
const USUAL_KEYS: [u8; 6] = [38, 45, 50, 54, 57, 62];

const NOTE: Param = Param::whole("a note", "", 0, KEYS as i32 - 1, 60).unit(Unit::Note);
pub(crate) const HERTZ: Param =
    Param::log("a pitch", "", LOWEST_HZ, 20_000.0, 440.0).unit(Unit::Hertz);
pub(crate) const LEVEL: Param = Param::linear("a level", "", -60.0, 12.0, 0.0).unit(Unit::Decibels);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pitch {
    /// It follows A4 and the Scala files.
    Key(u8),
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    pub pitch: Pitch,
    pub level_db: f32,
}

impl Entry {
    pub fn at(pitch: Pitch) -> Self {
        Self { pitch, level_db: 0.0 }
    }

    fn from_fields(fields: &[String]) -> Result<Self> {
        let (pitch, level_db) = match fields {
            [pitch] => (pitch, 0.0),
            [pitch, level] if level.to_lowercase().ends_with("db") => (pitch, LEVEL.parse(level)?),
            _ => {
                let line = excerpt(&fields.join(" "));
                refuse!("expected a pitch and perhaps a level, as in \"A2 -6 dB\", not \"{line}\"")
            }
        };
        if is_number(pitch) {
            refuse!(
                "{} could be a key or a frequency: write a note's name, or add Hz",
                excerpt(pitch)
            );
        }
        Ok(Self { pitch: pitch.parse()?, level_db })
    }
}

/// From 1 to [`MOST_STRINGS`] strings.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct List(pub Vec<Entry>);

impl Default for List {
    fn default() -> Self {
        Self(USUAL_KEYS.map(|key| Entry::at(Pitch::Key(key))).into())
    }
}

impl List {
    pub fn from_document(text: Option<&str>) -> Result<Self> {
        text.map_or_else(|| Ok(Self::default()), str::parse)
    }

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

impl FromStr for List {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if is_streson(text) {
            let strings = streson::parse(text)?.strings.into_iter();
            return Ok(Self(
                strings.map(|string| Entry::at(Pitch::Hertz(string.pitch_hz))).collect(),
            ));
        }
        let mut entries = Vec::new();
        for (line, fields) in lines(text) {
            if entries.len() == MOST_STRINGS {
                return Err(Error::new(format!("a box holds {MOST_STRINGS} strings")).at_line(line));
            }
            entries.push(Entry::from_fields(&fields).map_err(|error| error.at_line(line))?);
        }
        if entries.is_empty() {
            refuse!("the list has no strings");
        }
        Ok(Self(entries))
    }
}

impl fmt::Display for List {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|Entry { pitch, level_db }| match *level_db {
            0.0 => writeln!(f, "{pitch}"),
            level_db => writeln!(f, "{pitch} {}", LEVEL.exact_text(level_db)),
        })
    }
}

/// The fields of each line that says something.
fn lines(text: &str) -> impl Iterator<Item = (usize, Vec<String>)> {
    let lines = text::numbered_lines(text).map(|(number, line)| (number, text::fields(line)));
    lines.filter(|(_, fields)| !fields.is_empty())
}

fn is_number(field: &str) -> bool {
    field.ends_with(|last: char| last.is_ascii_digit() || last == '.')
        && !field.starts_with(char::is_alphabetic)
}

/// A `streson` file starts with a bare number, which a list never holds.
fn is_streson(text: &str) -> bool {
    lines(text).next().is_some_and(|(_, fields)| is_number(&fields[0]))
}

fn import(path: &Path) -> Result<String> {
    text::read(path, MOST_BYTES, |text| match text.parse::<List>() {
        Ok(_) => Ok(text.to_owned()),
        Err(_) if text.parse::<scala::Scale>().is_ok() => {
            refuse!("this is a Scala scale: open it under Setup, or with --load scale=FILE")
        }
        Err(error) => Err(error),
    })
}

fn loaded(text: &str, values: &mut Values) {
    values.set(Id::Layout, Layout::ByHand as usize as f32);
    if keys(values) == Keys::Tune {
        values.set(Id::Keys, 0.0);
    }
    if let Ok(file) = streson::parse(text) {
        let mut settings = settings(values, USUAL_BPM as f32);
        file.apply_to(&mut settings);
        values.set(Id::Decay, settings.decay_s);
        values.set(Id::KeyScaling, 100.0 * settings.decay_tilt);
    }
}

#[cfg(test)]
mod tests;
