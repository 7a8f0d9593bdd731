//! Writing an audio file a block at a time.

use super::{ByteOrder, Contents, Encoding, Format, aiff, slab, svx, wav};
use crate::{Error, PendingFile, Result, refuse};
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use windharp_core::random::Random;

/// Headers count bytes in 32 bits, their own included.
const MOST_DATA_BYTES: u64 = u32::MAX as u64 - 256;

/// The kinds of file that can be written.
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
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match ending.as_str() {
            "" | "wav" | "wave" => Ok(Self::Wav),
            "aif" | "aiff" | "aifc" => Ok(Self::Aiff),
            "8svx" | "svx" | "iff" => Ok(Self::Svx),
            "slab" => Ok(Self::Slab),
            "raw" | "pcm" => Ok(Self::Raw),
            _ => {
                let cause = "the name must end in .wav, .aiff, .8svx, .slab or .raw";
                Err(Error::new(cause).in_file(path))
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

    fn header(self, contents: &Contents) -> Vec<u8> {
        match self {
            Self::Wav => wav::header(contents),
            Self::Aiff => aiff::header(contents),
            Self::Svx => svx::header(contents),
            Self::Slab => slab::header(contents),
            Self::Raw => Vec::new(),
        }
    }
}

/// What a finished file holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Written {
    /// Its length.
    pub frames: u64,
    /// The largest magnitude, before any clipping.
    pub peak: f32,
    /// Samples that passed full scale and did not fit.
    pub clipped_samples: u64,
}

/// An audio file that is being written. An existing file stays until [`Self::finish`] succeeds.
pub struct Writer {
    path: PathBuf,
    pending: PendingFile,
    container: Container,
    channels_given: usize,
    contents: Contents,
    dither: Option<Random>,
    sum: f64,
    clipped_samples: u64,
}

impl Writer {
    /// Starts a file. Encodings of 16 bits and fewer get triangular dither.
    pub fn create(path: &Path, container: Container, format: Format) -> Result<Self> {
        let create = || {
            let Format { rate_hz, channels, encoding } = format.checked()?;
            if container == Container::Svx && rate_hz > u32::from(u16::MAX) {
                refuse!("8SVX holds rates up to {} Hz, not {rate_hz} Hz", u16::MAX);
            }
            let encoding = container.nearest_encoding(encoding);
            let stored = if container.is_mono() { 1 } else { channels as u16 };
            let contents =
                Contents { rate_hz, channels: stored, encoding, frames: 0, peak: 0.0, mean: 0.0 };
            let mut pending = PendingFile::create(path)?;
            pending.file().write_all(&container.header(&contents))?;
            Ok(Self {
                path: path.to_owned(),
                pending,
                container,
                channels_given: channels,
                contents,
                dither: (encoding.bytes() <= 2).then(|| Random::new(0)),
                sum: 0.0,
                clipped_samples: 0,
            })
        };
        create().map_err(|error: Error| error.in_file(path))
    }

    /// Leaves the dither out, for samples that already fit the encoding exactly.
    #[must_use]
    pub fn without_dither(self) -> Self {
        Self { dither: None, ..self }
    }

    /// Appends whole frames of interleaved samples.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        self.contents.frames += (samples.len() / self.channels_given) as u64;
        let data_bytes = self.contents.frames * u64::from(self.contents.frame_bytes());
        if self.container != Container::Raw && data_bytes > MOST_DATA_BYTES {
            let cause = "this format holds 4 GB at most; use fewer bits, or .raw";
            return Err(Error::new(cause).in_file(&self.path));
        }
        let little = matches!(self.container, Container::Wav | Container::Raw);
        let order = if little { ByteOrder::Little } else { ByteOrder::Big };
        let merged = self.channels_given / usize::from(self.contents.channels);
        let mut bytes = Vec::with_capacity(samples.len() * self.contents.encoding.bytes());
        for group in samples.chunks_exact(merged) {
            let bits = self.encode(group.iter().sum::<f32>() / merged as f32);
            order.write(bits, self.contents.encoding.bytes(), &mut bytes);
        }
        self.pending
            .file()
            .write_all(&bytes)
            .map_err(|error| Error::from(error).in_file(&self.path))
    }

    fn encode(&mut self, sample: f32) -> u64 {
        self.contents.peak = self.contents.peak.max(sample.abs());
        self.sum += f64::from(sample);
        match self.contents.encoding {
            Encoding::F32 => sample.to_bits().into(),
            Encoding::F64 => f64::from(sample).to_bits(),
            encoding => {
                self.clipped_samples += u64::from(sample.abs() > 1.0);
                let full_scale = 1_i64 << (8 * encoding.bytes() - 1);
                let dither = self.dither.as_mut().map_or(0.0, |r| r.unipolar() - r.unipolar());
                let steps = f64::from(sample) * full_scale as f64 + f64::from(dither);
                let steps = (steps.round() as i64).clamp(-full_scale, full_scale - 1);
                (if encoding == Encoding::U8 { steps + full_scale } else { steps }) as u64
            }
        }
    }

    /// Completes the header, and puts the file in its place.
    pub fn finish(mut self) -> Result<Written> {
        self.contents.mean = (self.sum / self.contents.frames.max(1) as f64) as f32;
        let needs_pad = self.container != Container::Raw && self.contents.data_bytes() % 2 == 1;
        let file = self.pending.file();
        file.write_all(&[0][..usize::from(needs_pad)])
            .and_then(|()| file.rewind())
            .and_then(|()| file.write_all(&self.container.header(&self.contents)))
            .map_err(|error| Error::from(error).in_file(&self.path))?;
        self.pending.commit()?;
        let Contents { frames, peak, .. } = self.contents;
        Ok(Written { frames, peak, clipped_samples: self.clipped_samples })
    }
}
