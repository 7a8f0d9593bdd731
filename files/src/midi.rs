//! Standard MIDI files of types 0 and 1.

use crate::{Error, Result, refuse, text};
use midly::live::LiveEvent;
use midly::{EventIter, Format, MetaMessage, Timing, TrackEventKind};
use std::fmt;
use std::path::Path;

const MOST_BYTES: u64 = 16_000_000;
/// One corrupt time can otherwise ask for years of silence.
const LONGEST_S: f64 = 24.0 * 3600.0;
pub use windharp_core::engine::USUAL_BPM;

/// Something that happens in a song.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// A channel message, padded with zero to three bytes.
    Channel([u8; 3]),
    /// A new tempo, in quarter notes a minute.
    Tempo(f64),
}

/// Something in a song that no plugin plays as it was meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Oddity {
    /// Notes on General MIDI's drum channel, in a song that announces no MPE zone there.
    Drums,
    /// A message of the MIDI Tuning Standard, or one that sets the master tuning.
    Tuning,
}

impl fmt::Display for Oddity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Drums => {
                "channel 10 is General MIDI's drum channel, and its notes are played as pitches"
            }
            Self::Tuning => "its tuning messages are ignored; a Scala file or a4 sets the tuning",
        })
    }
}

/// The tracks of a file, merged.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    /// Each message with its time in seconds, in order.
    pub messages: Vec<(f64, Message)>,
    /// When the last track ends.
    pub length_s: f64,
}

impl Song {
    /// Reads a file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::read_with_oddities(path).map(|(song, _)| song)
    }

    /// Reads a file, and tells what in it will not be played as it was meant.
    pub fn read_with_oddities(path: &Path) -> Result<(Self, Vec<Oddity>)> {
        let bytes = text::read_bytes(path, MOST_BYTES)?;
        Self::parse_with_oddities(&bytes).map_err(|error| error.in_file(path))
    }

    /// Reads the bytes of a file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::parse_with_oddities(bytes).map(|(song, _)| song)
    }

    /// The same, with what will not be played as it was meant.
    pub fn parse_with_oddities(bytes: &[u8]) -> Result<(Self, Vec<Oddity>)> {
        let (header, tracks) = midly::parse(bytes)
            .map_err(|_| Error::new("this is not a MIDI file, or its header is damaged"))?;
        if header.format == Format::Sequential {
            refuse!("MIDI files of type 2 are not supported; save it as type 0 or 1");
        }
        let (stated, mut tracks, mut timed) = (tracks.size_hint().0, tracks, Vec::new());
        let mut retunes = false;
        for number in 1..=stated {
            let Some(Ok(track)) = tracks.next() else {
                refuse!("track {number} of {stated} is missing or cut short");
            };
            retunes |= read_track(number, track, &mut timed)?;
        }
        timed.sort_by_key(|(tick, _)| *tick);

        let tick_s = |bpm: f64| match header.timing {
            Timing::Metrical(ticks_a_beat) => 60.0 / (bpm * f64::from(ticks_a_beat.as_int())),
            Timing::Timecode(fps, ticks_a_frame) => {
                1.0 / (f64::from(fps.as_f32()) * f64::from(ticks_a_frame))
            }
        };
        if !tick_s(USUAL_BPM).is_finite() {
            refuse!("the header gives a time division of zero");
        }
        let (mut song, mut bpm, mut last_tick) = (Self::default(), USUAL_BPM, 0);
        for (tick, message) in timed {
            song.length_s += (tick - last_tick) as f64 * tick_s(bpm);
            last_tick = tick;
            if let Some(Message::Tempo(new_bpm)) = message {
                bpm = new_bpm;
            }
            song.messages.extend(message.map(|message| (song.length_s, message)));
        }
        if song.length_s > LONGEST_S {
            refuse!("it lasts {:.0} hours, and the limit is 24", song.length_s / 3600.0);
        }
        let oddities = song.oddities(retunes);
        Ok((song, oddities))
    }

    fn oddities(&self, mut retunes: bool) -> Vec<Oddity> {
        const DRUMS: u8 = 9;
        let (mut parameters, mut has_drums, mut is_member) = ([[127_u8; 2]; 16], false, false);
        for (_, message) in &self.messages {
            let Message::Channel([status, number, data]) = *message else { continue };
            let channel = status & 15;
            let parameter = &mut parameters[usize::from(channel)];
            match (status >> 4, number, *parameter) {
                (0x9, ..) => has_drums |= channel == DRUMS && data > 0,
                (0xB, 101, _) => parameter[0] = data,
                (0xB, 100, _) => parameter[1] = data,
                (0xB, 98 | 99, _) => *parameter = [127; 2],
                // Data entry for a tuning program or bank, and then for an MPE zone's size.
                (0xB, 6, [0, 3 | 4]) => retunes = true,
                (0xB, 6, [0, 6]) => {
                    is_member |= matches!(channel, 0 | 15) && data >= channel.abs_diff(DRUMS)
                }
                _ => {}
            }
        }
        let found = [(has_drums && !is_member, Oddity::Drums), (retunes, Oddity::Tuning)];
        found.into_iter().filter_map(|(is_there, oddity)| is_there.then_some(oddity)).collect()
    }
}

/// Appends a track's messages at their ticks, and an empty one at its end.
///
/// Tells whether it has a system-exclusive message that retunes.
fn read_track(
    number: usize,
    track: EventIter,
    timed: &mut Vec<(u64, Option<Message>)>,
) -> Result<bool> {
    let (mut tick, mut retunes) = (0, false);
    for (index, event) in track.enumerate() {
        let fault =
            |cause: &str| Error::new(format!("track {number}, event {}: {cause}", index + 1));
        let event = event.map_err(|_| fault("its bytes are not a MIDI event"))?;
        tick += u64::from(event.delta.as_int());
        match event.kind {
            TrackEventKind::Midi { channel, message } => {
                let mut bytes = [0; 3];
                LiveEvent::Midi { channel, message }.write_std(&mut bytes[..])?;
                timed.push((tick, Some(Message::Channel(bytes))));
            }
            TrackEventKind::Meta(MetaMessage::Tempo(beat_us)) => match beat_us.as_int() {
                0 => return Err(fault("the tempo gives a beat no time")),
                beat_us => timed.push((tick, Some(Message::Tempo(60e6 / f64::from(beat_us))))),
            },
            // The Tuning Standard, and then the master's fine and coarse tuning.
            TrackEventKind::SysEx([0x7E | 0x7F, _, 8, ..] | [0x7F, _, 4, 3 | 4, ..]) => {
                retunes = true
            }
            TrackEventKind::Meta(MetaMessage::EndOfTrack) => break,
            _ => {}
        }
    }
    timed.push((tick, None));
    Ok(retunes)
}
