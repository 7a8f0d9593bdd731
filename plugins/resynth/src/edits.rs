//! Edits as text, one to a line: `transpose 7 on odd from 0.5 to 1.25 s between 200 and 4000 Hz`.

use std::path::Path;
use windharp_core::sms::{Change, Contour, Edit, Edits, LONGEST_S, MOST_EDITS, Tracks};
use windharp_files::{Error, Result, names, refuse, text};
use windharp_kit::{EDITS_ID, Slot};

const MOST_BYTES: u64 = 100_000;
/// They are there for the reader, with or without a space.
const UNITS: [&str; 5] = ["hz", "st", "db", "s", "%"];
pub(crate) const HIGHEST_HZ: f32 = 24_000.0;

pub(crate) const SLOT: Slot = Slot {
    id: EDITS_ID,
    outlives_presets: false,
    prepare: |text, _, _| Ok(Box::new(parse(text.unwrap_or_default())?)),
    import: |path, _| Ok(write(&read(path)?)),
    loaded: |_, _| {},
};

/// How a change is written and shown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    pub change: Change,
    pub name: &'static str,
    pub unit: &'static str,
    /// The amount goes this far either way.
    pub most: f32,
    /// The amount of a new edit.
    pub usual: f32,
}

pub(crate) const KINDS: [Kind; 6] = [
    Kind { change: Change::Transpose, name: "Transpose", unit: " st", most: 48.0, usual: 5.0 },
    Kind { change: Change::Shift, name: "Shift", unit: " Hz", most: 5000.0, usual: 100.0 },
    Kind { change: Change::Scatter, name: "Scatter", unit: " st", most: 24.0, usual: 2.0 },
    Kind { change: Change::Gain, name: "Gain", unit: " dB", most: 96.0, usual: -18.0 },
    Kind { change: Change::Lift, name: "Lift", unit: "%", most: 10.0, usual: 0.5 },
    Kind { change: Change::Roughen, name: "Roughen", unit: " dB", most: 48.0, usual: 12.0 },
];

pub(crate) const TRACKS: [(&str, Tracks); 3] =
    [("all", Tracks::All), ("odd", Tracks::Odd), ("even", Tracks::Even)];

pub(crate) fn kind_of(edit: &Edit) -> Kind {
    KINDS.into_iter().find(|kind| kind.change == edit.change).unwrap_or(KINDS[0])
}

/// The edits in a file.
pub fn read(path: &Path) -> Result<Edits> {
    text::read(path, MOST_BYTES, parse)
}

/// The edits in some text. Empty lines, and what follows a `#`, are skipped.
pub fn parse(text: &str) -> Result<Edits> {
    let mut edits = Vec::new();
    for (number, line) in text::numbered_lines(text) {
        let line = line.split('#').next().unwrap_or_default().trim();
        if !line.is_empty() {
            if edits.len() == MOST_EDITS {
                return Err(
                    Error::new(format!("there are more than {MOST_EDITS} edits")).at_line(number)
                );
            }
            edits.push(parse_line(line).map_err(|error| error.at_line(number))?);
        }
    }
    Ok(Edits::with_contours(edits))
}

pub(crate) fn write(edits: &Edits) -> String {
    let line = |(edit, contour): (&Edit, Option<&Contour>)| {
        let Edit { times_s: [from, to], range_hz: [low, high], amount, .. } = edit;
        let (name, tracks) = (kind_of(edit).name.to_lowercase(), TRACKS[edit.tracks as usize].0);
        let points =
            contour.iter().flat_map(|contour| contour.points()).map(|point| format!(" {point}"));
        let along: String =
            contour.map(|_| " along".to_owned()).into_iter().chain(points).collect();
        format!(
            "{name} {amount} on {tracks} from {from} to {to} s between {low} and {high} Hz{along}\n"
        )
    };
    edits.contoured().map(line).collect()
}

