//! WAV, with its extensible, big-endian and RF64 forms.

use super::chunks::{Chunks, Fields, UNKNOWN_LENGTH};
use super::pcm::{self, Layout};
use super::{ByteOrder, Contents, Encoding, Opened, Speakers, compressed};
use crate::{Result, refuse};
use std::fs::File;
use std::io::Read;
use std::ops::RangeInclusive;

const PCM: u64 = 1;
const MS_ADPCM: u64 = 2;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const IMA_ADPCM: u64 = 0x11;
const EXTENSIBLE: u64 = 0xFFFE;
/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
/// SoX and arecord give a length of about 2 GB when they do not know it.
const GUESSED_LENGTHS: RangeInclusive<u64> = 0x7FFF_0000..=0x8000_0000;
/// A pipe's samples are looked for this far in.
const MOST_HEAD_BYTES: u64 = 1 << 20;

pub(super) fn open(file: File, order: ByteOrder) -> Result<Opened> {
    let mut chunks = Chunks::scan(file, order, b"data")?;
    let fields = chunks.fields(b"fmt ", 16)?;
    let Some((layout, speakers)) = describe(&fields, order)? else {
        return compressed::open(chunks.file);
    };
    let has_loop = chunks.fields(b"smpl", 32).is_ok_and(|fields| fields.number(28, 4) > 0);
    let bytes = chunks.range(b"data")?;
    let opened = pcm::open(chunks.file, layout, bytes)?;
    Ok(Opened { speakers, has_loop, warnings: chunks.warnings, ..opened })
}

/// Reads a pipe as far as its samples, if it is a WAV that does not know its length.
///
/// What it reads is added to `head`.
pub(super) fn read_endless_header(
    pipe: &mut impl Read,
    head: &mut Vec<u8>,
) -> Result<Option<(Layout, Option<Speakers>)>> {
    let mut next = |count: u64| -> Result<Fields> {
        let start = head.len();
        pipe.by_ref()
            .take(count.min(MOST_HEAD_BYTES.saturating_sub(start as u64)))
            .read_to_end(head)?;
        Ok(Fields::new(ByteOrder::Little).put(&head[start..]))
    };
    let form = next(12)?.bytes;
    if !(form.starts_with(b"RIFF") && form.ends_with(b"WAVE")) {
        return Ok(None);
    }
    let mut described = None;
    loop {
        let chunk = next(8)?;
        let length = chunk.number(4, 4);
        let is_endless = length == u64::from(UNKNOWN_LENGTH) || GUESSED_LENGTHS.contains(&length);
        match chunk.bytes.get(..4) {
            Some(b"data") => return Ok(described.filter(|_| is_endless)),
            Some(b"fmt ") => described = describe(&next(length + length % 2)?, ByteOrder::Little)?,
            Some(_) => _ = next(length + length % 2)?,
            None => return Ok(None),
        }
    }
}

/// What a format chunk says, or none for ADPCM.
fn describe(fields: &Fields, order: ByteOrder) -> Result<Option<(Layout, Option<Speakers>)>> {
    let is_extensible = fields.number(0, 2) == EXTENSIBLE;
    let tag = fields.number(if is_extensible { 24 } else { 0 }, 2);
    let (channels, frame_bytes, bits) =
        (fields.number(2, 2), fields.number(12, 2), fields.number(14, 2));
    // Samples may sit in wider slots than they need, as 24 bits in 32 do.
    let slot_bits = bits.next_multiple_of(8).max(8 * frame_bytes / channels.max(1));
    let encoding = match (tag, slot_bits) {
        (PCM, 8) => Some(Encoding::U8),
        (PCM, _) => Encoding::signed(slot_bits),
        (FLOAT, 32) => Some(Encoding::F32),
        (FLOAT, 64) => Some(Encoding::F64),
        (A_LAW, 8) => Some(Encoding::ALaw),
        (MU_LAW, 8) => Some(Encoding::MuLaw),
        (MS_ADPCM | IMA_ADPCM, _) => return Ok(None),
        _ => None,
    };
    let Some(encoding) = encoding else {
        refuse!("WAV encoding {tag:#x} with {bits} bits is not supported; save it as PCM or float");
    };
    let (rate_hz, channels) = (fields.number(4, 4) as u32, channels as usize);
    let speakers =
        Speakers::from_mask(fields.number(20, 4) as u32, channels).filter(|_| is_extensible);
    Ok(Some((Layout { rate_hz, channels, encoding, order }, speakers)))
}

/// The header for a pipe, which says that the samples run to the end.
pub(super) fn endless_header(contents: &Contents) -> Vec<u8> {
    let fields = Fields::new(ByteOrder::Little).put(b"RIFF").put_u32(UNKNOWN_LENGTH).put(b"WAVE");
    fields.put_chunk(b"fmt ", format(contents)).put(b"data").put_u32(UNKNOWN_LENGTH).bytes
}

fn format(contents: &Contents) -> Fields {
    let is_float = contents.encoding.is_float();
    let (tag, bits) =
        (if is_float { FLOAT } else { PCM } as u16, 8 * contents.encoding.bytes() as u16);
    let extensible = contents.channels > 2;
    let format = Fields::new(ByteOrder::Little)
        .put_u16(if extensible { EXTENSIBLE as u16 } else { tag })
        .put_u16(contents.channels)
        .put_u32(contents.rate_hz)
        .put_u32(contents.rate_hz.saturating_mul(contents.frame_bytes()))
        .put_u16(contents.frame_bytes() as u16)
        .put_u16(bits);
    if extensible {
        let mask = contents.speakers.map_or(0, Speakers::mask);
        format.put_u16(22).put_u16(bits).put_u32(mask).put_u16(tag).put(&GUID_TAIL)
    } else if is_float {
        format.put_u16(0)
    } else {
        format
    }
}

pub(super) fn header(contents: &Contents) -> Vec<u8> {
    let fields = || Fields::new(ByteOrder::Little);
    let mut form = fields().put(b"WAVE").put_chunk(b"fmt ", format(contents));
    if contents.encoding.is_float() {
        form = form.put_chunk(b"fact", fields().put_u32(contents.frames as u32));
    }
    form.put(b"data").put_u32(contents.data_bytes()).into_form(b"RIFF", contents.data_bytes())
}
