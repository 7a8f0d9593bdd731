//! Apple's IMA 4:1 in AIFC and CAF, whose blocks Symphonia decodes.

use super::{Format, Opened, Source};
use crate::{Error, Result};
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::CODEC_ID_ADPCM_IMA_QT;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

/// The channels take turns, a block each.
const BLOCK_BYTES: usize = 34;
const BLOCK_FRAMES: u64 = 64;

struct Ima4 {
    file: BufReader<File>,
    decoders: Vec<Box<dyn AudioDecoder>>,
    blocks_left: u64,
}

fn fault(error: impl std::fmt::Display) -> Error {
    Error::new(format!("its IMA 4:1 could not be decoded: {error}"))
}

pub(super) fn open(
    mut file: File,
    rate_hz: u32,
    channels: usize,
    bytes: Range<u64>,
) -> Result<Opened> {
    let format = Format { rate_hz, channels, encoding: None }.checked()?;
    let mut codec = AudioCodecParameters::new();
    codec
        .for_codec(CODEC_ID_ADPCM_IMA_QT)
        .with_sample_rate(rate_hz)
        .with_channels(Channels::Discrete(1))
        .with_frames_per_block(BLOCK_FRAMES)
        .with_max_frames_per_packet(BLOCK_FRAMES);
    let codecs = symphonia::default::get_codecs();
    let decoder = |_| codecs.make_audio_decoder(&codec, &Default::default()).map_err(fault);
    let decoders = (0..channels).map(decoder).collect::<Result<_>>()?;
    let blocks_left = bytes.end.saturating_sub(bytes.start) / (BLOCK_BYTES * channels) as u64;
    file.seek(SeekFrom::Start(bytes.start))?;
    let source = Ima4 { file: BufReader::new(file), decoders, blocks_left };
    Ok(Opened::new(format, Some(blocks_left * BLOCK_FRAMES), source))
}

impl Source for Ima4 {
    fn pull(&mut self, samples: &mut Vec<f32>, _: &mut Vec<String>) -> Result<bool> {
        let Some(blocks_left) = self.blocks_left.checked_sub(1) else { return Ok(false) };
        self.blocks_left = blocks_left;
        let mut channels = vec![[0.0_f32; BLOCK_FRAMES as usize]; self.decoders.len()];
        for (decoder, channel) in self.decoders.iter_mut().zip(&mut channels) {
            let mut block = [0; BLOCK_BYTES];
            self.file.read_exact(&mut block)?;
            let packet = Packet::new(0, Timestamp::ZERO, Duration::new(BLOCK_FRAMES), block);
            decoder.decode(&packet).map_err(fault)?.copy_to_slice_interleaved(&mut channel[..]);
        }
        for frame in 0..BLOCK_FRAMES as usize {
            samples.extend(channels.iter().map(|channel| channel[frame]));
        }
        Ok(true)
    }
}
