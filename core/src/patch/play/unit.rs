//! What every running unit can do, and what it is given.

use super::{BLOCK, Controllers, MACROS, Section};
use crate::notes::{Action, MOST_NOTES, NoteId, Tuning};
use fearless_simd::{Level, dispatch};
use std::ops::Range;

/// One block of one signal.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Block(pub [f32; BLOCK]);

impl Block {
    pub const ZERO: Self = Self([0.0; BLOCK]);
}

/// Ids count up, so this many tell apart all the notes that can still sound.
pub(crate) const RECENT_NOTES: usize = 8 * MOST_NOTES;

/// A note's place among those. A score's notes differ from the player's in the top bit.
pub(crate) fn recent(id: NoteId) -> usize {
    id.0.rotate_left(1) as usize % RECENT_NOTES
}

/// What comes from outside the patch.
#[derive(Debug)]
pub(crate) struct Host {
    pub inputs: Vec<Block>,
    pub sidechain: [Block; 2],
    pub macros: [f32; MACROS],
    pub tempo_bpm: f32,
    /// The song position at the start of this block, while the song plays.
    pub beats: Option<f64>,
    pub controllers: Controllers,
    /// That of each recent note, from 0.
    pub channels: [u8; RECENT_NOTES],
    pub tuning: Tuning,
    /// Counts the changes of the tuning.
    pub retunings: u64,
    /// Counts the blocks in which any knob has moved.
    pub knob_moves: u64,
    pub level: Level,
    /// Frames played before this block.
    pub clock: u64,
}

impl Host {
    /// Takes all but the signals from the program that this one replaces.
    pub fn succeed(&mut self, old: &Self) {
        self.macros = old.macros;
        self.tempo_bpm = old.tempo_bpm;
        self.beats = old.beats;
        self.controllers = old.controllers;
        self.channels = old.channels;
        self.tuning = old.tuning;
        self.retunings = old.retunings;
        self.knob_moves = old.knob_moves;
        self.clock = old.clock;
    }

    /// A note's MIDI channel, from 1.
    pub fn channel_of(&self, id: NoteId) -> u8 {
        self.channels[recent(id)].saturating_add(1)
    }

    /// The song position some frames into this block.
    pub fn beats_at(&self, frame: usize, rate_hz: f32) -> Option<f64> {
        let beats_a_frame = f64::from(self.tempo_bpm) / (60.0 * f64::from(rate_hz));
        self.beats.map(|beats| beats + frame as f64 * beats_a_frame)
    }
}

/// The buffers that a unit reads.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(super) buffers: &'a [u32],
    pub(super) before: &'a [Block],
    pub(super) after: &'a [Block],
    pub(super) after_starts: usize,
    /// Whether each knob holds one value all through the block.
    pub(super) resting: &'a [bool],
    pub(super) start: usize,
    pub(super) end: usize,
}

impl<'a> Inputs<'a> {
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.buffers.len()
    }

    #[inline(always)]
    pub fn get(&self, input: usize) -> &'a [f32] {
        let buffer = self.buffers[input] as usize;
        let block =
            self.before.get(buffer).or(self.after.get(buffer.wrapping_sub(self.after_starts)));
        // Only a feedback unit that feeds nothing but itself reads its own output.
        &block.unwrap_or(&Block::ZERO).0[self.start..self.end]
    }

    /// Whether an input is a knob at rest, or none if it is a signal.
    pub fn rests(&self, input: usize) -> Option<bool> {
        self.resting.get(self.buffers[input] as usize).copied()
    }

    /// The input's value, if it is the same in every frame.
    #[inline(always)]
    pub fn steady(&self, input: usize) -> Option<f32> {
        let buffer = self.buffers[input] as usize;
        match (self.resting.get(buffer), self.before.get(buffer)) {
            (Some(true), Some(knob)) => Some(knob.0[0]),
            _ => only_value(self.get(input)),
        }
    }
}

fn only_value(samples: &[f32]) -> Option<f32> {
    let differences = samples.iter().fold(0, |bits, x| bits | (x.to_bits() ^ samples[0].to_bits()));
    (differences == 0).then_some(samples[0])
}

