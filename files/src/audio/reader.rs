//! Opening any audio file, and reading it a block at a time.

use super::pcm::{self, Layout};
use super::resample::Resampled;
use super::{ByteOrder, Encoding, Format, Opened, Source, Speakers};
use super::{aiff, caf, compressed, flac, slab, svx, wav};
use crate::pending::open_source;
use crate::{Error, Result, names, pipe, refuse};
use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use windharp_core::param::Unit;

/// The format of a file with no header, written `s16le,44100,2`: encoding, rate and channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawFormat(Layout);

impl FromStr for RawFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || Error::new("give the encoding, rate and channels, as in s16le,44100,2");
        let text = text.to_lowercase();
        let parts: Vec<&str> = text.split(',').map(str::trim).collect();
        let [name, rate_hz, channels] = parts[..] else { return Err(malformed()) };
        let (name, order) = match name.strip_suffix("be") {
            Some(name) => (name, ByteOrder::Big),
            None => (name.strip_suffix("le").unwrap_or(name), ByteOrder::Little),
        };
        let rate_hz =
            Unit::Hertz.read(rate_hz).filter(|hz| *hz == hz.round()).ok_or_else(malformed)?;
        Ok(Self(Layout {
            encoding: names::pick("encoding", name, &Encoding::NAMES)?,
            order,
            rate_hz: rate_hz as u32,
            channels: channels.parse().map_err(|_| malformed())?,
        }))
    }
}

/// A source whose samples are all finite.
struct Finite(Box<dyn Source>);

impl Source for Finite {
    fn pull(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        const WARNING: &str = "it holds NaN or infinite samples; read them as silence";
        let before = samples.len();
        let more = self.0.pull(samples, warnings)?;
        for sample in samples[before..].iter_mut().filter(|sample| !sample.is_finite()) {
            *sample = 0.0;
            if !warnings.iter().any(|warning| warning == WARNING) {
                warnings.push(WARNING.into());
            }
        }
        Ok(more)
    }
}

fn open_file(path: &Path) -> Result<File> {
    match std::fs::metadata(path)? {
        about if !about.is_file() => refuse!("this is not a regular file"),
        about if about.len() == 0 => refuse!("the file is empty"),
        _ => Ok(open_source(path)?),
    }
}

fn open_by_content(mut file: File) -> Result<Opened> {
    let mut magic = [[0; 4]; 3];
    file.read_exact(magic.as_flattened_mut())?;
    file.rewind()?;
    match (&magic[0], &magic[2]) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => wav::open(file, ByteOrder::Little),
        (b"RIFX", b"WAVE") => wav::open(file, ByteOrder::Big),
        (b"FORM", b"AIFF" | b"AIFC") => aiff::open(file, &magic[2] == b"AIFC"),
        (b"FORM", b"8SVX") => svx::open(file, Encoding::S8),
        (b"FORM", b"16SV") => svx::open(file, Encoding::S16),
        (b"SLab", _) => slab::open(file),
        (b"caff", _) => caf::open(file),
        (b"fLaC", _) => flac::open(file),
        _ => compressed::open(file),
    }
}

/// An audio file that is being read. It holds one block in memory, however long the file is.
pub struct Reader {
    path: PathBuf,
    opened: Opened,
    pulled: Vec<f32>,
    ended: bool,
}

impl Reader {
    /// Opens a file in any format that has a header, whatever its name ends in.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with(path, || {
            if !pipe::is_pipe(path) {
                return open_by_content(open_file(path)?);
            }
            let (mut bytes, mut head) = (pipe::open(path)?, Vec::new());
            match wav::read_endless_header(&mut bytes, &mut head)? {
                Some((layout, speakers)) => Ok(Opened { speakers, ..pcm::stream(bytes, layout)? }),
                None if head.is_empty() => refuse!("nothing came down the pipe"),
                None => open_by_content(pipe::copy(path, Cursor::new(head).chain(bytes))?),
            }
        })
    }

    /// Opens a file that is nothing but samples.
    pub fn open_raw(path: &Path, raw: RawFormat) -> Result<Self> {
        Self::open_with(path, || {
            if pipe::is_pipe(path) {
                return pcm::stream(pipe::open(path)?, raw.0);
            }
            let file = open_file(path)?;
            let bytes = 0..file.metadata()?.len();
            pcm::open(file, raw.0, bytes)
        })
    }

    fn open_with(path: &Path, open: impl FnOnce() -> Result<Opened>) -> Result<Self> {
        let path = pipe::name(path);
        let mut opened = open().map_err(|error| error.in_file(path))?;
        opened.source = Box::new(Finite(opened.source));
        Ok(Self { path: path.to_owned(), opened, pulled: Vec::new(), ended: false })
    }

    /// The same sound at another rate. Call it before the first read.
    pub fn at_rate(mut self, rate_hz: u32) -> Result<Self> {
        let from = self.opened.format;
        if rate_hz != from.rate_hz {
            self.opened.format =
                Format { rate_hz, encoding: Some(Encoding::F32), ..from }.checked()?;
            let resampled =
                Resampled::new(self.opened.source, from.rate_hz, rate_hz, from.channels)
                    .map_err(|error| error.in_file(&self.path))?;
            self.opened.source = Box::new(resampled);
            let ratio = f64::from(rate_hz) / f64::from(from.rate_hz);
            self.opened.frames =
                self.opened.frames.map(|frames| (frames as f64 * ratio).round() as u64);
        }
        Ok(self)
    }

    /// The rate, the channel count and how the samples were stored.
    pub fn format(&self) -> Format {
        self.opened.format
    }

    /// What messages call the file.
    pub fn name(&self) -> &Path {
        &self.path
    }

    /// The speakers of a surround file, if it names them.
    pub fn speakers(&self) -> Option<Speakers> {
        self.opened.speakers
    }

    /// Whether it marks a loop for a sampler.
    pub fn has_loop(&self) -> bool {
        self.opened.has_loop
    }

    /// Whether its format holds any level, and leaves it to the player to normalise.
    pub(crate) fn wants_normalising(&self) -> bool {
        self.opened.wants_normalising
    }

    /// The length that the file states, if it states one.
    pub fn frames(&self) -> Option<u64> {
        self.opened.frames
    }

    /// The next `frames` frames, interleaved. Fewer come only at the end.
    pub fn read(&mut self, frames: usize) -> Result<Vec<f32>> {
        let wanted = frames.saturating_mul(self.opened.format.channels);
        while self.pulled.len() < wanted && !self.ended {
            let pulled = self.opened.source.pull(&mut self.pulled, &mut self.opened.warnings);
            self.ended = !pulled.map_err(|error| error.in_file(&self.path))?;
        }
        let rest = self.pulled.split_off(wanted.min(self.pulled.len()));
        Ok(std::mem::replace(&mut self.pulled, rest))
    }

    /// All the rest, refusing a file of more than `most_frames`.
    pub fn read_all(&mut self, most_frames: usize) -> Result<Vec<f32>> {
        if self.frames().is_none_or(|frames| frames <= most_frames as u64) {
            let samples = self.read(most_frames)?;
            if self.read(1)?.is_empty() {
                return Ok(samples);
            }
        }
        let limit_s = most_frames as f64 / f64::from(self.format().rate_hz);
        Err(Error::new(format!("it is longer than the limit of {limit_s:.0} s"))
            .in_file(&self.path))
    }

    /// What has been forgiven so far, each as one line that names the file.
    pub fn warnings(&self) -> impl Iterator<Item = Error> {
        self.opened.warnings.iter().map(|warning| Error::new(warning).in_file(&self.path))
    }
}
