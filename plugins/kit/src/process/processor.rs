//! One running plugin, with no host attached.

use super::{Monitor, Signal};
use crate::notes::{EDITOR_NOTE, Tuner, translate};
use crate::param;
use crate::{Event, Plugin, Role, Sound, Touch};
use std::any::Any;
use windharp_core::control::copy_frames;
use windharp_core::denormal::FlushDenormals;
use windharp_core::dynamics::{KNEE, LOUDEST_INPUT, discard_faults, peak_of_all, soft_limit};
use windharp_core::engine::{CHUNK, Device};
use windharp_core::notes::{Address, Instrument, Keyboard};
use windharp_core::patch::limits::MOST_LANES;
use windharp_core::simd::InstructionSet;
use windharp_core::units::CONCERT_A_HZ;
use windharp_files::Result;

/// Sound under this magnitude (-140 dBFS) counts as silence.
const QUIET: f32 = 1e-7;
/// An engine this loud has run away and starts again, before the mix can overflow.
const RUNAWAY: f32 = 1e20;
/// Long enough for every glide to arrive before the engine stops.
const SHORTEST_WAKE_S: f32 = 0.25;

/// Runs a [`Device`] with a keyboard, a tuning, the safety stage and sleep. Only its making allocates.
///
/// A change takes effect on the next frame, so a caller splits its blocks at events. How it splits
/// them otherwise makes no difference to the sound.
pub struct Processor {
    plugin: &'static Plugin,
    rate_hz: f32,
    instructions: InstructionSet,
    device: Device,
    keyboard: Keyboard,
    tuner: Tuner,
    /// Where A4, the bend range and MPE stand in the plugin's table.
    setup: [Option<usize>; 3],

    /// Silence is judged on a grid of whole chunks, which carries across blocks.
    chunk_frames: usize,
    chunk_is_quiet: bool,
    quiet_frames: usize,
    asleep: bool,
    hears_input: bool,
    sidechain: [[f32; CHUNK]; 2],
}

impl Processor {
    /// A silent processor that is set to `sound`.
    pub fn new(plugin: &'static Plugin, sound: &Sound, rate_hz: f32) -> Result<Self> {
        let engine = (plugin.new_engine)(rate_hz);
        let mut processor = Self {
            plugin,
            rate_hz,
            instructions: InstructionSet::best(),
            device: Device::with(engine, plugin.role, sound.values.clone(), rate_hz),
            keyboard: Keyboard::new(),
            tuner: Tuner::new(),
            setup: [param::A4, param::BEND_RANGE, param::MPE].map(|it| plugin.param_index(it.id)),
            chunk_frames: 0,
            chunk_is_quiet: true,
            quiet_frames: 0,
            asleep: false,
            hears_input: plugin.role != Role::Instrument,
            sidechain: [[0.0; CHUNK]; 2],
        };
        for (index, (slot, text)) in plugin.slots.iter().zip(&sound.documents).enumerate() {
            processor.adopt(index, (slot.prepare)(text.as_deref(), None, rate_hz)?.as_mut());
        }
        processor.apply_changes();
        Ok(processor)
    }

    /// Makes room for [`Self::process_channels`], whose input an instrument hears too. It allocates.
    pub fn widen(&mut self, channels: usize) {
        self.device.widen(channels.min(MOST_LANES));
        self.hears_input = true;
    }

    /// Takes the MPE zones, bend ranges, channel tunings and volumes that an earlier one was sent.
    ///
    /// A controller sends these once, and a host may build a new processor at any time after.
    pub fn inherit_channels(&mut self, earlier: &Processor) {
        self.apply_changes();
        self.keyboard.inherit_channels(&earlier.keyboard);
    }

    /// Sets one parameter.
    pub fn set(&mut self, index: usize, value: f32) {
        self.device.set(index, value);
    }

    /// Sets the tempo, and the song position in quarter notes while the song plays.
    pub fn set_transport(&mut self, tempo_bpm: f64, beats: Option<f64>) {
        self.device.set_transport(tempo_bpm, beats);
    }

    /// See [`crate::Engine::set_live`].
    pub fn set_live(&mut self, is_live: bool) {
        self.device.set_live(is_live);
    }

    /// Offers an asset, as [`crate::Engine::adopt`] describes.
    pub fn adopt(&mut self, slot: usize, asset: &mut dyn Any) -> bool {
        self.tuner.adopt(asset) || self.device.adopt(slot, asset)
    }

    /// Plays a note or controller event. Its own time is ignored.
    pub fn play(&mut self, event: Event) {
        if let Some(event) = translate(event) {
            self.wake_for_event();
            self.keyboard.play(event, &self.tuner.tuning, &mut self.device);
        }
    }

    /// Sets what a host adds to a parameter for some notes, in shares of the knob's travel.
    ///
    /// Without an address it is for the next note to start, whose stroke it then shapes too.
    pub fn offset_notes(&mut self, address: Option<Address>, index: usize, offset: f32) {
        let Some(address) = address else { return self.device.offset_note(None, index, offset) };
        for id in self.keyboard.notes_at(address) {
            self.device.offset_note(Some(id), index, offset);
        }
    }

