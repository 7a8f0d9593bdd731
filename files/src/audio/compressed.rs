//! FLAC, Ogg Vorbis, MP3 and ADPCM, which Symphonia decodes.

use super::{Encoding, Format, Opened, Source};
use crate::{Error, Result, refuse};
use std::fs::File;
use std::io::Seek;
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

const UNKNOWN: &str = "this is not WAV, AIFF, FLAC, Ogg Vorbis, MP3, 8SVX or SLab audio";

struct Compressed {
    packets: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    /// The rate and channel count of the first packet, which all others must share.
    shape: Option<(u32, usize)>,
    /// The packet last decoded, until it is handed on.
    decoded: Vec<f32>,
    frames_owed: u64,
    damaged: bool,
}

pub(super) fn open(mut file: File) -> Result<Opened> {
    file.rewind()?;
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let packets = symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .map_err(|_| Error::new(UNKNOWN))?;
    let track = packets.default_track(TrackType::Audio).ok_or_else(|| Error::new(UNKNOWN))?;
    let codec = track.codec_params.as_ref().and_then(|codec| codec.audio());
    let codec = codec.ok_or_else(|| Error::new(UNKNOWN))?;
    let decoder = symphonia::default::get_codecs()
        .make_audio_decoder(codec, &Default::default())
        .map_err(|_| Error::new(UNKNOWN))?;
    let encoding = codec.bits_per_sample.and_then(|bits| Encoding::signed(bits.into()));
    let (track_id, frames) = (track.id, track.num_frames);
    let mut source = Compressed {
        packets,
        decoder,
        track_id,
        shape: None,
        decoded: Vec::new(),
        // A lossy file's length may be an estimate.
        frames_owed: frames.filter(|_| encoding.is_some()).unwrap_or(0),
        damaged: false,
    };
    source.decode_next()?;
    let (rate_hz, channels) =
        source.shape.ok_or_else(|| Error::new("it holds no readable audio"))?;
    let format = Format { rate_hz, channels, encoding }.checked()?;
    Ok(Opened { format, frames, source: Box::new(source), warnings: Vec::new() })
}

impl Compressed {
    /// Fills `decoded`, or leaves it empty at the end.
    fn decode_next(&mut self) -> Result<()> {
        while self.decoded.is_empty() {
            let packet = match self.packets.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track_id => continue,
                Ok(Some(packet)) => packet,
                Ok(None) => break,
                Err(Fault::ResetRequired) => refuse!("it chains several streams; split it first"),
                Err(_) => {
                    self.damaged = true;
                    break;
                }
            };
            let Ok(audio) = self.decoder.decode(&packet) else {
                self.damaged = true;
                continue;
            };
            let shape = (audio.spec().rate(), audio.num_planes());
            if *self.shape.get_or_insert(shape) != shape {
                refuse!("its rate or channel count changes part of the way through");
            }
            self.frames_owed = self.frames_owed.saturating_sub(audio.frames() as u64);
            audio.copy_to_vec_interleaved(&mut self.decoded);
        }
        Ok(())
    }
}

impl Source for Compressed {
    fn pull(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        self.decode_next()?;
        let ended = self.decoded.is_empty();
        if ended && (self.damaged || self.frames_owed > 0) {
            warnings.push("it is damaged or cut short; read what could be decoded".into());
        }
        samples.append(&mut self.decoded);
        Ok(!ended)
    }
}
