//! The bytes of a MIDI file, read as forgivingly as players read them.

use super::{Message, Oddity};
use crate::{Error, Result, refuse};

const HEADER_BYTES: usize = 14;
/// RMID and MacBinary put a header of their own first.
const MOST_WRAPPER_BYTES: usize = 256;
const TRACK: &[u8] = b"MTrk";
const META: u8 = 0xFF;
const END_OF_TRACK: u8 = 0x2F;
const TEMPO: u8 = 0x51;
/// A file that lacks no more than this has lost only the mark at the end of its track.
const END_MARK_BYTES: usize = 4;

pub(super) struct Tracks {
    pub division: u16,
    /// Each track's messages at their ticks, and an empty one at its end.
    pub timed: Vec<(u64, Option<Message>)>,
    /// Whether a system-exclusive message retunes.
    pub retunes: bool,
    pub cut: Option<Oddity>,
}

enum Event {
    Message(Message),
    Retuning,
    End,
    Unused,
    Fault(&'static str),
}

fn position_of(name: &[u8], bytes: &[u8]) -> Option<usize> {
    bytes.windows(name.len()).position(|found| found == name)
}

fn big_endian(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |number, byte| number << 8 | usize::from(*byte))
}

impl Tracks {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let start = position_of(b"MThd", &bytes[..bytes.len().min(MOST_WRAPPER_BYTES)]);
        let Some((header, mut rest)) =
            start.and_then(|at| bytes[at..].split_at_checked(HEADER_BYTES))
        else {
            refuse!("this is not a MIDI file, or its header is damaged");
        };
        let [kind, stated, division] = [8, 10, 12].map(|at| big_endian(&header[at..at + 2]));
        if kind > 1 {
            refuse!("MIDI files of type {kind} are not supported; save it as type 0 or 1");
        }
        let mut tracks =
            Self { division: division as u16, timed: Vec::new(), retunes: false, cut: None };
        let mut count = 0;
        // Searching passes over other chunks and padding, and does not trust the count of tracks.
        while let Some((head, body)) =
            position_of(TRACK, rest).and_then(|at| rest[at..].split_at_checked(8))
        {
            count += 1;
            let length = big_endian(&head[4..]);
            let is_right = body
                .get(length..)
                .is_some_and(|after| after.is_empty() || after.starts_with(TRACK));
            let room =
                if is_right { length } else { position_of(TRACK, body).unwrap_or(body.len()) };
            let has_end = tracks.read_track(count, &body[..room], length)?;
            if !has_end && length > room + END_MARK_BYTES {
                tracks.cut = Some(Oddity::CutShort(count, stated.max(count)));
            }
            rest = &body[room..];
        }
        if count == 0 && stated > 0 {
            refuse!("track 1 of {stated} is missing or cut short");
        } else if count < stated {
            tracks.cut.get_or_insert(Oddity::CutShort(count + 1, stated));
        }
        Ok(tracks)
    }

    /// Tells whether the track has the mark at its end. `bytes` may go on past its stated length.
    fn read_track(&mut self, number: usize, bytes: &[u8], stated_bytes: usize) -> Result<bool> {
        let ends_later = bytes.ends_with(&[META, END_OF_TRACK, 0]);
        let bytes = if ends_later { bytes } else { &bytes[..stated_bytes.min(bytes.len())] };
        let (mut events, mut tick, mut has_end) = (Events { bytes, running: None }, 0, false);
        for (index, (ticks, event)) in (1..).zip(&mut events) {
            tick += u64::from(ticks);
            match event {
                Event::Message(message) => self.timed.push((tick, Some(message))),
                Event::Retuning => self.retunes = true,
                Event::Unused => {}
                Event::Fault(cause) => {
                    return Err(Error::new(format!("track {number}, event {index}: {cause}")));
                }
                Event::End => {
                    has_end = true;
                    break;
                }
            }
        }
        self.timed.push((tick, None));
        Ok(has_end)
    }
}

/// Each event with the ticks before it, until the bytes run out.
struct Events<'a> {
    bytes: &'a [u8],
    /// The standard has other events cancel the running status, and many files go on using it.
    running: Option<u8>,
}

impl<'a> Events<'a> {
    fn byte(&mut self) -> Option<u8> {
        self.bytes.split_off_first().copied()
    }

    /// A number in groups of seven bits.
    fn quantity(&mut self) -> Option<u32> {
        let mut number = 0_u32;
        loop {
            let byte = self.byte()?;
            number = number.saturating_mul(128) | u32::from(byte & 127);
            if byte < 128 {
                return Some(number);
            }
        }
    }

    fn counted(&mut self) -> Option<&'a [u8]> {
        let count = self.quantity()? as usize;
        self.bytes.split_off(..count)
    }

    fn event(&mut self) -> Option<Event> {
        let status = match (*self.bytes.first()?, self.running) {
            (0x80.., _) => self.byte()?,
            (_, Some(running)) => running,
            (_, None) => return Some(Event::Fault("its bytes are not a MIDI event")),
        };
        Some(match status {
            META => match self.byte()? {
                END_OF_TRACK => Event::End,
                kind => match (kind, self.counted()?.get(..3).map(big_endian)) {
                    (TEMPO, Some(0)) => Event::Fault("the tempo gives a beat no time"),
                    (TEMPO, Some(beat_us)) => Event::Message(Message::Tempo(60e6 / beat_us as f64)),
                    _ => Event::Unused,
                },
            },
            0xF0 | 0xF7 => match self.counted()? {
                // The Tuning Standard, and then the master's fine and coarse tuning.
                [0x7E | 0x7F, _, 8, ..] | [0x7F, _, 4, 3 | 4, ..] => Event::Retuning,
                _ => Event::Unused,
            },
            // Clock and the like belong on the wire, and some recorders keep them.
            0xF1 | 0xF3 => self.bytes.split_off(..1).map(|_| Event::Unused)?,
            0xF2 => self.bytes.split_off(..2).map(|_| Event::Unused)?,
            0xF4.. => Event::Unused,
            _ => {
                self.running = Some(status);
                let mut message = [status, 0, 0];
                let count = if matches!(status >> 4, 0xC | 0xD) { 1 } else { 2 };
                for data in &mut message[1..=count] {
                    *data = self.byte()?.min(127);
                }
                Event::Message(Message::Channel(message))
            }
        })
    }
}

impl Iterator for Events<'_> {
    type Item = (u32, Event);

    fn next(&mut self) -> Option<Self::Item> {
        Some((self.quantity()?, self.event()?))
    }
}
