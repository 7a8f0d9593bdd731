//! An active plugin, as its host's audio thread sees it.

use crate::callbacks::{Callbacks, as_audio_thread};
use crate::hosted::Handle;
use crate::{Cue, Layout, Take, count_allocator_calls};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::*;
use clack_host::events::{EventFlags, EventHeader, Match};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clack_host::utils::BeatTime;
use std::ops::Range;
use std::time::{Duration, Instant};

/// What came of a take.
#[derive(Clone, Debug, Default)]
pub struct Played {
    /// Both channels. A mono output fills both.
    pub output: [Vec<f32>; 2],
    /// How often the plugin allocated or freed.
    pub allocator_calls: u64,
    /// The tail that it reported at the end, unless that was endless.
    pub tail_frames: Option<u32>,
    /// Whether it let the host stop calling, at the end.
    pub may_sleep: bool,
    /// How long each call took.
    pub block_times: Vec<Duration>,
}

impl Played {
    /// The left channel, and then the right.
    pub fn samples(&self) -> Vec<f32> {
        self.output.concat()
    }

    /// The same for some of the frames.
    pub fn during(&self, frames: Range<usize>) -> Vec<f32> {
        self.output.each_ref().map(|channel| &channel[frames.clone()]).concat()
    }
}

pub(crate) struct Stream {
    pub processor: StartedPluginAudioProcessor<Callbacks>,
    layout: Layout,
    params: Vec<Handle>,
    rate_hz: f64,
    beats: f64,
}

impl Stream {
    pub fn new(
        processor: StartedPluginAudioProcessor<Callbacks>,
        layout: Layout,
        params: Vec<Handle>,
        rate_hz: f32,
    ) -> Self {
        Self { processor, layout, params, rate_hz: rate_hz.into(), beats: 0.0 }
    }

    pub fn play(&mut self, take: &Take) -> Played {
        let mut played =
            Played { output: [(); 2].map(|()| vec![0.0; take.frames()]), ..Played::default() };
        let mut cues = take.cues.clone();
        cues.sort_by_key(|(frame, _)| *frame);
        let (mut cues, mut start) = (cues.into_iter().peekable(), 0);
        for block in take.blocks.iter().cycle() {
            if start == take.frames() {
                break;
            }
            let span = start..take.frames().min(start + block);
            let mut events = EventBuffer::new();
            while let Some((frame, cue)) = cues.next_if(|(frame, _)| *frame < span.end) {
                self.push(&mut events, (frame - start) as u32, cue);
            }
            start = span.end;
            as_audio_thread(|| self.process(take, span, &events, &mut played));
        }
        if self.layout.output == 1 {
            played.output[1] = played.output[0].clone();
        }
        let handle = self.processor.plugin_handle();
        played.tail_frames =
            match handle.get_extension::<PluginTail>().expect("it has a tail").get(&handle) {
                TailLength::Finite(frames) => Some(frames),
                TailLength::Infinite => None,
            };
        played
    }

    fn process(
        &mut self,
        take: &Take,
        span: Range<usize>,
        events: &EventBuffer,
        played: &mut Played,
    ) {
        let Layout { input, sidechain, output } = self.layout;
        let copy = |source: &[Vec<f32>]| {
            source.iter().map(|channel| channel[span.clone()].to_vec()).collect::<Vec<_>>()
        };
        let mut buses = vec![copy(&take.main[..input]), copy(&take.sidechain[..sidechain])];
        buses.retain(|bus| !bus.is_empty());
        let (mut input_ports, mut output_ports) =
            (AudioPorts::with_capacity(4, 2), AudioPorts::with_capacity(2, 1));
        let inputs = input_ports.with_input_buffers(buses.iter_mut().map(|bus| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(
                bus.iter_mut().map(InputChannel::variable),
            ),
        }));
        let channels = played.output[..output].iter_mut().map(|channel| &mut channel[span.clone()]);
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(channels),
        }]);

        let (transport, events, mut sent) =
            (self.transport(take.tempo_bpm), events.as_input(), OutputEvents::void());
        let started = Instant::now();
        let (status, calls) = count_allocator_calls(|| {
            self.processor.process(
                &inputs,
                &mut outputs,
                &events,
                &mut sent,
                None,
                Some(&transport),
            )
        });
        played.block_times.push(started.elapsed());
        played.allocator_calls += calls;
        played.may_sleep = matches!(
            status.expect("it processes"),
            ProcessStatus::Sleep | ProcessStatus::ContinueIfNotQuiet
        );
        self.beats += span.len() as f64 / self.rate_hz * take.tempo_bpm / 60.0;
    }

    fn push(&self, events: &mut EventBuffer, time: u32, cue: Cue) {
        let note =
            |channel: u8, key: u8| Pckn::new(0_u16, u16::from(channel), u16::from(key), Match::All);
        match cue {
            Cue::Param { index, position } => {
                let Handle { id, top } = self.params[index];
                let value =
                    if top > 1.0 { (f64::from(position) * top).round() } else { position.into() };
                events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), value));
            }
            Cue::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
            Cue::NoteOn { channel, key, velocity } => {
                events.push(&NoteOnEvent::new(time, note(channel, key), velocity.into()))
            }
            Cue::NoteOff { channel, key } => {
                events.push(&NoteOffEvent::new(time, note(channel, key), 0.5))
            }
            Cue::Tune { channel, key, semitones } => {
                events.push(&NoteExpressionEvent::new(
                    time,
                    note(channel, key),
                    NoteExpressionType::Tuning,
                    semitones.into(),
                ));
            }
        }
    }

    fn transport(&self, tempo: f64) -> TransportEvent {
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: TransportFlags::HAS_TEMPO
                | TransportFlags::HAS_BEATS_TIMELINE
                | TransportFlags::IS_PLAYING,
            song_pos_beats: BeatTime::from_float(self.beats),
            song_pos_seconds: Default::default(),
            tempo,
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
}
