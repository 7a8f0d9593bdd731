//! The string lists of SndObj's `streson` program.
//!
//! A file holds a duration, a sampling rate, the number of strings, a feedback gain, an attenuation
//! in dB, and then each string's frequency. The first two describe a run, and are not kept.
//!
//! ```
//! let list = windharp_files::streson::parse("10\n44100\n2\n0.99\n-6\n110\n165\n").unwrap();
//! assert_eq!(list.strings[1].pitch_hz, 165.0);
//! ```

use crate::names::excerpt;
use crate::{Error, Result, refuse, text};
use std::path::Path;
use windharp_core::string::LOWEST_HZ;
use windharp_core::string::strings::{HandString, Layout, MOST_STRINGS, Settings};
use windharp_core::units::{HALVINGS_IN_60_DB, note_to_hz};

const MOST_BYTES: u64 = 100_000;
const HIGHEST_HZ: f32 = 20_000.0;
const MOST_DB: f32 = 120.0;

/// A box of strings.
#[derive(Clone, Debug, PartialEq)]
pub struct Streson {
    /// In the file's order, each at a level of 1.
    pub strings: Vec<HandString>,
    /// What each string keeps on each trip, above 0 and below 1.
    pub feedback: f32,
    /// The file's attenuation, as a gain of 0 dB or less. It made up for a box that grew louder
    /// with each string, which Windharp's does not.
    pub gain_db: f32,
}

impl Streson {
    /// Makes `settings` use the list by hand, with the decays that the feedback gives.
    pub fn apply_to(&self, settings: &mut Settings) {
        // One gain for every trip makes each decay proportional to its string's period.
        settings.layout = Layout::ByHand;
        settings.decay_s = HALVINGS_IN_60_DB / (-self.feedback.log2() * note_to_hz(60.0));
        settings.decay_tilt = 1.0;
    }
}

/// Reads a data file.
pub fn read(path: &Path) -> Result<Streson> {
    text::read(path, MOST_BYTES, parse)
}

/// Reads the text of a data file. Any white space separates numbers, and `#` starts a comment.
pub fn parse(text: &str) -> Result<Streson> {
    let mut words = text::numbered_lines(text).flat_map(|(line, content)| {
        let content = content.split('#').next().unwrap_or_default();
        content.split_whitespace().map(move |word| (line, word))
    });
    let mut next = |what: &str, wanted: &str, allows: &dyn Fn(f32) -> bool| {
        let Some((line, word)) = words.next() else { refuse!("the file ends before {what}") };
        let value = number(word, what).map_err(|error| error.at_line(line))?;
        if !allows(value) {
            let cause = format!("{what} is {}, but must be {wanted}", excerpt(word));
            return Err(Error::new(cause).at_line(line));
        }
        Ok(value)
    };
    next("the duration", "0 or more", &|seconds| seconds >= 0.0)?;
    next("the sampling rate", "1000 Hz or more", &|hz| hz >= 1000.0)?;
    let counts = 1.0..=MOST_STRINGS as f32;
    let wanted = format!("a whole number from 1 to {MOST_STRINGS}");
    let count = next("the number of strings", &wanted, &|n| counts.contains(&n) && n % 1.0 == 0.0)?;
    let feedback = next("the feedback gain", "above 0 and below 1", &|g| g > 0.0 && g < 1.0)?;
    let wanted = format!("within {MOST_DB} dB of 0");
    let gain_db = -next("the attenuation", &wanted, &|db| db.abs() <= MOST_DB)?.abs();

    let wanted = format!("from {LOWEST_HZ} to {HIGHEST_HZ} Hz");
    let strings = (1..=count as usize).map(|string| {
        let what = format!("the frequency of string {string} of {count}");
        let pitch_hz = next(&what, &wanted, &|hz| (LOWEST_HZ..=HIGHEST_HZ).contains(&hz))?;
        Ok(HandString { pitch_hz, level: 1.0 })
    });
    let strings = strings.collect::<Result<_>>()?;
    if let Some((line, word)) = words.next() {
        let word = excerpt(word);
        let cause = format!("\"{word}\" follows the last string; the number of strings is {count}");
        return Err(Error::new(cause).at_line(line));
    }
    Ok(Streson { strings, feedback, gain_db })
}

fn number(word: &str, what: &str) -> Result<f32> {
    let quoted = excerpt(word);
    match word.replace('\u{2212}', "-").parse::<f32>() {
        Ok(value) if value.is_finite() => Ok(value),
        // A comma can mark decimals or thousands, and a guess could mistune a string unnoticed.
        _ if word.contains(',') => {
            refuse!("{what} is \"{quoted}\"; write it with no comma, and a point for decimals")
        }
        _ => refuse!("{what} should be a number, not \"{quoted}\""),
    }
}
