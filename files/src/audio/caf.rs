//! Apple's Core Audio Format. Symphonia takes those that hold AAC or ALAC.

use super::chunks::Chunks;
use super::pcm::{self, Layout};
use super::{ByteOrder, Encoding, Format, Opened, compressed, ima4, speakers};
use crate::{Result, refuse};
use std::fs::File;

const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;
/// The samples follow a count of the edits that the file has had.
const EDIT_COUNT_BYTES: u64 = 4;

pub(super) fn open(file: File) -> Result<Opened> {
    let mut chunks = Chunks::scan_caf(file)?;
    let about = chunks.fields(b"desc", 32)?;
    let rate_hz = f64::from_bits(about.number(0, 8)).round() as u32;
    let (flags, channels) = (about.number(12, 4), about.number(24, 4) as usize);
    Format { rate_hz, channels, encoding: None }.checked()?;
    let (name, slot_bits) = (&about.bytes[8..12], 8 * about.number(16, 4) / channels as u64);
    let mut bytes = chunks.range(b"data")?;
    bytes.start += EDIT_COUNT_BYTES;
    let encoding = match (name, flags & IS_FLOAT != 0, slot_bits) {
        (b"lpcm", false, _) => Encoding::signed(slot_bits),
        (b"lpcm", true, 32) => Some(Encoding::F32),
        (b"lpcm", true, 64) => Some(Encoding::F64),
        (b"ulaw", ..) => Some(Encoding::MuLaw),
        (b"alaw", ..) => Some(Encoding::ALaw),
        (b"aac " | b"alac", ..) => return compressed::open(chunks.file),
        _ => None,
    };
    let layout = chunks.fields(b"chan", 12);
    let order = if flags & IS_LITTLE_ENDIAN != 0 { ByteOrder::Little } else { ByteOrder::Big };
    let mut opened = match encoding {
        Some(encoding) => {
            pcm::open(chunks.file, Layout { rate_hz, channels, encoding, order }, bytes)?
        }
        None if name == b"ima4" => ima4::open(chunks.file, rate_hz, channels, bytes)?,
        None => refuse!(
            "CAF encoding \"{}\" is not supported; save it as PCM, float or ALAC",
            name.escape_ascii()
        ),
    };
    opened.warnings = chunks.warnings;
    if let Ok(layout) = &layout {
        opened = speakers::arrange(opened, layout);
    }
    Ok(opened)
}
