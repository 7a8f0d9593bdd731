//! WAV, with its extensible, big-endian and RF64 forms.

use super::chunks::{Chunks, Fields};
use super::pcm::{self, Layout};
use super::{ByteOrder, Contents, Encoding, Opened, compressed};
use crate::{Result, refuse};
use std::fs::File;

const PCM: u64 = 1;
const MS_ADPCM: u64 = 2;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const IMA_ADPCM: u64 = 0x11;
const EXTENSIBLE: u64 = 0xFFFE;
/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

pub(super) fn open(file: File, order: ByteOrder) -> Result<Opened> {
    let mut chunks = Chunks::scan(file, order, b"data")?;
    let fields = chunks.fields(b"fmt ", 16)?;
    let tag =
        if fields.number(0, 2) == EXTENSIBLE { fields.number(24, 2) } else { fields.number(0, 2) };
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
        (MS_ADPCM | IMA_ADPCM, _) => return compressed::open(chunks.file),
        _ => None,
    };
    let Some(encoding) = encoding else {
        refuse!("WAV encoding {tag:#x} with {bits} bits is not supported; save it as PCM or float");
    };
    let (rate_hz, bytes) = (fields.number(4, 4) as u32, chunks.range(b"data")?);
    let layout = Layout { rate_hz, channels: channels as usize, encoding, order, bytes };
    pcm::open(chunks.file, layout, chunks.warnings)
}

pub(super) fn header(contents: &Contents) -> Vec<u8> {
    let fields = || Fields::new(ByteOrder::Little);
    let is_float = contents.encoding.is_float();
    let (tag, bits) =
        (if is_float { FLOAT } else { PCM } as u16, 8 * contents.encoding.bytes() as u16);
    let extensible = contents.channels > 2;
    let mut format = fields()
        .put_u16(if extensible { EXTENSIBLE as u16 } else { tag })
        .put_u16(contents.channels)
        .put_u32(contents.rate_hz)
        .put_u32(contents.rate_hz.saturating_mul(contents.frame_bytes()))
        .put_u16(contents.frame_bytes() as u16)
        .put_u16(bits);
    if extensible {
        format = format.put_u16(22).put_u16(bits).put_u32(0).put_u16(tag).put(&GUID_TAIL);
    } else if is_float {
        format = format.put_u16(0);
    }
    let mut form = fields().put(b"WAVE").put_chunk(b"fmt ", format);
    if is_float {
        form = form.put_chunk(b"fact", fields().put_u32(contents.frames as u32));
    }
    form.put(b"data").put_u32(contents.data_bytes()).into_form(b"RIFF", contents.data_bytes())
}
