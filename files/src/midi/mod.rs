//! Standard MIDI files of types 0 and 1.

mod tracks;

use crate::{Result, refuse, text};
use std::fmt;
use std::path::Path;
use tracks::Tracks;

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
    /// The file ends before this track does, counted from 1, of this many.
    CutShort(usize, usize),
}

impl fmt::Display for Oddity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::CutShort(number, stated) => {
                return write!(f, "track {number} of {stated} is missing or cut short");
            }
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
    /// Reads a file, and refuses one that is cut short.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&text::read_bytes(path, MOST_BYTES)?).map_err(|error| error.in_file(path))
    }

    /// Reads a file, and tells what in it will not be played as it was meant.
    pub fn read_with_oddities(path: &Path) -> Result<(Self, Vec<Oddity>)> {
        let bytes = text::read_bytes(path, MOST_BYTES)?;
        Self::parse_with_oddities(&bytes).map_err(|error| error.in_file(path))
    }

    /// Reads the bytes of a file, and refuses one that is cut short.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let (song, oddities) = Self::parse_with_oddities(bytes)?;
        match oddities.iter().find(|oddity| matches!(oddity, Oddity::CutShort(..))) {
            Some(cut) => refuse!("{cut}"),
            None => Ok(song),
        }
    }

    /// Reads as much as there is, and tells what will not be played as it was meant.
    pub fn parse_with_oddities(bytes: &[u8]) -> Result<(Self, Vec<Oddity>)> {
        let Tracks { division, mut timed, retunes, cut } = Tracks::read(bytes)?;
        timed.sort_by_key(|(tick, _)| *tick);

        let tick_s = |bpm: f64| match division.to_be_bytes() {
            [0..0x80, _] => 60.0 / (bpm * f64::from(division)),
            // Time code has its frames a second negated, and 29 stands for drop-frame.
            [fps, ticks_a_frame] => {
                let fps = if fps as i8 == -29 { 30.0 / 1.001 } else { -f64::from(fps as i8) };
                1.0 / (fps * f64::from(ticks_a_frame))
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
        let oddities = song.oddities(retunes).into_iter().chain(cut).collect();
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
