//! SLab's format: one channel of big-endian floats, with their rate, mean and peak.

use super::chunks::Fields;
use super::pcm::{self, Layout};
use super::{ByteOrder, Contents, Encoding, Opened};
use crate::{Result, refuse};
use std::fs::File;
use std::io::Read;

const HEADER_BYTES: usize = 36;
/// SLab's own writer gives the outer length as this much more than the samples.
const OUTER_EXTRA_BYTES: u32 = 24;

/// The samples run to the end of the file. The manual counts their length in samples and the
/// program in bytes, so that field is not used.
pub(super) fn open(mut file: File) -> Result<Opened> {
    let mut header = [0; HEADER_BYTES];
    file.read_exact(&mut header)?;
    if &header[8..12] != b"Info" || &header[28..32] != b"Data" {
        refuse!("the file is damaged: its SLab header has no \"Info\" and \"Data\"");
    }
    let layout = Layout {
        rate_hz: f32::from_bits(ByteOrder::Big.read(&header[16..20]) as u32).round() as u32,
        channels: 1,
        encoding: Encoding::F32,
        order: ByteOrder::Big,
    };
    let bytes = HEADER_BYTES as u64..file.metadata()?.len();
    Ok(Opened { wants_normalising: true, ..pcm::open(file, layout, bytes)? })
}

pub(super) fn header(contents: &Contents) -> Vec<u8> {
    let fields = || Fields::new(ByteOrder::Big);
    // SLab divides by the peak when it normalises.
    let peak = if contents.peak > 0.0 { contents.peak } else { 1.0 };
    let info = [contents.rate_hz as f32, contents.mean, peak].map(f32::to_be_bytes);
    let outer = fields().put(b"SLab").put_u32(OUTER_EXTRA_BYTES + contents.data_bytes());
    let described = outer.put_chunk(b"Info", fields().put(info.as_flattened()));
    described.put(b"Data").put_u32(contents.data_bytes()).bytes
}
