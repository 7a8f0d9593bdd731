//! Numbers with units, as text and back.

use crate::units::note_to_hz;

pub(crate) const PITCH_CLASSES: [&str; 12] =
    ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/// What a parameter's numbers count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Unit {
    /// A count, or a pure number.
    Number,
    /// Also read from note names, such as `A4`.
    Hertz,
    Seconds,
    Decibels,
    DecibelsPerOctave,
    Percent,
    /// A factor.
    Times,
    Octaves,
    Semitones,
    Cents,
    Degrees,
    /// A MIDI note, where 60 is C4.
    Note,
}

impl Unit {
    /// The symbol after a number, with the space that parts it from the number.
    fn suffix(self) -> &'static str {
        match self {
            Self::Number | Self::Note => "",
            Self::Hertz => " Hz",
            Self::Seconds => " s",
            Self::Decibels => " dB",
            Self::DecibelsPerOctave => " dB/oct",
            Self::Percent => "%",
            Self::Times => "x",
            Self::Octaves => " oct",
            Self::Semitones => " st",
            Self::Cents => " ct",
            Self::Degrees => " deg",
        }
    }

    /// The symbol, such as `Hz`.
    pub fn symbol(self) -> &'static str {
        if self == Self::Note { "note" } else { self.suffix().trim_start() }
    }

    /// Digits after the point that anyone could hear.
    fn most_decimals(self) -> i32 {
        match self {
            Self::Degrees => 0,
            Self::Percent | Self::Decibels | Self::DecibelsPerOctave | Self::Cents => 1,
            Self::Seconds => 4,
            _ => 2,
        }
    }

    /// A value to three digits, in the multiple of the unit that suits it.
    pub fn text(self, value: f32, whole: bool) -> String {
        if self == Self::Note {
            return note_name(value.round() as i32);
        }
        let most = if whole { 0 } else { self.most_decimals() };
        // Rounding first keeps 999.7 Hz from becoming "1000 Hz", which reads back as "1.00 kHz".
        let value = round(value.into(), decimals_for(value.into(), 3).min(most));
        let (number, suffix, most) = match self {
            Self::Hertz if value >= 1000.0 => (value / 1000.0, " kHz", most),
            Self::Seconds if value < 1.0 => (value * 1000.0, " ms", most - 3),
            Self::Percent if value.abs() >= 10.0 || value == 0.0 => (value, self.suffix(), 0),
            _ => (value, self.suffix(), most),
        };
        let decimals = decimals_for(number, 3).min(most).max(0) as usize;
        format!("{number:.decimals$}{suffix}")
    }

    /// A value to six digits, without trailing zeros.
    pub fn exact_text(self, value: f32) -> String {
        match self {
            Self::Note => self.text(value, true),
            _ => format!(
                "{}{}",
                round(value.into(), decimals_for(value.into(), 6).min(9)),
                self.suffix()
            ),
        }
    }

    /// Reads a finite value as people type it. A bare number is in the unit itself.
    pub fn read(self, text: &str) -> Option<f32> {
        self.parse(&text.to_lowercase()).filter(|value| value.is_finite())
    }

    /// The same for lower-case text, where a level may also be minus infinity.
    pub(super) fn parse(self, text: &str) -> Option<f32> {
        let text = text.replace(['\u{2212}', '\u{2013}'], "-").replace(char::is_whitespace, "");
        match (self, note_number(&text)) {
            (Self::Hertz, Some(note)) => return Some(note_to_hz(note)),
            (Self::Note, Some(note)) => return Some(note),
            _ => {}
        }
        let text = match (self, text.trim_end_matches("db")) {
            (Self::Decibels, "-inf" | "-infinity" | "-∞") => return Some(f32::NEG_INFINITY),
            (Self::Times, _) => text.strip_prefix(['x', '×']).unwrap_or(&text),
            _ => &text,
        };
        let number = text.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
        let factor = match (self, &text[number.len()..]) {
            (Self::Hertz, "k" | "khz" | "kilohertz") => 1e3,
            (Self::Seconds, "ms" | "msec" | "millisecond" | "milliseconds") => 1e-3,
            (Self::Seconds, "min" | "minute" | "minutes") => 60.0,
            (Self::Seconds, "sec" | "secs" | "second" | "seconds")
            | (Self::Hertz, "hertz")
            | (Self::Decibels, "dbfs")
            | (Self::DecibelsPerOctave, "db" | "db/octave")
            | (Self::Percent, "percent")
            | (Self::Times, "×")
            | (Self::Octaves, "octave" | "octaves")
            | (Self::Semitones, "semi" | "semis" | "semitone" | "semitones")
            | (Self::Cents, "c" | "cent" | "cents")
            | (Self::Degrees, "°" | "degree" | "degrees")
            | (_, "") => 1.0,
            (_, symbol) if symbol.eq_ignore_ascii_case(self.symbol()) => 1.0,
            _ => return None,
        };
        // A comma is a decimal mark, unless it could as well part thousands.
        let ambiguous = number.split_once(',').is_some_and(|(whole, rest)| {
            !matches!(whole.trim_start_matches(['-', '+']), "" | "0") && rest.len() == 3
        });
        let number: f64 = number.replacen(',', ".", 1).parse().ok().filter(|_| !ambiguous)?;
        Some((number * factor) as f32).filter(|value| value.is_finite())
    }
}

fn decimals_for(value: f64, digits: i32) -> i32 {
    digits - 1 - value.abs().max(1e-12).log10().floor() as i32
}

fn round(value: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals.abs());
    let rounded = if decimals < 0 {
        (value / scale).round() * scale
    } else {
        (value * scale).round() / scale
    };
    // Adding zero turns -0 into 0.
    rounded + 0.0
}

/// The name of a MIDI note, such as `C4` for 60.
pub fn note_name(note: i32) -> String {
    format!("{}{}", PITCH_CLASSES[note.rem_euclid(12) as usize], note.div_euclid(12) - 1)
}

/// The MIDI number of a name such as `c#4`.
pub(crate) fn note_number(name: &str) -> Option<f32> {
    let (letter, rest) = name.split_at_checked(1)?;
    let class = PITCH_CLASSES.iter().position(|class| class.eq_ignore_ascii_case(letter))?;
    let (shift, octave) = match (rest.strip_prefix(['#', '♯']), rest.strip_prefix(['b', '♭'])) {
        (Some(octave), _) => (1.0, octave),
        (_, Some(octave)) => (-1.0, octave),
        _ => (0.0, rest),
    };
    Some(12.0 * (f32::from(octave.parse::<i8>().ok()?) + 1.0) + class as f32 + shift)
}
