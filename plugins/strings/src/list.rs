//! The text that holds strings that are tuned by hand. `docs/strings.md` describes it.

use std::path::Path;
use windharp_core::string::strings::params::{Id, keys, settings};
use windharp_core::string::strings::{BRIGHTNESS, DECAY, Ring};
use windharp_core::string::strings::{Entry, Keys, LEVEL, Layout, List, MOST_STRINGS, Pitch};
use windharp_files::midi::USUAL_BPM;
use windharp_files::names::excerpt;
use windharp_files::{Error, Result, refuse, scala, streson, text};
use windharp_kit::param::Values;
use windharp_kit::{Asset, Slot};

pub(crate) const SLOT: Slot = Slot {
    id: "strings",
    outlives_presets: false,
    prepare: |text, _, _| Ok(Box::new(from_document(text)?) as Asset),
    import: |path, _| import(path),
    loaded,
};

const MOST_BYTES: u64 = 100_000;

fn entry(fields: &[String]) -> Result<Entry> {
    let [pitch, rest @ ..] = fields else { refuse!("expected a pitch") };
    let (mut level_db, mut ring) = (None, Ring::default());
    let rest =
        rest.join(" ").to_lowercase().replace(" s", "s").replace(" ms", "ms").replace(" %", "%");
    for word in rest.split_whitespace() {
        match word {
            "pure" => ring.is_pure = true,
            _ if word.ends_with("db") && level_db.is_none() => level_db = Some(LEVEL.parse(word)?),
            _ if word.ends_with('s') && ring.decay_s.is_none() => {
                ring.decay_s = Some(DECAY.parse(word)?)
            }
            _ if word.ends_with('%') && ring.brightness.is_none() => {
                ring.brightness = Some(BRIGHTNESS.parse(word)?)
            }
            _ => refuse!(
                "expected a pitch and perhaps a level, a decay and a brightness, as in \
                 \"A2 -6 dB 4 s 70%\", not \"{}\"",
                excerpt(&fields.join(" "))
            ),
        }
    }
    if is_number(pitch) {
        refuse!("{} could be a key or a frequency: write a note's name, or add Hz", excerpt(pitch));
    }
    Ok(Entry { pitch: pitch.parse()?, level_db: level_db.unwrap_or(0.0), ring })
}

pub(crate) fn from_document(text: Option<&str>) -> Result<List> {
    text.map_or_else(|| Ok(List::default()), parse)
}

pub(crate) fn parse(text: &str) -> Result<List> {
    if is_streson(text) {
        let strings = streson::parse(text)?.strings.into_iter();
        return Ok(List(strings.map(|string| Entry::at(Pitch::Hertz(string.pitch_hz))).collect()));
    }
    let mut entries = Vec::new();
    for (line, fields) in lines(text) {
        if entries.len() == MOST_STRINGS {
            return Err(Error::new(format!("a box holds {MOST_STRINGS} strings")).at_line(line));
        }
        entries.push(entry(&fields).map_err(|error| error.at_line(line))?);
    }
    if entries.is_empty() {
        refuse!("the list has no strings");
    }
    Ok(List(entries))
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
    text::read(path, MOST_BYTES, |text| match parse(text) {
        Ok(_) => Ok(text.to_owned()),
        Err(_) if text.parse::<scala::Scale>().is_ok() => {
            refuse!("this is a Scala scale: open it under Setup, or with --load scale=FILE")
        }
        Err(error) => Err(error),
    })
}

pub(crate) fn loaded(text: &str, values: &mut Values) {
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
