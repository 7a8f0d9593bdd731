//! Stereo sections in series, with no latency.
//!
//! While coefficients move, each section has a lane and works one frame behind the one before
//! it. Once they rest, a [`BlockStateSpace`] takes over the same state and does many frames at a time.

use super::section::Section;
use super::state_space::BlockStateSpace;
use super::svf::advance;
use crate::control::TICK;
use crate::simd::{InstructionSet, Lanes};
use fearless_simd::{dispatch, f32x8, prelude::*};

/// Sections that run together.
pub(super) const DEPTH: usize = 4;
const LANES: usize = 2 * DEPTH;
/// A leap takes about as long to prepare as this many frames take without one.
const PATIENCE_FRAMES: usize = 1024;
/// How many frames each lane works behind the input.
const LAG: [f32; LANES] = [3.0, 3.0, 2.0, 2.0, 1.0, 1.0, 0.0, 0.0];

/// Sound enters at the top lanes and leaves at the bottom ones.
const fn lane(section: usize, channel: usize) -> usize {
    2 * (DEPTH - 1 - section) + channel
}

#[derive(Clone, Debug)]
struct Group {
    target: [[f32; LANES]; 6],
    origin: [[f32; LANES]; 6],
    state: [[f32; LANES]; 2],
    block: BlockStateSpace,
}

impl Group {
    fn start_blocks(&mut self) {
        self.block
            .prepare(std::array::from_fn(|section| self.target.map(|row| row[lane(section, 0)])));
        self.trade_states();
    }

    /// Hands the state to the leap, or takes it back.
    fn trade_states(&mut self) {
        for (channel, states) in self.block.states.iter_mut().enumerate() {
            for (index, value) in states.iter_mut().enumerate() {
                std::mem::swap(value, &mut self.state[index % 2][lane(index / 2, channel)]);
            }
        }
    }
}

/// Up to `DEPTH * GROUPS` sections for each channel.
#[derive(Clone, Debug)]
pub(crate) struct Cascade<const GROUPS: usize> {
    instructions: InstructionSet,
    groups: [Group; GROUPS],
    running: usize,
    /// Frames since the last change, which stops counting at [`PATIENCE_FRAMES`].
    age: usize,
    channels_agree: bool,
    is_in_blocks: bool,
}

impl<const GROUPS: usize> Cascade<GROUPS> {
    pub fn new(instructions: InstructionSet) -> Self {
        let zero = [0.0; LANES];
        let group = Group {
            target: [zero; 6],
            origin: [zero; 6],
            state: [zero; 2],
            block: BlockStateSpace::ZERO,
        };
        let groups = std::array::from_fn(|_| group.clone());
        Self { instructions, groups, running: 0, age: 0, channels_agree: true, is_in_blocks: false }
    }

    /// Ramps to new sections over the tick that starts now. Their number changes only with a reset.
    pub fn set_targets(&mut self, left: &[Section], right: Option<&[Section]>) {
        if self.is_in_blocks {
            self.groups[..self.running].iter_mut().for_each(Group::trade_states);
        }
        self.running = left.len().div_ceil(DEPTH).min(GROUPS);
        self.age = 0;
        self.channels_agree = right.is_none();
        self.is_in_blocks = false;
        for (index, group) in self.groups[..self.running].iter_mut().enumerate() {
            group.origin = group.target;
            for section in 0..DEPTH {
                let of = |sections: &[Section]| match sections.get(index * DEPTH + section) {
                    Some(section) => section.coefficients(),
                    None => Section::THROUGH.coefficients(),
                };
                let left = of(left);
                let right = right.map_or(left, of);
                for (row, target) in group.target.iter_mut().enumerate() {
                    (target[lane(section, 0)], target[lane(section, 1)]) = (left[row], right[row]);
                }
            }
        }
    }

    /// Falls silent, ends any ramp and starts a tick.
    pub fn reset(&mut self) {
        self.groups.iter_mut().for_each(|group| group.state = [[0.0; LANES]; 2]);
        self.age = PATIENCE_FRAMES;
        self.is_in_blocks = false;
    }

    /// Filters in place. The channels have equal lengths.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let mut done = 0;
        while done < left.len() && !(self.age == PATIENCE_FRAMES && self.channels_agree) {
            let part = done..left.len().min(done + TICK - self.age % TICK);
            done = part.end;
            let (left, right) = (&mut left[part.clone()], &mut right[part]);
            dispatch!(self.instructions.level, simd => self.ripple(simd, left, right));
            self.age = (self.age + left.len()).min(PATIENCE_FRAMES);
        }
        if done < left.len() {
            let (left, right) = (&mut left[done..], &mut right[done..]);
            let starting = !std::mem::replace(&mut self.is_in_blocks, true);
            for group in &mut self.groups[..self.running] {
                if starting {
                    group.start_blocks();
                }
                dispatch!(self.instructions.level, simd => group.block.run(simd, left, right));
            }
        }
    }

    /// Runs up to a tick, frame by frame.
    #[inline(always)]
    fn ripple<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        const ROOM: usize = 2 * (TICK + DEPTH) + LANES;
        let (frames, zero) = (left.len().min(TICK), f32x8::splat(simd, 0.0));
        let mut pairs = [0.0; ROOM];
        for (pair, (left, right)) in
            pairs.as_chunks_mut().0.iter_mut().zip(left.iter().zip(&*right))
        {
            *pair = [*left, *right];
        }
        for group in &mut self.groups[..self.running] {
            let (mut target, mut slope) = ([zero; 6], [zero; 6]);
            for row in 0..6 {
                target[row] = f32x8::load_array(simd, group.target[row]);
                let origin = f32x8::load_array(simd, group.origin[row]);
                slope[row] = (origin - target[row]) * (1.0 / TICK as f32);
            }
            let mut state = [0, 1].map(|row| f32x8::load_array(simd, group.state[row]));
            let (mut output, mut outputs) = (zero, [0.0; ROOM]);
            let mut frame = zero - f32x8::load_array(simd, LAG);
            let last_of_ramp = f32x8::splat(simd, (TICK - 1) as f32 - self.age as f32);
            for step in 0..frames + DEPTH - 1 {
                let (mut now, frames_left) = (target, (last_of_ramp - frame).max(0.0));
                for row in 0..6 {
                    now[row] = slope[row].mul_add(frames_left, target[row]);
                }
                // Lanes that the block has not reached yet, or has left, keep their state.
                let busy = frame.simd_ge(0.0) & frame.simd_lt(frames as f32);
                let steps = [
                    busy.select(now[0], zero),
                    busy.select(now[1], zero),
                    busy.select(now[2], zero),
                ];
                let drive = output.slide::<2>(f32x8::load(simd, &pairs, 2 * step)) - state[1];
                output = now[3].mul_add(drive, now[4].mul_add(state[0], now[5] * state[1]));
                advance(&mut state, drive, steps);
                output.save(&mut outputs, 2 * step);
                frame += 1.0;
            }
            group.state = [state[0].to_array(), state[1].to_array()];
            pairs[..2 * TICK].copy_from_slice(&outputs[2 * (DEPTH - 1)..][..2 * TICK]);
        }
        for (pair, (left, right)) in pairs.as_chunks().0.iter().zip(left.iter_mut().zip(right)) {
            [*left, *right] = *pair;
        }
    }
}
