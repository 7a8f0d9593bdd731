//! The core's program as the kit's engine.

use crate::guard::{Deadline, Growth, Load};
use crate::params::macros;
use std::any::Any;
use std::cell::Cell;
use std::time::Instant;
use windharp_core::dynamics::peak;
use windharp_core::notes::{Action, Instrument, Note, NoteId};
use windharp_core::patch::{Program, SCOPE_FRAMES};
use windharp_kit::param::Values;
use windharp_kit::{Context, Readings};

/// The scope's frames that the editor gets.
pub(crate) const SCOPE_POINTS: usize = 256;
/// Frames from one of those points to the next.
pub(crate) const SCOPE_STRIDE: usize = 4;

/// The output that the scope watches.
pub(crate) struct View {
    pub wave: [f32; SCOPE_POINTS],
    pub peak: f32,
    pub latest: f32,
    /// The share of real time that the patch takes.
    pub load: f32,
    pub is_stopped: bool,
    pub was_cut: bool,
}

windharp_core::reading!(View: wave, peak, latest, load, is_stopped, was_cut);

impl View {
    /// What the engine has had to do to this patch, if anything.
    pub fn trouble(&self) -> Option<&'static str> {
        let stopped = "This patch cannot keep up, so it is stopped until you change it. A bounce still plays it.";
        let cut = "A loop ran away, and was cut. Its gain has to stay under 1.";
        self.is_stopped.then_some(stopped).or(self.was_cut.then_some(cut))
    }
}

/// A loop that has behaved for this long is no longer complained of.
const CUT_SHOWN_S: f32 = 5.0;

pub(crate) struct Engine {
    program: Program,
    rate_hz: f32,
    is_live: bool,
    deadline: Deadline,
    growth: Growth,
    load: Load,
    /// Whether it has run since it was last shown, which it has not while it sleeps.
    has_run: Cell<bool>,
    /// Whether it leaves its input as it is, since the patch takes too long.
    is_stopped: bool,
    /// For how much more sound the editor says that a loop was cut.
    cut_s: f32,
}

impl Engine {
    pub fn new(rate_hz: f32) -> Self {
        let (_, silence) = crate::plan("", rate_hz).expect("an empty patch has no fault");
        Self {
            program: Program::new(&silence, None),
            rate_hz,
            is_live: false,
            deadline: Deadline::default(),
            growth: Growth::default(),
            load: Load::default(),
            has_run: Cell::new(false),
            is_stopped: false,
            cut_s: 0.0,
        }
    }
}

impl windharp_kit::Engine for Engine {
    fn set(&mut self, values: &Values, context: Context) {
        self.program.set(macros(values), context.tempo_bpm);
        self.program.set_tuning(context.tuning);
    }

    fn locate(&mut self, beats: f64) {
        self.program.locate(beats);
    }

    fn stop(&mut self) {
        self.program.cue(None);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
        self.process_channels(&mut [left, right], sidechain);
    }

    fn process_channels(&mut self, channels: &mut [&mut [f32]], sidechain: [&[f32]; 2]) {
        if self.is_stopped {
            return;
        }
        let frames = channels.first().map_or(0, |channel| channel.len());
        let (began, sound_s) = (self.is_live.then(Instant::now), frames as f32 / self.rate_hz);
        self.program.process_in_place(channels, &sidechain);
        if let Some(spent_s) = began.map(|began| began.elapsed().as_secs_f32()) {
            self.load.add(sound_s, spent_s);
            self.has_run.set(true);
            self.is_stopped = self.deadline.is_missed(sound_s, spent_s);
        }
        // Unlike `max`, this order keeps a NaN.
        let peaks = channels.iter().map(|channel| peak(channel));
        let loudest = || peaks.max_by(f32::total_cmp).unwrap_or(0.0);
        let runs_away =
            self.program.has_loop() && self.growth.has_run_away(loudest(), frames, self.rate_hz);
        self.cut_s = if runs_away { CUT_SHOWN_S } else { (self.cut_s - sound_s).max(0.0) };
        if runs_away || self.is_stopped {
            self.reset();
        }
    }

    fn set_live(&mut self, is_live: bool) {
        self.is_live = is_live;
        self.is_stopped &= is_live;
    }

    fn receive(&mut self, address: u64, value: f32) {
        self.program.receive(address, value);
    }

    fn adopt(&mut self, _slot: usize, asset: &mut dyn Any) -> bool {
        let Some(next) = asset.downcast_mut() else { return true };
        (self.is_stopped, self.cut_s) = (false, 0.0);
        self.program.adopt(next)
    }

    fn show(&self, readings: &Readings) {
        let mut frames = [0.0; SCOPE_FRAMES];
        frames.iter_mut().zip(self.program.scope()).for_each(|(frame, sample)| *frame = sample);
        // Starting where the wave last rose through zero keeps a steady tone still.
        let latest = SCOPE_FRAMES - SCOPE_POINTS * SCOPE_STRIDE;
        let start = frames[..=latest].windows(2).rposition(|pair| pair[0] <= 0.0 && pair[1] > 0.0);
        let first = start.unwrap_or(latest);
        readings.give(View {
            wave: std::array::from_fn(|point| frames[first + point * SCOPE_STRIDE]),
            peak: peak(&frames),
            load: if self.has_run.take() { self.load.share() } else { 0.0 },
            is_stopped: self.is_stopped,
            was_cut: self.cut_s > 0.0,
            latest: frames[SCOPE_FRAMES - 1],
        });
    }

    fn reset(&mut self) {
        self.program.reset_primed();
        (self.deadline, self.growth) = Default::default();
    }

    fn tail_s(&self) -> f32 {
        self.program.tail_s()
    }

    fn longest_gap_s(&self) -> f32 {
        self.program.longest_gap_s()
    }

    fn refreshes(&self) -> u64 {
        self.program.refreshes()
    }

    fn note(&mut self, note: Note) {
        self.program.note(note);
    }

    fn act(&mut self, action: Action) {
        self.program.act(action);
    }

    fn learn_channel(&mut self, id: NoteId, channel: u8) {
        self.program.learn_channel(id, channel);
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.program.sounds(id, held)
    }
}
