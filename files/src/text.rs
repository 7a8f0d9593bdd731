//! Text files as any editor on any system saves them.

use crate::pending::open_source;
use crate::{Error, Result, pipe, refuse};
use std::io::Read;
use std::path::Path;

/// Reads a whole file, refusing one of more than `most_bytes` without reading past that.
pub fn read_bytes(path: &Path, most_bytes: u64) -> Result<Vec<u8>> {
    let read = || {
        let (source, stated_bytes): (Box<dyn Read>, _) = if pipe::is_pipe(path) {
            (pipe::open(path)?, 0)
        } else {
            let file = open_source(path)?;
            let stated_bytes = file.metadata()?.len();
            (Box::new(file), stated_bytes)
        };
        let mut bytes = Vec::new();
        let fits = stated_bytes <= most_bytes
            && source.take(most_bytes + 1).read_to_end(&mut bytes)? as u64 <= most_bytes;
        if !fits {
            refuse!("the file is larger than the limit of {} kB", most_bytes / 1000);
        }
        Ok(bytes)
    };
    read().map_err(|error: Error| error.in_file(path))
}

/// Reads a text file and hands it to `parse`. Every error names the file.
pub fn read<T>(path: &Path, most_bytes: u64, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let text = decode(&read_bytes(path, most_bytes)?);
    text.and_then(|text| parse(&text)).map_err(|error| error.in_file(path))
}

/// Decodes UTF-8, UTF-16, UTF-32 or Latin-1. The result has `\n` line ends and no byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes),
        // Without a mark, UTF-16 shows in the zero byte of its first, ASCII, character.
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Some(match std::str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
        }),
    };
    // DOS editors end a file with Ctrl-Z, and a crash can pad one with zeros.
    match text.as_deref().map(|text| text.trim_end_matches(['\x1A', '\0'])) {
        Some(text) if !text.contains('\0') => {
            Ok(text.replace('\u{FEFF}', "").replace("\r\n", "\n").replace('\r', "\n"))
        }
        _ => refuse!("this is not a text file"),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect();
    String::from_utf16(&units).ok()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    bytes.as_chunks().0.iter().map(|quad| char::from_u32(unit(*quad))).collect()
}

/// The trimmed lines with their numbers, counted from 1.
pub fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim))
}

/// The words of a line up to one that starts with `#`. `Hz`, `kHz` and `dB` join their numbers.
///
/// The sharp in a note's name has no space before it, and so starts no comment.
pub fn fields(line: &str) -> Vec<String> {
    let mut fields: Vec<String> = Vec::new();
    for word in line.split_whitespace().take_while(|word| !word.starts_with('#')) {
        let is_unit = ["hz", "khz", "db"].iter().any(|unit| word.eq_ignore_ascii_case(unit));
        match fields.last_mut() {
            Some(number) if is_unit => number.push_str(word),
            _ => fields.push(word.to_owned()),
        }
    }
    fields
}
