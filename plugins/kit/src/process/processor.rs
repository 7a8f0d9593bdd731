//! One running plugin, with no host attached.

use super::mixer::Mixer;
use super::{CHUNK, Monitor, Signal};
use crate::notes::{Keyboard, Tuner};
use crate::param::{self, Values};
use crate::{Context, Engine, Event, Plugin, Role, Sound, Touch};
use std::any::Any;
use windharp_core::denormal::FlushDenormals;
use windharp_core::dynamics::{discard_faults, peak, restrain};
use windharp_core::simd::InstructionSet;
use windharp_core::units::{CONCERT_A_HZ, db_to_gain};
use windharp_files::Result;
use windharp_files::midi::USUAL_BPM;

/// Sound under this magnitude (-140 dBFS) counts as silence.
const QUIET: f32 = 1e-7;
/// Long enough for every glide to arrive before the engine stops.
const SHORTEST_WAKE_S: f32 = 0.25;
/// A song position further than this from where the tempo leads has jumped.
const LARGEST_DRIFT_BEATS: f64 = 0.01;

/// Where the parameters that the kit acts on stand in the plugin's table.
#[derive(Clone, Copy, Debug)]
struct Common {
    mix: Option<usize>,
    level: Option<usize>,
    bypass: Option<usize>,
    a4: Option<usize>,
    bend_range: Option<usize>,
    mpe: Option<usize>,
}

/// Runs an engine with mix, bypass, notes, safety and sleep. Only [`Self::new`] allocates.
///
/// A change takes effect on the next frame, so a caller splits its blocks at events. How it splits
/// them otherwise makes no difference to the sound.
pub struct Processor {
    plugin: &'static Plugin,
    rate_hz: f32,
    instructions: InstructionSet,
    engine: Box<dyn Engine>,
    keyboard: Keyboard,
    tuner: Tuner,
    mixer: Mixer,
    common: Common,

    values: Values,
    tempo_bpm: f64,
    /// The song position, while the host plays.
    beats: Option<f64>,
    /// Whether anything has changed since the engine was last set.
    marked: bool,
    /// Whether nothing has sounded since the reset. Settings then apply with no ramp.
    fresh: bool,

    /// Silence is judged on a grid of whole chunks, which carries across blocks.
    chunk_frames: usize,
    chunk_is_quiet: bool,
    quiet_frames: usize,
    asleep: bool,
    dry: [[f32; CHUNK]; 2],
    sidechain: [[f32; CHUNK]; 2],
}

impl Processor {
    /// A silent processor that is set to `sound`.
    pub fn new(plugin: &'static Plugin, sound: &Sound, rate_hz: f32) -> Result<Self> {
        let mut processor = Self {
            plugin,
            rate_hz,
            instructions: InstructionSet::best(),
            engine: (plugin.new_engine)(rate_hz),
            keyboard: Keyboard::new(),
            tuner: Tuner::new(),
            mixer: Mixer::new(plugin.role, rate_hz),
            common: Common {
                mix: plugin.param_index(param::MIX_ID),
                level: plugin.param_index(param::LEVEL.id),
                bypass: plugin.param_index(param::BYPASS.id),
                a4: plugin.param_index(param::A4.id),
                bend_range: plugin.param_index(param::BEND_RANGE.id),
                mpe: plugin.param_index(param::MPE.id),
            },
            values: sound.values.clone(),
            tempo_bpm: USUAL_BPM,
            beats: None,
            marked: true,
            fresh: true,
            chunk_frames: 0,
            chunk_is_quiet: true,
            quiet_frames: 0,
            asleep: false,
            dry: [[0.0; CHUNK]; 2],
            sidechain: [[0.0; CHUNK]; 2],
        };
        for (index, (slot, text)) in plugin.slots.iter().zip(&sound.documents).enumerate() {
            processor.adopt(index, (slot.prepare)(text.as_deref(), None, rate_hz)?.as_mut());
        }
        processor.apply_changes();
        Ok(processor)
    }

    /// Sets one parameter.
    pub fn set(&mut self, index: usize, value: f32) {
        self.marked |= self.values.set(index, value);
    }

    /// Sets the tempo, and the song position in quarter notes while the song plays.
    pub fn set_transport(&mut self, tempo_bpm: f64, beats: Option<f64>) {
        let tempo_bpm = if tempo_bpm > 0.0 { tempo_bpm.clamp(1.0, 1e4) } else { USUAL_BPM };
        let beats = beats.filter(|beats| beats.is_finite());
        let jumped = beats.is_some_and(|new| {
            self.beats.is_none_or(|old| (new - old).abs() > LARGEST_DRIFT_BEATS)
        });
        self.marked |= jumped || tempo_bpm != self.tempo_bpm;
        (self.tempo_bpm, self.beats) = (tempo_bpm, beats);
    }

