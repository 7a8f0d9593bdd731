//! AIFF and AIFC.

use super::chunks::{Chunks, Fields};
use super::pcm::{self, Layout};
use super::{ByteOrder, Contents, Encoding, Opened, ima4, speakers};
use crate::{Result, refuse};
use std::fs::File;

/// The rate is an 80-bit float: an exponent with this bias, then a 64-bit whole mantissa.
const EXPONENT_BIAS: i32 = 16383 + 63;
const AIFC_VERSION: u32 = 0xA280_5140;
/// The sound chunk starts with an offset and a block size.
const SOUND_FIELD_BYTES: u32 = 8;

pub(super) fn open(file: File, is_aifc: bool) -> Result<Opened> {
    let mut chunks = Chunks::scan(file, ByteOrder::Big, b"SSND")?;
    let common = chunks.fields(b"COMM", if is_aifc { 22 } else { 18 })?;
    let bits = common.number(6, 2);
    let compression =
        if is_aifc { common.bytes[18..22].to_ascii_lowercase() } else { b"none".into() };
    let encoding = match &compression[..] {
        b"none" | b"twos" | b"sowt" => Encoding::signed(bits),
        b"in24" | b"42ni" | b"42n1" => Some(Encoding::S24),
        b"in32" | b"23ni" => Some(Encoding::S32),
        b"raw " => Some(Encoding::U8),
        b"fl32" => Some(Encoding::F32),
        b"fl64" => Some(Encoding::F64),
        b"ulaw" => Some(Encoding::MuLaw),
        b"alaw" => Some(Encoding::ALaw),
        _ => None,
    };
    let is_little = matches!(&compression[..], b"sowt" | b"42ni" | b"42n1" | b"23ni");
    let order = if is_little { ByteOrder::Little } else { ByteOrder::Big };
    let rate_hz =
        common.number(10, 8) as f64 * 2_f64.powi(common.number(8, 2) as i32 - EXPONENT_BIAS);
    let (channels, mut bytes) = (common.number(0, 2) as usize, chunks.range(b"SSND")?);
    bytes.start += u64::from(SOUND_FIELD_BYTES) + chunks.fields(b"SSND", 8)?.number(0, 4);
    let layout = chunks.fields(b"CHAN", 12);
    let has_loop = chunks.fields(b"INST", 20).is_ok_and(|fields| fields.number(8, 2) != 0);
    let rate_hz = rate_hz.round() as u32;
    let opened = match encoding {
        Some(encoding) => {
            // Some writers count the pad byte as sound.
            let counted_end =
                bytes.start + common.number(2, 4) * (channels * encoding.bytes()) as u64;
            if counted_end + 1 == bytes.end {
                bytes.end = counted_end;
            }
            pcm::open(chunks.file, Layout { rate_hz, channels, encoding, order }, bytes)?
        }
        None if compression == b"ima4" => ima4::open(chunks.file, rate_hz, channels, bytes)?,
        None => refuse!(
            "AIFF encoding \"{}\" with {bits} bits is not supported; save it as PCM or float",
            compression.escape_ascii()
        ),
    };
    let mut opened = Opened { has_loop, warnings: chunks.warnings, ..opened };
    if let Ok(layout) = &layout {
        opened = speakers::arrange(opened, layout);
    }
    Ok(opened)
}

pub(super) fn header(contents: &Contents) -> Vec<u8> {
    let fields = || Fields::new(ByteOrder::Big);
    let shift = u64::from(contents.rate_hz).leading_zeros();
    let common = fields()
        .put_u16(contents.channels)
        .put_u32(contents.frames as u32)
        .put_u16(8 * contents.encoding.bytes() as u16)
        .put_u16(EXPONENT_BIAS as u16 - shift as u16)
        .put(&(u64::from(contents.rate_hz) << shift).to_be_bytes());
    let mut form = if contents.encoding.is_float() {
        let name = if contents.encoding == Encoding::F32 { b"fl32" } else { b"fl64" };
        let aifc = fields().put(b"AIFC").put_chunk(b"FVER", fields().put_u32(AIFC_VERSION));
        aifc.put_chunk(b"COMM", common.put(name).put_u16(0))
    } else {
        fields().put(b"AIFF").put_chunk(b"COMM", common)
    };
    if let Some(speakers) = contents.speakers {
        form = form.put_chunk(b"CHAN", speakers.core_audio_layout(fields()));
    }
    let sound = form.put(b"SSND").put_u32(SOUND_FIELD_BYTES + contents.data_bytes());
    sound.put_u32(0).put_u32(0).into_form(b"FORM", contents.data_bytes())
}