/// One call's worth of signals. There is at least one frame.
pub(crate) struct Io<'a> {
    pub inputs: Inputs<'a>,
    pub(super) outputs: &'a mut [Block],
    pub host: &'a Host,
    /// Counts each computing of coefficients.
    pub refreshes: &'a mut u64,
}

impl Io<'_> {
    #[inline(always)]
    pub fn range(&self) -> Range<usize> {
        self.inputs.start..self.inputs.end
    }

    #[inline(always)]
    pub fn frames(&self) -> usize {
        self.inputs.end - self.inputs.start
    }

    pub fn output_count(&self) -> usize {
        self.outputs.len()
    }

    #[inline(always)]
    pub fn output(&mut self, output: usize) -> &mut [f32] {
        &mut self.outputs[output].0[self.inputs.start..self.inputs.end]
    }

    /// Two outputs, of which the first has the lower number.
    pub fn output_pair(&mut self, first: usize, second: usize) -> [&mut [f32]; 2] {
        let (range, (low, high)) = (self.range(), self.outputs.split_at_mut(second));
        [&mut low[first].0[range.clone()], &mut high[0].0[range]]
    }

    /// The first `N` outputs.
    #[inline(always)]
    pub fn outputs<const N: usize>(&mut self) -> [&mut [f32]; N] {
        let (range, mut blocks) = (self.range(), self.outputs.iter_mut());
        std::array::from_fn(|_| {
            blocks.next().map_or(&mut [][..], |block| &mut block.0[range.clone()])
        })
    }
}

/// One lane of a unit, running. How its frames are split into calls never changes its sound.
pub(crate) trait Unit: Send {
    /// Writes every frame of every output.
    fn process(&mut self, io: &mut Io);

    /// Returns to the state in which it was built.
    fn reset(&mut self);

    /// Whether it has use for [`Self::act`].
    fn takes_notes(&self) -> bool {
        false
    }

    /// Whether notes on this channel, counted from 1, are to start on it.
    fn takes_channel(&self, _channel: u8) -> bool {
        true
    }

    fn act(&mut self, _action: Action) {}

    /// See [`crate::notes::Instrument::sounds`].
    fn sounds(&self, _id: NoteId, held: bool) -> bool {
        held
    }

    /// The longest silence that more of its sound can follow.
    fn gap_s(&self) -> f32 {
        0.0
    }

    /// How long it sounds once its inputs are silent.
    fn tail_s(&self) -> f32 {
        self.gap_s()
    }

    /// How much of its sound file it has yet to play.
    fn reading_s(&self) -> f32 {
        0.0
    }

    /// How many frames [`Self::emit`] could give, knowing every input but the first.
    fn lead(&self, _inputs: Inputs) -> usize {
        0
    }

    /// The half of [`Self::process`] that writes the outputs.
    fn emit(&mut self, _io: &mut Io) {}

    /// The half that takes the first input, for the same frames.
    fn absorb(&mut self, _io: &mut Io) {}

    /// The section that would do all its work in these frames.
    fn section(&mut self, _io: &mut Io) -> Option<Section> {
        None
    }

    /// Takes the state in which that section ended.
    fn keep_state(&mut self, _state: [f32; 2]) {}

    /// For a voice's outlet: the volume of its note, which it glides or `jumps` to.
    fn set_volume(&mut self, _gain: f32, _jumps: bool) {}

    /// For a voice's outlet: its peak since it was last asked.
    fn take_peak(&mut self) -> f32 {
        0.0
    }
}

/// Writes the sum of all inputs to the first output.
pub(crate) fn add_up(io: &mut Io) {
    let inputs = io.inputs;
    dispatch!(io.host.level, _simd => add_to(inputs, io.output(0)));
}

#[inline(always)]
fn add_to(inputs: Inputs, sums: &mut [f32]) {
    sums.copy_from_slice(inputs.get(0));
    for input in 1..inputs.count() {
        sums.iter_mut().zip(inputs.get(input)).for_each(|(sum, sample)| *sum += sample);
    }
}
