//! What the two formats' note events have in common.

use crate::Event;
use nice_plug::midi::{Channel, Key, VoiceID};

/// Names some notes. Any part may be a wildcard.
pub(super) type Address = (VoiceID, Channel, Key);

/// The notes that an event means, where -1 stands for any. Other numbers out of range mean none.
pub(super) fn address(id: i32, channel: i16, key: i16) -> Option<Address> {
    let voice_id = if id == -1 { VoiceID::Wildcard } else { VoiceID::ID(id) };
    let channel = match channel {
        -1 => Channel::Wildcard,
        0..16 => Channel::Number(channel as u8),
        _ => return None,
    };
    let key = match key {
        -1 => Key::Wildcard,
        0..128 => Key::Number(key as u8),
        _ => return None,
    };
    Some((voice_id, channel, key))
}

/// A way in which one note can be shaped, in CLAP's ranges.
#[derive(Clone, Copy, Debug)]
pub(super) enum Dimension {
    /// From 0 to 4.
    Gain,
    /// From 0 on the left to 1 on the right.
    Pan,
    Semitones,
    Vibrato,
    Expression,
    Brightness,
    Pressure,
}

impl Dimension {
    pub fn event(self, (voice_id, channel, key): Address, value: f32) -> Event {
        macro_rules! event {
            ($kind:ident, $field:ident: $value:expr) => {
                Event::$kind { timing: 0, voice_id, channel, key, $field: $value }
            };
        }
        match self {
            Self::Gain => event!(PolyVolume, gain: value),
            Self::Pan => event!(PolyPan, pan: 2.0 * value - 1.0),
            Self::Semitones => event!(PolyTuning, tuning: value),
            Self::Vibrato => event!(PolyVibrato, vibrato: value),
            Self::Expression => event!(PolyExpression, expression: value),
            Self::Brightness => event!(PolyBrightness, brightness: value),
            Self::Pressure => event!(PolyPressure, pressure: value),
        }
    }
}
