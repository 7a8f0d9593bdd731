//! The Amiga's IFF 8SVX, plain or Fibonacci-packed, and its 16-bit sibling 16SV.

use super::chunks::{Chunks, Fields};
use super::{ByteOrder, Contents, Encoding, Format, Opened, Source};
use crate::{Result, refuse};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

const STEREO: u64 = 6;
const FULL_VOLUME: u32 = 1 << 16;
const BLOCK_BYTES: u64 = 1 << 14;
/// What each half byte adds to the last sample in a packed file.
const FIBONACCI_STEPS: [i8; 16] = [-34, -21, -13, -8, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8, 13, 21];

/// One channel. A stereo file stores all of the left and then all of the right.
struct Plane {
    position: u64,
    /// The last sample, if the file is packed.
    packed_level: Option<i8>,
}

struct Body {
    file: File,
    encoding: Encoding,
    planes: Vec<Plane>,
    bytes_left: u64,
}

pub(super) fn open(file: File, encoding: Encoding) -> Result<Opened> {
    let mut chunks = Chunks::scan(file, ByteOrder::Big, b"BODY")?;
    let voice = chunks.fields(b"VHDR", 16)?;
    let packed = match (voice.number(15, 1), encoding) {
        (0, _) => false,
        (1, Encoding::S8) => true,
        (other, _) => refuse!("8SVX compression {other} is not supported"),
    };
    let stereo = chunks.fields(b"CHAN", 4).is_ok_and(|fields| fields.number(0, 4) == STEREO);
    let (channels, rate_hz) = (1 + usize::from(stereo), voice.number(12, 2) as u32);
    let format = Format { rate_hz, channels, encoding: Some(encoding) }.checked()?;
    let body = chunks.range(b"BODY")?;
    let plane_bytes = (body.end - body.start) / channels as u64;

    let mut planes = Vec::new();
    for position in (0..channels as u64).map(|channel| body.start + channel * plane_bytes) {
        planes.push(if packed {
            // A pad byte and the first level come before the steps.
            let lead = read_at(&mut chunks.file, position, 2)?;
            Plane { position: position + 2, packed_level: Some(lead[1] as i8) }
        } else {
            Plane { position, packed_level: None }
        });
    }
    let bytes = plane_bytes.saturating_sub(if packed { 2 } else { 0 });
    let bits_a_frame = if packed { 4 } else { 8 * encoding.bytes() as u64 };
    let mut frames = 8 * bytes / bits_a_frame;
    // An instrument repeats its sound an octave lower each time. The first is the sound.
    if voice.number(14, 1) > 1 {
        frames = frames.min(voice.number(0, 4) + voice.number(4, 4));
    }
    let source =
        Body { file: chunks.file, encoding, planes, bytes_left: frames * bits_a_frame / 8 };
    Ok(Opened { warnings: chunks.warnings, ..Opened::new(format, Some(frames), source) })
}

fn read_at(file: &mut File, position: u64, count: u64) -> Result<Vec<u8>> {
    let mut bytes = vec![0; count as usize];
    file.seek(SeekFrom::Start(position))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

impl Source for Body {
    fn pull(&mut self, samples: &mut Vec<f32>, _: &mut Vec<String>) -> Result<bool> {
        let count = self.bytes_left.min(BLOCK_BYTES);
        self.bytes_left -= count;
        let mut channels = vec![Vec::new(); self.planes.len()];
        for (plane, channel) in self.planes.iter_mut().zip(&mut channels) {
            let mut bytes = read_at(&mut self.file, plane.position, count)?;
            plane.position += count;
            if let Some(level) = &mut plane.packed_level {
                let step = |code: u8| {
                    *level = level.wrapping_add(FIBONACCI_STEPS[usize::from(code)]);
                    *level as u8
                };
                bytes = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]).map(step).collect();
            }
            self.encoding.decode(ByteOrder::Big, &bytes, channel);
        }
        for frame in 0..channels[0].len() {
            samples.extend(channels.iter().map(|channel| channel[frame]));
        }
        Ok(count > 0)
    }
}

pub(super) fn header(contents: &Contents) -> Vec<u8> {
    let fields = || Fields::new(ByteOrder::Big);
    let lengths = fields().put_u32(contents.frames as u32).put_u32(0).put_u32(0);
    let one_octave_unpacked = [1, 0];
    let voice =
        lengths.put_u16(contents.rate_hz as u16).put(&one_octave_unpacked).put_u32(FULL_VOLUME);
    let form = fields().put(b"8SVX").put_chunk(b"VHDR", voice);
    form.put(b"BODY").put_u32(contents.data_bytes()).into_form(b"FORM", contents.data_bytes())
}
