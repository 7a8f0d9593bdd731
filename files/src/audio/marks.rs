//! What a sampler's file says of its root and its loop.

use super::ByteOrder;
use super::chunks::Chunks;
use crate::pending::open_source;
use std::io::Read;
use std::path::Path;

/// What a file states, if anything.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Marks {
    /// The pitch of the recording, as a fractional MIDI note.
    pub root: Option<f32>,
    /// The first frame of the sustain loop, and the one after its last.
    pub sustain: Option<[u64; 2]>,
}

impl Marks {
    /// Reads WAV's `smpl` chunk, or AIFF's `INST`. Any other file, or a damaged chunk, states nothing.
    pub fn read(path: &Path) -> Self {
        let read = || {
            let (mut file, mut magic) = (open_source(path).ok()?, [0; 4]);
            file.read_exact(&mut magic).ok()?;
            match &magic {
                b"RIFF" | b"RF64" => of_wav(Chunks::scan(file, ByteOrder::Little, b"data").ok()?),
                b"FORM" => of_aiff(Chunks::scan(file, ByteOrder::Big, b"SSND").ok()?),
                _ => None,
            }
        };
        let marks = read().unwrap_or_default();
        Self { root: marks.root.filter(|note| (1.0..128.0).contains(note)), ..marks }
    }
}

fn of_wav(mut chunks: Chunks) -> Option<Marks> {
    let sampler = chunks.fields(b"smpl", 36).ok()?;
    let root = sampler.number(12, 4) as f32 + sampler.number(16, 4) as f32 / u32::MAX as f32;
    let ends = [sampler.number(44, 4), sampler.number(48, 4) + 1];
    let loops = sampler.number(28, 4) > 0 && ends[1] > ends[0] + 1;
    Some(Marks { root: Some(root), sustain: loops.then_some(ends) })
}

fn of_aiff(mut chunks: Chunks) -> Option<Marks> {
    let instrument = chunks.fields(b"INST", 20).ok()?;
    let root = f32::from(instrument.bytes[0]) - 0.01 * f32::from(instrument.bytes[1].cast_signed());
    let mut position = |id: u64| {
        let (markers, mut at) = (chunks.fields(b"MARK", 2).ok()?, 2);
        // A marker is an id, a position and a name, whose length comes first and is padded.
        while at + 6 <= markers.bytes.len() {
            if markers.number(at, 2) == id {
                return Some(markers.number(at + 2, 4));
            }
            at += 6 + (markers.number(at + 6, 1) as usize + 1).next_multiple_of(2);
        }
        None
    };
    let ends = position(instrument.number(10, 2)).zip(position(instrument.number(12, 2)));
    let sustain = ends.filter(|_| instrument.number(8, 2) != 0).map(<[u64; 2]>::from);
    Some(Marks { root: Some(root), sustain })
}
