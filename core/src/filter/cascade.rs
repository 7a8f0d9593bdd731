//! Stereo sections in series, with no latency.
//!
//! While coefficients move, each section has a lane and works two frames behind the one before
//! it. Once they rest, a [`BlockStateSpace`] takes over the same state and does many frames at a time.

use super::section::{COEFFICIENTS, Chain, MOST_SECTIONS, Section};
use super::state_space::BlockStateSpace;
use super::svf::advance;
use crate::control::TICK;
use crate::simd::{InstructionSet, Lanes};
use fearless_simd::{dispatch, f32x8, prelude::*};

/// Sections that run together.
pub(super) const DEPTH: usize = 4;
const LANES: usize = 2 * DEPTH;
/// A tick of interleaved frames, and what the pipeline reads past its end.
const ROOM: usize = 2 * (TICK + DELAY) + LANES;
/// The block form takes about as long to prepare as this many frames take without it.
const PATIENCE_FRAMES: usize = 1024;
/// How many frames each lane works behind the input. With one frame between sections, each would
/// wait for the output of the one before.
const LAG: [f32; LANES] = [6.0, 6.0, 4.0, 4.0, 2.0, 2.0, 0.0, 0.0];
const DELAY: usize = LAG[0] as usize;

/// Sound enters at the top lanes and leaves at the bottom ones.
const fn lane(section: usize, channel: usize) -> usize {
    2 * (DEPTH - 1 - section) + channel
}

#[derive(Clone, Debug)]
struct Group {
    target: [[f32; LANES]; COEFFICIENTS],
    /// How far the ramp to the target has come, and its step for each frame.
    now: [[f32; LANES]; COEFFICIENTS],
    slope: [[f32; LANES]; COEFFICIENTS],
    state: [[f32; LANES]; 2],
    block: BlockStateSpace,
}

impl Group {
    /// Takes up to [`DEPTH`] sections for each channel, and works out all their lanes at once.
    #[inline(always)]
    fn ramp_to(&mut self, channels: [&[Section]; 2], [left, right]: [&[f32]; 2], frames: usize) {
        // Spelt out, since a loop here is compiled to slow gathers.
        let at =
            |section, channel: usize| *channels[channel].get(section).unwrap_or(&Section::THROUGH);
        let [a, b, c, d] = [at(3, 0), at(3, 1), at(2, 0), at(2, 1)];
        let [e, f, g, h] = [at(1, 0), at(1, 1), at(0, 0), at(0, 1)];
        let row = |of: fn(Section) -> f32| [of(a), of(b), of(c), of(d), of(e), of(f), of(g), of(h)];
        let (corners, dampings) = (row(|it| it.corner), row(|it| it.damping));
        let (highs, bands, lows) = (row(|it| it.mix[0]), row(|it| it.mix[1]), row(|it| it.mix[2]));
        let inlets = [left[3], right[3], left[2], right[2], left[1], right[1], left[0], right[0]];
        for lane in 0..LANES {
            let mix = [highs[lane], bands[lane], lows[lane]];
            let section = Section { corner: corners[lane], damping: dampings[lane], mix };
            for (row, value) in self.target.iter_mut().zip(section.coefficients(inlets[lane])) {
                row[lane] = value;
            }
        }
        let per_frame = (frames as f32).recip();
        for row in 0..COEFFICIENTS {
            for lane in 0..LANES {
                self.slope[row][lane] = (self.target[row][lane] - self.now[row][lane]) * per_frame;
            }
        }
    }

    fn start_blocks(&mut self) {
        self.block
            .prepare(std::array::from_fn(|section| self.target.map(|row| row[lane(section, 0)])));
        self.trade_states();
    }

    /// Hands the state to the block form, or takes it back.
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
    /// The age at which the ramp ends.
    ramp_frames: usize,
    channels_agree: bool,
    is_in_blocks: bool,
}

impl<const GROUPS: usize> Cascade<GROUPS> {
    pub fn new(instructions: InstructionSet) -> Self {
        let zero = [0.0; LANES];
        let group = Group {
            target: [zero; COEFFICIENTS],
            now: [zero; COEFFICIENTS],
            slope: [zero; COEFFICIENTS],
            state: [zero; 2],
            block: BlockStateSpace::ZERO,
        };
        let groups = std::array::from_fn(|_| group.clone());
        Self {
            instructions,
            groups,
            running: 0,
            age: 0,
            ramp_frames: 0,
            channels_agree: true,
            is_in_blocks: false,
        }
    }

    /// Ramps to new sections over the tick that starts now. Their number changes only with a reset.
    pub fn set_targets(&mut self, left: &[Section], right: Option<&[Section]>) {
        self.ramp_to(left, right, [&Chain::EMPTY.inlets; 2], 1);
    }

    /// The same for both channels, over a few ticks.
    pub fn slide_to(&mut self, sections: &[Section], ticks: usize) {
        self.ramp_to(sections, None, [&Chain::EMPTY.inlets; 2], ticks);
    }

    /// The same with the chains' inlets, over a few ticks.
    pub fn set_chains(&mut self, left: &Chain, right: Option<&Chain>, ticks: usize) {
        self.ramp_to(
            left.sections(),
            right.map(Chain::sections),
            [&left.inlets, &right.unwrap_or(left).inlets],
            ticks,
        );
    }