    /// Offers an asset, as [`Engine::adopt`] describes.
    pub fn adopt(&mut self, slot: usize, asset: &mut dyn Any) -> bool {
        self.marked = true;
        self.tuner.adopt(asset) || self.engine.adopt(slot, asset)
    }

    /// Plays a note or controller event. Its own time is ignored.
    pub fn play(&mut self, event: Event) {
        self.wake_for_event();
        self.keyboard.play(event, &self.tuner.tuning, &mut |note| self.engine.note(note));
    }

    /// Plays a gesture from the picture.
    pub fn touch(&mut self, touch: Touch) {
        self.wake_for_event();
        self.engine.touch(touch);
    }

    /// Passes on a message, as [`Engine::receive`] describes.
    pub fn receive(&mut self, address: u64, value: f32) {
        self.wake_for_event();
        self.engine.receive(address, value);
    }

    /// Falls silent and forgets every note.
    pub fn reset(&mut self) {
        self.keyboard.reset();
        (self.marked, self.fresh, self.chunk_frames) = (true, true, 0);
        self.apply_changes();
    }

    /// Replaces the input with the output. An empty sidechain channel is silent.
    pub fn process(
        &mut self,
        main: [&mut [f32]; 2],
        sidechain: [&[f32]; 2],
        monitor: Option<&Monitor>,
    ) {
        let _flush = FlushDenormals::enable();
        self.apply_changes();
        self.instructions.run(
            #[inline(always)]
            || self.run(main, sidechain, monitor),
        );
        if let Some(monitor) = monitor {
            self.engine.show(monitor.readings());
            monitor.record_keys(self.keyboard.held_keys());
        }
    }

    /// Whether the engine is idle until input, a note or a change arrives.
    pub fn is_asleep(&self) -> bool {
        self.asleep
    }

    /// How long the sound lasts once input and notes have stopped. It may be infinite.
    pub fn tail_s(&self) -> f32 {
        self.engine.tail_s()
    }

    /// The longest silence that more sound can follow. It may be infinite.
    pub fn longest_gap_s(&self) -> f32 {
        self.engine.longest_gap_s()
    }

    /// How often the engine has computed coefficients.
    pub fn refreshes(&self) -> u64 {
        self.engine.refreshes()
    }

    fn wake_for_event(&mut self) {
        self.apply_changes();
        self.fresh = false;
        self.wake();
    }

    fn wake(&mut self) {
        self.chunk_is_quiet = false;
        if std::mem::take(&mut self.asleep) {
            self.locate();
        }
    }

    fn locate(&mut self) {
        if let Some(beats) = self.beats {
            self.engine.locate(beats);
        }
    }

    fn apply_changes(&mut self) {
        if !std::mem::take(&mut self.marked) {
            return;
        }
        let Common { mix, level, bypass, a4, bend_range, mpe } = self.common;
        let value =
            |index: Option<usize>, absent: f32| index.map_or(absent, |i| self.values.get(i));
        self.mixer.set(
            value(mix, 100.0) / 100.0,
            db_to_gain(value(level, 0.0)),
            value(bypass, 0.0) != 0.0,
        );
        let retuned = self.tuner.refresh(value(a4, CONCERT_A_HZ));
        let context = Context { tempo_bpm: self.tempo_bpm as f32, tuning: &self.tuner.tuning };
        self.engine.set(&self.values, context);

        let sink = &mut |note| self.engine.note(note);
        self.keyboard.set_up(
            value(bend_range, param::BEND_RANGE.default),
            value(mpe, 0.0) != 0.0,
            sink,
        );
        if retuned {
            self.keyboard.retune(&self.tuner.tuning, sink);
        }
        if self.fresh {
            self.engine.reset();
            self.mixer.advance(usize::MAX);
        }
        (self.asleep, self.chunk_is_quiet) = (false, false);
        self.locate();
    }

