//! An instrument as a document: `instrument = NAME`, and then its recordings.
//!
//! Each is a line `recording = NAME`, a line `root = HZ`, and a model as text.

use crate::sounds;
use std::fmt::Write;
use windharp_core::sms::{MOST_ZONES, Multisample, Zone};
use windharp_files::{Error, Result, model, names, refuse};
use windharp_kit::job::in_parallel;

pub(crate) const HEADING: &str = "instrument";
const RECORDING: &str = "recording";
const ROOTS_HZ: std::ops::RangeInclusive<f32> = 1.0..=24_000.0;

/// One recording in a document.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Take<'a> {
    pub name: &'a str,
    pub root_hz: f32,
    pub model: &'a str,
}

pub(crate) fn write(name: &str, takes: &[Take]) -> String {
    let mut text = format!("{HEADING} = {name}\n");
    for Take { name, root_hz, model } in takes {
        _ = writeln!(text, "{RECORDING} = {name}\nroot = {root_hz} Hz\n{}", model.trim());
    }
    text
}

/// The takes in the lines after the first.
pub(crate) fn takes(mut text: &str) -> Result<Vec<Take<'_>>> {
    let mut takes = Vec::new();
    while !text.trim_start().is_empty() {
        let field = |text, wanted| match sounds::split(text) {
            Some((key, value, rest)) if names::same(key, wanted) => Ok((value, rest)),
            _ => refuse!("recording {} has no line \"{wanted} = ...\"", takes.len() + 1),
        };
        let (name, rest) = field(text, RECORDING)?;
        let (root, rest) = field(rest, "root")?;
        let root_hz = root.to_lowercase().trim_end_matches("hz").trim().parse().ok();
        let Some(root_hz) = root_hz.filter(|hz| ROOTS_HZ.contains(hz)) else {
            refuse!("the root of {name} is not a pitch in Hz: {}", names::excerpt(root))
        };
        // Base64 has no space before an equals sign.
        let next = rest.find(" =").map(|at| rest[..at].rfind('\n').map_or(0, |end| end + 1));
        let model;
        (model, text) = rest.split_at(next.unwrap_or(rest.len()));
        takes.push(Take { name, root_hz, model });
    }
    Ok(takes)
}

pub(crate) fn parse(text: &str) -> Result<Multisample> {
    let takes = takes(text)?;
    if takes.len() > MOST_ZONES {
        refuse!("it has {} recordings, and the limit is {MOST_ZONES}", takes.len());
    }
    let zone = |take: &Take| {
        let model = sounds::shared(take.model, || model::from_text(take.model));
        let model = model.map_err(|error| Error::new(format!("in {}, {error}", take.name)))?;
        Ok(Zone { model, root_hz: take.root_hz })
    };
    let zones = in_parallel(&takes, None, zone).into_iter().collect::<Result<_>>()?;
    Multisample::new(zones).ok_or_else(|| Error::new("it has no recordings"))
}

/// A document after a change to its takes, unless it is no instrument.
pub(crate) fn changed(text: &str, change: impl FnOnce(&mut Vec<Take>)) -> Option<String> {
    let (_, name, rest) = sounds::split(text)?;
    let mut takes = takes(rest).ok()?;
    change(&mut takes);
    Some(write(name, &takes))
}