    fn ramp_to(
        &mut self,
        left: &[Section],
        right: Option<&[Section]>,
        inlets: [&[f32; MOST_SECTIONS]; 2],
        ticks: usize,
    ) {
        if self.is_in_blocks {
            self.groups[..self.running].iter_mut().for_each(Group::trade_states);
        }
        self.running = left.len().div_ceil(DEPTH).min(GROUPS);
        let has_arrived = self.age >= self.ramp_frames;
        (self.age, self.ramp_frames) = (0, ticks * TICK);
        self.channels_agree = right.is_none();
        self.is_in_blocks = false;
        let right = right.unwrap_or(left);
        self.instructions.run(
            #[inline(always)]
            || {
                for (index, group) in self.groups[..self.running].iter_mut().enumerate() {
                    let first = index * DEPTH;
                    if has_arrived {
                        group.now = group.target;
                    }
                    group.ramp_to(
                        [&left[first..], &right[first..]],
                        [&inlets[0][first..], &inlets[1][first..]],
                        self.ramp_frames,
                    );
                }
            },
        );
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
        if let (Some(left), Some(right)) = (left.first_chunk_mut(), right.first_chunk_mut()) {
            return self.ripple_first(simd, TICK, left, right);
        }
        let (frames, mut lefts, mut rights) = (left.len(), [0.0; TICK], [0.0; TICK]);
        lefts[..frames].copy_from_slice(left);
        rights[..frames].copy_from_slice(right);
        self.ripple_first(simd, frames, &mut lefts, &mut rights);
        left.copy_from_slice(&lefts[..frames]);
        right.copy_from_slice(&rights[..frames]);
    }

    /// Runs the first `frames`. The others then mean nothing.
    #[inline(always)]
    fn ripple_first<S: Simd>(
        &mut self,
        simd: S,
        frames: usize,
        left: &mut [f32; TICK],
        right: &mut [f32; TICK],
    ) {
        let mut pairs = [0.0; ROOM];
        for first in (0..TICK).step_by(LANES) {
            let (early, late) =
                f32x8::load(simd, left, first).interleave(f32x8::load(simd, right, first));
            early.save(&mut pairs, 2 * first);
            late.save(&mut pairs, 2 * first + LANES);
        }
        for group in &mut self.groups[..self.running] {
            let mut pipeline = Pipeline::new(simd, group, self.age < self.ramp_frames, frames);
            for step in 0..DELAY {
                pipeline.step::<true>(&mut pairs, step);
            }
            for step in DELAY..frames {
                pipeline.step::<false>(&mut pairs, step);
            }
            for step in frames.max(DELAY)..frames + DELAY {
                pipeline.step::<true>(&mut pairs, step);
            }
            group.state = [pipeline.state[0].to_array(), pipeline.state[1].to_array()];
            if self.age + frames < self.ramp_frames {
                for (row, now) in group.now.iter_mut().zip(pipeline.now) {
                    *row = now.to_array();
                }
            }
        }
        for first in (0..TICK).step_by(LANES) {
            let early = f32x8::load(simd, &pairs, 2 * first);
            let (lefts, rights) = early.deinterleave(f32x8::load(simd, &pairs, 2 * first + LANES));
            lefts.save(left, first);
            rights.save(right, first);
        }
    }
}

/// A group in registers, with each section two frames behind the one before it.
struct Pipeline<S: Simd> {
    now: [f32x8<S>; COEFFICIENTS],
    slope: [f32x8<S>; COEFFICIENTS],
    state: [f32x8<S>; 2],
    /// Those of the last two steps, the older first.
    outputs: [f32x8<S>; 2],
    frames: f32,
}

impl<S: Simd> Pipeline<S> {
    #[inline(always)]
    fn new(simd: S, group: &Group, is_ramping: bool, frames: usize) -> Self {
        let zero = f32x8::splat(simd, 0.0);
        let (mut now, mut slope) = ([zero; COEFFICIENTS], [zero; COEFFICIENTS]);
        let (start, step) = match is_ramping {
            true => (&group.now, &group.slope),
            false => (&group.target, &[[0.0; LANES]; COEFFICIENTS]),
        };
        for row in 0..COEFFICIENTS {
            now[row] = f32x8::load_array(simd, start[row]);
            slope[row] = f32x8::load_array(simd, step[row]);
        }
        let [band, low] = group.state;
        Self {
            now,
            slope,
            state: [f32x8::load_array(simd, band), f32x8::load_array(simd, low)],
            outputs: [zero; 2],
            frames: frames as f32,
        }
    }

    /// Takes in one frame of `pairs`, and puts back the one that leaves the last section.
    ///
    /// At either `END` of a block, lanes that it has not reached yet, or has left, keep their state.
    #[inline(always)]
    fn step<const END: bool>(&mut self, pairs: &mut [f32; ROOM], step: usize) {
        let simd = self.state[0].token();
        let frame = -f32x8::load_array(simd, LAG) + step as f32;
        let is_busy = frame.simd_ge(0.0) & frame.simd_lt(self.frames);
        for (now, slope) in self.now.iter_mut().zip(self.slope) {
            *now = if END { is_busy.select(*now + slope, *now) } else { *now + slope };
        }
        let [band_gain, coupling, low_gain, inlet, of_input, of_band, of_low] = self.now;
        let mut steps = [band_gain, coupling, low_gain];
        if END {
            for step in &mut steps {
                *step = is_busy.select(*step, f32x8::splat(simd, 0.0));
            }
        }
        let ([band, low], input) =
            (self.state, self.outputs[0].slide::<2>(f32x8::load(simd, pairs, 2 * step)));
        let output = of_input.mul_add(input, of_low.mul_add(low, of_band * band));
        self.outputs = [self.outputs[1], output];
        advance(&mut self.state, inlet.mul_sub(input, low), steps);
        if let Some(frame) = step.checked_sub(DELAY) {
            pairs[2 * frame..][..2].copy_from_slice(&output.as_slice()[..2]);
        }
    }
}