    #[inline(always)]
    fn run(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        sidechain: [&[f32]; 2],
        monitor: Option<&Monitor>,
    ) {
        let (frames, mut done) = (left.len().min(right.len()), 0);
        while done < frames {
            let span = done..frames.min(done + CHUNK - self.chunk_frames);
            let mut main = [&mut left[span.clone()], &mut right[span.clone()]];
            let loudest = self.take_input(&mut main, sidechain.map(|side| side.get(span.clone())));
            let idle = if self.asleep { self.frames_before_sound(&main, loudest) } else { 0 };
            let count = if idle > 0 { idle } else { span.len() };
            let [left, right] = main.map(|channel| &mut channel[..count]);

            monitor.inspect(|monitor| monitor.record(Signal::Input, left, right));
            if idle > 0 {
                self.pass_dry([left, right], monitor);
            } else {
                if self.asleep || loudest > QUIET {
                    self.wake();
                }
                self.run_engine([left, right], monitor);
            }
            monitor.inspect(|monitor| monitor.record(Signal::Output, left, right));

            if let Some(beats) = &mut self.beats {
                *beats += count as f64 * self.tempo_bpm / (60.0 * f64::from(self.rate_hz));
            }
            (done, self.fresh) = (done + count, false);
        }
    }

    /// Cleans both inputs, and returns the peak of what the engine would hear.
    #[inline(always)]
    fn take_input(&mut self, main: &mut [&mut [f32]; 2], sidechain: [Option<&[f32]>; 2]) -> f32 {
        let mut loudest: f32 = 0.0;
        for ((main, given), side) in main.iter_mut().zip(sidechain).zip(&mut self.sidechain) {
            match self.plugin.role {
                Role::Instrument => main.fill(0.0),
                Role::Effect(_) => loudest = loudest.max(discard_faults(main)),
            }
            let side = &mut side[..main.len()];
            match given {
                _ if !self.plugin.sidechain => {}
                Some(given) => {
                    side.copy_from_slice(given);
                    loudest = loudest.max(discard_faults(side));
                }
                None => side.fill(0.0),
            }
        }
        if self.mixer.is_bypassed() { 0.0 } else { loudest }
    }

    #[inline(always)]
    fn frames_before_sound(&self, main: &[&mut [f32]; 2], loudest: f32) -> usize {
        let inputs = [&*main[0], &*main[1], &self.sidechain[0], &self.sidechain[1]];
        let sounds = |frame: &usize| inputs.iter().any(|input| input[*frame].abs() > QUIET);
        let first = if loudest > QUIET { (0..main[0].len()).find(sounds) } else { None };
        first.unwrap_or(main[0].len())
    }

    #[inline(always)]
    fn pass_dry(&self, main: [&mut [f32]; 2], monitor: Option<&Monitor>) {
        let silence = &[0.0; CHUNK][..main[0].len()];
        monitor.inspect(|monitor| monitor.record(Signal::Wet, silence, silence));
        for channel in main {
            self.mixer.pass_dry(channel);
            restrain(channel);
        }
    }

    #[inline(always)]
    fn run_engine(&mut self, [left, right]: [&mut [f32]; 2], monitor: Option<&Monitor>) {
        let (frames, blended) = (left.len(), !self.mixer.is_transparent());
        if blended {
            for (channel, dry) in [&mut *left, &mut *right].into_iter().zip(&mut self.dry) {
                dry[..frames].copy_from_slice(channel);
                self.mixer.feed(channel);
            }
        }
        self.engine.process(left, right, self.sidechain.each_ref().map(|side| &side[..frames]));
        let peaks = [peak(left), peak(right)];
        // The second test keeps `blend` from overflowing.
        if !(peaks[0] + peaks[1]).is_finite() || peaks[0] + peaks[1] > 1e20 {
            self.engine.reset();
            left.fill(0.0);
            right.fill(0.0);
        }
        monitor.inspect(|monitor| monitor.record(Signal::Wet, left, right));
        for ((channel, dry), peak) in [left, right].into_iter().zip(&self.dry).zip(peaks) {
            if blended {
                self.mixer.blend(channel, dry);
            }
            if blended || peak > windharp_core::dynamics::KNEE {
                restrain(channel);
            }
            self.chunk_is_quiet &= peak <= QUIET;
        }
        self.mixer.advance(frames);
        self.chunk_frames = (self.chunk_frames + frames) % CHUNK;
        if self.chunk_frames == 0 {
            self.judge_silence();
        }
    }

    #[inline(always)]
    fn judge_silence(&mut self) {
        if std::mem::replace(&mut self.chunk_is_quiet, true) {
            self.quiet_frames += CHUNK;
            let wait_s = self.engine.longest_gap_s().max(SHORTEST_WAKE_S);
            self.asleep = self.quiet_frames as f32 > wait_s * self.rate_hz;
        } else {
            self.quiet_frames = 0;
        }
    }
}
