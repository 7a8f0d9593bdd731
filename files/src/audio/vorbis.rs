//! Ogg Vorbis of more than two channels, which Symphonia garbles and lewton decodes.

use super::compressed::CHAINED;
use super::{CUT_SHORT, Format, Opened, Source, speakers};
use crate::{Error, Result, refuse};
use lewton::inside_ogg::OggStreamReader;
use lewton::samples::InterleavedSamples;
use std::fs::File;
use std::io::BufReader;

struct Surround {
    stream: OggStreamReader<BufReader<File>>,
    /// What the file has stated, and not yet given.
    frames_left: Option<u64>,
}

pub(super) fn open(file: File, frames: Option<u64>) -> Result<Opened> {
    let stream = OggStreamReader::new(BufReader::new(file))
        .map_err(|error| Error::new(format!("its Vorbis could not be decoded: {error}")))?;
    let (rate_hz, channels) =
        (stream.ident_hdr.audio_sample_rate, stream.ident_hdr.audio_channels.into());
    let format = Format { rate_hz, channels, encoding: None }.checked()?;
    let source = Surround { stream, frames_left: frames };
    Ok(speakers::arrange_vorbis(Opened::new(format, frames, source)))
}

impl Source for Surround {
    fn pull(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        let serial = self.stream.stream_serial();
        match self.stream.read_dec_packet_generic::<InterleavedSamples<f32>>() {
            _ if self.stream.stream_serial() != serial => refuse!("{CHAINED}"),
            Ok(Some(packet)) => {
                // In a file of one page, lewton leaves the padding on the last packet.
                let frames = (packet.samples.len() / packet.channel_count) as u64;
                let kept = self.frames_left.map_or(frames, |left| left.min(frames));
                self.frames_left = self.frames_left.map(|left| left - kept);
                samples.extend(&packet.samples[..kept as usize * packet.channel_count]);
                Ok(true)
            }
            Ok(None) if self.frames_left.is_none_or(|left| left == 0) => Ok(false),
            Ok(None) | Err(_) => {
                warnings.push(CUT_SHORT.into());
                Ok(false)
            }
        }
    }
}
