//! What a player does, in the terms that MIDI, CLAP and VST3 share.

use super::channels::cc;

/// Names some notes. A part that is left out matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address {
    /// The id that the host gave the note.
    pub host_id: Option<i32>,
    /// From 0 to 15.
    pub channel: Option<u8>,
    /// The MIDI number of the key.
    pub key: Option<u8>,
}

/// One note's own expression.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shade {
    /// In semitones.
    Bend(f32),
    /// From 0 to 1.
    Pressure(f32),
    /// From 0 to 1, and at rest in the middle.
    Timbre(f32),
    /// From 0 to 4.
    Gain(f32),
    /// From -1, left, to 1, right.
    Pan(f32),
    /// From 0 to 1. It is a source of modulation, and does nothing by itself.
    Vibrato(f32),
    /// From 0 to 1, and at rest at 1. It is such a source too.
    Expression(f32),
}

/// Something on a channel that a player moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Controller {
    /// One of MIDI's numbered ones, from 0 to 1.
    Number(u8),
    /// The channel's pressure, from 0 to 1.
    Pressure,
    /// The pitch wheel, from -1 to 1.
    Bend,
}

impl Controller {
    /// MPE's timbre.
    pub const TIMBRE: Self = Self::Number(cc::TIMBRE);

    /// The value at which it has no effect.
    pub fn rest(self) -> f32 {
        match self {
            // Volume and expression, and the numbers that select no RPN or NRPN.
            Self::Number(7 | 11 | 98..=101) => 1.0,
            // Balance, pan and the sound controllers, among which is MPE's timbre.
            Self::Number(8 | 10 | 70..=79) => 64.0 / 127.0,
            _ => 0.0,
        }
    }
}

/// What a [`super::Keyboard`] is played with. Channels count from 0, and any value is safe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A key goes down.
    On {
        /// The id that the host gives the note.
        host_id: Option<i32>,
        /// From 0 to 15.
        channel: u8,
        /// The MIDI number of the key.
        key: u8,
        /// From 0 to 1.
        velocity: f32,
    },
    /// A key comes up.
    Off(Address),
    /// Notes end at once, whatever holds them.
    Choke(Address),
    /// Notes are bent or shaded.
    Shade(Address, Shade),
    /// A channel, and its pitch wheel from -1 to 1.
    Wheel(u8, f32),
    /// A channel, and its pressure from 0 to 1.
    Pressure(u8, f32),
    /// A channel, a controller's number, and its value from 0 to 127.
    Control(u8, u8, u8),
}
