//! What numbers mean when they are typed over a port's.

use windharp_core::patch::{Measure, Port};
use windharp_kit::param::with_shown_unit;

const HIGHEST_HZ: f32 = 24_000.0;
const LONGEST_S: f32 = 60.0;

/// Gives each bare number the unit of the one that it replaces, or else of the last in a list.
pub(super) fn with_shown_units(typed: &str, shown: &str, port: &Port) -> String {
    let (shown, [low, high]) = (entries(shown), port.range);
    let read = |text: &str| port.measure.parse(&text.replace(' ', "")).ok();
    // Many ports take any number, but 800 over 1.2kHz still means Hz.
    let high = match port.measure {
        Measure::Hz => high.min(HIGHEST_HZ),
        Measure::Seconds => high.min(LONGEST_S),
        _ => high,
    };
    let (mut spelt, mut done) = (String::new(), 0);
    for (entry, over) in
        entries(typed).into_iter().zip(shown.iter().chain(shown.last().into_iter().cycle()))
    {
        let start = done + typed[done..].find(entry).unwrap_or(0);
        spelt.extend([&typed[done..start], &with_shown_unit(entry, over, low..=high, read)]);
        done = start + entry.len();
    }
    spelt + &typed[done..]
}

/// The values of a list, each with its unit. Any other text is one value.
fn entries(text: &str) -> Vec<&str> {
    let Some(list) = text.trim().strip_prefix('[') else { return vec![text] };
    let is_gap = |c: char| c.is_whitespace() || ",]".contains(c);
    let (mut entries, mut rest) = (Vec::new(), list.trim_start_matches(is_gap));
    while !rest.is_empty() {
        let word_end = |from: usize| rest[from..].find(is_gap).map_or(rest.len(), |end| from + end);
        let first = word_end(0);
        let second = word_end(rest.len() - rest[first..].trim_start().len());
        let has_unit = !rest[first..second].contains(|c: char| c.is_ascii_digit());
        let (entry, after) = rest.split_at(if has_unit { second } else { first });
        entries.push(entry);
        rest = after.trim_start_matches(is_gap);
    }
    entries
}
