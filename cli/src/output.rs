//! Audio files that the commands write, with progress.

use crate::progress::Bar;
use crate::signals::{self, CtrlC};
use crate::warn;
use anyhow::{Result, ensure};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use windharp_core::units::gain_to_db;
use windharp_files::audio::{Encoding, Format, Kind, Speakers, Writer};
use windharp_files::is_dash;

pub(crate) const OUT_HELP: &str =
    "Its ending picks the format: .wav, .aiff, .flac, .8svx, .slab or .raw. - is standard output";

/// Prepares a command that writes files: it keeps a source that it replaces, and leaves no draft.
pub(crate) fn protect_files(ctrl_c: CtrlC) -> Result<()> {
    windharp_files::keep_originals(|replaced, kept| {
        let (replaced, kept) = (replaced.display(), kept.file_name().unwrap_or_default().display());
        warn(format!("{replaced} was also a source; the original is kept beside it as {kept}"));
    });
    signals::watch(ctrl_c)
}

/// The same for every way of writing a path, whose end need not exist yet.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let from_here = Path::new(".").join(path);
    let from_existing = |start: &Path| {
        let rest = from_here.strip_prefix(start).ok()?;
        Some(start.canonicalize().ok()?.components().chain(rest.components()).collect())
    };
    from_here.ancestors().find_map(from_existing).unwrap_or_else(|| path.to_owned())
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

/// Where a sound goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target<'a> {
    /// A file, or `-` for standard output.
    pub path: &'a Path,
    /// Without one, the name's ending tells.
    pub kind: Option<Kind>,
    pub speakers: Option<Speakers>,
}

impl<'a> Target<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self { path, kind: None, speakers: None }
    }

    fn kind(self) -> Result<Kind> {
        let Some(asked) = self.kind else { return Ok(Kind::for_path(self.path)?) };
        let agrees = Kind::named_by(self.path).is_none_or(|named| named == asked);
        ensure!(
            agrees,
            "{}: its ending is not that of --format {}",
            self.path.display(),
            asked.ending()
        );
        Ok(asked)
    }
}

/// A file that is being written. Whatever had its name stays until [`Self::finish`] succeeds.
pub(crate) struct Output {
    path: PathBuf,
    writer: Box<Writer>,
    channels: usize,
    bar: Option<Bar>,
}

impl Output {
    /// Starts a file of about `frames`.
    ///
    /// Without `bits` it has the kind's nearest encoding to the format's. For none, a file has
    /// 24 bits, and a pipe has floats, so that nothing clips between two commands.
    /// `exact` says that the samples are still those that the format's encoding held.
    pub fn start(
        target: Target,
        format: Format,
        bits: Option<Bits>,
        exact: bool,
        frames: Option<u64>,
    ) -> Result<Self> {
        let (kind, is_pipe) = (target.kind()?, is_dash(target.path));
        let path = if is_pipe { Path::new(Writer::STANDARD_OUTPUT) } else { target.path };
        let (asked, name) = (bits.map(Encoding::from), path.display());
        let encoding =
            kind.nearest_encoding(asked.or(format.encoding).or(is_pipe.then_some(Encoding::F32)));
        if asked.is_some_and(|asked| asked != encoding) {
            let depth = 8 * encoding.bytes();
            warn(format!("{name}: this kind of file cannot have those --bits, so it has {depth}"));
        }
        let mixed = kind.is_mono() && format.channels > 1;
        if mixed {
            warn(format!("{name}: this kind of file has one channel, so the channels are mixed"));
        }
        let fits = format
            .encoding
            .is_some_and(|held| !held.is_float() && precision(held) <= precision(encoding));
        let stored = Format { encoding: Some(encoding), ..format };
        let writer = if is_pipe {
            ensure!(
                !std::io::stdout().is_terminal(),
                "{name} is a terminal; pipe the sound on, or name a file"
            );
            Writer::to_standard_output(kind, stored, target.speakers)?
        } else {
            Writer::create_kind(path, kind, stored, target.speakers)?
        };
        writer.check_room(frames.unwrap_or(0))?;
        let doing = format!("Writing {}", path.file_name().unwrap_or_default().display());
        Ok(Self {
            path: path.to_owned(),
            writer: Box::new(if exact && fits && !mixed {
                writer.without_dither()
            } else {
                writer
            }),
            channels: format.channels,
            // The commands of a chain would draw over each other.
            bar: (!is_pipe).then(|| Bar::new(&doing, frames)),
        })
    }

    /// What messages call it.
    pub fn name(&self) -> &Path {
        &self.path
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Appends interleaved frames.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.bar.iter().for_each(|bar| bar.advance((samples.len() / self.channels) as u64));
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
