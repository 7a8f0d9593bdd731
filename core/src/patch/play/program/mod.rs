//! A patch that is ready to play.

mod build;
mod handover;

use super::machine::Machine;
use super::note_router::NoteRouter;
use super::sequencer::Sequencer;
use super::unit::{Block, Host, recent};
use super::{BLOCK, Controllers, Knob, MACROS};
use crate::control::LinearRamp;
use crate::denormal::FlushDenormals;
use crate::engine::LARGEST_DRIFT_BEATS;
use crate::notes::{Action, Fadeout, Instrument, Note, NoteId, Tuning};
use crate::patch::compile::Schedule;

/// How many of its latest frames a scope keeps.
pub const SCOPE_FRAMES: usize = 2048;

/// The schedule that crossfades from an earlier patch.
struct Bridge {
    schedule: Schedule,
    /// The fingerprint of that patch.
    from: u64,
    frames_left: usize,
}

/// A compiled patch. Only [`Self::new`] allocates.
pub struct Program {
    pub(super) machine: Machine,
    schedule: Schedule,
    bridge: Option<Bridge>,
    fingerprint: u64,
    rate_hz: f32,
    is_endless: bool,
    has_loop: bool,
    /// None where the units' own tails add up to it.
    tail_s: Option<f32>,
    /// How many cells are the patch's own. The rest serve the bridge.
    own_cells: usize,
    /// Keys with the index of their cell or knob, sorted.
    cell_keys: Vec<(u64, usize)>,
    knob_keys: Vec<(u64, usize)>,
    knobs: Vec<Knob>,
    any_knob_moves: bool,
    notes: NoteRouter,
    sequencer: Option<Box<Sequencer>>,
    /// Where the score is, while it plays.
    score_frame: Option<i64>,
    fadeout: Fadeout,
    /// The cells outside every voice.
    shared_cells: Vec<usize>,
    /// Dips the output, for a change of patch that has no bridge.
    level: LinearRamp,
    watched: Option<u64>,
    scope: Box<[f32]>,
}

impl Program {
    /// Takes the host's parameters, each from 0 to 1, and its tempo.
    pub fn set(&mut self, macros: [f32; MACROS], tempo_bpm: f32) {
        self.machine.host.macros = macros;
        self.machine.host.tempo_bpm = tempo_bpm;
    }

    /// Takes the pitch of each key, for what engines tune by themselves. Notes bring their own.
    pub fn set_tuning(&mut self, tuning: &Tuning) {
        let host = &mut self.machine.host;
        if host.tuning != *tuning {
            host.tuning = *tuning;
            host.retunings += 1;
        }
    }

    /// Takes the song position in quarter notes. It runs on from there at the tempo.
    ///
    /// After a jump, the score plays from the time that so many beats take at this tempo.
    pub fn locate(&mut self, beats: f64) {
        let host = &mut self.machine.host;
        let known = host.beats.replace(beats).filter(|_| self.score_frame.is_some());
        if known.is_none_or(|known| (beats - known).abs() > LARGEST_DRIFT_BEATS) {
            let time_s = (beats * 60.0 / f64::from(host.tempo_bpm)).clamp(-1e9, 1e9);
            self.score_frame = Some((time_s * f64::from(self.rate_hz)).round() as i64);
        }
    }

    /// Starts afresh at the top of the score, where there is no song to follow.
    pub fn begin_score(&mut self) {
        // A `note` has to have seen its links before it can tell whether a channel is its own.
        if self.sequencer.is_some() {
            self.reset_primed();
        }
        self.cue(Some(0));
    }

    /// Plays the score from this frame on, or stops it, whatever the song position is.
    pub fn cue(&mut self, frame: Option<i64>) {
        self.score_frame = frame;
    }

    /// How far the score has come, while it plays.
    pub fn score_frame(&self) -> Option<i64> {
        self.score_frame
    }

    /// Sets the [`crate::patch::Address`] with this key.
    ///
    /// Any other key chooses what the scope shows: that of `/unit.output/lane`, or nothing.
    pub fn receive(&mut self, key: u64, value: f32) {
        if find(&self.knob_keys, key).is_none() {
            self.watched = Some(key);
            self.scope.fill(0.0);
        } else if value.is_finite() {
            self.turn(key, |knob| knob.set(value));
        }
    }

    pub(super) fn turn(&mut self, key: u64, turn: impl FnOnce(&mut Knob)) {
        if let Some(knob) = find(&self.knob_keys, key) {
            turn(&mut self.knobs[knob]);
            self.machine.resting[knob] = false;
            self.any_knob_moves = true;
        }
    }

