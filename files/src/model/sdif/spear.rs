//! SPEAR's two text formats: a line for each frame, or two for each partial.

use super::read::Partials;
use super::{Kind, regrid};
use crate::{Error, Result, names, refuse, text};
use windharp_core::sms::Model;

const BY_FRAMES: &str = "par-text-frame-format";
const BY_PARTIALS: &str = "par-text-partials-format";

/// Whether a file that begins with these bytes is one, in any encoding.
pub(in crate::model) fn begins(bytes: &[u8]) -> bool {
    let letters = bytes.iter().filter(|byte| byte.is_ascii_graphic()).map(u8::to_ascii_lowercase);
    Vec::from_iter(letters).starts_with(b"par-text-")
}

/// The model in a file's bytes. It has no phases, so they are made up.
pub(in crate::model) fn decode(bytes: &[u8]) -> Result<Model> {
    let text = text::decode(bytes)?.to_lowercase();
    let mut lines =
        text::numbered_lines(&text).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let (by_frames, columns) = match lines.next().unwrap_or_default().1 {
        BY_FRAMES => (true, "point-type index frequency amplitude"),
        BY_PARTIALS => (false, "point-type time frequency amplitude"),
        _ => refuse!("its first line is neither {BY_FRAMES} nor {BY_PARTIALS}"),
    };
    let (mut partials, mut stated, mut records) = (Partials::default(), None, 0);
    let counter = if by_frames { "frame-count" } else { "partials-count" };
    while let Some((mut number, line)) = lines.next() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let mut read = || {
            match words[..] {
                ["point-type", ..] if words.join(" ") != columns => {
                    refuse!("expected \"{columns}\"")
                }
                [name, count] if name == counter => stated = Some(numbers(&[count])?[0]),
                ["point-type" | "partials-count" | "partials-data" | "frame-data", ..] => {}
                [time_s, count, ref points @ ..] if by_frames => {
                    let time_s = numbers(&[time_s])?[0];
                    for &[index, hz, level] in triples(count, points)?.as_chunks().0 {
                        let row = [index, hz, level, 0.0, 0.0, 0.0];
                        partials.add(Kind::Tracks, (0, records), time_s, row)?;
                    }
                    records += 1;
                }
                [_, count, _, _] => {
                    let points;
                    (number, points) = lines.next().unwrap_or((number, ""));
                    let points = Vec::from_iter(points.split_whitespace());
                    for &[time_s, hz, level] in triples(count, &points)?.as_chunks().0 {
                        let row = [records as f64, hz, level, 0.0, 0.0, 0.0];
                        partials.add(Kind::Tracks, (0, 0), time_s, row)?;
                    }
                    records += 1;
                }
                _ if by_frames => refuse!("expected a time, a count and the points"),
                _ => refuse!("expected an index, a count of points, a start and an end"),
            }
            Ok(())
        };
        read().map_err(|error: Error| error.at_line(number))?;
    }
    match stated {
        Some(stated) if stated > records as f64 => {
            refuse!("it ends too early: its {counter} is {stated}, and it holds {records}")
        }
        _ if partials.all.is_empty() => refuse!("it holds no partials"),
        _ => regrid::model(partials.all),
    }
}

/// The numbers of `count` points.
fn triples(count: &str, points: &[&str]) -> Result<Vec<f64>> {
    if 3.0 * numbers(&[count])?[0] != points.len() as f64 {
        refuse!("expected {count} points of three numbers each, not {} numbers", points.len());
    }
    numbers(points)
}

/// SPEAR writes a decimal comma where the system does, and never groups digits.
fn numbers(words: &[&str]) -> Result<Vec<f64>> {
    let number = |word: &&str| match word.parse().or_else(|_| word.replace(',', ".").parse()) {
        Ok(number) if f64::is_finite(number) => Ok(number),
        _ => refuse!("\"{}\" is not a number", names::excerpt(word)),
    };
    words.iter().map(number).collect()
}