fn parse_line(line: &str) -> Result<(Edit, Option<Contour>)> {
    let line = line.to_lowercase();
    let words: Vec<&str> = line.split_whitespace().filter(|word| !UNITS.contains(word)).collect();
    let [name, amount, clauses @ ..] = &words[..] else {
        refuse!("expected a change and an amount, such as \"transpose 7\"")
    };
    let kind = KINDS[names::find("change", name, KINDS.iter().map(|kind| kind.name))?];
    let mut edit = Edit {
        times_s: [0.0, LONGEST_S as f32],
        range_hz: [0.0, HIGHEST_HZ],
        tracks: Tracks::All,
        change: kind.change,
        amount: number(amount, -kind.most, kind.most)?,
    };
    let (mut clauses, mut contour) = (clauses, None);
    while !clauses.is_empty() {
        let range = |first, second, most| -> Result<[f32; 2]> {
            let (first, second) = (number(first, 0.0, most)?, number(second, 0.0, most)?);
            Ok([first.min(second), first.max(second)])
        };
        clauses = match clauses {
            ["on", tracks, rest @ ..] => {
                edit.tracks = names::pick("choice of tracks", tracks, &TRACKS)?;
                rest
            }
            ["from", from, "to", to, rest @ ..] => {
                edit.times_s = range(from, to, LONGEST_S as f32)?;
                rest
            }
            ["along", rest @ ..] => {
                let count = rest
                    .iter()
                    .take_while(|word| !["on", "from", "between"].contains(word))
                    .count();
                let points = rest[..count].iter().map(|word| number(word, -1.0, 1.0));
                contour = Contour::new(&points.collect::<Result<Vec<_>>>()?);
                if contour.is_none() || !words.contains(&"from") {
                    refuse!(
                        "a curve takes 2 to {} points, and a time: \"from 0 to 2 along 0 1\"",
                        Contour::MOST_POINTS
                    );
                }
                &rest[count..]
            }
            ["between", low, "and", high, rest @ ..] => {
                edit.range_hz = range(low, high, HIGHEST_HZ)?;
                rest
            }
            _ => refuse!(
                "expected \"on odd\", \"from 0 to 1 s\" or \"between 100 and 900 Hz\", not \"{}\"",
                names::excerpt(&clauses.join(" "))
            ),
        };
    }
    Ok((edit, contour))
}

fn number(word: &str, least: f32, most: f32) -> Result<f32> {
    let digits = UNITS.iter().find_map(|unit| word.strip_suffix(unit)).unwrap_or(word);
    match digits.parse() {
        Ok(number) if (least..=most).contains(&number) => Ok(number),
        _ => refuse!("expected a number from {least} to {most}, not \"{}\"", names::excerpt(word)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_read_back_as_it_was_written() {
        let edits = parse(
            "# Warp\r\n  Scatter 2.5st ON Odd between 900 and 200 Hz\n\ngain -12 dB from 1s to 2 s along 0 -0.5 1",
        )
        .unwrap();
        let first = edits.iter().next().unwrap();
        assert_eq!(
            (first.change, first.tracks, first.range_hz),
            (Change::Scatter, Tracks::Odd, [200.0, 900.0])
        );
        assert_eq!(edits.iter().nth(1).unwrap().times_s, [1.0, 2.0]);
        assert_eq!(edits.contoured().nth(1).unwrap().1.unwrap().points(), [0.0, -0.5, 1.0]);
        assert_eq!(parse(&write(&edits)).unwrap(), edits);
    }

    #[test]
    fn a_fault_names_its_line_and_cause() {
        for (text, cause) in [
            ("gain 1\ngain nan", "line 2: expected a number from -96 to 96"),
            ("gain 1 along 0 1", "a curve takes 2 to 33 points, and a time"),
            ("gain", "line 1: expected a change and an amount"),
            ("gain 1 from 2", "not \"from 2\""),
            (&"gain 1\n".repeat(33), "line 33: there are more than 32"),
        ] {
            let error = parse(text).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
