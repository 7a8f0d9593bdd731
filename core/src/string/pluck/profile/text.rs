//! A profile as lines of `name = figures`.

use super::{ABSENT_DB, MOST_NOTES, Profile, RELATIVE, Tone};
use crate::names::excerpt;
use crate::param::Values;
use crate::string::pluck::params::PARAMS;
use crate::{Error, Result, refuse};
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

const KNOCKS: [&str; 4] = ["click", "tap", "knock", "ring"];
const LEVELS_DB: RangeInclusive<f32> = ABSENT_DB..=40.0;

/// Fills the start of `row` with the figures of `text`, and returns their number.
fn read(text: &str, row: &mut [f32], fewest: usize, range: RangeInclusive<f32>) -> Result<usize> {
    let (count, most) = (text.split_whitespace().count(), row.len());
    if fewest == most && count != most {
        refuse!("it has {count} figures, and takes {most}");
    } else if !(fewest..=most).contains(&count) {
        refuse!("it has {count} figures, and takes from {fewest} to {most}");
    }
    for (figure, word) in row.iter_mut().zip(text.split_whitespace()) {
        let Some(value) = word.parse().ok().filter(|value| range.contains(value)) else {
            let (word, lowest, highest) = (excerpt(word), range.start(), range.end());
            refuse!("\"{word}\" is not a number from {lowest} to {highest}");
        };
        *figure = value;
    }
    Ok(count)
}

fn read_line(name: &str, text: &str, tones: &mut Vec<Tone>, values: &mut Values) -> Result<()> {
    if name == "note" {
        if tones.len() == MOST_NOTES {
            refuse!("an instrument holds {MOST_NOTES} notes");
        }
        let mut tone = Tone::BLANK;
        read(text, std::slice::from_mut(&mut tone.note), 1, 0.0..=127.0)?;
        tones.push(tone);
        return Ok(());
    }
    let Some(tone) = tones.last_mut() else {
        let Some(id) = RELATIVE.into_iter().find(|&id| PARAMS[id as usize].id == name) else {
            refuse!("expected a control of the string or \"note\", not \"{}\"", excerpt(name));
        };
        values.set(id, PARAMS[id as usize].parse(text.trim())?);
        return Ok(());
    };
    match (name, KNOCKS.iter().position(|knock| *knock == name)) {
        ("stiffness", _) => {
            _ = read(text, std::slice::from_mut(&mut tone.stiffness), 1, 0.0..=1.0)?
        }
        ("decay", _) => _ = read(text, &mut tone.decay_s, 2, 0.01..=120.0)?,
        ("brightness", _) => _ = read(text, &mut tone.brightness, 2, 0.0..=1.0)?,
        ("levels", _) => tone.partials = read(text, &mut tone.levels_db, 1, LEVELS_DB)?,
        ("linger", _) => _ = read(text, &mut tone.linger_db, 0, ABSENT_DB..=0.0)?,
        (_, Some(decay)) => _ = read(text, &mut tone.knock_db[decay], 0, LEVELS_DB)?,
        _ => refuse!("a note has no \"{}\"", excerpt(name)),
    }
    Ok(())
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (mut tones, mut values) = (Vec::new(), Values::defaults(PARAMS));
        // These are part of the format, so they must not follow the table's defaults.
        for (id, value) in RELATIVE.into_iter().zip([1.0, 72.0, 11.0, 5.0, 45.0, 67.0, 23.0]) {
            values.set(id, value);
        }
        for (index, line) in text.lines().enumerate() {
            let line = line.split('#').next().unwrap_or_default().trim();
            let read = match line.split_once('=') {
                Some((name, text)) => {
                    read_line(&name.trim().to_lowercase(), text, &mut tones, &mut values)
                }
                None if line.is_empty() => Ok(()),
                None => Err(Error::new("expected a name, \"=\" and its figures")),
            };
            read.map_err(|error| error.at_line(index + 1))?;
        }
        if let Some(tone) = tones.iter().find(|tone| tone.partials == 0) {
            refuse!("note {} has no levels", tone.note);
        } else if tones.is_empty() {
            refuse!("the instrument has no notes");
        }
        Ok(Self::new(tones, values))
    }
}

fn write(f: &mut fmt::Formatter, name: &str, figures: &[f32], decimals: i32) -> fmt::Result {
    let scale = 10_f32.powi(decimals);
    write!(f, "{name} =")?;
    // Adding 0 turns -0 into 0.
    figures
        .iter()
        .try_for_each(|figure| write!(f, " {}", (figure * scale).round() / scale + 0.0))?;
    writeln!(f)
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for id in RELATIVE {
            let param = &PARAMS[id as usize];
            writeln!(f, "{} = {}", param.id, param.exact_text(self.values.get(id)))?;
        }
        for tone in self.tones() {
            let partials = tone.partials;
            write(f, "note", &[tone.note], 2)?;
            write(f, "stiffness", &[tone.stiffness], 3)?;
            write(f, "decay", &tone.decay_s, 2)?;
            write(f, "brightness", &tone.brightness, 2)?;
            write(f, "levels", &tone.levels_db[..partials], 0)?;
            write(f, "linger", &tone.linger_db[..partials], 0)?;
            for (name, levels) in KNOCKS.into_iter().zip(&tone.knock_db) {
                let bands = levels.iter().rposition(|db| *db > ABSENT_DB).map_or(0, |it| it + 1);
                write(f, name, &levels[..bands], 0)?;
            }
        }
        Ok(())
    }
}
