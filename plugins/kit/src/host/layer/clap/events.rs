//! CLAP's events, in and out.

use super::super::hosted::Hosted;
use super::super::notes::{Dimension, address};
use crate::Event;
use crate::host::player::{Block, Transport};
use clap_sys::events::*;
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;
use windharp_core::notes::Address;

/// How many of the events on a note's first frame are searched for its modulation.
const MOST_LOOKAHEAD: usize = 256;

/// Applies each event at its frame. Without a block, as while inactive, only parameters count.
pub(super) fn receive(
    hosted: &Hosted,
    list: Option<&clap_input_events>,
    mut block: Option<&mut Block>,
) {
    let Some(list @ &clap_input_events { size: Some(size), get: Some(get), .. }) = list else {
        return;
    };
    // SAFETY: the list is the host's, and its events last for the call.
    let headers = (0..unsafe { size(list) }).map(|index| unsafe { get(list, index) });
    let mut events = headers.filter_map(Incoming::at);
    while let Some(event) = events.next() {
        if let Some(block) = &mut block {
            block.run_to(event.header.time as usize);
        }
        match (event.header.type_, &mut block) {
            (CLAP_EVENT_PARAM_VALUE | CLAP_EVENT_PARAM_MOD, block) => {
                move_param(hosted, event, block.as_deref_mut());
            }
            (CLAP_EVENT_NOTE_ON, Some(block)) => {
                _ = start_note(hosted, event, events.clone(), block)
            }
            (CLAP_EVENT_TRANSPORT, Some(block)) => {
                event.body().inspect(|song| block.locate(transport(song)));
            }
            (_, Some(block)) => _ = played(event).inspect(|event| block.play(*event)),
            (_, None) => {}
        }
    }
}

/// An event of CLAP's own, as opposed to one of a host's private kinds.
#[derive(Clone, Copy)]
struct Incoming {
    header: clap_event_header,
    start: *const clap_event_header,
}

impl Incoming {
    fn at(start: *const clap_event_header) -> Option<Self> {
        // SAFETY: it comes from a host's list.
        let header = *unsafe { start.as_ref() }?;
        (header.space_id == CLAP_CORE_EVENT_SPACE_ID).then_some(Self { header, start })
    }

    /// The whole event, as the type that its header names.
    fn body<T: Copy>(self) -> Option<T> {
        // Some hosts leave out the padding at the end, which is shorter than the alignment.
        let size = (self.header.size as usize).min(size_of::<T>());
        // SAFETY: the host has given `size` bytes, and each event type is plain data.
        (size + align_of::<T>() > size_of::<T>()).then(|| unsafe {
            let mut body: T = std::mem::zeroed();
            self.start.cast::<u8>().copy_to_nonoverlapping((&raw mut body).cast(), size);
            body
        })
    }
}

fn move_param(hosted: &Hosted, event: Incoming, block: Option<&mut Block>) -> Option<()> {
    // A modulation has the same fields as a value.
    let clap_event_param_value { param_id, value, note_id, channel, key, .. } = event.body()?;
    // What is meant for one note must not move the knob for all.
    if (note_id, channel, key) != (-1, -1, -1) {
        let (notes, index, offset) = note_offset(hosted, event)?;
        return block.map(|block| block.offset_notes(Some(notes), index, offset));
    }
    let param = &hosted.params.list[hosted.index_of(param_id)?];
    let position = value as f32 / param.steps() as f32;
    match event.header.type_ {
        CLAP_EVENT_PARAM_VALUE => param.set(position),
        _ => param.modulate(position),
    }
    Some(())
}

/// The notes that an event modulates, the parameter's index, and what it adds to the shared value.
fn note_offset(hosted: &Hosted, event: Incoming) -> Option<(Address, usize, f32)> {
    (event.header.type_ == CLAP_EVENT_PARAM_MOD).then_some(())?;
    let clap_event_param_mod { param_id, amount, note_id, channel, key, .. } = event.body()?;
    let (id, channel, key) = address(note_id, channel, key)?;
    let notes = Address { host_id: id.id(), channel: channel.number(), key: key.number() };
    let index = hosted.index_of(param_id).filter(|index| hosted.is_per_note(*index))?;
    // A note's amount stands in place of the one for all notes.
    let param = &hosted.params.list[index];
    let offset = amount as f32 - (param.modulated() - param.position());
    (notes != Address::default()).then_some((notes, index, offset))
}

