//! FLAC. Symphonia reads it, and finds its way past damage; flac-codec writes it, and reads 32 bits.

use super::{CUT_SHORT, Contents, Encoding, Format, Opened, Source, Speakers, compressed};
use crate::{Error, Result, refuse};
use flac_codec::decode::FlacSampleReader;
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::{ChannelMask, Metadata, fields::CHANNEL_MASK};
use std::fs::File;
use std::io::{BufReader, BufWriter, Seek};

const MOST_CHANNELS: u16 = 8;

type Decoder = FlacSampleReader<BufReader<File>>;

struct Deep(Decoder);

pub(super) fn open(file: File) -> Result<Opened> {
    let Ok(decoder) = Decoder::new(BufReader::new(file.try_clone()?)) else {
        return compressed::open(file);
    };
    let channels = decoder.channel_count().into();
    let speakers = Speakers::from_mask(decoder.channel_mask().into(), channels);
    let opened = if decoder.bits_per_sample() == 32 {
        let format =
            Format { rate_hz: decoder.sample_rate(), channels, encoding: Some(Encoding::S32) };
        Opened::new(format.checked()?, decoder.total_samples(), Deep(decoder))
    } else {
        compressed::open(file)?
    };
    Ok(Opened { speakers: speakers.filter(|_| opened.format.channels == channels), ..opened })
}

impl Source for Deep {
    fn pull(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        let Ok(decoded) = self.0.fill_buf() else {
            warnings.push(CUT_SHORT.into());
            return Ok(false);
        };
        samples.extend(decoded.iter().map(|sample| *sample as f32 / -(i32::MIN as f32)));
        let count = decoded.len();
        self.0.consume(count);
        Ok(count > 0)
    }
}

pub(super) struct Encoder(FlacSampleWriter<BufWriter<File>>);

fn fault(error: flac_codec::Error) -> Error {
    match error {
        flac_codec::Error::Io(error) => error.into(),
        flac_codec::Error::NoSamples => Error::new("there is no sound, and FLAC cannot be empty"),
        other => Error::new(format!("it could not be encoded as FLAC: {other}")),
    }
}

impl Encoder {
    pub fn new(file: File, contents: &Contents) -> Result<Self> {
        let &Contents { rate_hz, channels, encoding, speakers, .. } = contents;
        if channels > MOST_CHANNELS {
            refuse!("FLAC holds {MOST_CHANNELS} channels at most, not {channels}");
        }
        let options = speakers.iter().fold(Options::default(), |options, speakers| {
            options.tag(CHANNEL_MASK, ChannelMask::from(speakers.mask()))
        });
        let bits = 8 * encoding.bytes() as u32;
        FlacSampleWriter::new(BufWriter::new(file), options, rate_hz, bits, channels as u8, None)
            .map(Self)
            .map_err(fault)
    }

    pub fn write(&mut self, samples: &[i32]) -> Result<()> {
        self.0.write(samples).map_err(fault)
    }

    /// `file` is the one that it has been writing.
    pub fn finish(self, mut file: &File, frames: u64) -> Result<()> {
        self.0.finalize().map_err(fault)?;
        // The encoder drops its buffer, which hides a failure to write the last of the header.
        file.rewind()?;
        if FlacSampleReader::new(BufReader::new(file)).map_err(fault)?.total_samples()
            != Some(frames)
        {
            refuse!("its header could not be completed");
        }
        Ok(())
    }
}
