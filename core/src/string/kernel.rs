//! One trip along the strings: delay, bridge, allpasses, loss, and back into the delay.
//!
//! Delay lines have time along the lanes, and recursive filters need strings along them, so the
//! work goes in squares that are turned over and back.
//!
//! A changing length crossfades between whole taps while the tuning allpass ramps the other way.
//! Their sum moves evenly, and a string at rest loses nothing to interpolation.

use super::design::{Design, STIFF_SECTIONS};
use super::group::{Group, Sweep, members};
use super::lines::{Lines, Starts, Window};
use super::wire::{GROUP, Row};
use crate::control::{Span, TICK};
use crate::filter::allpass;
use crate::simd::{Lanes, MOST_LANES, transpose};
use fearless_simd::{f32x8, prelude::*};

/// A vector's worth of frames of all that the strings share.
struct Moment<S: Simd, V> {
    simd: S,
    frame: usize,
    /// How far through the tick each frame is.
    rise: V,
    /// The middle and the side of the input.
    input: Option<[V; 2]>,
    bridge: V,
    ears: [V; 2],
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
    // In a square of four, loading and saving the filters would cost more than running them.
    if S::f32s::LEN < 8 {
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
    let zero = V::splat(simd, 0.0);
    for frame in (0..TICK).step_by(V::LEN) {
        let load = |span: &Span| V::load(simd, &span.0, frame);
        let input = input.map(|[mid, side]| [load(mid), load(side)]);
        let rise = load(&Span::RISE);
        let mut moment = Moment { simd, frame, rise, input, bridge: zero, ears: [zero; 2] };
        moment.move_bridge(groups, lines);
        for (index, group) in groups.iter_mut().enumerate().filter(|(_, g)| g.sounding != 0) {
            let window = &mut lines.window(index, frame);
            for first in (0..GROUP).step_by(V::LEN) {
                if group.sounding >> first & below(V::LEN) == 0 {
                    continue;
                }
                match (group.ramping, group.short_taps & below(V::LEN) != 0) {
                    (false, false) => moment.square::<false, false>(group, window, first),
                    (false, true) => moment.square::<false, true>(group, window, first),
                    (true, false) => moment.square::<true, false>(group, window, first),
                    (true, true) => moment.square::<true, true>(group, window, first),
                }
            }
        }
        for (index, group) in groups.iter().enumerate() {
            if group.sounding != 0 && group.combed {
                moment.comb(group, &lines.window(index, frame));
            }
        }
        moment.ears[0].save(&mut output[0].0, frame);
        moment.ears[1].save(&mut output[1].0, frame);
    }
}

/// The set of the numbers below `count`.
#[inline(always)]
fn below(count: usize) -> u16 {
    ((1_u32 << count) - 1) as u16
}

impl<S: Simd, V: Lanes<S>> Moment<S, V> {
    #[inline(always)]
    fn sweep<const RAMP: bool>(&self, Sweep { from, change }: &Sweep, lane: usize) -> V {
        let from = V::splat(self.simd, from[lane]);
        if RAMP { self.rise.mul_add(change[lane], from) } else { from }
    }

    /// Where the waves that reach the bridge lie, by the taps of the tick's start and of its end.
    #[inline(always)]
    fn taps(&self, group: &Group, window: &Window) -> [Starts; 2] {
        [window.starts(self.simd, &group.from.tap), window.starts(self.simd, &group.to.tap)]
    }

    #[inline(always)]
    fn arriving<const RAMP: bool>(&self, window: &Window, taps: &[Starts; 2], lane: usize) -> V {
        let new = window.read::<S, V>(self.simd, taps[1][lane]);
        if !RAMP {
            return new;
        }
        let old = window.read::<S, V>(self.simd, taps[0][lane]);
        (new - old).mul_add(self.rise, old)
    }

    /// The bridge is a scattering junction with a resistive load, so it can never add energy.
    #[inline(always)]
    fn move_bridge(&mut self, groups: &[Group], lines: &mut Lines) {
        let (mut force, mut load) = (self.bridge, self.bridge);
        for (index, group) in groups.iter().enumerate() {
            if group.sounding != 0 && group.coupled {
                let window = &lines.window(index, self.frame);
                let taps = &self.taps(group, window);
                for lane in members(group.sounding) {
                    let grip = self.sweep::<true>(&group.grip, lane);
                    let wave = if group.ramping {
                        self.arriving::<true>(window, taps, lane)
                    } else {
                        self.arriving::<false>(window, taps, lane)
                    };
                    (force, load) = (grip.mul_add(wave, force), grip.mul_add(grip, load));
                }
            }
        }
        self.bridge = force / load.mul_add(-0.5, -1.0);
    }

    /// `wave`, with what the input adds to a string.
    #[inline(always)]
    fn driven<const RAMP: bool>(&self, group: &Group, lane: usize, wave: V) -> V {
        let Some([mid, side]) = self.input else { return wave };
        let heard = side.mul_add(self.sweep::<RAMP>(&group.pan, lane), mid);
        heard.mul_add(self.sweep::<true>(&group.drive, lane), wave)
    }

