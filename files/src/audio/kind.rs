//! The kinds of file that can be written, and what each holds.

use super::{ByteOrder, Contents, Encoding, aiff, slab, svx, wav};
use crate::{Error, Result, names};
use std::path::Path;
use std::str::FromStr;

/// The kinds of file that hold their samples as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    /// RIFF WAVE.
    Wav,
    /// AIFF, or AIFC for floats.
    Aiff,
    /// IFF 8SVX: one channel of 8 bits.
    Svx,
    /// SLab: one channel of floats.
    Slab,
    /// Little-endian samples with no header.
    Raw,
}

impl Container {
    /// The container that a file name's ending asks for. No ending means WAV.
    pub fn for_path(path: &Path) -> Result<Self> {
        match Kind::for_path(path) {
            Ok(Kind::Plain(container)) => Ok(container),
            _ => {
                Err(Error::new("the name must end in .wav, .aiff, .8svx, .slab or .raw")
                    .in_file(path))
            }
        }
    }

    /// The encoding that this container stores when it is asked for `wanted`.
    pub fn nearest_encoding(self, wanted: Option<Encoding>) -> Encoding {
        match (self, wanted) {
            (Self::Svx, _) => Encoding::S8,
            (Self::Slab, _) => Encoding::F32,
            (Self::Wav, Some(Encoding::U8 | Encoding::S8)) => Encoding::U8,
            (_, Some(Encoding::U8)) => Encoding::S8,
            (_, Some(Encoding::MuLaw | Encoding::ALaw)) => Encoding::S16,
            (_, Some(Encoding::S64)) => Encoding::S32,
            (_, wanted) => wanted.unwrap_or(Encoding::S24),
        }
    }

    /// Whether it holds one channel only. The writer then averages the channels.
    pub fn is_mono(self) -> bool {
        matches!(self, Self::Svx | Self::Slab)
    }

    pub(super) fn order(self) -> ByteOrder {
        if matches!(self, Self::Wav | Self::Raw) { ByteOrder::Little } else { ByteOrder::Big }
    }

    pub(super) fn header(self, contents: &Contents) -> Vec<u8> {
        match self {
            Self::Wav => wav::header(contents),
            Self::Aiff => aiff::header(contents),
            Self::Svx => svx::header(contents),
            Self::Slab => slab::header(contents),
            Self::Raw => Vec::new(),
        }
    }
}

/// Every kind of file that can be written. It parses from a name's ending, such as `flac`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Samples as they are.
    Plain(Container),
    /// Lossless compression, of up to 8 channels and 24 bits.
    Flac,
}

/// Each kind's usual ending comes before its others.
const ENDINGS: [(&str, Kind); 12] = [
    ("wav", Kind::WAV),
    ("wave", Kind::WAV),
    ("aiff", Kind::Plain(Container::Aiff)),
    ("aif", Kind::Plain(Container::Aiff)),
    ("aifc", Kind::Plain(Container::Aiff)),
    ("flac", Kind::Flac),
    ("8svx", Kind::Plain(Container::Svx)),
    ("svx", Kind::Plain(Container::Svx)),
    ("iff", Kind::Plain(Container::Svx)),
    ("slab", Kind::Plain(Container::Slab)),
    ("raw", Kind::RAW),
    ("pcm", Kind::RAW),
];

impl Kind {
    /// What is written when nothing says otherwise.
    pub const WAV: Self = Self::Plain(Container::Wav);
    /// Samples with no header.
    pub const RAW: Self = Self::Plain(Container::Raw);

    /// The kind that a file name's ending asks for. No ending means WAV.
    pub fn for_path(path: &Path) -> Result<Self> {
        match Self::named_by(path) {
            Some(kind) => Ok(kind),
            None if path.extension().unwrap_or_default().is_empty() => Ok(Self::WAV),
            None => {
                let cause = "the name must end in .wav, .aiff, .flac, .8svx, .slab or .raw";
                Err(Error::new(cause).in_file(path))
            }
        }
    }

    /// The kind whose ending the name has, if any.
    pub fn named_by(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        ENDINGS.iter().find(|(known, _)| ending.eq_ignore_ascii_case(known)).map(|(_, kind)| *kind)
    }

    /// Its usual ending, without the dot.
    pub fn ending(self) -> &'static str {
        ENDINGS.iter().find(|(_, kind)| *kind == self).map_or("", |(ending, _)| ending)
    }

    /// The encoding that it stores when it is asked for `wanted`.
    pub fn nearest_encoding(self, wanted: Option<Encoding>) -> Encoding {
        match self {
            Self::Plain(container) => container.nearest_encoding(wanted),
            Self::Flac => match Container::Aiff.nearest_encoding(wanted) {
                shallow @ (Encoding::S8 | Encoding::S16) => shallow,
                _ => Encoding::S24,
            },
        }
    }

    /// Whether it holds one channel only.
    pub fn is_mono(self) -> bool {
        matches!(self, Self::Plain(container) if container.is_mono())
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(ending: &str) -> Result<Self> {
        names::pick("format", ending.trim_start_matches('.'), &ENDINGS)
    }
}
