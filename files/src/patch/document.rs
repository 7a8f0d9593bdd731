//! A patch as one text: its commands, and then the sounds and presets that it holds.
//!
//! ```text
//! --- sounds, format 1 ---
//! "door.wav" RATE CHANNELS s16|f32 plain|normalise BASE64
//! "bell.whmodel" model BASE64
//! "song.mid" midi BASE64
//! "Cathedral" preset reverb BASE64
//! ```

use super::Sound;
use crate::{Error, Result, refuse};
use base64::prelude::*;

/// The most that one patch's text holds: two minutes of stereo at 48 kHz.
pub const MOST_HELD_SAMPLES: usize = 12_000_000;
/// Those as floats in Base64, and room for their names.
const MOST_HELD_BYTES: usize = MOST_HELD_SAMPLES * size_of::<f32>() * 4 / 3 + 10_000;
const MARK: &str = "--- sounds, format ";
const HEADING: &str = "--- sounds, format 1 ---";
const PRESET: &str = "preset ";
const MIDI: &str = "midi ";

/// The commands of a patch, and the sounds after them with their heading.
pub fn split(document: &str) -> (&str, &str) {
    let starts_line = |at: &usize| *at == 0 || document[..*at].ends_with('\n');
    let mut marks = document.match_indices(MARK).map(|(at, _)| at);
    document.split_at(marks.find(starts_line).unwrap_or(document.len()))
}

/// The name and the rest of each line that holds a sound or a preset.
fn records(document: &str) -> impl Iterator<Item = (&str, &str)> {
    split(document).1.lines().filter_map(|line| line.trim().strip_prefix('"')?.split_once("\" "))
}

fn is_sound_called(name: &str, record: &(&str, &str)) -> bool {
    record.0 == name && !record.1.starts_with(PRESET) && !record.1.starts_with(MIDI)
}

pub(super) fn holds(document: &str, name: &str) -> bool {
    records(document).any(|record| is_sound_called(name, &record))
}

/// The rest of the line that holds a sound, if one does.
pub(super) fn record<'a>(document: &'a str, name: &str) -> Result<Option<&'a str>> {
    let found = records(document).find(|record| is_sound_called(name, record));
    if found.is_some() && !split(document).1.starts_with(HEADING) {
        refuse!("this sound is in a format that needs a newer Windharp");
    }
    Ok(found.map(|(_, rest)| rest))
}

/// `name`, with a number before its ending if `document` already holds a sound of that name.
pub fn unused_name(document: &str, name: &str) -> String {
    let (stem, ending) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    let numbered = (2_usize..).map(|number| format!("{stem} {number}{ending}"));
    let mut names = std::iter::once(name.to_owned()).chain(numbered);
    names.find(|name| !holds(document, name)).unwrap_or_default()
}

fn joined<'a>(script: &str, records: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let lines: String = records.flat_map(|(name, rest)| ["\"", name, "\" ", rest, "\n"]).collect();
    let end = if script.is_empty() || script.ends_with('\n') { "" } else { "\n" };
    if lines.is_empty() { script.to_owned() } else { format!("{script}{end}{HEADING}\n{lines}") }
}

/// `document` without the sounds that its commands no longer mention.
pub fn prune(document: &str) -> String {
    let script = split(document).0;
    joined(script, records(document).filter(|record| script.contains(record.0)))
}

/// `document` with a sound in it, in place of any of the same name.
pub fn with_sound(document: &str, name: &str, sound: &Sound) -> Result<String> {
    let (new, others) =
        (sound.encode(), records(document).filter(|record| !is_sound_called(name, record)));
    let document = joined(split(document).0, others.chain([(name, new.as_str())]));
    if split(&document).1.len() > MOST_HELD_BYTES {
        refuse!("the patch's sounds are past the limit of {MOST_HELD_SAMPLES} samples");
    }
    Ok(document)
}

/// The text of the preset that `document` holds for a type of unit under a name, if it holds one.
pub fn held_preset(document: &str, kind: &str, name: &str) -> Result<Option<String>> {
    let text = held_bytes(document, &format!("{PRESET}{kind} "), name).map(|bytes| {
        let text = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
        text.ok_or_else(|| Error::new("the preset in the patch is damaged"))
    });
    text.transpose()
}

/// The MIDI file that `document` holds under a name, if it holds one.
pub fn held_song(document: &str, name: &str) -> Result<Option<Vec<u8>>> {
    let damaged = || Error::new("the MIDI file in the patch is damaged");
    held_bytes(document, MIDI, name).map(|bytes| bytes.ok_or_else(damaged)).transpose()
}

/// What follows a name and a heading, if any line has them, unless that is damaged.
fn held_bytes(document: &str, heading: &str, name: &str) -> Option<Option<Vec<u8>>> {
    let mut named = records(document).filter(|record| record.0 == name);
    let digits = named.find_map(|record| record.1.strip_prefix(heading))?;
    Some(BASE64_STANDARD.decode(digits.trim()).ok())
}

/// `document` with one more MIDI file in it.
pub(super) fn with_song(document: &str, name: &str, bytes: &[u8]) -> String {
    let new = format!("{MIDI}{}", BASE64_STANDARD.encode(bytes));
    joined(split(document).0, records(document).chain([(name, new.as_str())]))
}

/// `document` with one more preset in it.
pub fn with_preset(document: &str, kind: &str, name: &str, text: &str) -> String {
    let new = format!("{PRESET}{kind} {}", BASE64_STANDARD.encode(text));
    joined(split(document).0, records(document).chain([(name, new.as_str())]))
}
