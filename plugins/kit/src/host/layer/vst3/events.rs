//! VST3's parameter queues and event list, as one sequence in time.

use super::super::notes::{Dimension, address};
use super::component::Component;
use crate::Event as Played;
use crate::host::player::Block;
use std::collections::VecDeque;
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;
use windharp_core::control::TICK;
use windharp_core::notes::MOST_NOTES;

/// Sixteen fingers on an MPE surface fit in 8192 frames. More than this are late, but not lost.
const MOST_CUES: usize = 16_384;
/// A tuning expression spans ten octaves each way.
const TUNING_SPAN_ST: f32 = 240.0;
/// The gain at a volume expression's top.
const MOST_GAIN: f32 = 4.0;

const VOLUME: u32 = NoteExpressionTypeIDs_::kVolumeTypeID as u32;
const PAN: u32 = NoteExpressionTypeIDs_::kPanTypeID as u32;
const TUNING: u32 = NoteExpressionTypeIDs_::kTuningTypeID as u32;
const VIBRATO: u32 = NoteExpressionTypeIDs_::kVibratoTypeID as u32;
const EXPRESSION: u32 = NoteExpressionTypeIDs_::kExpressionTypeID as u32;
const BRIGHTNESS: u32 = NoteExpressionTypeIDs_::kBrightnessTypeID as u32;

const NOTE_ON: u16 = Event_::EventTypes_::kNoteOnEvent as u16;
const NOTE_OFF: u16 = Event_::EventTypes_::kNoteOffEvent as u16;
const POLY_PRESSURE: u16 = Event_::EventTypes_::kPolyPressureEvent as u16;
const NOTE_EXPRESSION: u16 = Event_::EventTypes_::kNoteExpressionValueEvent as u16;

/// The value of a note expression that leaves a note as it is.
pub(super) fn expression_at_rest(id: NoteExpressionTypeID) -> f64 {
    match id {
        VOLUME => f64::from(1.0 / MOST_GAIN),
        VIBRATO => 0.0,
        EXPRESSION => 1.0,
        _ => 0.5,
    }
}

#[derive(Clone, Copy)]
enum Cue {
    /// A parameter's index and position.
    Set(usize, f32),
    /// The same on the way from one of the host's points to the next.
    Pass(usize, f32),
    Play(Played),
}

/// The order of cues on one frame, which VST3 loses by giving each controller a queue of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    /// The queues take turns. In each round, an RPN is selected before its data is entered.
    Queued {
        round: u32,
        after_selection: bool,
    },
    Note,
}

pub(super) struct Schedule {
    /// With the frame, the turn and the order of arrival.
    cues: Vec<((usize, Turn, usize), Cue)>,
    /// The ids and own tunings of recent notes that had one, to which a tuning expression adds.
    detuned: VecDeque<(i32, f32)>,
}

impl Schedule {
    pub fn new() -> Self {
        Self { cues: Vec::with_capacity(MOST_CUES), detuned: VecDeque::with_capacity(MOST_NOTES) }
    }

    /// Applies each change and event at its frame. Without a block, only parameters count.
    pub fn play(
        &mut self,
        component: &Component,
        changes: Option<ComRef<IParameterChanges>>,
        events: Option<ComRef<IEventList>>,
        mut block: Option<&mut Block>,
    ) {
        let Self { cues, detuned } = self;
        let frames = block.as_ref().map_or(0, |block| block.frames() as i32);
        let mut perform = |cues: &mut Vec<((usize, Turn, usize), Cue)>| {
            cues.sort_unstable_by_key(|cue| cue.0);
            for ((frame, ..), cue) in cues.drain(..) {
                if let Some(block) = &mut block {
                    block.run_to(frame);
                }
                match (cue, &mut block) {
                    (Cue::Set(index, position) | Cue::Pass(index, position), _) => {
                        component.set(index, position)
                    }
                    (Cue::Play(event), Some(block)) => block.play(event),
                    (Cue::Play(_), None) => {}
                }
            }
        };
        let mut add = |frame: i32, turn: Turn, cue: Cue| {
            // Lines get coarser before anything that the host has sent is late.
            if matches!(cue, Cue::Pass(..)) && cues.len() >= MOST_CUES / 2 {
                return;
            } else if cues.len() == MOST_CUES {
                perform(cues);
            }
            cues.push(((frame.try_into().unwrap_or(0), turn, cues.len()), cue));
        };
        changes.inspect(|changes| read_changes(component, changes, frames, &mut add));
        if let Some(events) = events {
            // SAFETY: the list is the host's, and an event is plain data.
            let given = (0..unsafe { events.getEventCount() }).filter_map(|index| unsafe {
                let mut event: Event = std::mem::zeroed();
                (events.getEvent(index, &mut event) == kResultOk).then_some(event)
            });
            for event in given {
                let played = translate(&event, detuned).unwrap_or_default().into_iter().flatten();
                played.for_each(|played| add(event.sampleOffset, Turn::Note, Cue::Play(played)));
            }
        }
        perform(cues);
    }
}

