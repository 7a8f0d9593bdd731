//! Where the sound lies in an M4A file, between the encoder's lead-in and its padding.
//!
//! Symphonia decodes the packets and passes over this, which would leave a stem late.

use super::ByteOrder;
use super::compressed::Span;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

/// The index of a day of sound is smaller than this.
const MOST_INDEX_BYTES: u64 = 64 << 20;

/// What the file says, in frames at `rate_hz`, or none if it is no MP4 or says nothing.
pub(super) fn span(file: &mut File, rate_hz: u32, warnings: &mut Vec<String>) -> Option<Span> {
    let movie = read_movie(file)?;
    edited_span(&movie, rate_hz, warnings).or_else(|| itunes_span(&movie))
}

fn number(bytes: &[u8], at: usize, count: usize) -> Option<u64> {
    Some(ByteOrder::Big.read(bytes.get(at..at + count)?))
}

fn read_movie(file: &mut File) -> Option<Vec<u8>> {
    let mut at = 0_u64;
    loop {
        let mut head = [0; 16];
        file.seek(SeekFrom::Start(at)).and_then(|_| file.read_exact(&mut head)).ok()?;
        let (head_bytes, length) = match number(&head, 0, 4)? {
            1 => (16, number(&head, 8, 8)?),
            length => (8, length),
        };
        let content_bytes = length.checked_sub(head_bytes)?;
        match &head[4..8] {
            b"moov" => {
                let mut movie = Vec::new();
                file.seek(SeekFrom::Start(at + head_bytes)).ok()?;
                file.take(content_bytes.min(MOST_INDEX_BYTES)).read_to_end(&mut movie).ok()?;
                return Some(movie);
            }
            name if at == 0 && name != b"ftyp" => return None,
            _ => at = at.checked_add(length)?,
        }
    }
}

/// The content of each box called `name` among those in `bytes`.
fn boxes<'a>(mut bytes: &'a [u8], name: &'a [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    let each = std::iter::from_fn(move || {
        let (whole, rest) = bytes.split_at_checked(number(bytes, 0, 4)? as usize)?;
        bytes = rest;
        whole.split_at_checked(8)
    });
    each.filter(move |(head, _)| head[4..] == *name).map(|(_, content)| content)
}

fn find<'a>(bytes: &'a [u8], path: &[&'a [u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |outer, name| boxes(outer, name).next())
}

/// Version 1 of a box has times of eight bytes.
fn time_bytes(content: &[u8]) -> usize {
    if content.first() == Some(&1) { 8 } else { 4 }
}

/// The ticks in a second, and the duration in seconds, from a movie's or a medium's header.
fn clock(header: &[u8]) -> Option<(f64, f64)> {
    let width = time_bytes(header);
    let ticks_hz = number(header, 4 + 2 * width, 4).filter(|hz| *hz > 0)? as f64;
    Some((ticks_hz, number(header, 8 + 2 * width, width)? as f64 / ticks_hz))
}

fn edited_span(movie: &[u8], rate_hz: u32, warnings: &mut Vec<String>) -> Option<Span> {
    let is_sound = |track: &&[u8]| {
        find(track, &[b"mdia", b"hdlr"]).and_then(|handler| handler.get(8..12)) == Some(b"soun")
    };
    let track = boxes(movie, b"trak").find(is_sound)?;
    let (movie_hz, _) = clock(find(movie, &[b"mvhd"])?)?;
    let (media_hz, media_s) = clock(find(track, &[b"mdia", b"mdhd"])?)?;
    let list = find(track, &[b"edts", b"elst"])?;
    let width = time_bytes(list);
    // An edit that starts at -1 is a pause.
    let mut edits = list.get(8..)?.chunks_exact(2 * width + 4).filter(|edit| edit[width] < 0x80);
    let edit = edits.next()?;
    if edits.next().is_some() {
        warnings.push("its list of edits is ignored; read all of the sound".into());
        return None;
    }
    let start_s = number(edit, width, width)? as f64 / media_hz;
    let (edit_s, rest_s) = (number(edit, 0, width)? as f64 / movie_hz, media_s - start_s);
    // The movie's clock is often coarser than a frame, and the medium's is not.
    let length_s = if (edit_s - rest_s).abs() <= 1.0 / movie_hz { rest_s } else { edit_s };
    let to_frames = |time_s: f64| (time_s * f64::from(rate_hz)).round() as u64;
    Some(Span { start: to_frames(start_s), frames: Some(to_frames(length_s)).filter(|n| *n > 0) })
}

/// Apple's encoder writes a tag of hexadecimal numbers: zero, lead-in, padding and length.
fn itunes_span(movie: &[u8]) -> Option<Span> {
    const TAG: &[u8] = b"iTunSMPB";
    let after = movie.windows(TAG.len()).position(|bytes| bytes == TAG)? + TAG.len();
    let text = String::from_utf8_lossy(boxes(&movie[after..], b"data").next()?.get(8..)?);
    let field = |place| u64::from_str_radix(text.split_whitespace().nth(place)?, 16).ok();
    Some(Span { start: field(1)?, frames: field(3).filter(|frames| *frames > 0) })
}
