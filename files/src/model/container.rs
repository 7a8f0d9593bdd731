//! The model file: a header, the coded frames and tracks, and a checksum.

use super::bits::{Packer, Unpacker};
use super::frames::FrameCoder;
use super::tracks::TrackCoder;
use super::transients;
use crate::audio::RATES_HZ;
use crate::{Result, refuse};
use windharp_core::sms::{About, Frame, MOST_FRAMES, MOST_POINTS, Model, Noise, Refusal, Track};

pub(super) const MAGIC: &[u8; 8] = b"WHMODEL\0";
const VERSION: u32 = 2;
/// The 32-bit fields after the magic.
const FIELDS: usize = 8;

/// The bytes of a model's file.
pub fn encode(model: &Model) -> Vec<u8> {
    let About { rate_hz, source_rate_hz, length, stereo, root_hz } = model.about();
    let [frames, tracks] = [model.frames().len(), model.track_count()].map(|count| count as u32);
    // A model that came as version 1 stays so, since the version also decides its envelope.
    let has_extras = !model.has_peak_envelope()
        || model.stated_loop().is_some()
        || !model.transients().is_empty();
    let fields: [u32; FIELDS] = [
        if has_extras { VERSION } else { 1 },
        rate_hz,
        source_rate_hz,
        length,
        1 + u32::from(stereo),
        root_hz.to_bits(),
        frames,
        tracks,
    ];
    let mut bytes = MAGIC.to_vec();
    bytes.extend(fields.into_iter().flat_map(u32::to_le_bytes));

    let mut packer = Packer::default();
    let mut frame_coder = FrameCoder::new(stereo);
    for frame in model.frames() {
        frame_coder.code(&mut packer, frame).expect("writing to memory cannot fail");
    }
    let loudest_in = |frame| model.steps(frame).map(|step| step.1[0].power()).fold(0.0, f32::max);
    let loudest: Vec<f32> = (0..model.frames().len()).map(loudest_in).collect();
    let mut track_coder = TrackCoder::new(model.about(), frame_coder.finish());
    for track in model.tracks() {
        track_coder.code(&mut packer, &track, &loudest).expect("a model's tracks lie within it");
    }
    if has_extras {
        let stated_loop = model.stated_loop().unwrap_or_default();
        transients::code(&mut packer, model.about(), stated_loop, model.transients())
            .expect("a model's transients are within their limits");
    }
    bytes.extend(packer.finish());
    bytes.extend(crc32(&bytes).to_le_bytes());
    bytes
}

/// The model in a file's bytes.
pub fn decode(bytes: &[u8]) -> Result<Model> {
    let Some(rest) = bytes.strip_prefix(MAGIC) else { refuse!("it is not a Windharp model") };
    let Some(((header, body), checksum)) = rest
        .split_last_chunk()
        .and_then(|(rest, checksum)| Some((rest.split_at_checked(4 * FIELDS)?, checksum)))
    else {
        refuse!("the model ends too early")
    };
    let [version, rate_hz, source_rate_hz, length, channels, root, frames, tracks] =
        std::array::from_fn(|field| u32::from_le_bytes(header.as_chunks().0[field]));
    if version > VERSION {
        refuse!("the model is of version {version}, which needs a newer Windharp");
    }
    if crc32(&bytes[..bytes.len() - checksum.len()]) != u32::from_le_bytes(*checksum) {
        refuse!("the model is damaged or incomplete: its checksum is wrong");
    }
    let rates_are_sound = RATES_HZ.contains(&rate_hz) && RATES_HZ.contains(&source_rate_hz);
    if !rates_are_sound || frames as usize > MOST_FRAMES || tracks as usize > MOST_POINTS / 2 {
        return Err(Refusal::Damaged.into());
    }
    let about = About {
        rate_hz,
        source_rate_hz,
        length,
        stereo: channels > 1,
        root_hz: f32::from_bits(root),
    };

    let mut unpacker = Unpacker::new(body);
    let mut frame_coder = FrameCoder::new(about.stereo);
    let blank = Frame { at: 0, fundamental_hz: 0.0, noise: Noise::SILENT };
    let frames =
        (0..frames).map(|_| frame_coder.code(&mut unpacker, &blank)).collect::<Result<_>>()?;
    let mut track_coder = TrackCoder::new(about, frame_coder.finish());
    let tracks = (0..tracks).map(|_| track_coder.code(&mut unpacker, &Track::default(), &[]));
    let tracks = tracks.collect::<Result<_>>()?;
    if version < 2 {
        return Ok(Model::with_peak_envelope(about, frames, tracks)?);
    }
    let model = Model::new(about, frames, tracks)?;
    let extras = transients::code(&mut unpacker, about, [0; 2], &[])?;
    Ok(model.with_loop(extras.stated_loop).with_transients(extras.transients)?)
}

/// The checksum of zip and PNG, with which a model file ends.
pub fn crc32(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}
