//! Interleaved samples that lie in one stretch of a file, or that come down a pipe.

use super::{ByteOrder, Encoding, Format, Opened, Source};
use crate::Result;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

const BLOCK_BYTES: usize = 1 << 16;

/// How a container says that its samples are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub rate_hz: u32,
    pub channels: usize,
    pub encoding: Encoding,
    pub order: ByteOrder,
}

impl Layout {
    fn frame_bytes(self) -> usize {
        self.channels * self.encoding.bytes()
    }
}

struct Pcm {
    bytes: Box<dyn Read + Send>,
    layout: Layout,
    block: Vec<u8>,
}

pub(super) fn open(mut file: File, layout: Layout, bytes: Range<u64>) -> Result<Opened> {
    let count = bytes.end.saturating_sub(bytes.start);
    file.seek(SeekFrom::Start(bytes.start))?;
    let opened = stream(Box::new(file.take(count)), layout)?;
    Ok(Opened { frames: Some(count / layout.frame_bytes() as u64), ..opened })
}

/// Samples that go on for as long as `bytes` does.
pub(super) fn stream(bytes: Box<dyn Read + Send>, layout: Layout) -> Result<Opened> {
    let Layout { rate_hz, channels, encoding, .. } = layout;
    let format = Format { rate_hz, channels, encoding: Some(encoding) }.checked()?;
    Ok(Opened::new(format, None, Pcm { bytes, layout, block: Vec::new() }))
}

impl Source for Pcm {
    fn pull(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        let frame_bytes = self.layout.frame_bytes();
        let wanted = BLOCK_BYTES.next_multiple_of(frame_bytes) as u64;
        self.block.clear();
        self.bytes.by_ref().take(wanted).read_to_end(&mut self.block)?;
        let (whole, rest) = self.block.split_at(self.block.len() / frame_bytes * frame_bytes);
        // One byte is the pad that makes a chunk's length even.
        if rest.len() > 1 {
            warnings.push("it ends within a frame, which is left out".into());
        }
        self.layout.encoding.decode(self.layout.order, whole, samples);
        Ok(!whole.is_empty())
    }
}