    /// Reports the host's id, the channel and the key of each note that has ended for good, once:
    /// it has died away, was stolen or choked, or never had a voice.
    pub fn take_ended(&mut self, mut report: impl FnMut(Option<i32>, u8, u8)) {
        // A sleeping engine would never free a voice.
        let sounds = |id, held| (held || !self.asleep) && self.device.sounds(id, held);
        self.keyboard.take_ended(sounds, |host_id, channel, key| {
            if host_id != Some(EDITOR_NOTE) {
                report(host_id, channel, key);
            }
        });
    }

    /// Plays a gesture from the picture.
    pub fn touch(&mut self, touch: Touch) {
        self.wake_for_event();
        self.device.touch(touch);
    }

    /// Passes on a message, as [`crate::Engine::receive`] describes.
    pub fn receive(&mut self, address: u64, value: f32) {
        self.wake_for_event();
        self.device.receive(address, value);
    }

    /// Falls silent and forgets every note. What [`Self::inherit_channels`] takes stays.
    pub fn reset(&mut self) {
        self.keyboard.reset();
        self.device.catch_up();
        self.apply_changes();
        self.device.reset();
        self.chunk_frames = 0;
        self.asleep = false;
        self.chunk_is_quiet = false;
    }

    /// Replaces the input with the output. An empty sidechain channel is silent.
    pub fn process(
        &mut self,
        mut main: [&mut [f32]; 2],
        sidechain: [&[f32]; 2],
        monitor: Option<&Monitor>,
    ) {
        let _flush = FlushDenormals::enable();
        self.apply_changes();
        self.instructions.run(
            #[inline(always)]
            || self.run::<2>(&mut main, sidechain, monitor),
        );
        if let Some(monitor) = monitor {
            self.device.show(monitor.readings());
            self.device.show_modulation(monitor.modulation());
            monitor.record_keys(self.keyboard.held_keys());
        }
    }

    /// The same on as many channels as [`Self::widen`] was given, with no sidechain.
    pub fn process_channels(&mut self, main: &mut [&mut [f32]]) {
        let _flush = FlushDenormals::enable();
        self.apply_changes();
        let count = main.len().min(self.device.channels());
        self.run::<MOST_LANES>(&mut main[..count], [&[], &[]], None);
    }

    /// Whether the engine is idle until input, a note or a change arrives.
    pub fn is_asleep(&self) -> bool {
        self.asleep
    }

    /// How long the sound lasts once input and notes have stopped. It may be infinite.
    pub fn tail_s(&self) -> f32 {
        self.device.engine().tail_s()
    }

    /// The longest silence that more sound can follow. It may be infinite.
    pub fn longest_gap_s(&self) -> f32 {
        self.device.engine().longest_gap_s()
    }

    /// How often the engine has computed coefficients.
    pub fn refreshes(&self) -> u64 {
        self.device.engine().refreshes()
    }

    /// Whether bypass holds an engine still. One that sounds for ever would never fall asleep.
    #[inline(always)]
    fn is_parked(&self) -> bool {
        self.device.is_bypassed()
            && self.longest_gap_s().is_infinite()
            && self.tail_s().is_infinite()
    }

    fn wake_for_event(&mut self) {
        self.device.catch_up();
        self.apply_changes();
        self.wake();
    }

    fn wake(&mut self) {
        self.chunk_is_quiet = false;
        if std::mem::take(&mut self.asleep) {
            self.device.locate();
        }
    }

    #[inline(always)]
    fn apply_changes(&mut self) {
        if self.device.is_marked() || self.tuner.is_marked() {
            self.refresh();
        }
    }

    fn refresh(&mut self) {
        let [a4_hz, bend_range_st, mpe] =
            self.setup.map(|index| index.map(|index| self.device.values().get(index)));
        let retuned = self.tuner.refresh(a4_hz.unwrap_or(CONCERT_A_HZ));
        if retuned {
            self.device.set_tuning(&self.tuner.tuning);
        }
        self.device.refresh();
        self.keyboard.set_up(
            bend_range_st.unwrap_or(param::BEND_RANGE.default),
            mpe.is_some_and(|mpe| mpe != 0.0),
            &mut self.device,
        );
        if retuned {
            self.keyboard.retune(&self.tuner.tuning, &mut self.device);
        }
        self.asleep = false;
        self.chunk_is_quiet = false;
    }

