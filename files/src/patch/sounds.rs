//! The sounds that a patch reads, from files or from the end of its own text.
//!
//! ```text
//! --- sounds, format 1 ---
//! "door.wav" RATE CHANNELS s16|f32 plain|normalise BASE64
//! ```

use crate::audio::{Reader, resample};
use crate::{Error, Result, refuse};
use base64::prelude::*;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use windharp_core::patch::limits::MOST_LANES;
use windharp_core::patch::{Fault, Graph, Origin, Samples};

/// The most that one patch's text holds: two minutes of stereo at 48 kHz.
pub const MOST_HELD_SAMPLES: usize = 12_000_000;
/// The most that a patch's sounds come to at the rate that it runs at, which is 1 GB.
const MOST_SAMPLES: usize = 250_000_000;
const MARK: &str = "--- sounds, format ";
const HEADING: &str = "--- sounds, format 1 ---";

type Sounds = HashMap<String, Arc<Samples>>;

/// Sounds that are playing now. A patch is compiled again after each edit, and they need not be.
static DECODED: Mutex<Vec<(u64, Weak<Samples>)>> = Mutex::new(Vec::new());

/// A whole sound at its own rate.
#[derive(Clone, Debug, PartialEq)]
pub struct Sound {
    samples: Vec<f32>,
    channels: usize,
    origin: Origin,
}

impl Sound {
    /// Reads a file, and refuses one of more than `most_samples`.
    pub fn read(path: &Path, most_samples: usize) -> Result<Self> {
        let mut reader = Reader::open(path)?;
        let (format, mut magic) = (reader.format(), [0; 4]);
        if format.channels > MOST_LANES {
            return Err(Error::new(format!("it has more than {MOST_LANES} channels")).in_file(path));
        }
        std::fs::File::open(path)?.read_exact(&mut magic)?;
        let origin = Origin { rate_hz: format.rate_hz, wants_normalising: &magic == b"SLab" };
        Ok(Self {
            samples: reader.read_all(most_samples / format.channels)?,
            channels: format.channels,
            origin,
        })
    }

    fn at_rate(self, rate_hz: u32, room: &mut usize) -> Result<Arc<Samples>> {
        let count = self.samples.len() as u64 * u64::from(rate_hz) / u64::from(self.origin.rate_hz);
        let Some(left) = room.checked_sub(count as usize) else {
            refuse!("the patch's sounds are past the limit of {MOST_SAMPLES} samples");
        };
        *room = left;
        let resampled = resample(self.samples, self.channels, [self.origin.rate_hz, rate_hz])?;
        let mut samples = Samples::interleaved(&resampled, self.channels);
        samples.origin = self.origin;
        Ok(Arc::new(samples))
    }

    fn encode(&self) -> String {
        let short = |sample: &f32| (sample * 32_768.0) as i16;
        let is_short =
            self.samples.iter().all(|sample| f32::from(short(sample)) == sample * 32_768.0);
        let (depth, bytes): (_, Vec<u8>) = match is_short {
            true => (
                "s16",
                self.samples.iter().flat_map(|sample| short(sample).to_le_bytes()).collect(),
            ),
            false => ("f32", self.samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()),
        };
        let level = if self.origin.wants_normalising { "normalise" } else { "plain" };
        format!(
            "{} {} {depth} {level} {}",
            self.origin.rate_hz,
            self.channels,
            BASE64_STANDARD.encode(bytes)
        )
    }

    fn decode(record: &str) -> Option<Self> {
        let mut words = record.split_ascii_whitespace();
        let rate_hz =
            words.next()?.parse().ok().filter(|hz| crate::audio::RATES_HZ.contains(hz))?;
        let channels =
            words.next()?.parse().ok().filter(|count| (1..=MOST_LANES).contains(count))?;
        let (depth, level) = (words.next()?, words.next()?);
        let bytes = BASE64_STANDARD.decode(words.next().unwrap_or_default()).ok()?;
        let samples: Vec<f32> = match (depth, bytes.as_chunks(), bytes.as_chunks()) {
            ("s16", (pairs, []), _) => {
                pairs.iter().map(|pair| f32::from(i16::from_le_bytes(*pair)) / 32_768.0).collect()
            }
            ("f32", _, (quads, [])) => quads.iter().map(|quad| f32::from_le_bytes(*quad)).collect(),
            _ => return None,
        };
        let origin = Origin { rate_hz, wants_normalising: level == "normalise" };
        samples.len().is_multiple_of(channels).then_some(Self { samples, channels, origin })
    }
}

