//! Scala's scales (`.scl`) and keyboard mappings (`.kbm`).
//!
//! ```
//! use windharp_files::scala::{Keymap, Scale};
//!
//! let fifths: Scale = "Nothing but fifths\n1\n3/2".parse()?;
//! assert_eq!(fifths.tuning(&Keymap::default(), 440.0).hz(70), Some(660.0));
//! # Ok::<(), windharp_files::Error>(())
//! ```

use crate::{Error, Result, names, refuse, text};
use std::ops::RangeInclusive;
use std::str::FromStr;
use windharp_core::notes::Tuning;
use windharp_core::units::CONCERT_A_HZ;

/// The largest scale or mapping file.
pub const MOST_BYTES: u64 = 1_000_000;
const MOST_DEGREES: i64 = 10_000;
/// Keys that a tuning puts outside this range are silent.
const PITCHES_HZ: RangeInclusive<f64> = 1.0..=100_000.0;

/// The pitches of one period, usually an octave. The default is 12 equal steps.
#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    /// The file's own description.
    pub description: String,
    /// Each degree above the first, in octaves. The last is the period.
    octaves: Vec<f64>,
}

/// Which degree each key plays. The default runs up from middle C, with A4 at 440 Hz.
#[derive(Clone, Debug, PartialEq)]
pub struct Keymap {
    keys: RangeInclusive<i64>,
    middle_key: i64,
    reference_key: i64,
    reference_hz: f64,
    period_degree: i64,
    /// Empty when each key plays the next degree.
    degrees: Vec<Option<i64>>,
}

impl Scale {
    /// The pitch of every key. `a4_hz` moves them all by its ratio to 440 Hz. It does not allocate.
    pub fn tuning(&self, keymap: &Keymap, a4_hz: f32) -> Tuning {
        let reference = self.octaves_of_key(keymap, keymap.reference_key).unwrap_or(0.0);
        let reference_hz = keymap.reference_hz * f64::from(a4_hz) / f64::from(CONCERT_A_HZ);
        Tuning(std::array::from_fn(|key| {
            let key = Some(key as i64).filter(|key| keymap.keys.contains(key))?;
            let hz = reference_hz * (self.octaves_of_key(keymap, key)? - reference).exp2();
            PITCHES_HZ.contains(&hz).then_some(hz as f32)
        }))
    }

    fn octaves_of_key(&self, keymap: &Keymap, key: i64) -> Option<f64> {
        let (repeats, degree) = keymap.place(key)?;
        let period_degree = if keymap.period_degree == 0 {
            self.octaves.len() as i64
        } else {
            keymap.period_degree
        };
        Some(repeats as f64 * self.octaves_of(period_degree) + self.octaves_of(degree))
    }

    fn octaves_of(&self, degree: i64) -> f64 {
        let (count, below) = (self.octaves.len() as i64, degree - 1);
        let period = self.octaves[self.octaves.len() - 1];
        below.div_euclid(count) as f64 * period + self.octaves[below.rem_euclid(count) as usize]
    }
}

impl Default for Scale {
    fn default() -> Self {
        let octaves = (1..=12).map(|step| f64::from(step) / 12.0).collect();
        Self { description: "Equal temperament".into(), octaves }
    }
}

impl FromStr for Scale {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // Blank lines above the file's opening comment are stray. Any other can be a description.
        let blank = text.lines().take_while(|line| line.trim().is_empty()).count();
        let mut lines =
            uncommented(text).skip(if text.trim_start().starts_with('!') { blank } else { 0 });
        let Some((_, description)) = lines.next() else { refuse!("the file is empty") };
        let (description, mut fields) = (description.to_owned(), Fields(lines));
        let count = fields.whole("the number of notes", 1..=MOST_DEGREES)?;
        let pitches =
            (1..=count).map(|note| fields.next(&format!("note {note} of {count}"), pitch));
        Ok(Self { description, octaves: pitches.collect::<Result<_>>()? })
    }
}

