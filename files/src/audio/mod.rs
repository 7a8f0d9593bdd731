//! Audio files, read and written as streams of interleaved `f32`.
//!
//! ```
//! use windharp_files::audio::{Container, Encoding, Format, Reader, Writer};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("click.aiff");
//! let format = Format { rate_hz: 44_100, channels: 1, encoding: Some(Encoding::S24) };
//! let mut writer = Writer::create(&path, Container::Aiff, format)?;
//! writer.write(&[0.5, -0.25])?;
//! writer.finish()?;
//! assert_eq!(Reader::open(&path)?.read_all(100)?, [0.5, -0.25]);
//! # Ok::<(), windharp_files::Error>(())
//! ```

mod aiff;
mod caf;
mod chunks;
mod compressed;
mod encoding;
mod flac;
mod ima4;
mod kind;
mod marks;
mod mp4;
mod pcm;
mod reader;
mod resample;
mod sink;
mod slab;
mod speakers;
mod svx;
mod tape;
mod vorbis;
mod wav;
mod writer;

pub use encoding::{ByteOrder, Encoding};
pub use kind::{Container, Kind};
pub(crate) use marks::Marks;
pub use reader::{RawFormat, Reader};
pub(crate) use resample::resample;
pub use speakers::{Downmix, Speakers};
pub use tape::Tape;
pub use writer::{Writer, Written};

use crate::{Result, refuse};

/// Files with more channels are refused.
pub const MOST_CHANNELS: usize = 1024;
/// Files at other rates are refused.
pub const RATES_HZ: std::ops::RangeInclusive<u32> = 1000..=768_000;

const CUT_SHORT: &str = "it is damaged or cut short; read what could be decoded";

/// What a stream of samples is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// Frames a second.
    pub rate_hz: u32,
    /// Samples in a frame.
    pub channels: usize,
    /// How a sample is stored, or none for a lossy codec.
    pub encoding: Option<Encoding>,
}

impl Format {
    fn checked(self) -> Result<Self> {
        if !(1..=MOST_CHANNELS).contains(&self.channels) {
            refuse!("{} channels is outside 1 to {MOST_CHANNELS}", self.channels);
        }
        if !RATES_HZ.contains(&self.rate_hz) {
            let (lowest, highest) = RATES_HZ.into_inner();
            refuse!("a rate of {} Hz is outside {lowest} to {highest} Hz", self.rate_hz);
        }
        Ok(self)
    }
}

/// Where samples come from.
trait Source: Send {
    /// Appends some whole frames. Returns false, having appended none, at the end.
    fn pull(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool>;
}

/// A file whose header has been read.
struct Opened {
    format: Format,
    frames: Option<u64>,
    source: Box<dyn Source>,
    speakers: Option<Speakers>,
    has_loop: bool,
    wants_normalising: bool,
    warnings: Vec<String>,
}

impl Opened {
    fn new(format: Format, frames: Option<u64>, source: impl Source + 'static) -> Self {
        let source = Box::new(source);
        Self {
            format,
            frames,
            source,
            speakers: None,
            has_loop: false,
            wants_normalising: false,
            warnings: Vec::new(),
        }
    }
}

/// What a header needs to know about the samples after it.
#[derive(Clone, Copy, Debug)]
struct Contents {
    rate_hz: u32,
    channels: u16,
    speakers: Option<Speakers>,
    encoding: Encoding,
    frames: u64,
    peak: f32,
    mean: f32,
}

impl Contents {
    fn frame_bytes(&self) -> u32 {
        u32::from(self.channels) * self.encoding.bytes() as u32
    }

    /// The writer keeps this within 32 bits for every container that stores it.
    fn data_bytes(&self) -> u32 {
        (self.frames * u64::from(self.frame_bytes())) as u32
    }
}
