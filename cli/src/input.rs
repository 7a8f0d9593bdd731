//! Audio files that the commands read.

use crate::warn;
use anyhow::Result;
use std::path::Path;
use windharp_files::audio::{RawFormat, Reader};

#[derive(clap::Args, Debug)]
pub(crate) struct InputOptions {
    /// Read the input as headerless samples: encoding, rate and channels, such as s16le,44100,2
    #[arg(long, value_name = "FORMAT")]
    raw: Option<String>,
}

impl InputOptions {
    pub fn open(&self, path: &Path) -> Result<Reader> {
        Ok(match &self.raw {
            Some(raw) => Reader::open_raw(path, raw.parse::<RawFormat>()?)?,
            None => Reader::open(path)?,
        })
    }
}

/// Any file as the two channels that a plugin takes.
pub(crate) struct Stereo(Reader);

impl Stereo {
    pub fn new(reader: Reader, path: &Path) -> Self {
        let channels = reader.format().channels;
        if channels > 2 {
            warn(format!(
                "{}: its {channels} channels are mixed to 2, odd ones left and even ones right",
                path.display()
            ));
        }
        Self(reader)
    }

    pub fn reader(&self) -> &Reader {
        &self.0
    }

    /// Fills both channels, with silence past the end, and returns the frames that the file gave.
    pub fn read(&mut self, [left, right]: [&mut [f32]; 2]) -> Result<usize> {
        let (channels, samples) = (self.0.format().channels, self.0.read(left.len())?);
        for (side, out) in [left, right].into_iter().enumerate() {
            let first = side.min(channels - 1);
            let gain = ((channels - first).div_ceil(2) as f32).recip();
            out.fill(0.0);
            for (out, frame) in out.iter_mut().zip(samples.chunks_exact(channels)) {
                *out = gain * frame[first..].iter().step_by(2).sum::<f32>();
            }
        }
        Ok(samples.len() / channels)
    }
}