/// Cents if there is a point, and otherwise a ratio. Anything after it is a remark.
fn pitch(line: &str) -> std::result::Result<f64, String> {
    let joined = line.split('/').map(str::trim).collect::<Vec<_>>().join("/");
    let word = first_word(&joined);
    let number = |text: &str| text.parse::<f64>().ok();
    let octaves = match word.split_once('/') {
        None if word.contains('.') => number(word).map(|cents| cents / 1200.0),
        None => number(word).map(f64::log2),
        Some((over, under)) => number(over).zip(number(under)).map(|(a, b)| a.log2() - b.log2()),
    };
    let expected = "cents with a point, such as 701.96, or a positive ratio, such as 3/2";
    octaves.filter(|octaves| octaves.is_finite()).ok_or_else(|| expected.into())
}

impl Keymap {
    /// How many repeats of the pattern lie between the middle key and `key`, and its degree.
    fn place(&self, key: i64) -> Option<(i64, i64)> {
        let (above, size) = (key - self.middle_key, self.degrees.len() as i64);
        if size == 0 {
            return Some((0, above));
        }
        Some((above.div_euclid(size), self.degrees[above.rem_euclid(size) as usize]?))
    }
}

impl Default for Keymap {
    fn default() -> Self {
        Self {
            keys: 0..=127,
            middle_key: 60,
            reference_key: 69,
            reference_hz: CONCERT_A_HZ.into(),
            period_degree: 0,
            degrees: Vec::new(),
        }
    }
}

impl FromStr for Keymap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut fields = Fields(uncommented(text));
        let size = fields.whole("the size of the map", 0..=MOST_DEGREES)?;
        let mut keymap = Self {
            keys: fields.whole("the first key", 0..=127)?
                ..=fields.whole("the last key", 0..=127)?,
            middle_key: fields.whole("the middle key", -256..=256)?,
            reference_key: fields.whole("the reference key", -256..=256)?,
            reference_hz: fields.next("the reference frequency", |line| {
                let hz = first_word(line).parse().ok().filter(|hz| PITCHES_HZ.contains(hz));
                hz.ok_or_else(|| "from 1 to 100000 Hz".into())
            })?,
            period_degree: fields.whole("the octave's degree", 0..=MOST_DEGREES)?,
            // Unmapped keys at the end of the pattern may be left out.
            degrees: vec![None; size as usize],
        };
        for degree in &mut keymap.degrees {
            let entry = fields.optional("a degree", |line| match line.starts_with(['x', 'X']) {
                true => Ok(None),
                false => whole(line, &(-MOST_DEGREES..=MOST_DEGREES)).map(Some),
            });
            *degree = entry?.flatten();
        }
        if keymap.place(keymap.reference_key).is_none() {
            refuse!("the reference key, {}, is not mapped to a degree", keymap.reference_key);
        }
        Ok(keymap)
    }
}

fn uncommented(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text::numbered_lines(text).filter(|(_, line)| !line.starts_with('!'))
}

/// The number that a line begins with. A comma stays in, so that `701,96` is refused, not misread.
fn first_word(line: &str) -> &str {
    let end = line.find(|c: char| !c.is_ascii_digit() && !"+-./,".contains(c));
    line[..end.unwrap_or(line.len())].trim_end_matches(',')
}

fn whole(line: &str, range: &RangeInclusive<i64>) -> std::result::Result<i64, String> {
    let number = first_word(line).parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("a whole number from {} to {}", range.start(), range.end()))
}

/// Lines that hold one value each. A parser's error says what the value should be.
struct Fields<I>(I);

impl<'a, I: Iterator<Item = (usize, &'a str)>> Fields<I> {
    fn optional<T>(
        &mut self,
        name: &str,
        parse: impl Fn(&str) -> std::result::Result<T, String>,
    ) -> Result<Option<T>> {
        let parsed = self.0.find(|(_, line)| !line.is_empty()).map(|(number, line)| {
            parse(line).map_err(|expected| {
                let found = names::excerpt(line);
                Error::new(format!("{name} should be {expected}, not \"{found}\"")).at_line(number)
            })
        });
        parsed.transpose()
    }

    fn next<T>(
        &mut self,
        name: &str,
        parse: impl Fn(&str) -> std::result::Result<T, String>,
    ) -> Result<T> {
        self.optional(name, parse)?.ok_or_else(|| Error::new(format!("it ends before {name}")))
    }

    fn whole(&mut self, name: &str, range: RangeInclusive<i64>) -> Result<i64> {
        self.next(name, |line| whole(line, &range))
    }
}