/// The commands of a patch, and the sounds after them with their heading.
pub fn split(document: &str) -> (&str, &str) {
    let starts_line = |at: &usize| *at == 0 || document[..*at].ends_with('\n');
    document.split_at(
        document
            .match_indices(MARK)
            .map(|found| found.0)
            .find(starts_line)
            .unwrap_or(document.len()),
    )
}

/// The name and the rest of each line that holds a sound.
fn records(document: &str) -> impl Iterator<Item = (&str, &str)> {
    split(document).1.lines().filter_map(|line| line.trim().strip_prefix('"')?.split_once("\" "))
}

pub(super) fn holds(document: &str, name: &str) -> bool {
    records(document).any(|record| record.0 == name)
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
    let (new, others) = (sound.encode(), records(document).filter(|record| record.0 != name));
    let document = joined(split(document).0, others.chain([(name, new.as_str())]));
    if split(&document).1.len() > MOST_HELD_SAMPLES * 16 / 3 + 10_000 {
        refuse!("the patch's sounds are past the limit of {MOST_HELD_SAMPLES} samples");
    }
    Ok(document)
}

/// The sounds that `graph` names and `document` holds, at a rate.
pub fn held_sounds(
    document: &str,
    graph: &Graph,
    rate_hz: u32,
) -> std::result::Result<Sounds, Fault> {
    let (mut sounds, mut room) = (Sounds::new(), MOST_SAMPLES);
    for (_, name, place) in graph.sounds() {
        let Some((_, record)) = records(document).find(|record| record.0 == name) else { continue };
        if !split(document).1.starts_with(HEADING) {
            return Err(Fault::new(place, "this sound is in a format that needs a newer Windharp"));
        }
        let mut hasher = DefaultHasher::new();
        (record, rate_hz).hash(&mut hasher);
        let mut decoded = DECODED.lock().unwrap_or_else(PoisonError::into_inner);
        decoded.retain(|entry| entry.1.strong_count() > 0);
        let known = decoded
            .iter()
            .find(|entry| entry.0 == hasher.finish())
            .and_then(|entry| entry.1.upgrade());
        let samples = match known {
            Some(samples) => samples,
            None => {
                let sound = Sound::decode(record)
                    .ok_or_else(|| Error::new("the sound in the patch is damaged"));
                let samples = sound.and_then(|sound| sound.at_rate(rate_hz, &mut room));
                let samples = samples.map_err(|error| Fault::new(place, error.to_string()))?;
                decoded.push((hasher.finish(), Arc::downgrade(&samples)));
                samples
            }
        };
        sounds.insert(name.to_owned(), samples);
    }
    Ok(sounds)
}

/// A script's sounds, from its text or from beside it, and the rate that it runs at.
///
/// That is the rate that it sets, or else the highest of its sounds', or else 48 kHz.
pub fn load_sounds(
    document: &str,
    graph: &Graph,
    script: &Path,
) -> std::result::Result<(Sounds, u32), Fault> {
    let (mut loaded, mut highest_hz, mut room) = (HashMap::new(), None, MOST_SAMPLES);
    for (node, name, place) in graph.sounds() {
        if !loaded.contains_key(name) {
            let held = records(document)
                .find(|record| record.0 == name)
                .and_then(|record| Sound::decode(record.1));
            let sound = held.map_or_else(|| Sound::read(&super::beside(script, name), room), Ok);
            let sound = sound.map_err(|error| Fault::new(place, error.to_string()))?;
            room = room.saturating_sub(sound.samples.len());
            loaded.insert(name, (sound, place));
        }
        let stated_hz = node.number("rate").filter(|hz| *hz >= 1000.0).map(|hz| hz as u32);
        highest_hz = highest_hz.max(stated_hz.or(Some(loaded[name].0.origin.rate_hz)));
    }
    let (rate_hz, mut room) =
        (graph.rate_hz.map(|hz| hz as u32).or(highest_hz).unwrap_or(48_000), MOST_SAMPLES);
    let sounds = loaded.into_iter().map(|(name, (sound, place))| {
        let samples = sound
            .at_rate(rate_hz, &mut room)
            .map_err(|error| Fault::new(place, error.to_string()))?;
        Ok((name.to_owned(), samples))
    });
    Ok((sounds.collect::<std::result::Result<_, Fault>>()?, rate_hz))
}