    /// There are at most `N` channels.
    #[inline(always)]
    fn run<const N: usize>(
        &mut self,
        channels: &mut [&mut [f32]],
        sidechain: [&[f32]; 2],
        monitor: Option<&Monitor>,
    ) {
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let (width, mut done) = (channels.len(), 0);
        while done < frames {
            self.apply_changes();
            let room = self.device.frames_to_tick().unwrap_or(CHUNK).min(CHUNK - self.chunk_frames);
            let span = done..frames.min(done + room);
            let mut parts = channels.iter_mut().map(|channel| &mut channel[span.clone()]);
            let mut parts: [_; N] = std::array::from_fn(|_| parts.next().unwrap_or_default());
            let main = &mut parts[..width];
            let loudest = self.take_input(main, sidechain.map(|side| side.get(span.clone())));
            self.asleep |= self.is_parked();
            let idle = if self.asleep { self.frames_before_sound(main, loudest) } else { 0 };
            let count = if idle > 0 { idle } else { span.len() };
            main.iter_mut().for_each(|channel| *channel = &mut std::mem::take(channel)[..count]);

            record(monitor, Signal::Input, main);
            if idle > 0 {
                self.pass_dry(main, monitor);
            } else {
                if self.asleep || loudest > QUIET {
                    self.wake();
                }
                self.run_engine(main, monitor);
            }
            record(monitor, Signal::Output, main);
            done += count;
        }
    }

    /// Cleans both inputs, and returns the peak of what the engine would hear.
    #[inline(always)]
    fn take_input(&mut self, main: &mut [&mut [f32]], sidechain: [Option<&[f32]>; 2]) -> f32 {
        let (mut loudest, frames) = (0.0_f32, main[0].len());
        match self.hears_input {
            true => loudest = clean(main),
            false => main.iter_mut().for_each(|channel| channel.fill(0.0)),
        }
        if self.plugin.sidechain {
            let [left, right] = &mut self.sidechain;
            let mut sides = [&mut left[..frames], &mut right[..frames]];
            for (side, given) in sides.iter_mut().zip(sidechain) {
                copy_frames(side, given.unwrap_or(&[0.0; CHUNK][..frames]));
            }
            loudest = loudest.max(clean(&mut sides));
        }
        if self.device.is_bypassed() { 0.0 } else { loudest }
    }

    #[inline(always)]
    fn frames_before_sound(&self, main: &[&mut [f32]], loudest: f32) -> usize {
        let sides = self.sidechain.iter().map(|side| &side[..]);
        let inputs = main.iter().map(|channel| &**channel).chain(sides);
        let sounds = |frame: &usize| inputs.clone().any(|input| input[*frame].abs() > QUIET);
        let first = if loudest > QUIET { (0..main[0].len()).find(sounds) } else { None };
        first.unwrap_or(main[0].len())
    }

    #[inline(always)]
    fn pass_dry(&mut self, main: &mut [&mut [f32]], monitor: Option<&Monitor>) {
        let silence = &[0.0; CHUNK][..main[0].len()];
        monitor.inspect(|monitor| monitor.record(Signal::Wet, silence, silence));
        let is_modulated = self.device.frames_to_tick().is_some();
        self.device.skip_chunk(main);
        // An LFO can set an engine sounding by itself, as when it raises the wind.
        if is_modulated && self.longest_gap_s().is_infinite() {
            self.wake();
        }
        limit(main);
    }

    #[inline(always)]
    fn run_engine(&mut self, main: &mut [&mut [f32]], monitor: Option<&Monitor>) {
        let frames = main[0].len();
        let sidechain = self.sidechain.each_ref().map(|side| &side[..frames]);
        let mut loudest = 0.0;
        let is_blended = self.device.process_chunk(
            main,
            sidechain,
            #[inline(always)]
            |engine, wet| {
                loudest = peak_of_all(wet);
                if loudest.is_nan() || loudest > RUNAWAY {
                    engine.reset();
                    wet.iter_mut().for_each(|channel| channel.fill(0.0));
                }
                record(monitor, Signal::Wet, wet);
            },
        );
        if is_blended || loudest > KNEE {
            limit(main);
        }
        self.chunk_is_quiet &= loudest <= QUIET;
        self.chunk_frames = (self.chunk_frames + frames) % CHUNK;
        if self.chunk_frames == 0 {
            self.judge_silence();
        }
    }

    #[inline(always)]
    fn judge_silence(&mut self) {
        if std::mem::replace(&mut self.chunk_is_quiet, true) {
            self.quiet_frames += CHUNK;
            let wait_s = self.device.engine().longest_gap_s().max(SHORTEST_WAKE_S);
            self.asleep = self.quiet_frames as f32 > wait_s * self.rate_hz;
        } else {
            self.quiet_frames = 0;
        }
    }
}

/// Discards faults, and returns the peak of the rest.
#[inline(always)]
fn clean(channels: &mut [&mut [f32]]) -> f32 {
    match peak_of_all(channels) {
        peak @ ..=LOUDEST_INPUT => peak,
        _ => channels.iter_mut().map(|channel| discard_faults(channel)).fold(0.0, f32::max),
    }
}

#[inline(always)]
fn limit(channels: &mut [&mut [f32]]) {
    if peak_of_all(channels) > KNEE {
        channels.iter_mut().for_each(|channel| _ = soft_limit(channel));
    }
}

#[inline(always)]
fn record(monitor: Option<&Monitor>, signal: Signal, channels: &[&mut [f32]]) {
    if let (Some(monitor), [left, right]) = (monitor, channels) {
        monitor.record(signal, left, right);
    }
}
