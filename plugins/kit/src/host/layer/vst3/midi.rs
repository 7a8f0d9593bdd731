//! VST3 has no MIDI controllers, so each is a hidden parameter, on each of the 16 channels.

use crate::Event;
use atomic_float::AtomicF64;
use std::sync::atomic::Ordering::Relaxed;
use vst3::ComPtr;
use vst3::Steinberg::Vst::{IMidiMapping, IMidiMappingTrait, ParamID, String128};
use vst3::Steinberg::kResultOk;
use windharp_core::notes;

const CHANNELS: usize = 16;
/// VST3 numbers these two after MIDI's 128 controllers.
const PRESSURE: u8 = 128;
const BEND: u8 = 129;
const ON_A_CHANNEL: usize = 130;

#[derive(Clone, Copy, Debug)]
pub(super) struct Controller {
    channel: u8,
    number: u8,
}

impl Controller {
    fn at(index: usize) -> Self {
        Self { channel: (index / ON_A_CHANNEL) as u8, number: (index % ON_A_CHANNEL) as u8 }
    }

    /// JUCE's form, by which hosts such as pedalboard know to skip it.
    pub fn name(self) -> String {
        format!("MIDI CC {}|{}", self.channel, self.number)
    }

    /// The value at which it has no effect, which a host sends when it resets parameters.
    pub fn rest(self) -> f64 {
        match self.number {
            BEND => 0.5,
            number => (f64::from(notes::Controller::Number(number).rest()) * 127.0).round() / 127.0,
        }
    }

    pub fn text(self, value: f64) -> String {
        let highest = if self.number == BEND { 16_383.0 } else { 127.0 };
        format!("{:.0}", value * highest)
    }

    /// Whether it chooses the RPN or NRPN that data entry then sets.
    pub fn selects(self) -> bool {
        matches!(self.number, 98..=101)
    }

    pub fn event(self, value: f32) -> Event {
        let (timing, channel) = (0, self.channel);
        match self.number {
            PRESSURE => Event::MidiChannelPressure { timing, channel, pressure: value },
            BEND => Event::MidiPitchBend { timing, channel, value },
            cc => Event::MidiCC { timing, channel, cc, value },
        }
    }
}

pub(super) struct Controllers {
    /// The framework numbers them in a row, channel by channel.
    first_id: ParamID,
    /// What the host last set each to, which it expects to read back.
    shown: Box<[AtomicF64]>,
}

impl Controllers {
    pub fn new(mapping: &ComPtr<IMidiMapping>) -> Option<Self> {
        let mut first_id = 0;
        // SAFETY: there is room for the answer.
        let outcome = unsafe { mapping.getMidiControllerAssignment(0, 0, 0, &mut first_id) };
        let rests = (0..CHANNELS * ON_A_CHANNEL).map(|index| Controller::at(index).rest());
        (outcome == kResultOk)
            .then(|| Self { first_id, shown: rests.map(AtomicF64::new).collect() })
    }

    pub fn find(&self, id: ParamID) -> Option<Controller> {
        self.index_of(id).map(Controller::at)
    }

    pub fn shown(&self, id: ParamID) -> Option<f64> {
        self.index_of(id).map(|index| self.shown[index].load(Relaxed))
    }

    /// Tells whether `id` is a controller's.
    pub fn show(&self, id: ParamID, value: f64) -> bool {
        self.index_of(id).inspect(|index| self.shown[*index].store(value, Relaxed)).is_some()
    }

    fn index_of(&self, id: ParamID) -> Option<usize> {
        Some(id.checked_sub(self.first_id)? as usize).filter(|index| *index < self.shown.len())
    }
}

/// A short text as VST3 takes it.
pub(super) fn wide(text: &str) -> String128 {
    let mut units = text.encode_utf16().take(127);
    std::array::from_fn(|_| units.next().unwrap_or(0))
}
