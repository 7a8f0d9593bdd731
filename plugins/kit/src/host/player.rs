//! Plays a host's blocks, whatever the format that they came in.

use super::params::HostParams;
use super::pickup::Pickup;
use crate::instance::Running;
use crate::param::{BYPASS, Taper};
use crate::{Event, Processor, Role};
use std::cell::Cell;
use std::sync::Arc;
use windharp_core::denormal::FlushDenormals;
use windharp_core::notes::Address;
use windharp_files::midi::USUAL_BPM;

/// Frames that are copied in and out at a time.
const SCRATCH_FRAMES: usize = 512;
/// Working out a patch's tail costs as much as playing a few frames, so short blocks share it.
const TAIL_POLL_FRAMES: usize = 256;
/// What both CLAP and VST3 take for a tail with no end.
const ENDLESS_FRAMES: u32 = u32::MAX;

/// One of a host's buses. Its channels are cells, since a host may give one buffer to several.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bus<'a> {
    /// A channel that the host left out is empty.
    pub channels: [&'a [Cell<f32>]; 2],
    pub is_mono: bool,
}

impl<'a> Bus<'a> {
    pub fn of(channels: &'a mut [&mut [f32]]) -> Self {
        let is_mono = channels.len() == 1;
        let mut cells =
            channels.iter_mut().map(|channel| Cell::from_mut(*channel).as_slice_of_cells());
        Self { channels: [(); 2].map(|()| cells.next().unwrap_or_default()), is_mono }
    }

    /// Fills `sides` from `start` on. Mono feeds both, and what is absent is silent.
    fn read(&self, start: usize, sides: [&mut [f32]; 2]) {
        let channels = [self.channels[0], self.channels[usize::from(!self.is_mono)]];
        for (side, channel) in sides.into_iter().zip(channels) {
            match channel.get(start..start + side.len()) {
                Some(given) => side.iter_mut().zip(given).for_each(|(to, from)| *to = from.get()),
                None => side.fill(0.0),
            }
        }
    }

    fn write(&self, start: usize, [left, right]: [&mut [f32]; 2]) {
        if self.is_mono {
            left.iter_mut().zip(&*right).for_each(|(left, right)| *left = 0.5 * (*left + right));
        }
        for (side, channel) in [left, right].into_iter().zip(self.channels) {
            let given = channel.get(start..).unwrap_or_default();
            given.iter().zip(side).for_each(|(to, from)| to.set(*from));
        }
    }
}

/// The audio of one call from the host.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Buses<'a> {
    pub frames: usize,
    pub input: Bus<'a>,
    pub sidechain: Bus<'a>,
    pub output: Bus<'a>,
}

impl Buses<'_> {
    pub fn silence_output(&self) {
        self.output.channels.into_iter().flatten().for_each(|sample| sample.set(0.0));
    }
}

/// Where the song stands.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Transport {
    pub tempo_bpm: Option<f64>,
    /// In quarter notes, and only while the song plays.
    pub beats: Option<f64>,
}

/// The audio side of one instance, from one activation to the next.
pub(super) struct Player {
    params: Arc<HostParams>,
    /// It stays while inactive, since the next one inherits its MIDI channels' setup.
    running: Option<Running>,
    is_active: bool,
    rate_hz: f32,
    /// The positions that the processor has, so that only those that move are converted.
    positions: Box<[f32]>,
    tapers: Box<[Taper]>,
    pickup: Pickup,
    bypass: Option<usize>,
    was_stalled: bool,
    /// Why the last activation failed, as the editor shows it.
    refusal: Option<String>,
    tail_frames: u32,
    frames_to_tail_poll: usize,
    scratch: Box<[[f32; SCRATCH_FRAMES]; 4]>,
}

impl Player {
    pub fn new(params: Arc<HostParams>) -> Self {
        let plugin = params.instance.plugin;
        Self {
            params,
            running: None,
            is_active: false,
            rate_hz: 0.0,
            positions: vec![f32::NAN; plugin.params.len()].into(),
            tapers: plugin.params.iter().map(Taper::new).collect(),
            pickup: Pickup::new(plugin.params.len()),
            bypass: plugin.param_index(BYPASS.id),
            was_stalled: false,
            refusal: None,
            tail_frames: 0,
            frames_to_tail_poll: 0,
            scratch: Box::new([[0.0; SCRATCH_FRAMES]; 4]),
        }
    }

    /// Builds the processor for a rate, and tells whether there is one.
    pub fn activate(&mut self, rate_hz: f32) -> bool {
        let instance = &self.params.instance;
        if let Some(refusal) = self.refusal.take() {
            instance.notice().take_if(|notice| *notice == refusal);
        }
        self.is_active = match instance.start(self.params.values(), rate_hz) {
            Ok(mut running) => {
                if let Some(earlier) = &self.running {
                    running.processor.inherit_channels(&earlier.processor);
                }
                self.tail_frames = tail_frames(&running.processor, rate_hz);
                self.running = Some(running);
                self.rate_hz = rate_hz;
                true
            }
            Err(error) => {
                self.refusal = Some(error.to_string());
                instance.notice().clone_from(&self.refusal);
                false
            }
        };
        self.positions.fill(f32::NAN);
        self.was_stalled = false;
        self.is_active
    }

    pub fn deactivate(&mut self) {
        self.is_active = false;
    }

