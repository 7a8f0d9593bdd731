//! Units and buffers, and how one step of a schedule runs on them.

use super::section::{Member, run_abreast};
use super::unit::{Block, Host, Inputs};
use super::{Io, Unit, add_up};
use crate::patch::compile::{Op, Round, Step};
use crate::simd::MOST_LANES;
use fearless_simd::dispatch;
use std::ops::Range;

pub(super) struct Machine {
    /// One for each cell.
    pub units: Vec<Box<dyn Unit>>,
    pub blocks: Vec<Block>,
    /// One for each knob.
    pub resting: Vec<bool>,
    /// One for each voice.
    pub awake: Vec<bool>,
    pub host: Host,
    pub refreshes: u64,
}

impl Machine {
    pub fn run(&mut self, step: &Step, frames: usize) {
        match step {
            Step::One(op) => self.process(op, 0..frames),
            Step::Sections(ops) => self.run_sections(ops, frames),
            Step::Loop { by_frame, by_delay } => {
                let mut ops = by_frame.cut.iter().chain(&by_frame.rest);
                if ops.clone().all(|op| self.sleeps(op)) {
                    return ops.by_ref().for_each(|op| self.process(op, 0..frames));
                }
                match by_delay.as_ref().map(|round| (round, self.lead(round, frames))) {
                    Some((round, lead @ 2..)) => self.go_round(round, lead, frames),
                    _ => self.go_round(by_frame, 1, frames),
                }
            }
        }
    }

    #[inline(always)]
    fn sleeps(&self, op: &Op) -> bool {
        op.voice.is_some_and(|voice| !self.awake[voice])
    }

    /// Calls `act` with an op's unit, if it has one, and its buffers.
    #[inline(always)]
    fn with<T>(
        &mut self,
        op: &Op,
        frames: Range<usize>,
        act: impl FnOnce(Option<&mut dyn Unit>, &mut Io) -> T,
    ) -> T {
        let (before, rest) = self.blocks.split_at_mut(op.outputs.start);
        let (outputs, after) = rest.split_at_mut(op.outputs.len());
        let inputs = Inputs {
            buffers: &op.inputs,
            before,
            after,
            after_starts: op.outputs.end,
            resting: &self.resting,
            start: frames.start,
            end: frames.end,
        };
        let unit = op.cell.map(|cell| &mut *self.units[cell] as &mut dyn Unit);
        act(unit, &mut Io { inputs, outputs, host: &self.host, refreshes: &mut self.refreshes })
    }

    #[inline(always)]
    fn process(&mut self, op: &Op, frames: Range<usize>) {
        if !self.sleeps(op) {
            self.with(op, frames, |unit, io| match unit {
                Some(unit) => unit.process(io),
                None => add_up(io),
            });
        } else if op.is_heard {
            self.blocks[op.outputs.clone()].fill(Block::ZERO);
        }
    }

    /// How many frames every delay of a loop can give ahead.
    fn lead(&mut self, round: &Round, frames: usize) -> usize {
        let lead =
            |op| self.with(op, 0..frames, |unit, io| unit.map_or(0, |unit| unit.lead(io.inputs)));
        round.cut.iter().map(lead).min().unwrap_or(0)
    }

    fn go_round(&mut self, round: &Round, stride: usize, frames: usize) {
        for start in (0..frames).step_by(stride) {
            let part = start..frames.min(start + stride);
            for op in &round.cut {
                match self.sleeps(op) {
                    true => self.process(op, part.clone()),
                    false => {
                        _ = self.with(op, part.clone(), |unit, io| unit.map(|unit| unit.emit(io)))
                    }
                }
            }
            round.rest.iter().for_each(|op| self.process(op, part.clone()));
            for op in &round.cut {
                if !self.sleeps(op) {
                    self.with(op, part.clone(), |unit, io| unit.map(|unit| unit.absorb(io)));
                }
            }
        }
    }

    /// Those whose settings rest share vector lanes, and the others run alone.
    fn run_sections(&mut self, ops: &[Op], frames: usize) {
        let (mut members, mut joined, mut count) =
            ([Member::default(); MOST_LANES], [&ops[0]; MOST_LANES], 0);
        for op in ops {
            let section = match self.sleeps(op) {
                true => None,
                false => self.with(op, 0..frames, |unit, io| unit?.section(io)),
            };
            let Some(section) = section else {
                self.process(op, 0..frames);
                continue;
            };
            members[count] =
                Member { section, input: op.inputs[0] as usize, output: op.outputs.start };
            joined[count] = op;
            count += 1;
        }
        let (members, blocks) = (&mut members[..count], &mut self.blocks);
        dispatch!(self.host.level, simd => run_abreast(simd, members, blocks, frames));
        for (member, op) in members.iter().zip(joined) {
            op.cell.inspect(|cell| self.units[*cell].keep_state(member.section.state));
        }
    }
}
