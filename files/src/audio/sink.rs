//! Turning quantised samples into the bytes of a file or of a pipe.

use super::{Container, Contents, Encoding, Kind, flac, wav};
use crate::{Error, Result};
use hound::{SampleFormat, WavSpec, WavWriter};
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

pub(super) enum Sink {
    /// Plain WAV: 16 bits, in one or two channels.
    ///
    /// hound gives any other an extensible header with speakers of its own choosing. That sends a
    /// mono file to the left speaker, and older programs refuse it.
    Hound(WavWriter<BufWriter<File>>),
    Flac(Box<flac::Encoder>),
    /// A header, which is written again at the end, and then the samples.
    File(File, Container),
    /// Standard output, where nothing can be written again.
    Stream(Container),
}

fn fault(error: hound::Error) -> Error {
    match error {
        hound::Error::IoError(error) => error.into(),
        other => Error::new(format!("it could not be written as WAV: {other}")),
    }
}

impl Sink {
    pub fn to_file(file: &File, kind: Kind, contents: &Contents) -> Result<Self> {
        let (mut file, &Contents { rate_hz, channels, encoding, .. }) =
            (file.try_clone()?, contents);
        Ok(match kind {
            Kind::WAV if channels <= 2 && encoding == Encoding::S16 => {
                let sample_format = SampleFormat::Int;
                let spec =
                    WavSpec { channels, sample_rate: rate_hz, bits_per_sample: 16, sample_format };
                Self::Hound(WavWriter::new(BufWriter::new(file), spec).map_err(fault)?)
            }
            Kind::Flac => Self::Flac(Box::new(flac::Encoder::new(file, contents)?)),
            Kind::Plain(container) => {
                file.write_all(&container.header(contents))?;
                Self::File(file, container)
            }
        })
    }

    /// None for a kind whose header needs the length.
    pub fn to_stream(kind: Kind, contents: &Contents) -> Result<Option<Self>> {
        match kind {
            Kind::WAV => send(&wav::endless_header(contents))?,
            Kind::RAW => {}
            _ => return Ok(None),
        }
        Ok(Some(Self::Stream(if kind == Kind::WAV { Container::Wav } else { Container::Raw })))
    }

    /// Whether a header counts the bytes in 32 bits.
    pub fn is_limited(&self) -> bool {
        !matches!(self, Self::Flac(_) | Self::Stream(_) | Self::File(_, Container::Raw))
    }

    /// Each sample is a whole number, or the bits of a float.
    pub fn write(&mut self, samples: &[u64], encoding: Encoding) -> Result<()> {
        let packed = |container: Container| {
            let (order, mut bytes) =
                (container.order(), Vec::with_capacity(samples.len() * encoding.bytes()));
            samples.iter().for_each(|bits| order.write(*bits, encoding.bytes(), &mut bytes));
            bytes
        };
        match self {
            Self::Hound(wav) => {
                let mut block = wav.get_i16_writer(samples.len() as u32);
                samples.iter().for_each(|bits| block.write_sample(*bits as i16));
                block.flush().map_err(fault)
            }
            Self::Flac(flac) => {
                flac.write(&samples.iter().map(|bits| *bits as i32).collect::<Vec<_>>())
            }
            Self::File(file, container) => Ok(file.write_all(&packed(*container))?),
            Self::Stream(container) => send(&packed(*container)),
        }
    }

    /// Completes the header of `file`, which is the one that it was started on.
    pub fn finish(self, mut file: &File, contents: &Contents) -> Result<()> {
        match self {
            Self::Hound(wav) => wav.finalize().map_err(fault),
            Self::Flac(flac) => flac.finish(file, contents.frames),
            Self::File(_, Container::Raw) | Self::Stream(_) => Ok(()),
            Self::File(_, container) => {
                file.write_all(&[0][..contents.data_bytes() as usize % 2])?;
                file.rewind()?;
                Ok(file.write_all(&container.header(contents))?)
            }
        }
    }
}

fn send(mut bytes: &[u8]) -> Result<()> {
    send_all(&mut bytes)
}

/// Copies to standard output, and leaves nothing waiting in its buffer.
pub(super) fn send_all(bytes: &mut impl io::Read) -> Result<()> {
    let mut out = io::stdout().lock();
    io::copy(bytes, &mut out).and_then(|_| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Error::new("its reader left before the end of the sound"),
        _ => error.into(),
    })
}