    /// The latest frames of the chosen output, oldest first.
    pub fn scope(&self) -> impl Iterator<Item = f32> {
        let (newer, older) = self.scope.split_at(self.machine.host.clock as usize % SCOPE_FRAMES);
        older.iter().chain(newer).copied()
    }

    /// Takes a note event, before the frame that it falls on.
    pub fn note(&mut self, note: Note) {
        self.act(note.into());
    }

    /// Falls silent, forgets its notes, and ends every glide.
    pub fn reset(&mut self) {
        // A controller that came before the first frame is there from the start.
        if self.machine.host.clock > 0 {
            self.machine.host.controllers = Controllers::at_rest();
        }
        self.clear();
        self.fadeout.reset();
    }

    /// The same as [`Self::reset`], after which [`Self::tail_s`] knows what macros and links have set.
    pub fn reset_primed(&mut self) {
        if self.machine.host.clock == 0 {
            self.run_aside(&mut [[0.0]]);
            self.machine.host.clock = 0;
        }
        self.reset();
    }

    /// Silences the delays, reverbs and strings along with the notes.
    fn choke_all(&mut self) {
        let has_run = self.machine.host.clock > 0;
        if has_run {
            let mut ahead = self.fadeout.lend();
            self.run_aside(&mut ahead);
            self.fadeout.start(ahead);
        }
        // A host sends this on all sixteen channels at once.
        if has_run || self.notes.has_played() {
            self.clear();
        }
    }

    /// Plays frames in which neither the song nor the score moves on.
    fn run_aside(&mut self, outputs: &mut [impl AsRef<[f32]> + AsMut<[f32]>]) {
        let kept = (self.sequencer.take(), self.score_frame, self.machine.host.beats);
        self.run(Some(&[]), &[], outputs);
        (self.sequencer, self.score_frame, self.machine.host.beats) = kept;
    }

    fn clear(&mut self) {
        self.sequencer.iter_mut().for_each(|sequencer| sequencer.reset());
        self.machine.units[..self.own_cells].iter_mut().for_each(|unit| unit.reset());
        self.knobs.iter_mut().for_each(Knob::settle);
        self.notes.reset();
        self.bridge.iter_mut().for_each(|bridge| bridge.frames_left = 0);
        self.machine.awake.fill(false);
        self.level.jump(1.0);
        self.machine.host.clock = 0;
    }

    /// Fills `outputs`, which all have one length. A channel that is missing is silent or unheard.
    pub fn process(&mut self, inputs: &[&[f32]], sidechain: &[&[f32]], outputs: &mut [&mut [f32]]) {
        self.run(Some(inputs), sidechain, outputs);
    }

    /// The same where the outputs hold the inputs.
    pub fn process_in_place(&mut self, channels: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        self.run(None, sidechain, channels);
    }

    fn run(
        &mut self,
        inputs: Option<&[&[f32]]>,
        sidechain: &[&[f32]],
        outputs: &mut [impl AsRef<[f32]> + AsMut<[f32]>],
    ) {
        let _flush = FlushDenormals::enable();
        let (total, mut done) = (outputs.first().map_or(0, |channel| channel.as_ref().len()), 0);
        while done < total {
            let bridge_frames = self.bridge.as_ref().map_or(0, |bridge| bridge.frames_left);
            let frames = (total - done).min(BLOCK - self.machine.host.clock as usize % BLOCK);
            let frames = if bridge_frames > 0 { frames.min(bridge_frames) } else { frames };
            let frames = self.prepare(frames);
            let Host { inputs: main, sidechain: side, .. } = &mut self.machine.host;
            match inputs {
                Some(inputs) => take_input(main, inputs, done..done + frames),
                None => take_input(main, outputs, done..done + frames),
            }
            take_input(side, sidechain, done..done + frames);
            self.run_block(outputs, done, frames);
            done += frames;
        }
        self.fadeout.add_to(outputs);
    }

    /// Plays what is due, and tells how many of `frames` can pass before more is.
    fn prepare(&mut self, mut frames: usize) -> usize {
        if let Some(mut sequencer) = self.sequencer.take() {
            frames = sequencer.play(self.score_frame, frames, self);
            self.sequencer = Some(sequencer);
        }
        self.notes.prepare(frames, &mut self.machine)
    }

