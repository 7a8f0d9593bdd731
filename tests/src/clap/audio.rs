//! Blocks and events for an active CLAP plugin.

use super::callbacks::{Callbacks, as_audio_thread};
use crate::block::{Block, Bus};
use crate::format::Audio;
use crate::{Cue, ParamInfo, Played, Shade};
use clack_extensions::params::PluginParams;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::*;
use clack_host::events::{EventFlags, EventHeader, Match};
use clack_host::prelude::*;
use clack_host::process::{StartedPluginAudioProcessor, StoppedPluginAudioProcessor};
use clack_host::utils::BeatTime;
use clap_sys::audio_buffer::clap_audio_buffer;

/// Room for what a plugin sends in one call, so that the guard does not count the host's memory.
const MOST_SENT: usize = 4096;

pub(super) struct ClapAudio {
    processor: StartedPluginAudioProcessor<Callbacks>,
    params: Vec<ParamInfo>,
    sent: EventBuffer,
}

impl ClapAudio {
    pub fn start(stopped: StoppedPluginAudioProcessor<Callbacks>, params: &[ParamInfo]) -> Self {
        let processor = as_audio_thread(|| stopped.start_processing()).expect("it starts");
        Self { processor, params: params.to_vec(), sent: EventBuffer::with_capacity(MOST_SENT) }
    }

    fn events(&self, cues: &[(u32, Cue)]) -> EventBuffer {
        let mut events = EventBuffer::new();
        cues.iter().for_each(|&(time, cue)| self.push(&mut events, time, cue));
        events
    }

    fn push(&self, events: &mut EventBuffer, time: u32, cue: Cue) {
        let note =
            |channel: u8, key: u8| Pckn::new(0_u16, u16::from(channel), u16::from(key), Match::All);
        let expression = |channel, key, kind, value: f32| {
            NoteExpressionEvent::new(time, note(channel, key), kind, value.into())
        };
        match cue {
            Cue::Modulate { index, key, amount } => {
                let id = ClapId::new(self.params[index].id);
                events.push(&ParamModEvent::new(time, id, note(0, key), amount.into()))
            }
            Cue::Param { index, position } | Cue::LineTo { index, position } => {
                events.push(&param_event(time, &self.params[index], position))
            }
            Cue::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
            Cue::NoteOn { channel, key, velocity } => {
                events.push(&NoteOnEvent::new(time, note(channel, key), velocity.into()))
            }
            Cue::TunedNoteOn { channel, key, velocity, semitones } => {
                self.push(events, time, Cue::NoteOn { channel, key, velocity });
                self.push(events, time, Cue::Tune { channel, key, semitones });
            }
            Cue::NoteOff { channel, key } => {
                events.push(&NoteOffEvent::new(time, note(channel, key), 0.5))
            }
            Cue::Tune { channel, key, semitones } => {
                events.push(&expression(channel, key, NoteExpressionType::Tuning, semitones));
            }
            Cue::Shade { channel, key, shade, amount } => {
                let kind = match shade {
                    Shade::Brightness => NoteExpressionType::Brightness,
                    Shade::Expression => NoteExpressionType::Expression,
                    Shade::Pan => NoteExpressionType::Pan,
                };
                events.push(&expression(channel, key, kind, amount));
            }
        }
    }

    fn collect_sent(&mut self, played: &mut Played) {
        let ends = self.sent.iter().filter_map(|event| event.as_event::<NoteEndEvent>());
        let number = |part: Match<u16>| part.into_specific().map_or(u8::MAX, |number| number as u8);
        played.ended_notes.extend(ends.map(|end| (number(end.channel()), number(end.key()))));
        let values = self.sent.iter().filter_map(|event| event.as_event::<ParamValueEvent>());
        played
            .moved_params
            .extend(values.filter_map(|it| Some((it.param_id()?.get(), it.value()))));
        self.sent.clear();
    }
}

impl Audio for ClapAudio {
    fn process(&mut self, block: &mut Block, played: &mut Played) {
        let [input_count, output_count] = block.bus_counts();
        let inputs: Vec<_> = block.inputs.iter_mut().map(raw_bus).collect();
        let mut outputs = [raw_bus(&mut block.output)];
        // SAFETY: each pointer is null or has the block's frames behind it, and the block outlives
        // the call. Only the plugin follows them.
        #[allow(unsafe_code)]
        let (inputs, mut outputs) = unsafe {
            (
                InputAudioBuffers::from_raw_buffers(&inputs[..input_count], block.frames),
                OutputAudioBuffers::from_raw_buffers(&mut outputs[..output_count], block.frames),
            )
        };
        let (events, transport) = (self.events(&block.cues), transport(block));
        let (events, mut sent) = (events.as_input(), self.sent.as_output());
        let process = || {
            self.processor.process(
                &inputs,
                &mut outputs,
                &events,
                &mut sent,
                None,
                Some(&transport),
            )
        };
        let status = as_audio_thread(|| played.watch(process)).expect("it processes");
        played.invited_sleep |= status != ProcessStatus::Continue;
        self.collect_sent(played);
    }

    fn flush(&mut self, cues: &[(u32, Cue)], played: &mut Played) {
        let (events, mut handle) = (self.events(cues), self.processor.plugin_handle());
        let params = handle.get_extension::<PluginParams>().expect("it has parameters");
        let (events, mut sent) = (events.as_input(), self.sent.as_output());
        as_audio_thread(|| played.watch(|| params.flush_active(&mut handle, &events, &mut sent)));
        self.collect_sent(played);
    }

    fn reset(&mut self) {
        as_audio_thread(|| self.processor.reset());
    }

    fn tail_frames(&mut self) -> u32 {
        let handle = self.processor.plugin_handle();
        match handle.get_extension::<PluginTail>().expect("it has a tail").get(&handle) {
            TailLength::Finite(frames) => frames,
            TailLength::Infinite => u32::MAX,
        }
    }

    fn stop(self: Box<Self>) {
        as_audio_thread(|| drop(self.processor.stop_processing()));
    }
}

pub(super) fn param_event(time: u32, param: &ParamInfo, position: f32) -> ParamValueEvent {
    let value = f64::from(position) * param.top;
    let value = if param.top > 1.0 { value.round() } else { value };
    ParamValueEvent::new(time, ClapId::new(param.id), Pckn::match_all(), value)
}

fn raw_bus(bus: &mut Bus) -> clap_audio_buffer {
    let ((data32, channel_count), data64) = (bus.raw(), std::ptr::null_mut());
    clap_audio_buffer { data32, data64, channel_count, latency: 0, constant_mask: 0 }
}

fn transport(block: &Block) -> TransportEvent {
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::IS_PLAYING,
        song_pos_beats: BeatTime::from_float(block.beats),
        song_pos_seconds: Default::default(),
        tempo: block.tempo_bpm,
        tempo_inc: 0.0,
        loop_start_beats: Default::default(),
        loop_end_beats: Default::default(),
        loop_start_seconds: Default::default(),
        loop_end_seconds: Default::default(),
        bar_start: Default::default(),
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
