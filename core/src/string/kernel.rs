//! One trip along the strings: delay, bridge, allpasses, loss, and back into the delay.
//!
//! Delay lines have time along the lanes, and recursive filters need strings along them, so the
//! work goes in squares that are turned over and back.
//!
//! A changing length crossfades between whole taps while the tuning allpass ramps the other way.
//! Their sum moves evenly, and a string at rest loses nothing to interpolation.
//!
//! The loop is a digital waveguide with a single delay: Jaffe and Smith's extension (1983) of
//! Karplus and Strong's string. The strings meet at a scattering junction, as in Smith (1993).

use super::design::Design;
use super::filters::Filters;
use super::group::{Group, Sweep, below, members};
use super::lines::{Lines, Rings};
use super::wire::GROUP;
use crate::control::{Span, TICK};
use crate::simd::{Lanes, MOST_LANES, load_square, transpose};
use fearless_simd::{f32x8, prelude::*};
use std::marker::PhantomData;
use std::ops::Range;

/// In a square of four, the work around the filters would cost more than running them.
const FEWEST_LANES: usize = 8;

/// What all the strings share in a tick. `V` is the vector that the work is done in.
struct Tick<'a, S, V> {
    simd: S,
    /// The middle and the side of the input.
    input: Option<&'a [Span; 2]>,
    bridge: Span,
    output: &'a mut [Span; 2],
    vector: PhantomData<V>,
}

/// A vector's worth of a group's strings, and the frames that they are to go through.
struct Part {
    first: usize,
    frames: Range<usize>,
}

/// Renders one tick of every group that sounds. `input` is the middle and the side.
#[inline(always)]
pub(super) fn render<S: Simd>(
    simd: S,
    groups: &mut [Group],
    lines: &mut Lines,
    input: Option<&[Span; 2]>,
    output: &mut [Span; 2],
) {
    if S::f32s::LEN < FEWEST_LANES {
        render_in::<S, f32x8<S>>(simd, groups, lines, input, output);
    } else {
        render_in::<S, S::f32s>(simd, groups, lines, input, output);
    }
}

#[inline(always)]
fn render_in<S: Simd, V: Lanes<S>>(
    simd: S,
    groups: &mut [Group],
    lines: &mut Lines,
    input: Option<&[Span; 2]>,
    output: &mut [Span; 2],
) {
    *output = [Span::ZERO; 2];
    let mut tick = Tick::<S, V> { simd, input, bridge: Span::ZERO, output, vector: PhantomData };
    let is_coupled = groups.iter().any(|group| group.sounding != 0 && group.coupled);
    // The bridge hears every string, so coupled strings go round in step with it.
    let stride = if is_coupled { MOST_LANES } else { TICK };
    for start in (0..TICK).step_by(stride) {
        if is_coupled {
            tick.move_bridge(groups, lines, start..start + MOST_LANES);
        }
        for (index, group) in groups.iter_mut().enumerate().filter(|(_, g)| g.sounding != 0) {
            let rings = &mut lines.rings(simd, index, [&group.from.tap, &group.to.tap]);
            tick.go_round(group, rings, start..start + stride);
        }
    }
    for (index, group) in groups.iter().enumerate() {
        if group.sounding != 0 && group.combed {
            tick.comb(group, index, lines);
        }
    }
}

