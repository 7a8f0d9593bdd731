//! Lengths in beats, as the note values that a musician reads.

use windharp_core::param::{nearest_note_length, note_lengths};
use windharp_core::patch::{Measure, Node};

/// Four figures of a triplet still count as one.
const NEAR: f32 = 1e-3;

/// Whether a port of this unit counts quarter notes.
pub(super) fn counts_beats(node: &Node, port: &str) -> bool {
    port == "beats" || node.text("curve") == Some("notes") && ["min", "max"].contains(&port)
}

/// `1/8 note`, `1/8 dotted` or `1/8 triplet`. A bare `1/8` could be taken for a part of a beat.
pub(super) fn name(beats: f32) -> Option<String> {
    let (name, length) = nearest_note_length(beats);
    let name = match name.split_once(' ') {
        Some((fraction, "D")) => format!("{fraction} dotted"),
        Some((fraction, _)) => format!("{fraction} triplet"),
        None => format!("{name} note"),
    };
    ((beats / length - 1.0).abs() < NEAR).then_some(name)
}

/// The beats in a note value, which may be cut short as in `1/8`, `1/8d` and `1/8 T`.
pub(super) fn parse(typed: &str) -> Option<f32> {
    let squeezed = |text: &str| text.to_lowercase().replace(' ', "");
    let typed = squeezed(typed);
    let fraction = typed.trim_end_matches(|c: char| !c.is_ascii_digit());
    let mark = match &typed[fraction.len()..] {
        "" | "note" => "",
        "." | "d" | "dotted" => "d",
        "t" | "triplet" => "t",
        _ => return None,
    };
    let wanted = format!("{fraction}{mark}");
    note_lengths().find(|(name, _)| squeezed(name) == wanted).map(|(_, beats)| beats)
}

/// As patch text. A triplet is a fraction, so that it stays in step with the song.
pub(super) fn written(beats: f32) -> String {
    let is_whole = |parts: f32| (beats * parts).fract() == 0.0;
    match [3.0, 6.0].into_iter().find(|parts| is_whole(*parts)) {
        Some(parts) if !is_whole(32.0) => format!("{}/{parts}", beats * parts),
        _ => Measure::Plain.text(beats),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_note_value_returns_exactly_from_its_name_and_from_its_text() {
        for (_, beats) in note_lengths() {
            assert_eq!(parse(&name(beats).unwrap()), Some(beats));
            assert_eq!(Measure::Plain.parse(&written(beats)), Ok(beats));
        }
        assert_eq!((name(0.75).as_deref(), name(0.8)), (Some("1/8 dotted"), None));
    }
}
