//! Finding the chunks of a RIFF, IFF or CAF file, whatever its length fields claim.

use super::ByteOrder;
use crate::{Result, refuse};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// The outer chunk's name and length, and the form's name.
const FORM_HEADER_BYTES: u64 = 12;
const CHUNK_HEADER_BYTES: u64 = 8;
const MOST_CHUNKS: usize = 4096;
/// No header chunk that is read needs more than this.
const MOST_FIELD_BYTES: u64 = 512;
/// What a writer that cannot go back gives as the length.
pub(super) const UNKNOWN_LENGTH: u32 = u32::MAX;
const WRONG_LENGTH: &str = "the length in its header is wrong; read to the end";

pub(super) struct Chunks {
    pub file: File,
    pub warnings: Vec<String>,
    order: ByteOrder,
    file_bytes: u64,
    found: Vec<([u8; 4], Range<u64>)>,
}

impl Chunks {
    /// Lists the chunks. The one called `samples_id` has its length mended if it is wrong.
    pub fn scan(file: File, order: ByteOrder, samples_id: &[u8; 4]) -> Result<Self> {
        let file_bytes = file.metadata()?.len();
        let mut chunks = Self { file, warnings: Vec::new(), order, file_bytes, found: Vec::new() };
        let mut at = FORM_HEADER_BYTES;
        while let Some((id, length)) =
            chunks.header_at(at).filter(|_| chunks.found.len() < MOST_CHUNKS)
        {
            let start = at + CHUNK_HEADER_BYTES;
            let mut end = start + length;
            // RF64 keeps the true length of the samples in a chunk of its own.
            if &id == samples_id && chunks.has(b"ds64") {
                end = start.saturating_add(chunks.fields(b"ds64", 16)?.number(8, 8));
            }
            let next = chunks.next_after(end, length % 2 == 1);
            if &id == samples_id && next.is_none() {
                if length != u64::from(UNKNOWN_LENGTH) || chunks.has(b"ds64") {
                    chunks.warnings.push(WRONG_LENGTH.into());
                }
                end = file_bytes;
            }
            chunks.found.push((id, start..end.min(file_bytes)));
            at = next.unwrap_or(file_bytes);
        }
        Ok(chunks)
    }

    /// The same for CAF, whose chunks have lengths of eight bytes and no pads.
    pub fn scan_caf(mut file: File) -> Result<Self> {
        let (file_bytes, order) = (file.metadata()?.len(), ByteOrder::Big);
        let (mut found, mut warnings, mut at) =
            (Vec::<([u8; 4], Range<u64>)>::new(), Vec::new(), 8);
        let mut header = [[0; 4]; 3];
        while found.len() < MOST_CHUNKS && at + 12 <= file_bytes {
            file.seek(SeekFrom::Start(at))?;
            file.read_exact(header.as_flattened_mut())?;
            let (id, length) = (header[0], order.read(header[1..].as_flattened()));
            let (start, end) = (at + 12, (at + 12).saturating_add(length));
            let is_chunk = is_name(id) && end <= file_bytes;
            if let Some((_, samples)) =
                found.last_mut().filter(|(id, _)| id == b"data" && !is_chunk)
            {
                samples.end = file_bytes;
                warnings.push(WRONG_LENGTH.into());
                break;
            }
            // A recording that is still open gives its length as -1.
            if &id == b"data" && !is_chunk && length != u64::MAX {
                warnings.push(WRONG_LENGTH.into());
            }
            at = end.min(file_bytes);
            found.push((id, start..at));
        }
        Ok(Self { file, warnings, order, file_bytes, found })
    }

    fn header_at(&mut self, at: u64) -> Option<([u8; 4], u64)> {
        let mut header = [[0; 4]; 2];
        self.file.seek(SeekFrom::Start(at)).ok()?;
        self.file.read_exact(header.as_flattened_mut()).ok()?;
        Some((header[0], self.order.read(&header[1])))
    }

    /// Where things go on after a chunk, or none if its length cannot be right.
    fn next_after(&mut self, end: u64, odd: bool) -> Option<u64> {
        if self.file_bytes.checked_sub(end)? < CHUNK_HEADER_BYTES {
            return Some(self.file_bytes);
        }
        // An odd chunk should be padded, and some writers forget.
        [end + u64::from(odd), end].into_iter().find_map(|at| match self.header_at(at)? {
            ([b'I', b'D', b'3', 2..=4], _) => Some(self.file_bytes),
            ([b'T', b'A', b'G', _], _) if at + 128 == self.file_bytes => Some(self.file_bytes),
            (id, _) if matches!(&id, b"data" | b"SSND" | b"BODY" | b"LIST") => Some(at),
            (id, length) => (is_name(id) && at + length <= self.file_bytes).then_some(at),
        })
    }

    pub fn has(&self, id: &[u8; 4]) -> bool {
        self.range(id).is_ok()
    }

    /// Where a chunk's content lies in the file.
    pub fn range(&self, id: &[u8; 4]) -> Result<Range<u64>> {
        match self.found.iter().find(|(found, _)| found == id) {
            Some((_, range)) => Ok(range.clone()),
            None => refuse!("the file is damaged: it has no \"{}\" chunk", id.escape_ascii()),
        }
    }

    /// The start of a chunk, which must have at least `least_bytes`.
    pub fn fields(&mut self, id: &[u8; 4], least_bytes: usize) -> Result<Fields> {
        let range = self.range(id)?;
        let mut bytes = vec![0; (range.end - range.start).min(MOST_FIELD_BYTES) as usize];
        if bytes.len() < least_bytes {
            refuse!("the file is damaged: its \"{}\" chunk is too short", id.escape_ascii());
        }
        self.file.seek(SeekFrom::Start(range.start))?;
        self.file.read_exact(&mut bytes)?;
        Ok(Fields { bytes, order: self.order })
    }
}

fn is_name(id: [u8; 4]) -> bool {
    id.iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// The content of a header chunk, being read or being written.
pub(super) struct Fields {
    pub bytes: Vec<u8>,
    order: ByteOrder,
}

impl Fields {
    pub fn new(order: ByteOrder) -> Self {
        Self { bytes: Vec::new(), order }
    }

    /// The number of `count` bytes at `offset`, or 0 past the end.
    pub fn number(&self, offset: usize, count: usize) -> u64 {
        self.bytes.get(offset..offset + count).map_or(0, |bytes| self.order.read(bytes))
    }

    pub fn put(mut self, bytes: &[u8]) -> Self {
        self.bytes.extend_from_slice(bytes);
        self
    }

    pub fn put_u16(mut self, number: u16) -> Self {
        self.order.write(number.into(), 2, &mut self.bytes);
        self
    }

    pub fn put_u32(mut self, number: u32) -> Self {
        self.order.write(number.into(), 4, &mut self.bytes);
        self
    }

    pub fn put_chunk(self, id: &[u8; 4], content: Self) -> Self {
        self.put(id).put_u32(content.bytes.len() as u32).put(&content.bytes)
    }

    /// Wraps these fields as the start of an outer chunk that `data_bytes` of samples complete.
    pub fn into_form(self, id: &[u8; 4], data_bytes: u32) -> Vec<u8> {
        let length = self.bytes.len() as u32 + data_bytes.next_multiple_of(2);
        Self::new(self.order).put(id).put_u32(length).put(&self.bytes).bytes
    }
}
