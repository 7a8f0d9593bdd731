//! FLAC, Ogg Vorbis, MP3, AAC, ALAC and ADPCM, which Symphonia decodes.

use super::{CUT_SHORT, Encoding, Format, Opened, Source, Speakers, mp4, vorbis};
use crate::{Error, Result, refuse};
use std::fs::File;
use std::io::Seek;
use symphonia::core::audio::{AudioSpec, Channels};
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

const UNKNOWN: &str = "this is not WAV, AIFF, CAF, FLAC, M4A, MP3, Ogg Vorbis, 8SVX or SLab audio";
pub(super) const CHAINED: &str = "it chains several streams; split it first";
/// A CAF file may count its last packet as full, and ALAC's are this long.
const CAF_SLACK_FRAMES: u64 = 4096;

/// The part of the decoded frames that is the sound.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    pub start: u64,
    pub frames: Option<u64>,
}

struct Compressed {
    packets: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    /// That of the first packet, which all others must share.
    spec: Option<AudioSpec>,
    /// The packet last decoded, until it is handed on.
    decoded: Vec<f32>,
    /// What is still to skip, and then to keep.
    span: Span,
    frames_owed: u64,
    damaged: bool,
}

/// The packets of a file, its audio track, and that track's codec.
fn probe(
    bytes: impl MediaSource + 'static,
) -> Result<(Box<dyn FormatReader>, Track, AudioCodecParameters)> {
    let stream = MediaSourceStream::new(Box::new(bytes), Default::default());
    let packets = symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .map_err(|_| Error::new(format!("{UNKNOWN}, or its header is damaged")))?;
    let track = packets.default_track(TrackType::Audio).cloned();
    let codec = track.as_ref().and_then(|track| track.codec_params.as_ref()?.audio().cloned());
    match track.zip(codec) {
        Some((track, codec)) => Ok((packets, track, codec)),
        None => refuse!("it holds no audio in an encoding that is supported"),
    }
}

fn from_start(file: &mut File) -> Result<File> {
    file.rewind()?;
    Ok(file.try_clone()?)
}

pub(super) fn open(mut file: File) -> Result<Opened> {
    let (packets, track, codec) = probe(from_start(&mut file)?)?;
    let mut warnings = Vec::new();
    let is_audio = |track: &&Track| track.track_type() == Some(TrackType::Audio);
    if packets.tracks().iter().filter(is_audio).count() > 1 {
        warnings.push("it has several audio tracks; read only the main one".into());
    }
    let bits = bits_per_sample(&codec);
    let channels = codec.channels.as_ref().map_or(0, Channels::count);
    if codec.codec == CODEC_ID_VORBIS && channels > 2 {
        return Ok(Opened { warnings, ..vorbis::open(from_start(&mut file)?, track.num_frames)? });
    }
    // Symphonia overflows on the side channel's 33 bits.
    if codec.codec == CODEC_ID_FLAC && bits == Some(32) && channels == 2 {
        refuse!("stereo FLAC of 32 bits is read only from a plain FLAC file with a sound header");
    }

    // The MP3 decoder would trim to a length that may be a guess.
    let options = AudioDecoderOptions::default().gapless(codec.codec != CODEC_ID_MP3);
    let decoder = symphonia::default::get_codecs().make_audio_decoder(&codec, &options);
    let decoder = decoder.map_err(|_| match codec.codec {
        CODEC_ID_AAC => {
            Error::new("only AAC-LC in one or two channels is supported; save it as WAV")
        }
        _ => Error::new("its encoding is not supported; save it as WAV or FLAC"),
    })?;

    // The copies of the file share one position, which `packets` relies on.
    let position = file.stream_position()?;
    let is_caf = packets.format_info().short_name == "caf";
    let span = if packets.format_info().short_name == "mp3" {
        Some(mp3_span(from_start(&mut file)?, &mut warnings)?)
    } else if is_caf {
        let frames = track.num_frames.filter(|frames| *frames > 0);
        Some(Span { start: track.delay.unwrap_or(0).into(), frames })
    } else {
        mp4::span(&mut file, decoder.codec_params().sample_rate.unwrap_or(0), &mut warnings)
    };
    file.seek(std::io::SeekFrom::Start(position))?;

    let span = span.unwrap_or_default();
    let encoding = bits.and_then(|bits| Encoding::signed(bits.into()));
    let frames = span.frames.or(track.num_frames).filter(|frames| *frames > 0);
    // A lossy track's own length counts frames that are not the sound.
    let promised = if encoding.is_some() { frames.unwrap_or(0) } else { 0 };
    let mut source = Compressed {
        packets,
        decoder,
        track_id: track.id,
        spec: None,
        decoded: Vec::new(),
        span,
        frames_owed: promised.saturating_sub(if is_caf { CAF_SLACK_FRAMES } else { 0 }),
        damaged: false,
    };
    source.decode_next()?;
    let spec = source.spec.clone().ok_or_else(|| Error::new("it holds no readable audio"))?;
    let channels = spec.channels().count();
    let format = Format { rate_hz: spec.rate(), channels, encoding }.checked()?;
    let speakers = match spec.channels() {
        Channels::Positioned(positions) => Speakers::from_mask(positions.bits() as u32, channels),
        _ => None,
    };
    Ok(Opened { speakers, warnings, ..Opened::new(format, frames, source) })
}

