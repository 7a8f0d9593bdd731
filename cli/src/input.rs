//! Audio files that the commands read.

use crate::warn;
use anyhow::Result;
use std::path::Path;
use windharp_files::audio::{Downmix, RawFormat, Reader};

#[derive(clap::Args, Debug)]
pub(crate) struct InputOptions {
    /// Read the input as headerless samples: encoding, rate and channels, such as s16le,44100,2
    #[arg(long, value_name = "FORMAT")]
    raw: Option<String>,
}

impl InputOptions {
    pub fn is_raw(&self) -> bool {
        self.raw.is_some()
    }

    pub fn open(&self, path: &Path) -> Result<Reader> {
        Ok(match &self.raw {
            Some(raw) => Reader::open_raw(path, raw.parse::<RawFormat>()?)?,
            None => Reader::open(path)?,
        })
    }
}

/// Any file as the two channels that a plugin takes.
pub(crate) struct Stereo {
    reader: Reader,
    downmix: Downmix,
}

impl Stereo {
    pub fn new(reader: Reader) -> Self {
        let channels = reader.format().channels;
        let downmix = Downmix::new(channels, reader.speakers());
        if let Some(method) = downmix.method {
            warn(format!(
                "{}: its {channels} channels are mixed to 2, {method}",
                reader.name().display()
            ));
        }
        Self { reader, downmix }
    }

    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// Fills both channels, with silence past the end, and returns the frames that the file gave.
    pub fn read(&mut self, [left, right]: [&mut [f32]; 2]) -> Result<usize> {
        let (channels, samples) = (self.reader.format().channels, self.reader.read(left.len())?);
        let mut frames = samples.chunks_exact(channels);
        for (left, right) in left.iter_mut().zip(right) {
            [*left, *right] = frames.next().map_or([0.0; 2], |frame| self.downmix.mix(frame));
        }
        Ok(samples.len() / channels)
    }
}

/// Tells what was forgiven in a file that has been read, and what its result lacks.
pub(crate) fn report(reader: &Reader) {
    reader.warnings().for_each(warn);
    if reader.has_loop() {
        warn(format!("{}: its loop points are not carried over", reader.name().display()));
    }
}
