//! What a number stands for, and the units that it may be written in.

use crate::param::note_number;
use crate::units::{db_to_gain, gain_to_db, hz_to_note, note_to_hz};

/// What a port's numbers count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Anything. It takes every unit.
    Plain,
    /// A frequency, in `Hz` or `kHz` or as a note such as `A4`.
    Hz,
    /// A time, in `s` or `ms`.
    Seconds,
    /// A factor. It takes every unit, since it may scale a time or a frequency.
    Gain,
    /// A level in `dB`.
    Db,
    /// A part of a whole, which may be written in `%`.
    Share,
    /// An angle, in `deg`.
    Degrees,
    /// An interval, in `st` or `ct`.
    Semitones,
    /// A MIDI number, or a note such as `A4`.
    Note,
}

/// Each unit, with its measure and its size.
const UNITS: [(&str, Measure, f64); 13] = [
    ("k", Measure::Plain, 1e3),
    ("hz", Measure::Hz, 1.0),
    ("khz", Measure::Hz, 1e3),
    ("s", Measure::Seconds, 1.0),
    ("sec", Measure::Seconds, 1.0),
    ("ms", Measure::Seconds, 1e-3),
    ("db", Measure::Db, 1.0),
    ("%", Measure::Share, 1e-2),
    ("deg", Measure::Degrees, 1.0),
    ("st", Measure::Semitones, 1.0),
    ("ct", Measure::Semitones, 1e-2),
    ("cent", Measure::Semitones, 1e-2),
    ("cents", Measure::Semitones, 1e-2),
];

impl Measure {
    /// The unit of a bare number, which may be empty.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Hz => "Hz",
            Self::Seconds => "s",
            Self::Db => "dB",
            Self::Degrees => "deg",
            Self::Semitones => "st",
            Self::Plain | Self::Gain | Self::Share | Self::Note => "",
        }
    }

    pub(crate) fn is_unit(word: &str) -> bool {
        UNITS.iter().any(|unit| unit.0.eq_ignore_ascii_case(word))
    }

    /// The value of a number or of arithmetic as written, or what is wrong with it.
    pub fn parse(self, word: &str) -> Result<f32, String> {
        super::arithmetic::evaluate(word, &|number| self.parse_number(number))
    }

    fn parse_number(self, word: &str) -> Result<f32, String> {
        let Some((value, written)) = quantity(&word.to_ascii_lowercase()) else {
            return Err(format!("expected a number, not \"{word}\""));
        };
        let value = match (self, written) {
            (Self::Gain | Self::Plain, Self::Db) if value == f32::NEG_INFINITY => 0.0,
            (Self::Gain | Self::Plain, Self::Db) => db_to_gain(value),
            (Self::Hz | Self::Plain | Self::Gain, Self::Note) => note_to_hz(value),
            (Self::Note, Self::Hz) => hz_to_note(value),
            (Self::Db, Self::Share) => gain_to_db(value),
            (_, Self::Plain) | (Self::Plain | Self::Gain, _) => value,
            _ if self == written => value,
            _ => return Err(format!("expected {}, not \"{word}\"", self.description())),
        };
        if value.is_finite() { Ok(value) } else { Err(format!("\"{word}\" is too large")) }
    }

    /// A value to four figures with its unit, in a form that [`Self::parse`] reads.
    pub fn text(self, value: f32) -> String {
        let (value, unit) = match self {
            Self::Hz if value.abs() >= 1e3 => (value / 1e3, "kHz"),
            Self::Seconds if value != 0.0 && value.abs() < 1.0 => (value * 1e3, "ms"),
            _ => (value, self.symbol()),
        };
        format!("{}{unit}", format!("{value:.3e}").parse::<f32>().unwrap_or(value))
    }

    fn description(self) -> &'static str {
        match self {
            Self::Plain | Self::Gain => "a number",
            Self::Hz => "a frequency, such as 440, 1.2kHz or A4",
            Self::Seconds => "a time, such as 0.5 or 250ms",
            Self::Db => "a level, such as -6dB",
            Self::Share => "a share, such as 0.5 or 50%",
            Self::Degrees => "an angle, such as 30deg",
            Self::Semitones => "an interval, such as 7st or 15ct",
            Self::Note => "a note, such as 60 or C4",
        }
    }
}

fn quantity(word: &str) -> Option<(f32, Measure)> {
    if let Some(note) = note_number(word) {
        return Some((note, Measure::Note));
    }
    if word == "-inf" || word == "-infdb" {
        return Some((f32::NEG_INFINITY, Measure::Db));
    }
    let digits = word.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '%');
    match &word[digits.len()..] {
        "" => Some((digits.parse().ok()?, Measure::Plain)),
        unit => {
            let (_, measure, size) = UNITS.iter().find(|known| known.0 == unit)?;
            Some(((digits.parse::<f64>().ok()? * size) as f32, *measure))
        }
    }
}
