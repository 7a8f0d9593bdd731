//! What a unit knows while it is built.

use super::part::{Part, Slot};
use super::{Environment, hash};
use crate::patch::table::{Port, Role, number_in};
use crate::patch::{Preset, Samples, Value};
use std::sync::Arc;

/// One lane of one unit. A port that the unit lacks reads as empty.
pub(crate) struct Setup<'a> {
    pub(super) part: &'a Part,
    pub environment: &'a Environment,
    pub rate_hz: f32,
    pub lane: usize,
}

impl<'a> Setup<'a> {
    pub(super) fn new(part: &'a Part, environment: &'a Environment, lane: usize) -> Self {
        Self { part, environment, rate_hz: environment.rate_hz, lane }
    }

    fn slot(&self, name: &str) -> Option<&'a Slot> {
        self.part.slots.iter().find(|slot| slot.name == name)
    }

    fn live_slots(&self) -> impl Iterator<Item = &'a Slot> + use<'a> {
        self.part.slots.iter().filter(|slot| slot.port.is_live())
    }

    fn inputs_of(&self, slot: &Slot) -> usize {
        if self.part.kind.is_bank() { 1 } else { slot.width }
    }

    /// The constant of a port, for this lane.
    pub fn number(&self, name: &str) -> f32 {
        self.slot(name).map_or(0.0, |slot| slot.constant(self.lane))
    }

    pub fn count(&self, name: &str) -> usize {
        self.number(name) as usize
    }

    pub fn list(&self, name: &str) -> &'a [f32] {
        match self.slot(name).and_then(|slot| slot.value.as_ref()) {
            Some(Value::Numbers(numbers)) => numbers,
            _ => &[],
        }
    }

    /// The word of a choice, or a text.
    pub fn word(&self, name: &str) -> &'a str {
        match self.slot(name).map(|slot| (&slot.value, slot.port)) {
            Some((Some(Value::Text(text)), _)) => text,
            Some((_, port)) => match port.role {
                Role::Choice(words) => words[port.default as usize],
                _ => "",
            },
            None => "",
        }
    }

    /// The one of `options` that stands where a choice's word stands in its list.
    pub fn pick<T: Copy>(&self, name: &str, options: &[T]) -> T {
        options[self.choice(name)]
    }

    /// Where a choice's word stands in its list.
    pub fn choice(&self, name: &str) -> usize {
        match self.slot(name).map(|slot| slot.port.role) {
            Some(Role::Choice(words)) => {
                words.iter().position(|word| *word == self.word(name)).unwrap_or(0)
            }
            _ => 0,
        }
    }

    /// Its ports, with the defaults of the patch's revision or of the preset.
    pub fn ports(&self) -> impl Iterator<Item = &'a Port> + use<'a> {
        self.part.slots.iter().map(|slot| &slot.port)
    }

    pub fn preset(&self) -> Option<&'a Preset> {
        self.part.preset.as_deref()
    }

    /// The table or the sound that the unit names.
    pub fn samples(&self) -> Option<&'a Arc<Samples>> {
        self.part.slots.iter().find_map(|slot| slot.samples.as_ref())
    }

    pub fn samples_or_silence(&self) -> Arc<Samples> {
        self.samples().cloned().unwrap_or_else(|| Arc::new(Samples::interleaved(&[], 1)))
    }

    /// Whether a port is set or linked.
    pub fn is_given(&self, name: &str) -> bool {
        self.slot(name).is_some_and(Slot::is_given)
    }

    pub fn is_linked(&self, name: &str) -> bool {
        self.slot(name).is_some_and(|slot| !slot.feeds.is_empty())
    }

    pub fn width(&self, name: &str) -> usize {
        self.slot(name).map_or(0, |slot| slot.width)
    }

    /// How many of a numbered port there are.
    pub fn numbered(&self, pattern: &str) -> usize {
        self.part.slots.iter().filter(|slot| number_in(pattern, &slot.name).is_some()).count()
    }

    /// Which of the running unit's inputs are the lanes of a port.
    pub fn inputs(&self, name: &str) -> std::ops::Range<usize> {
        let before = self.live_slots().take_while(|slot| slot.name != name);
        let start = before.map(|slot| self.inputs_of(slot)).sum();
        start..start + self.slot(name).map_or(0, |slot| self.inputs_of(slot))
    }

    /// The range of each input of the running unit.
    pub fn ranges(&self) -> Vec<[f32; 2]> {
        self.live_slots().flat_map(|slot| vec![slot.port.range; self.inputs_of(slot)]).collect()
    }

    pub(super) fn roles(&self) -> Vec<Role> {
        self.live_slots().flat_map(|slot| vec![slot.port.role; self.inputs_of(slot)]).collect()
    }

    /// Differs for each unit and lane, and is the same on every machine.
    pub fn seed(&self) -> u32 {
        let start =
            (self.number("seed") as u32).wrapping_mul(0x1_0001).wrapping_add(self.lane as u32);
        let path = self.part.path.to_lowercase();
        path.bytes().fold(start, |seed, byte| seed.wrapping_mul(0x0100_0193) ^ u32::from(byte))
    }

    /// Equal for two setups only if one's unit could stand in for the other's.
    pub(super) fn key(&self) -> u64 {
        let Part { path, kind, slots, .. } = self.part;
        let shapes = slots.iter().map(|slot| {
            let built_in =
                slot.value.as_ref().filter(|_| !slot.port.is_live()).map(Value::to_string);
            let samples = slot.samples.as_ref().map(|samples| samples.fingerprint());
            let range = slot.port.range.map(f32::to_bits);
            let is_switched_on = slot.port.optional && slot.is_given();
            let default = Some(slot.port.default.to_bits()).filter(|_| !slot.port.is_live());
            hash((
                self.inputs_of(slot),
                built_in,
                samples,
                range,
                is_switched_on,
                slot.port.released_range.is_some(),
                default,
            ))
        });
        let shapes: Vec<u64> = shapes.collect();
        hash((
            path.to_lowercase(),
            self.lane,
            kind.name,
            (kind.bytes)(self),
            shapes,
            self.preset().map(|preset| preset.fingerprint),
            self.rate_hz.to_bits(),
        ))
    }
}