    pub fn reset(&mut self) {
        if let Some(running) = &mut self.running {
            running.processor.reset();
        }
    }

    /// How long the sound lasts once input and notes have stopped, as of the last block.
    pub fn tail_frames(&self) -> u32 {
        self.tail_frames
    }

    /// Begins a block, unless the player is inactive. Without a transport, the song is where it was.
    pub fn begin<'a>(
        &'a mut self,
        buses: Buses<'a>,
        transport: Option<Transport>,
    ) -> Option<Block<'a>> {
        if !self.is_active {
            return None;
        }
        self.follow_params();
        let mut block = Block { player: self, buses, done: 0, _flush: FlushDenormals::enable() };
        transport.inspect(|transport| block.locate(*transport));
        let Self { running, params, .. } = &mut *block.player;
        running.as_mut()?.receive(&params.instance);
        Some(block)
    }

    /// Plays a whole block, for a caller that has only notes and controllers, and wants no reports.
    pub fn play(
        &mut self,
        buses: Buses,
        transport: Transport,
        events: impl Iterator<Item = Event>,
    ) {
        if let Some(mut block) = self.begin(buses, Some(transport)) {
            for event in events {
                block.run_to(event.timing() as usize);
                block.play(event);
            }
            block.finish(|_, _, _| ());
        }
    }

    fn follow_params(&mut self) {
        let Some(Running { processor, .. }) = &mut self.running else { return };
        let is_stalled = self.params.instance.is_stalled();
        let stall_changed = std::mem::replace(&mut self.was_stalled, is_stalled) != is_stalled;
        if !self.params.take_changed() && !stall_changed {
            return;
        }
        for (index, (host, known)) in self.params.list.iter().zip(&mut self.positions).enumerate() {
            // Part of a sound is not that sound, so one with an unplayable document is bypassed.
            let forced = is_stalled && Some(index) == self.bypass;
            let position = if forced { 1.0 } else { host.modulated() };
            if std::mem::replace(known, position) != position && !position.is_nan() {
                processor.set(index, self.tapers[index].value_at(position));
            }
        }
    }
}

/// A block that is being played: run it up to each event's frame, apply the event, and finish it.
pub(super) struct Block<'a> {
    player: &'a mut Player,
    buses: Buses<'a>,
    done: usize,
    /// Changing the mode for each piece between two events would cost more.
    _flush: FlushDenormals,
}

impl Block<'_> {
    pub fn frames(&self) -> usize {
        self.buses.frames
    }

    /// Plays up to a frame. One that is past, or outside the block, counts as the nearest.
    pub fn run_to(&mut self, frame: usize) {
        let end = frame.min(self.buses.frames);
        while self.done < end {
            self.run((end - self.done).min(SCRATCH_FRAMES));
        }
    }

    pub fn play(&mut self, event: Event) {
        if self.player.pickup.takes(event, &self.player.params) {
            return;
        }
        self.player.follow_params();
        if let Some(running) = &mut self.player.running {
            running.processor.play(event);
        }
    }

    /// See [`Processor::offset_notes`].
    pub fn offset_notes(&mut self, address: Option<Address>, index: usize, offset: f32) {
        if let Some(running) = &mut self.player.running {
            running.processor.offset_notes(address, index, offset);
        }
    }

    /// Reports the index of each parameter that a learned controller has moved, once.
    pub fn take_moved(&mut self, report: impl FnMut(usize)) {
        self.player.pickup.take_moved(report);
    }

    pub fn locate(&mut self, Transport { tempo_bpm, beats }: Transport) {
        if let Some(running) = &mut self.player.running {
            running.processor.set_transport(tempo_bpm.unwrap_or(USUAL_BPM), beats);
        }
    }

    /// Plays the rest, and reports each note that has ended by its host's id, channel and key.
    pub fn finish(mut self, ended: impl FnMut(Option<i32>, u8, u8)) {
        let frames = self.buses.frames;
        self.run_to(frames);
        if frames == 0 {
            // The engine takes its settings, so that the tail is theirs.
            self.run(0);
        }
        let player = self.player;
        let Some(Running { processor, .. }) = &mut player.running else { return };
        processor.take_ended(ended);
        player.frames_to_tail_poll = player.frames_to_tail_poll.saturating_sub(frames);
        if player.frames_to_tail_poll == 0 || frames == 0 {
            player.tail_frames = tail_frames(processor, player.rate_hz);
            player.frames_to_tail_poll = TAIL_POLL_FRAMES;
        }
    }

    fn run(&mut self, frames: usize) {
        self.player.follow_params();
        let start = self.done;
        self.done += frames;
        let Player { running: Some(running), params, scratch, .. } = self.player else { return };
        let [left, right, side_left, side_right] =
            scratch.each_mut().map(|side| &mut side[..frames]);
        let plugin = params.instance.plugin;
        if plugin.role != Role::Instrument {
            self.buses.input.read(start, [left, right]);
        }
        if plugin.sidechain {
            self.buses.sidechain.read(start, [side_left, side_right]);
        }
        let monitor = params.instance.watched_monitor();
        running.processor.process([left, right], [side_left, side_right], monitor);
        self.buses.output.write(start, [left, right]);
    }
}

pub(super) fn tail_frames(processor: &Processor, rate_hz: f32) -> u32 {
    let frames = processor.tail_s() * rate_hz;
    if frames < i32::MAX as f32 { frames as u32 } else { ENDLESS_FRAMES }
}