    #[inline(always)]
    fn square<const RAMP: bool, const SHORT: bool>(
        &mut self,
        group: &mut Group,
        window: &mut Window,
        first: usize,
    ) {
        let (simd, width) = (self.simd, V::LEN);
        let mut square = [V::splat(simd, 0.0); MOST_LANES];
        let (taps, heads) = (&self.taps(group, window), window.starts(simd, &[0; GROUP]));
        if SHORT {
            // A short string reads what enters it now from the line, and its echo from the square.
            for (lane, &head) in (first..).zip(&heads[first..][..width]) {
                let force = V::load(simd, &group.forces[lane].0, self.frame);
                window.write(head, self.driven::<RAMP>(group, lane, force));
            }
            window.wrap();
        }
        for (lane, wave) in (first..).zip(&mut square[..width]) {
            *wave = self.arriving::<RAMP>(window, taps, lane);
        }
        if group.coupled {
            for (lane, wave) in (first..).zip(&mut square[..width]) {
                *wave = self.sweep::<RAMP>(&group.grip, lane).mul_add(self.bridge, *wave);
            }
        }
        square = transpose(square);
        if RAMP || SHORT || group.stiff {
            self.filter::<RAMP, SHORT, true>(group, first, &mut square);
        } else {
            self.filter::<false, false, false>(group, first, &mut square);
        }
        square = transpose(square);
        if group.struck {
            for (lane, wave) in (first..).zip(&mut square[..width]) {
                *wave += V::load(simd, &group.forces[lane].0, self.frame);
            }
        }
        let mut ears = self.ears;
        for (lane, &wave) in (first..).zip(&square[..width]) {
            for (ear, gains) in ears.iter_mut().zip(&group.ears) {
                *ear = wave.mul_add(self.sweep::<RAMP>(gains, lane), *ear);
            }
        }
        if self.input.is_some() {
            for (lane, wave) in (first..).zip(&mut square[..width]) {
                *wave = self.driven::<RAMP>(group, lane, *wave);
            }
        }
        for (&head, &wave) in heads[first..][..width].iter().zip(&square) {
            window.write(head, wave);
        }
        window.wrap();
        self.ears = ears;
    }

    /// Runs the loop's filters over a square that has strings along its lanes.
    #[inline(always)]
    fn filter<const RAMP: bool, const SHORT: bool, const STIFF: bool>(
        &self,
        group: &mut Group,
        first: usize,
        square: &mut [V; MOST_LANES],
    ) {
        let (simd, width) = (self.simd, V::LEN);
        let load = |row: &Row| V::load(simd, row, first);
        let terms =
            |d: &Design| [load(&d.tuning), load(&d.stiffness), load(&d.keep), load(&d.feed)];
        let (from, to) = (terms(&group.from), terms(&group.to));
        let old_taps = load(&group.from.tap.map(|tap| tap as f32));
        let new_taps = load(&group.to.tap.map(|tap| tap as f32));
        let memory = &mut group.memory;
        let (mut low_pass, mut energy) = (load(&memory.low_pass), load(&memory.energy));
        let mut last = [low_pass; STIFF_SECTIONS + 2];
        for (vector, row) in last.iter_mut().zip(&memory.allpasses) {
            *vector = load(row);
        }
        for frame in 0..width {
            let rise = Span::RISE[(self.frame + frame) % TICK];
            let mut now = to;
            if RAMP {
                for term in 0..now.len() {
                    now[term] = (to[term] - from[term]).mul_add(rise, from[term]);
                }
            }
            let [tuning, stiffness, keep, feed] = now;
            let mut wave = square[frame];
            if SHORT {
                let (mut old, mut new) = (V::splat(simd, 0.0), V::splat(simd, 0.0));
                for tap in members(group.short_taps & below(frame + 1)) {
                    let echo = square[(frame - tap) % MOST_LANES];
                    old = old_taps.simd_eq(tap as f32).select(echo, old);
                    new = new_taps.simd_eq(tap as f32).select(echo, new);
                }
                wave += if RAMP { (new - old).mul_add(rise, old) } else { new };
            }
            (last[0], wave) = (wave, allpass(tuning, wave, last[0], last[1]));
            for section in 1..1 + STIFF_SECTIONS {
                let (input, output) = (last[section], last[section + 1]);
                // With no stiffness, a section is one frame of delay.
                let passed = if STIFF { allpass(stiffness, wave, input, output) } else { input };
                (last[section], wave) = (wave, passed);
            }
            last[STIFF_SECTIONS + 1] = wave;
            low_pass = low_pass.mul_add(keep, wave * feed);
            energy = low_pass.mul_add(low_pass, energy);
            square[frame] = low_pass;
        }
        for (vector, row) in last.iter().zip(&mut memory.allpasses) {
            vector.save(row, first);
        }
        low_pass.save(&mut memory.low_pass, first);
        energy.save(&mut memory.energy, first);
    }

    /// A pickup also hears the wave that runs the other way, which is older and upside down.
    #[inline(always)]
    fn comb(&mut self, group: &Group, window: &Window) {
        let mut heard = self.returning(&group.to, group.sounding, window);
        if group.ramping {
            for (new, old) in
                heard.iter_mut().zip(self.returning(&group.from, group.sounding, window))
            {
                *new = (*new - old).mul_add(self.rise, old);
            }
        }
        self.ears = [self.ears[0] - heard[0], self.ears[1] - heard[1]];
    }

    #[inline(always)]
    fn returning(&self, design: &Design, strings: u16, window: &Window) -> [V; 2] {
        let [mut left, mut right] = [V::splat(self.simd, 0.0); 2];
        let nearer = window.starts(self.simd, &design.pickup_tap);
        let further = window.starts(self.simd, &design.pickup_tap.map(|tap| tap + 1));
        for lane in members(strings) {
            let near = window.read::<S, V>(self.simd, nearer[lane]) * design.pickup[0][lane];
            let wave =
                window.read::<S, V>(self.simd, further[lane]).mul_add(design.pickup[1][lane], near);
            left = wave.mul_add(design.ears[0][lane], left);
            right = wave.mul_add(design.ears[1][lane], right);
        }
        [left, right]
    }
}