/// None for a lossy codec.
fn bits_per_sample(codec: &AudioCodecParameters) -> Option<u32> {
    match codec.codec {
        CODEC_ID_AAC => None,
        CODEC_ID_ALAC => {
            // Its settings may follow the headers of two boxes.
            let mut cookie = codec.extra_data.as_deref()?;
            while matches!(cookie.get(4..8)?, b"frma" | b"alac") {
                cookie = cookie.get(12..)?;
            }
            cookie.get(5).copied().map(u32::from)
        }
        _ => codec.bits_per_sample,
    }
}

/// Counts the packets, since a header may be missing, or be that of the first of several files.
fn mp3_span(file: File, warnings: &mut Vec<String>) -> Result<Span> {
    // Where it cannot seek, Symphonia makes no guess at the length.
    let (mut packets, track, codec) = probe(ReadOnlySource::new(file))?;
    let packet_frames = if codec.sample_rate >= Some(32_000) { 1152 } else { 576 };
    let count = std::iter::from_fn(|| packets.next_packet().ok()?).count() as u64;
    let [start, padding] =
        [track.delay, track.padding].map(|frames| u64::from(frames.unwrap_or(0)));
    let frames = (count * packet_frames).saturating_sub(start + padding);
    // Some encoders count the packet that holds the header.
    if track.num_frames > Some(frames + packet_frames) {
        warnings.push(CUT_SHORT.into());
    }
    let was_cut = track.num_frames > Some(frames);
    Ok(Span { start, frames: Some(if was_cut { frames + padding } else { frames }) })
}

impl Compressed {
    /// Fills `decoded`, or leaves it empty at the end.
    fn decode_next(&mut self) -> Result<()> {
        while self.decoded.is_empty() && self.span.frames != Some(0) {
            let packet = match self.packets.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track_id => continue,
                Ok(Some(packet)) => packet,
                Ok(None) => break,
                Err(Fault::ResetRequired) => refuse!("{CHAINED}"),
                Err(_) => {
                    self.damaged = true;
                    break;
                }
            };
            let Ok(audio) = self.decoder.decode(&packet) else {
                self.damaged = true;
                continue;
            };
            let (first, channels) =
                (self.spec.get_or_insert_with(|| audio.spec().clone()), audio.num_planes());
            if (first.rate(), first.channels().count()) != (audio.spec().rate(), channels) {
                refuse!("its rate or channel count changes part of the way through");
            }
            let skipped = self.span.start.min(audio.frames() as u64);
            let kept = (audio.frames() as u64 - skipped).min(self.span.frames.unwrap_or(u64::MAX));
            self.span.start -= skipped;
            self.span.frames = self.span.frames.map(|frames| frames - kept);
            self.frames_owed = self.frames_owed.saturating_sub(kept);
            audio.copy_to_vec_interleaved(&mut self.decoded);
            self.decoded.drain(..skipped as usize * channels);
            self.decoded.truncate(kept as usize * channels);
        }
        Ok(())
    }
}

impl Source for Compressed {
    fn pull(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        self.decode_next()?;
        let ended = self.decoded.is_empty();
        let is_short = self.damaged || self.frames_owed > 0;
        if ended && is_short && !warnings.iter().any(|warning| warning == CUT_SHORT) {
            warnings.push(CUT_SHORT.into());
        }
        samples.append(&mut self.decoded);
        Ok(!ended)
    }
}