    fn run_block(&mut self, outputs: &mut [impl AsMut<[f32]>], start: usize, frames: usize) {
        let Self { machine, knobs, .. } = self;
        if std::mem::take(&mut self.any_knob_moves) {
            machine.host.knob_moves += 1;
            let knobs = knobs.iter_mut().zip(&mut machine.resting).zip(&mut machine.blocks);
            for ((knob, resting), block) in knobs.filter(|((_, resting), _)| !**resting) {
                *resting = knob.fill(&mut block.0, frames);
                self.any_knob_moves |= !*resting;
            }
        }
        let schedule = match self.bridge.as_mut().filter(|bridge| bridge.frames_left > 0) {
            Some(bridge) => {
                bridge.frames_left -= frames;
                &bridge.schedule
            }
            None => &self.schedule,
        };
        let tap = self.watched.and_then(|key| schedule.taps.get(&key));
        let (first, later) =
            schedule.steps.split_at(tap.map_or(0, |tap| tap.0 + 1).min(schedule.steps.len()));
        first.iter().for_each(|step| machine.run(step, frames));
        if let Some(&(_, buffer, voice)) = tap {
            // The buffers of a sleeping voice hold other signals, and the first holds silence.
            let buffer = if voice.is_some_and(|voice| !machine.awake[voice]) { 0 } else { buffer };
            let scope = &mut self.scope[machine.host.clock as usize % SCOPE_FRAMES..];
            scope[..frames].copy_from_slice(&machine.blocks[buffer].0[..frames]);
        }
        later.iter().for_each(|step| machine.run(step, frames));

        let gains = (self.level, self.notes.volume);
        for (index, channel) in outputs.iter_mut().enumerate() {
            let channel = &mut channel.as_mut()[start..start + frames];
            let buffer = schedule.outputs.get(index).copied().unwrap_or(0);
            channel.copy_from_slice(&machine.blocks[buffer].0[..frames]);
            (self.level, self.notes.volume) = gains;
            self.level.scale(channel);
            self.notes.volume.scale(channel);
        }
        machine.host.clock += frames as u64;
        machine.host.beats = machine.host.beats_at(frames, self.rate_hz);
        self.notes.advance(frames, machine);
        self.score_frame = self.score_frame.map(|frame| frame + frames as i64);
        self.sequencer.iter_mut().for_each(|sequencer| sequencer.advance(frames));
    }

    /// The longest silence that more sound can follow. It is infinite for a patch that sounds alone.
    pub fn longest_gap_s(&self) -> f32 {
        let sounds_alone = self.is_endless || self.machine.awake.contains(&true);
        let playing = self.sequencer.as_ref().zip(self.score_frame);
        let rest_frames = playing.map_or(0, |(sequencer, frame)| sequencer.gap_frames(frame));
        if sounds_alone {
            f32::INFINITY
        } else {
            self.pending_s() + rest_frames as f32 / self.rate_hz
        }
    }

    /// The same for the sound that units hold or have yet to read, leaving out the generators.
    pub fn pending_s(&self) -> f32 {
        self.shared_cells.iter().map(|cell| self.machine.units[*cell].gap_s()).sum()
    }

    /// How long it will be until every sound file has been played.
    pub fn reading_s(&self) -> f32 {
        self.shared_cells
            .iter()
            .map(|cell| self.machine.units[*cell].reading_s())
            .fold(0.0, f32::max)
    }

    /// How long the sound lasts once input and notes have stopped. A loop may last for ever.
    pub fn tail_s(&self) -> f32 {
        let units = self.machine.units[..self.own_cells].iter();
        self.tail_s.unwrap_or_else(|| units.map(|unit| unit.tail_s()).sum())
    }

    /// Whether any of its links lead round in a loop.
    pub fn has_loop(&self) -> bool {
        self.has_loop
    }

    /// How often coefficients have been computed.
    pub fn refreshes(&self) -> u64 {
        self.machine.refreshes
    }

    /// How many blocks of samples it keeps for the signals between units.
    pub fn buffers(&self) -> usize {
        self.schedule.buffers - self.knobs.len()
    }
}

impl Instrument for Program {
    fn act(&mut self, action: Action) {
        if let Action::Control(controller, value) = action {
            self.machine.host.controllers.set(controller, value);
        }
        match action {
            Action::Note(Note::ChokeAll) => self.choke_all(),
            _ => self.notes.act(action, &mut self.machine),
        }
    }

    fn learn_channel(&mut self, id: NoteId, channel: u8) {
        self.machine.host.channels[recent(id)] = channel;
    }

    fn sounds(&self, id: NoteId, held: bool) -> bool {
        self.notes.sounds(id, held, &self.machine)
    }
}

fn take_input(blocks: &mut [Block], channels: &[impl AsRef<[f32]>], part: std::ops::Range<usize>) {
    for (index, block) in blocks.iter_mut().enumerate() {
        match channels.get(index).and_then(|channel| channel.as_ref().get(part.clone())) {
            Some(samples) => block.0[..samples.len()].copy_from_slice(samples),
            None => *block = Block::ZERO,
        }
    }
}

fn find(keys: &[(u64, usize)], key: u64) -> Option<usize> {
    let first = keys.get(keys.partition_point(|entry| entry.0 < key))?;
    (first.0 == key).then_some(first.1)
}