impl<S: Simd, V: Lanes<S>> Tick<'_, S, V> {
    #[inline(always)]
    fn load(&self, frames: &[f32], frame: usize) -> V {
        V::load(self.simd, frames, frame)
    }

    #[inline(always)]
    fn sweep<const RAMP: bool>(&self, sweep: &Sweep, lane: usize, frame: usize) -> V {
        let from = V::splat(self.simd, sweep.from[lane]);
        if RAMP { self.load(&Span::RISE.0, frame).mul_add(sweep.change[lane], from) } else { from }
    }

    /// The wave that reaches the bridge, from a line as the tick's first and last taps see it.
    #[inline(always)]
    fn arriving<const RAMP: bool>(&self, [old, new]: [&[f32]; 2], frame: usize) -> V {
        let new = self.load(new, frame);
        if !RAMP {
            return new;
        }
        let old = self.load(old, frame);
        (new - old).mul_add(self.load(&Span::RISE.0, frame), old)
    }

    /// The bridge is a scattering junction with a resistive load, so it can never add energy.
    #[inline(always)]
    fn move_bridge(&mut self, groups: &[Group], lines: &mut Lines, frames: Range<usize>) {
        let zero = V::splat(self.simd, 0.0);
        let (mut forces, mut loads) =
            ([zero; MOST_LANES / FEWEST_LANES], [zero; MOST_LANES / FEWEST_LANES]);
        for (index, group) in groups.iter().enumerate() {
            if group.sounding == 0 || !group.coupled {
                continue;
            }
            let rings = lines.rings(self.simd, index, [&group.from.tap, &group.to.tap]);
            for lane in members(group.sounding) {
                let line = [rings.read(0, lane), rings.read(1, lane)];
                for vector in 0..MOST_LANES / V::LEN {
                    let frame = (frames.start & MOST_LANES) + vector * V::LEN;
                    let mut bridge_coupling =
                        self.sweep::<false>(&group.bridge_coupling, lane, frame);
                    let mut wave = self.arriving::<false>(line, frame);
                    if group.ramping {
                        bridge_coupling = self.sweep::<true>(&group.bridge_coupling, lane, frame);
                        wave = self.arriving::<true>(line, frame);
                    }
                    forces[vector] = bridge_coupling.mul_add(wave, forces[vector]);
                    loads[vector] = bridge_coupling.mul_add(bridge_coupling, loads[vector]);
                }
            }
        }
        for vector in 0..MOST_LANES / V::LEN {
            let motion = forces[vector] / loads[vector].mul_add(-0.5, -1.0);
            motion.save(&mut self.bridge.0, frames.start + vector * V::LEN);
        }
    }

    /// Takes a group's strings through `frames`, a vector's worth of strings at a time.
    #[inline(always)]
    fn go_round(&mut self, group: &mut Group, rings: &mut Rings, frames: Range<usize>) {
        const STILL: bool = false;
        const MOVING: bool = true;
        const LONG: bool = false;
        const SHORT: bool = true;
        const SUPPLE: bool = false;
        const STIFF: bool = true;
        for first in (0..GROUP).step_by(V::LEN) {
            if group.sounding >> first & below(V::LEN) == 0 {
                continue;
            }
            let part = Part { first, frames: frames.clone() };
            // Each kind of string has a loop of its own, with no branch inside. Short ones are rare
            // enough to share the stiff loop.
            let is_short = group.short_taps & below(V::LEN) != 0;
            match (group.ramping, is_short, group.stiff) {
                (STILL, LONG, SUPPLE) => self.trip::<STILL, LONG, SUPPLE>(group, rings, part),
                (STILL, LONG, STIFF) => self.trip::<STILL, LONG, STIFF>(group, rings, part),
                (STILL, SHORT, _) => self.trip::<STILL, SHORT, STIFF>(group, rings, part),
                (MOVING, LONG, SUPPLE) => self.trip::<MOVING, LONG, SUPPLE>(group, rings, part),
                (MOVING, LONG, STIFF) => self.trip::<MOVING, LONG, STIFF>(group, rings, part),
                (MOVING, SHORT, _) => self.trip::<MOVING, SHORT, STIFF>(group, rings, part),
            }
        }
    }

    /// `wave`, with what the input adds to a string.
    #[inline(always)]
    fn driven<const RAMP: bool>(&self, group: &Group, lane: usize, frame: usize, wave: V) -> V {
        let Some([mid, side]) = self.input else { return wave };
        let pan = self.sweep::<RAMP>(&group.pan, lane, frame);
        let heard = self.load(&side.0, frame).mul_add(pan, self.load(&mid.0, frame));
        heard.mul_add(self.sweep::<true>(&group.drive, lane, frame), wave)
    }

    #[inline(always)]
    fn trip<const RAMP: bool, const SHORT: bool, const STIFF: bool>(
        &mut self,
        group: &mut Group,
        rings: &mut Rings,
        Part { first, frames }: Part,
    ) {
        let (simd, width) = (self.simd, V::LEN);
        // This changes no value. It shows the compiler that every index is in bounds.
        let first = first % GROUP / width * width;
        for frame in frames.step_by(width) {
            let frame = frame % TICK / width * width;
            if SHORT {
                // A short string reads what enters it now from the line, and its echo from the
                // square.
                for lane in first..first + width {
                    let force = self.load(&group.forces[lane].0, frame);
                    self.driven::<RAMP>(group, lane, frame, force).save(rings.head(lane), frame);
                }
                rings.wrap();
            }
            let mut square = [V::splat(simd, 0.0); MOST_LANES];
            if RAMP || group.coupled {
                for (lane, wave) in (first..).zip(&mut square[..width]) {
                    let line = [rings.read(0, lane), rings.read(1, lane)];
                    let bridge_coupling = self.sweep::<RAMP>(&group.bridge_coupling, lane, frame);
                    let bridge = self.load(&self.bridge.0, frame);
                    *wave = bridge_coupling.mul_add(bridge, self.arriving::<RAMP>(line, frame));
                }
                square = transpose(square);
            } else {
                square = load_square(
                    simd,
                    #[inline(always)]
                    |lane| &rings.read(1, first + lane)[frame..],
                );
            }
            // The state rests in memory between squares, since turning one over takes every register.
            let memory = if frame == 0 { &group.committed } else { &group.memory };
            let mut filters = Filters::<V>::load(simd, memory, first);
            filters.run::<S, RAMP, SHORT, STIFF>(group, first, frame, &mut square);
            filters.save(&mut group.memory, first);
            square = transpose(square);
            if group.struck {
                for (lane, wave) in (first..).zip(&mut square[..width]) {
                    *wave += self.load(&group.forces[lane].0, frame);
                }
            }
            self.hear::<RAMP>(group, first, frame, &square);
            if self.input.is_some() {
                for (lane, wave) in (first..).zip(&mut square[..width]) {
                    *wave = self.driven::<RAMP>(group, lane, frame, *wave);
                }
            }
            for (lane, &wave) in (first..).zip(&square[..width]) {
                wave.save(rings.head(lane), frame);
            }
            rings.wrap();
        }
    }

    /// Adds the waves of the strings from `first` on to both ears.
    #[inline(always)]
    fn hear<const RAMP: bool>(&mut self, group: &Group, first: usize, frame: usize, waves: &[V]) {
        // Each ear has two sums, so that an addition seldom waits for the one before.
        let mut sums = [[V::splat(self.simd, 0.0); 2]; 2];
        for (sums, ear) in sums.iter_mut().zip(&*self.output) {
            sums[0] = self.load(&ear.0, frame);
        }
        for (place, &wave) in waves[..V::LEN].iter().enumerate() {
            for (sums, gains) in sums.iter_mut().zip(&group.output_gains) {
                let gain = self.sweep::<RAMP>(gains, first + place, frame);
                sums[place % 2] = wave.mul_add(gain, sums[place % 2]);
            }
        }
        for (ear, [even, odd]) in self.output.iter_mut().zip(sums) {
            (even + odd).save(&mut ear.0, frame);
        }
    }

    /// A pickup also hears the wave that runs the other way, which is older and upside down.
    #[inline(always)]
    fn comb(&mut self, group: &Group, index: usize, lines: &mut Lines) {
        let mut heard = self.returning(&group.to, group.sounding, index, lines);
        if group.ramping {
            let old = self.returning(&group.from, group.sounding, index, lines);
            heard = [old[0].blend(heard[0], Span::RISE), old[1].blend(heard[1], Span::RISE)];
        }
        *self.output = [self.output[0] - heard[0], self.output[1] - heard[1]];
    }

    #[inline(always)]
    fn returning(
        &self,
        design: &Design,
        strings: u16,
        index: usize,
        lines: &mut Lines,
    ) -> [Span; 2] {
        let mut sums = [[V::splat(self.simd, 0.0); TICK / FEWEST_LANES]; 2];
        let rings = lines.rings(
            self.simd,
            index,
            [&design.pickup_tap, &design.pickup_tap.map(|tap| tap + 1)],
        );
        for lane in members(strings) {
            let (nearer, further) = (rings.read(0, lane), rings.read(1, lane));
            for vector in 0..TICK / V::LEN {
                let near = self.load(nearer, vector * V::LEN) * design.pickup[0][lane];
                let wave =
                    self.load(further, vector * V::LEN).mul_add(design.pickup[1][lane], near);
                for (sums, gains) in sums.iter_mut().zip(&design.output_gains) {
                    sums[vector] = wave.mul_add(gains[lane], sums[vector]);
                }
            }
        }
        let mut heard = [Span::ZERO; 2];
        for (ear, sums) in heard.iter_mut().zip(&sums) {
            for (vector, sum) in sums[..TICK / V::LEN].iter().enumerate() {
                sum.save(&mut ear.0, vector * V::LEN);
            }
        }
        heard
    }
}