/// A host sends a note's first modulation after the note, which is too late for a pluck.
fn start_note(
    hosted: &Hosted,
    event: Incoming,
    later: impl Iterator<Item = Incoming>,
    block: &mut Block,
) -> Option<()> {
    let (start, note) = (played(event)?, event.body::<clap_event_note>()?);
    let at_once = later.take(MOST_LOOKAHEAD).take_while(|it| it.header.time == event.header.time);
    for (notes, index, offset) in at_once.filter_map(|later| note_offset(hosted, later)) {
        if notes.host_id.is_none_or(|id| id == note.note_id)
            && notes.channel.is_none_or(|channel| i16::from(channel) == note.channel)
            && notes.key.is_none_or(|key| i16::from(key) == note.key)
        {
            block.offset_notes(None, index, offset);
        }
    }
    block.play(start);
    Some(())
}

fn played(event: Incoming) -> Option<Event> {
    let timing = event.header.time;
    match event.header.type_ {
        kind @ (CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE) => {
            let note: clap_event_note = event.body()?;
            let (voice_id, channel, key) = address(note.note_id, note.channel, note.key)?;
            let velocity = note.velocity as f32;
            Some(match kind {
                CLAP_EVENT_NOTE_ON => Event::NoteOn { timing, voice_id, channel, key, velocity },
                CLAP_EVENT_NOTE_OFF => Event::NoteOff { timing, voice_id, channel, key, velocity },
                _ => Event::Choke { timing, voice_id, channel, key },
            })
        }
        CLAP_EVENT_NOTE_EXPRESSION => {
            let change: clap_event_note_expression = event.body()?;
            let dimension = match change.expression_id {
                CLAP_NOTE_EXPRESSION_VOLUME => Dimension::Gain,
                CLAP_NOTE_EXPRESSION_PAN => Dimension::Pan,
                CLAP_NOTE_EXPRESSION_TUNING => Dimension::Semitones,
                CLAP_NOTE_EXPRESSION_VIBRATO => Dimension::Vibrato,
                CLAP_NOTE_EXPRESSION_EXPRESSION => Dimension::Expression,
                CLAP_NOTE_EXPRESSION_BRIGHTNESS => Dimension::Brightness,
                CLAP_NOTE_EXPRESSION_PRESSURE => Dimension::Pressure,
                _ => return None,
            };
            let notes = address(change.note_id, change.channel, change.key)?;
            Some(dimension.event(notes, change.value as f32))
        }
        CLAP_EVENT_MIDI => Event::from_midi(timing, &event.body::<clap_event_midi>()?.data).ok(),
        _ => None,
    }
}

pub(super) fn transport(song: &clap_event_transport) -> Transport {
    let has = |flags| song.flags & flags == flags;
    let beats = song.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64;
    Transport {
        tempo_bpm: has(CLAP_TRANSPORT_HAS_TEMPO).then_some(song.tempo),
        beats: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE | CLAP_TRANSPORT_IS_PLAYING).then_some(beats),
    }
}

/// Tells the host that a note is over, so that it can free what it modulates the note with.
pub(super) fn end_note(
    list: Option<&clap_output_events>,
    time: u32,
    id: Option<i32>,
    channel: u8,
    key: u8,
) {
    let Some(list) = list else { return };
    let event = clap_event_note {
        header: header::<clap_event_note>(time, CLAP_EVENT_NOTE_END),
        note_id: id.unwrap_or(-1),
        port_index: 0,
        channel: channel.into(),
        key: key.into(),
        velocity: 0.0,
    };
    // SAFETY: the list is the host's, and copies the event.
    unsafe { call!(list.try_push, list, (&raw const event).cast()) };
}

/// Tells the host where a learned controller has put a knob.
pub(super) fn report_value(
    list: Option<&clap_output_events>,
    time: u32,
    hosted: &Hosted,
    index: usize,
) {
    let (Some(list), param) = (list, &hosted.params.list[index]) else { return };
    let (position, steps) = (f64::from(param.position()), param.steps());
    let event = clap_event_param_value {
        header: header::<clap_event_param_value>(time, CLAP_EVENT_PARAM_VALUE),
        param_id: hosted.id_of(index),
        cookie: std::ptr::null_mut(),
        note_id: -1,
        port_index: -1,
        channel: -1,
        key: -1,
        value: if steps > 1 { (position * steps as f64).round() } else { position },
    };
    // SAFETY: the list is the host's, and copies the event.
    unsafe { call!(list.try_push, list, (&raw const event).cast()) };
}

fn header<T>(time: u32, type_: u16) -> clap_event_header {
    let size = size_of::<T>() as u32;
    clap_event_header { size, time, space_id: CLAP_CORE_EVENT_SPACE_ID, type_, flags: 0 }
}
