//! Writing an audio file a block at a time.

use super::sink::{self, Sink};
use super::{Container, Contents, Encoding, Format, Kind, Speakers};
use crate::{Error, PendingFile, Result, refuse};
use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};
use windharp_core::random::Random;

/// Headers count bytes in 32 bits, their own included.
const MOST_DATA_BYTES: u64 = u32::MAX as u64 - 256;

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

/// Where the bytes are until the end.
enum Store {
    Draft(PendingFile),
    /// A file with no name, which goes to standard output once its header is complete.
    Spool(File),
    /// They have gone to standard output already.
    Sent,
}

/// An audio file that is being written. An existing file stays until [`Self::finish`] succeeds.
pub struct Writer {
    path: PathBuf,
    /// It comes first so as to close its handle before a draft is removed.
    sink: Sink,
    store: Store,
    channels_given: usize,
    contents: Contents,
    dither: Option<Random>,
    sum: f64,
    clipped_samples: u64,
}

impl Writer {
    /// What messages call standard output.
    pub const STANDARD_OUTPUT: &str = "standard output";

    /// Starts a file. Encodings of 16 bits and fewer get triangular dither.
    pub fn create(path: &Path, container: Container, format: Format) -> Result<Self> {
        Self::create_kind(path, Kind::Plain(container), format, None)
    }

    /// The same for any kind of file. WAV, AIFF and FLAC keep the speakers.
    pub fn create_kind(
        path: &Path,
        kind: Kind,
        format: Format,
        speakers: Option<Speakers>,
    ) -> Result<Self> {
        Self::start(path, kind, format, speakers, |contents| {
            let mut pending = PendingFile::create(path)?;
            Ok((Sink::to_file(pending.file(), kind, contents)?, Store::Draft(pending)))
        })
    }

    /// The same on standard output. WAV and raw samples go as they come, and others at the end.
    pub fn to_standard_output(
        kind: Kind,
        format: Format,
        speakers: Option<Speakers>,
    ) -> Result<Self> {
        Self::start(Path::new(Self::STANDARD_OUTPUT), kind, format, speakers, |contents| {
            if let Some(sink) = Sink::to_stream(kind, contents)? {
                return Ok((sink, Store::Sent));
            }
            let file = tempfile::tempfile()?;
            Ok((Sink::to_file(&file, kind, contents)?, Store::Spool(file)))
        })
    }

    fn start(
        path: &Path,
        kind: Kind,
        format: Format,
        speakers: Option<Speakers>,
        open: impl FnOnce(&Contents) -> Result<(Sink, Store)>,
    ) -> Result<Self> {
        let start = || {
            let Format { rate_hz, channels, encoding } = format.checked()?;
            if kind == Kind::Plain(Container::Svx) && rate_hz > u32::from(u16::MAX) {
                refuse!("8SVX holds rates up to {} Hz, not {rate_hz} Hz", u16::MAX);
            }
            let encoding = kind.nearest_encoding(encoding);
            let stored = if kind.is_mono() { 1 } else { channels };
            let contents = Contents {
                rate_hz,
                channels: stored as u16,
                speakers: speakers
                    .and_then(|speakers| Speakers::from_mask(speakers.mask(), stored)),
                encoding,
                frames: 0,
                peak: 0.0,
                mean: 0.0,
            };
            let (sink, store) = open(&contents)?;
            Ok(Self {
                path: path.to_owned(),
                sink,
                store,
                channels_given: channels,
                contents,
                dither: (encoding.bytes() <= 2).then(|| Random::new(0)),
                sum: 0.0,
                clipped_samples: 0,
            })
        };
        start().map_err(|error: Error| error.in_file(path))
    }

    /// Leaves the dither out, for samples that already fit the encoding exactly.
    #[must_use]
    pub fn without_dither(self) -> Self {
        Self { dither: None, ..self }
    }

    /// Refuses a length that the file cannot hold, so that no time is spent on it.
    pub fn check_room(&self, frames: u64) -> Result<()> {
        let data_bytes = frames.saturating_mul(self.contents.frame_bytes().into());
        if self.sink.is_limited() && data_bytes > MOST_DATA_BYTES {
            let cause = "this format holds 4 GB at most; use fewer bits, .flac or .raw";
            return Err(Error::new(cause).in_file(&self.path));
        }
        Ok(())
    }

    /// Appends whole frames of interleaved samples.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        let frames = samples.len() / self.channels_given;
        self.contents.frames += frames as u64;
        self.check_room(self.contents.frames)?;
        let merged = self.channels_given / usize::from(self.contents.channels);
        let groups = samples[..frames * self.channels_given].chunks_exact(merged);
        let encoded: Vec<u64> =
            groups.map(|group| self.encode(group.iter().sum::<f32>() / merged as f32)).collect();
        self.sink.write(&encoded, self.contents.encoding).map_err(|error| error.in_file(&self.path))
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
        let Self { path, sink, store, contents, clipped_samples, .. } = self;
        let finish = || match store {
            Store::Draft(mut pending) => {
                sink.finish(pending.file(), &contents)?;
                pending.commit()
            }
            Store::Spool(mut file) => {
                sink.finish(&file, &contents)?;
                file.rewind()?;
                sink::send_all(&mut file)
            }
            Store::Sent => Ok(()),
        };
        finish().map_err(|error| error.in_file(&path))?;
        Ok(Written { frames: contents.frames, peak: contents.peak, clipped_samples })
    }
}
