//! Audio files that the commands write, with progress.

use crate::progress::Bar;
use crate::signals::{self, CtrlC};
use crate::warn;
use anyhow::Result;
use std::path::{Path, PathBuf};
use windharp_core::units::gain_to_db;
use windharp_files::audio::{Container, Encoding, Format, Writer};

/// Prepares a command that writes files: it keeps a source that it replaces, and leaves no draft.
pub(crate) fn protect_files(ctrl_c: CtrlC) -> Result<()> {
    windharp_files::keep_originals(|replaced, kept| {
        let (replaced, kept) = (replaced.display(), kept.file_name().unwrap_or_default().display());
        warn(format!("{replaced} was also a source; the original is kept beside it as {kept}"));
    });
    signals::watch(ctrl_c)
}

/// The depths that `--bits` offers.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum Bits {
    #[value(name = "16")]
    Sixteen,
    #[value(name = "24")]
    TwentyFour,
    #[value(name = "32f")]
    Float,
}

impl From<Bits> for Encoding {
    fn from(bits: Bits) -> Self {
        match bits {
            Bits::Sixteen => Self::S16,
            Bits::TwentyFour => Self::S24,
            Bits::Float => Self::F32,
        }
    }
}

/// A file that is being written. Whatever had its name stays until [`Self::finish`] succeeds.
pub(crate) struct Output {
    path: PathBuf,
    writer: Writer,
    channels: usize,
    bar: Bar,
}

impl Output {
    /// Starts a file of about `frames`.
    ///
    /// Without `bits` it has the container's nearest encoding to the format's, and 24 bits for none.
    /// `exact` says that the samples are still those that the format's encoding held.
    pub fn create(
        path: &Path,
        format: Format,
        bits: Option<Bits>,
        exact: bool,
        frames: Option<u64>,
    ) -> Result<Self> {
        let container = Container::for_path(path)?;
        let asked = bits.map(Encoding::from);
        let encoding = container.nearest_encoding(asked.or(format.encoding));
        if asked.is_some_and(|asked| asked != encoding) {
            warn(format!(
                "{}: this kind of file has one depth, so --bits is ignored",
                path.display()
            ));
        }
        let mixed = container.is_mono() && format.channels > 1;
        if mixed {
            warn(format!(
                "{}: this kind of file has one channel, so the channels are mixed",
                path.display()
            ));
        }
        let fits = format
            .encoding
            .is_some_and(|held| !held.is_float() && precision(held) <= precision(encoding));
        let writer =
            Writer::create(path, container, Format { encoding: Some(encoding), ..format })?;
        Ok(Self {
            path: path.to_owned(),
            writer: if exact && fits && !mixed { writer.without_dither() } else { writer },
            channels: format.channels,
            bar: Bar::new("Writing", frames),
        })
    }

    /// Appends interleaved frames.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.bar.advance((samples.len() / self.channels) as u64);
        Ok(self.writer.write(samples)?)
    }

    /// Puts the file in its place, and returns its length in frames.
    pub fn finish(self) -> Result<u64> {
        drop(self.bar);
        let written = self.writer.finish()?;
        if written.clipped_samples > 0 {
            warn(format!(
                "{}: {} samples clipped, with a peak of {:+.1} dBFS; lower the level, or write WAV with --bits 32f",
                self.path.display(),
                written.clipped_samples,
                gain_to_db(written.peak),
            ));
        }
        Ok(written.frames)
    }
}

/// The bytes of a whole number that holds every value of an encoding.
fn precision(encoding: Encoding) -> usize {
    if matches!(encoding, Encoding::MuLaw | Encoding::ALaw) { 2 } else { encoding.bytes() }
}
