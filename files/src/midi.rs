//! Standard MIDI files of types 0 and 1.

use crate::{Error, Result, refuse, text};
use midly::live::LiveEvent;
use midly::{EventIter, Format, MetaMessage, Timing, TrackEventKind};
use std::path::Path;

const MOST_BYTES: u64 = 16_000_000;
/// One corrupt time can otherwise ask for years of silence.
const LONGEST_S: f64 = 24.0 * 3600.0;
/// The tempo of a file that states none.
pub const USUAL_BPM: f64 = 120.0;

/// Something that happens in a song.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// A channel message, padded with zero to three bytes.
    Channel([u8; 3]),
    /// A new tempo, in quarter notes a minute.
    Tempo(f64),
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
        Self::parse(&text::read_bytes(path, MOST_BYTES)?).map_err(|error| error.in_file(path))
    }

    /// Reads the bytes of a file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let (header, tracks) = midly::parse(bytes)
            .map_err(|_| Error::new("this is not a MIDI file, or its header is damaged"))?;
        if header.format == Format::Sequential {
            refuse!("MIDI files of type 2 are not supported; save it as type 0 or 1");
        }
        let (stated, mut tracks, mut timed) = (tracks.size_hint().0, tracks, Vec::new());
        for number in 1..=stated {
            let Some(Ok(track)) = tracks.next() else {
                refuse!("track {number} of {stated} is missing or cut short");
            };
            read_track(number, track, &mut timed)?;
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
        Ok(song)
    }
}

/// Appends a track's messages at their ticks, and an empty one at its end.
fn read_track(
    number: usize,
    track: EventIter,
    timed: &mut Vec<(u64, Option<Message>)>,
) -> Result<()> {
    let mut tick = 0;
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
            TrackEventKind::Meta(MetaMessage::EndOfTrack) => break,
            _ => {}
        }
    }
    timed.push((tick, None));
    Ok(())
}
