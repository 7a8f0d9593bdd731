//! Interleaved samples that lie in one stretch of a file.

use super::{ByteOrder, Encoding, Format, Opened, Source};
use crate::Result;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

const BLOCK_BYTES: usize = 1 << 16;

/// How and where a container says that its samples are stored.
pub(super) struct Layout {
    pub rate_hz: u32,
    pub channels: usize,
    pub encoding: Encoding,
    pub order: ByteOrder,
    pub bytes: Range<u64>,
}

struct Pcm {
    file: File,
    layout: Layout,
    frames_left: u64,
    block: Vec<u8>,
}

pub(super) fn open(mut file: File, layout: Layout, warnings: Vec<String>) -> Result<Opened> {
    let Layout { rate_hz, channels, encoding, .. } = layout;
    let format = Format { rate_hz, channels, encoding: Some(encoding) }.checked()?;
    let frames =
        layout.bytes.end.saturating_sub(layout.bytes.start) / (channels * encoding.bytes()) as u64;
    file.seek(SeekFrom::Start(layout.bytes.start))?;
    let source = Box::new(Pcm { file, layout, frames_left: frames, block: Vec::new() });
    Ok(Opened { format, frames: Some(frames), source, warnings })
}

impl Source for Pcm {
    fn pull(&mut self, samples: &mut Vec<f32>, _: &mut Vec<String>) -> Result<bool> {
        let frame_bytes = self.layout.channels * self.layout.encoding.bytes();
        let frames = self.frames_left.min(BLOCK_BYTES.div_ceil(frame_bytes) as u64);
        self.block.resize(frames as usize * frame_bytes, 0);
        self.file.read_exact(&mut self.block)?;
        self.layout.encoding.decode(self.layout.order, &self.block, samples);
        self.frames_left -= frames;
        Ok(frames > 0)
    }
}
