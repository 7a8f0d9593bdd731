//! One sound of a patch, from a file or from a line of text.

use crate::audio::{Reader, resample};
use crate::{Error, Result, model, refuse};
use base64::prelude::*;
use std::path::Path;
use std::sync::Arc;
use windharp_core::patch::limits::MOST_LANES;
use windharp_core::patch::{Origin, Samples};

/// The most that a patch's sounds come to at the rate that it runs at, which is 1 GB.
pub(super) const MOST_SAMPLES: usize = 250_000_000;
const MODEL: &str = "model ";
const S16_SCALE: f32 = 32_768.0;

/// A whole sound at its own rate, or a model of one.
#[derive(Clone, Debug, PartialEq)]
pub struct Sound {
    samples: Vec<f32>,
    channels: usize,
    origin: Origin,
    /// The bytes of a model file, in place of samples.
    model: Option<Vec<u8>>,
}

impl Sound {
    /// Reads a file, and refuses one of more than `most_samples`.
    pub fn read(path: &Path, most_samples: usize) -> Result<Self> {
        let mut reader = match Reader::open(path) {
            Ok(reader) => reader,
            Err(as_audio) => return Self::read_model(path, as_audio),
        };
        let format = reader.format();
        if format.channels > MOST_LANES {
            return Err(Error::new(format!("it has more than {MOST_LANES} channels")).in_file(path));
        }

        let origin =
            Origin { rate_hz: format.rate_hz, wants_normalising: reader.wants_normalising() };
        Ok(Self {
            samples: reader.read_all(most_samples / format.channels)?,
            channels: format.channels,
            origin,
            model: None,
        })
    }

    /// The content tells what a file is, and the ending only which complaint will help.
    fn read_model(path: &Path, as_audio: Error) -> Result<Self> {
        let ending = path.extension().unwrap_or_default();
        match model::load(path, &Default::default(), |_| true) {
            Ok(loaded) => Ok(Self::of_model(model::encode(&loaded.model))),
            Err(error) if model::ENDINGS.iter().any(|it| ending.eq_ignore_ascii_case(it)) => {
                Err(error)
            }
            Err(_) => Err(as_audio),
        }
    }

    fn of_model(bytes: Vec<u8>) -> Self {
        Self { samples: Vec::new(), channels: 1, origin: Origin::default(), model: Some(bytes) }
    }

    /// A model plays at any rate.
    pub(super) fn rate_hz(&self) -> Option<u32> {
        self.model.is_none().then_some(self.origin.rate_hz)
    }

    pub(super) fn sample_count(&self) -> usize {
        self.samples.len()
    }

    /// Takes the samples that it comes to out of `room`.
    pub(super) fn at_rate(self, rate_hz: u32, room: &mut usize) -> Result<Arc<Samples>> {
        if let Some(bytes) = &self.model {
            return Ok(Arc::new(Samples::of_model(model::decode(bytes)?, bytes)));
        }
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

    pub(super) fn encode(&self) -> String {
        if let Some(bytes) = &self.model {
            return format!("{MODEL}{}", BASE64_STANDARD.encode(bytes));
        }
        let short = |sample: &f32| (sample * S16_SCALE) as i16;
        let is_short =
            self.samples.iter().all(|sample| f32::from(short(sample)) == sample * S16_SCALE);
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

    pub(super) fn decode(record: &str) -> Result<Self> {
        Self::parse(record).ok_or_else(|| Error::new("the sound in the patch is damaged"))
    }

    fn parse(record: &str) -> Option<Self> {
        if let Some(digits) = record.strip_prefix(MODEL) {
            return BASE64_STANDARD.decode(digits.trim()).ok().map(Self::of_model);
        }
        let mut words = record.split_ascii_whitespace();
        let rate_hz =
            words.next()?.parse().ok().filter(|hz| crate::audio::RATES_HZ.contains(hz))?;
        let channels =
            words.next()?.parse().ok().filter(|count| (1..=MOST_LANES).contains(count))?;
        let (depth, level) = (words.next()?, words.next()?);
        let bytes = BASE64_STANDARD.decode(words.next().unwrap_or_default()).ok()?;
        let samples: Vec<f32> = match (depth, bytes.as_chunks(), bytes.as_chunks()) {
            ("s16", (pairs, []), _) => {
                pairs.iter().map(|pair| f32::from(i16::from_le_bytes(*pair)) / S16_SCALE).collect()
            }
            ("f32", _, (quads, [])) => quads.iter().map(|quad| f32::from_le_bytes(*quad)).collect(),
            _ => return None,
        };
        let origin = Origin { rate_hz, wants_normalising: level == "normalise" };
        samples.len().is_multiple_of(channels).then_some(Self {
            samples,
            channels,
            origin,
            model: None,
        })
    }
}
