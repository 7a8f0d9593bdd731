//! Cues as VST3 has them: a note has an id, and a controller is a hidden parameter.

use super::queues::{Events, Lane, Lanes};
use crate::{Cue, Shade};
use std::collections::HashMap;
use vst3::ComWrapper;
use vst3::Steinberg::Vst::ControllerNumbers_::{kAfterTouch, kPitchBend};
use vst3::Steinberg::Vst::Event_::EventTypes_::*;
use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::*;
use vst3::Steinberg::Vst::*;

const NO_ID: i32 = -1;
/// The range of the tuning expression.
const TUNING_SEMITONES: f64 = 240.0;

#[derive(Default)]
pub(super) struct Translator {
    params: Vec<ParamID>,
    /// By channel and number.
    controllers: HashMap<(u8, u8), ParamID>,
    /// The ids of the notes that are down, by channel and key, with the oldest first.
    held: HashMap<(u8, u8), Vec<i32>>,
    last_id: i32,
    events: Vec<Event>,
    lanes: Vec<Lane>,
    frame: i32,
}

impl Translator {
    pub fn new(params: Vec<ParamID>, controllers: HashMap<(u8, u8), ParamID>) -> Self {
        Self { params, controllers, ..Self::default() }
    }

    /// `position` gives a parameter's as the block begins.
    pub fn translate(
        &mut self,
        cues: &[(u32, Cue)],
        position: impl Fn(ParamID) -> f64,
    ) -> (ComWrapper<Events>, ComWrapper<Lanes>) {
        for &(frame, cue) in cues {
            if let (Cue::Param { index, .. }, 1..) = (cue, frame) {
                // Points are joined by lines, so a jump needs one more just before it.
                let id = self.params[index];
                let lane = self.lanes.iter().find(|lane| lane.id == id);
                let last = lane.and_then(|lane| lane.points.last().copied());
                let (since, held) = last.unwrap_or_else(|| (-1, position(id)));
                self.frame = since.max(frame as i32 - 1);
                self.point(id, held);
            }
            self.frame = frame as i32;
            self.cue(cue);
        }
        let lanes = Lanes(self.lanes.drain(..).map(ComWrapper::new).collect());
        (ComWrapper::new(Events(std::mem::take(&mut self.events))), ComWrapper::new(lanes))
    }

    fn cue(&mut self, cue: Cue) {
        match cue {
            Cue::Param { index, position } | Cue::LineTo { index, position } => {
                self.point(self.params[index], position.into());
            }
            Cue::Modulate { .. } => {}
            Cue::Midi(bytes) => self.midi(bytes),
            Cue::NoteOn { channel, key, velocity } => self.note_on(channel, key, velocity, 0.0),
            Cue::TunedNoteOn { channel, key, velocity, semitones } => {
                self.note_on(channel, key, velocity, 100.0 * semitones);
            }
            Cue::NoteOff { channel, key } => self.note_off(channel, key),
            Cue::Tune { channel, key, semitones } => {
                let value = 0.5 + f64::from(semitones) / TUNING_SEMITONES;
                self.expression(channel, key, kTuningTypeID as _, value);
            }
            Cue::Shade { channel, key, shade, amount } => {
                let kind = match shade {
                    Shade::Brightness => kBrightnessTypeID,
                    Shade::Expression => kExpressionTypeID,
                    Shade::Pan => kPanTypeID,
                };
                self.expression(channel, key, kind as _, amount.into());
            }
        }
    }

    fn midi(&mut self, [status, first, second]: [u8; 3]) {
        let (channel, share) = (status & 15, |byte: u8| f32::from(byte) / 127.0);
        let (number, value) = match status & 0xF0 {
            0x90 if second > 0 => return self.note_on(channel, first, share(second), 0.0),
            0x80 | 0x90 => return self.note_off(channel, first),
            0xA0 => {
                let (channel, pitch) = (channel.into(), first.into());
                let polyPressure =
                    PolyPressureEvent { channel, pitch, pressure: share(second), noteId: NO_ID };
                return self.event(kPolyPressureEvent as _, Event__type0 { polyPressure });
            }
            0xB0 => (first, share(second)),
            0xD0 => (kAfterTouch as u8, share(first)),
            0xE0 => (kPitchBend as u8, (f32::from(first) + 128.0 * f32::from(second)) / 16_383.0),
            _ => return,
        };
        if let Some(&id) = self.controllers.get(&(channel, number)) {
            self.point(id, value.into());
        }
    }

    fn ids(&mut self, channel: u8, key: u8) -> &mut Vec<i32> {
        self.held.entry((channel, key)).or_default()
    }

    fn note_on(&mut self, channel: u8, key: u8, velocity: f32, tuning: f32) {
        self.last_id += 1;
        let noteId = self.last_id;
        self.ids(channel, key).push(noteId);
        let (channel, pitch) = (channel.into(), key.into());
        let noteOn = NoteOnEvent { channel, pitch, tuning, velocity, length: 0, noteId };
        self.event(kNoteOnEvent as _, Event__type0 { noteOn });
    }

    fn note_off(&mut self, channel: u8, key: u8) {
        let ids = self.ids(channel, key);
        let noteId = if ids.is_empty() { NO_ID } else { ids.remove(0) };
        let (channel, pitch) = (channel.into(), key.into());
        let noteOff = NoteOffEvent { channel, pitch, velocity: 0.5, noteId, tuning: 0.0 };
        self.event(kNoteOffEvent as _, Event__type0 { noteOff });
    }

    fn expression(&mut self, channel: u8, key: u8, typeId: NoteExpressionTypeID, value: f64) {
        for noteId in self.ids(channel, key).clone() {
            let noteExpressionValue = NoteExpressionValueEvent { typeId, noteId, value };
            self.event(kNoteExpressionValueEvent as _, Event__type0 { noteExpressionValue });
        }
    }

    fn event(&mut self, r#type: u16, __field0: Event__type0) {
        let (busIndex, sampleOffset) = (0, self.frame);
        self.events.push(Event {
            busIndex,
            sampleOffset,
            ppqPosition: 0.0,
            flags: 0,
            r#type,
            __field0,
        });
    }

    fn point(&mut self, id: ParamID, value: f64) {
        match self.lanes.iter_mut().find(|lane| lane.id == id) {
            Some(lane) => lane.points.push((self.frame, value)),
            None => self.lanes.push(Lane { id, points: vec![(self.frame, value)] }),
        }
    }
}