fn read_changes(
    component: &Component,
    changes: &ComRef<IParameterChanges>,
    frames: i32,
    add: &mut impl FnMut(i32, Turn, Cue),
) {
    // SAFETY: the queues are the host's, and last for the call.
    let queues = (0..unsafe { changes.getParameterCount() }).filter_map(|index| unsafe {
        let queue = ComRef::from_raw(changes.getParameterData(index))?;
        Some((queue, queue.getParameterId(), queue.getPointCount()))
    });
    for (queue, id, point_count) in queues {
        let (controller, param) = (component.controllers.find(id), component.hosted.index_of(id));
        let after_selection = !controller.is_some_and(|controller| controller.selects());
        let (mut last_frame, mut round) = (None, 0);
        let params = &component.hosted.params;
        let moves_evenly =
            |index: &usize| !params.instance.plugin.params[*index].scale.is_stepped();
        // A queue's first line starts from where the last block left the knob.
        let mut from = param.filter(moves_evenly).map(|index| (-1, params.list[index].position()));
        for point in 0..point_count {
            let (mut frame, mut value) = (0, 0.0);
            // SAFETY: there is room for the answer.
            if unsafe { queue.getPoint(point, &mut frame, &mut value) } != kResultOk {
                continue;
            }
            round = if last_frame.replace(frame) == Some(frame) { round + 1 } else { 0 };
            if let (Some(index), Some(from)) = (param, &mut from) {
                let to = (frame.min(frames), value as f32);
                for (frame, position) in line(std::mem::replace(from, to), to) {
                    add(
                        frame,
                        Turn::Queued { round: 0, after_selection },
                        Cue::Pass(index, position),
                    );
                }
            }
            let cue = match (param, controller) {
                (Some(index), _) => Cue::Set(index, value as f32),
                (None, Some(controller)) => Cue::Play(controller.event(value as f32)),
                (None, None) => break,
            };
            add(frame, Turn::Queued { round, after_selection }, cue);
        }
    }
}

/// A queue's points stand for the straight lines between them. This gives a point on each tick of one.
fn line((start, from): (i32, f32), (end, to): (i32, f32)) -> impl Iterator<Item = (i32, f32)> {
    let start = start.max(-1);
    let first = ((start + 1) as usize).next_multiple_of(TICK) as i32;
    let frames = (first..if from == to { first } else { end }).step_by(TICK);
    frames.map(move |frame| {
        (frame, from + (to - from) * (frame - start) as f32 / (end - start) as f32)
    })
}

/// A note-on with a tuning of its own makes two events, and any other at most one.
fn translate(event: &Event, detuned: &mut VecDeque<(i32, f32)>) -> Option<[Option<Played>; 2]> {
    let (timing, body) = (0, &event.__field0);
    let played = match event.r#type {
        NOTE_ON => {
            // SAFETY: here and below, the type says which member of the union is filled in.
            let NoteOnEvent { noteId: id, channel, pitch, tuning, velocity, .. } =
                unsafe { body.noteOn };
            let note @ (voice_id, channel, key) = address(id, channel, pitch)?;
            let own_st = Some(tuning / 100.0).filter(|own_st| own_st.is_normal());
            detuned.retain(|known| known.0 != id);
            if let Some(own_st) = own_st {
                if detuned.len() == MOST_NOTES {
                    detuned.pop_front();
                }
                detuned.push_back((id, own_st));
            }
            let start = Played::NoteOn { timing, voice_id, channel, key, velocity };
            return Some([
                Some(start),
                own_st.map(|own_st| Dimension::Semitones.event(note, own_st)),
            ]);
        }
        NOTE_OFF => {
            // SAFETY: as above.
            let NoteOffEvent { noteId: id, channel, pitch, velocity, .. } = unsafe { body.noteOff };
            let (voice_id, channel, key) = address(id, channel, pitch)?;
            Played::NoteOff { timing, voice_id, channel, key, velocity }
        }
        POLY_PRESSURE => {
            // SAFETY: as above.
            let PolyPressureEvent { noteId: id, channel, pitch, pressure } =
                unsafe { body.polyPressure };
            Dimension::Pressure.event(address(id, channel, pitch)?, pressure)
        }
        NOTE_EXPRESSION => {
            // SAFETY: as above.
            let NoteExpressionValueEvent { noteId: id, typeId: kind, value } =
                unsafe { body.noteExpressionValue };
            let own_st = || detuned.iter().find(|known| known.0 == id).map_or(0.0, |known| known.1);
            let value = value as f32;
            let (dimension, value) = match kind {
                VOLUME => (Dimension::Gain, value * MOST_GAIN),
                PAN => (Dimension::Pan, value),
                TUNING => (Dimension::Semitones, (value - 0.5) * TUNING_SPAN_ST + own_st()),
                VIBRATO => (Dimension::Vibrato, value),
                EXPRESSION => (Dimension::Expression, value),
                BRIGHTNESS => (Dimension::Brightness, value),
                _ => return None,
            };
            // The id is all that names the note, so there has to be one.
            dimension.event(address(id, -1, -1).filter(|_| id != -1)?, value)
        }
        _ => return None,
    };
    Some([Some(played), None])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_joined_by_lines_and_neighbours_by_a_jump() {
        let points = |from, to| Vec::from_iter(line(from, to));
        assert_eq!(points((0, 0.0), (128, 1.0)), [(32, 0.25), (64, 0.5), (96, 0.75)]);
        assert_eq!(points((-1, 1.0), (63, 0.0)), [(0, 63.0 / 64.0), (32, 31.0 / 64.0)]);
        for (from, to) in
            [((63, 0.0), (64, 1.0)), ((-1, 0.5), (511, 0.5)), ((90, 0.0), (i32::MIN, 1.0))]
        {
            assert_eq!(points(from, to), []);
        }
    }
}
