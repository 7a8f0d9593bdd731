//! The framework's events in the core's terms.

use super::Event;
use nice_plug::midi::{Channel, Key, VoiceID};
use windharp_core::notes::{self, Address, Shade};

/// A centred wheel sends 8192 of 16383.
const WHEEL_CENTRE: f32 = 8192.0 / 16383.0;

/// A host's event as a keyboard takes it, or none for one that no instrument obeys.
pub fn translate(event: Event) -> Option<notes::Event> {
    let address = |id: VoiceID, channel: Channel, key: Key| Address {
        host_id: id.id(),
        channel: channel.number(),
        key: key.number(),
    };
    let shade = |id, channel, key, shade| notes::Event::Shade(address(id, channel, key), shade);
    Some(match event {
        Event::NoteOn { voice_id, channel, key, velocity, .. } => {
            let (channel, key) = (channel.number().unwrap_or(0), key.number()?);
            notes::Event::On { host_id: voice_id.id(), channel, key, velocity }
        }
        Event::NoteOff { voice_id, channel, key, .. } => {
            notes::Event::Off(address(voice_id, channel, key))
        }
        Event::Choke { voice_id, channel, key, .. } => {
            notes::Event::Choke(address(voice_id, channel, key))
        }
        Event::PolyTuning { voice_id, channel, key, tuning, .. } => {
            shade(voice_id, channel, key, Shade::Bend(tuning))
        }
        Event::PolyPressure { voice_id, channel, key, pressure, .. } => {
            shade(voice_id, channel, key, Shade::Pressure(pressure))
        }
        Event::PolyBrightness { voice_id, channel, key, brightness, .. } => {
            shade(voice_id, channel, key, Shade::Timbre(brightness))
        }
        Event::PolyVolume { voice_id, channel, key, gain, .. } => {
            shade(voice_id, channel, key, Shade::Gain(gain))
        }
        Event::PolyPan { voice_id, channel, key, pan, .. } => {
            shade(voice_id, channel, key, Shade::Pan(pan))
        }
        Event::PolyVibrato { voice_id, channel, key, vibrato, .. } => {
            shade(voice_id, channel, key, Shade::Vibrato(vibrato))
        }
        Event::PolyExpression { voice_id, channel, key, expression, .. } => {
            shade(voice_id, channel, key, Shade::Expression(expression))
        }
        Event::MidiPitchBend { channel, value, .. } => notes::Event::Wheel(channel, wheel(value)),
        Event::MidiChannelPressure { channel, pressure, .. } => {
            notes::Event::Pressure(channel, pressure)
        }
        Event::MidiCC { channel, cc, value, .. } => {
            notes::Event::Control(channel, cc, (value * 127.0).round() as u8)
        }
        _ => return None,
    })
}

/// From -1 to 1, with both ends and the centre exact.
fn wheel(value: f32) -> f32 {
    // Some hosts send exactly one half for the centre.
    let offset = if value == 0.5 { 0.0 } else { value - WHEEL_CENTRE };
    offset / if offset < 0.0 { WHEEL_CENTRE } else { 1.0 - WHEEL_CENTRE }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn midi_values_arrive_exactly() {
        let heard = |bytes: [u8; 3]| translate(Event::from_midi(0, &bytes).unwrap());
        for (low, high, position) in [(0, 0, -1.0), (0, 64, 0.0), (127, 127, 1.0)] {
            assert_eq!(heard([0xE3, low, high]), Some(notes::Event::Wheel(3, position)));
        }
        for data in 0..128 {
            assert_eq!(heard([0xBF, 64, data]), Some(notes::Event::Control(15, 64, data)));
        }
    }
}
