//! The filters in each string's loop: the tuning allpass, the stiffness allpasses and the loss.
//!
//! The tuning allpass is that of Jaffe and Smith (1983), and the chain for dispersion that of Van
//! Duyne and Smith (1994).

use super::design::{Design, STIFF_SECTIONS};
use super::group::{Group, Memory, below, members};
use super::wire::Row;
use crate::control::{Span, TICK};
use crate::filter::allpass;
use crate::simd::{Lanes, MOST_LANES};
use fearless_simd::prelude::*;

/// A [`Memory`] of some strings, while it is in registers.
pub(super) struct Filters<V> {
    last: [V; STIFF_SECTIONS + 2],
    low_pass: V,
    /// Of the even frames, and of the odd ones.
    energy: [V; 2],
}

impl<V> Filters<V> {
    #[inline(always)]
    pub fn load<S: Simd>(simd: S, memory: &Memory, first: usize) -> Self
    where
        V: Lanes<S>,
    {
        let zero = V::splat(simd, 0.0);
        let mut last = [zero; STIFF_SECTIONS + 2];
        for (vector, row) in last.iter_mut().zip(&memory.allpasses) {
            *vector = V::load(simd, row, first);
        }
        let low_pass = V::load(simd, &memory.low_pass, first);
        Self { last, low_pass, energy: [V::load(simd, &memory.energy, first), zero] }
    }

    #[inline(always)]
    pub fn save<S: Simd>(&self, memory: &mut Memory, first: usize)
    where
        V: Lanes<S>,
    {
        for (vector, row) in self.last.iter().zip(&mut memory.allpasses) {
            vector.save(row, first);
        }
        self.low_pass.save(&mut memory.low_pass, first);
        (self.energy[0] + self.energy[1]).save(&mut memory.energy, first);
    }

    /// Runs over a square that has the strings from `first` on along its lanes, and starts at
    /// the frame `start`.
    #[inline(always)]
    pub fn run<S: Simd, const RAMP: bool, const SHORT: bool, const STIFF: bool>(
        &mut self,
        group: &Group,
        first: usize,
        start: usize,
        square: &mut [V; MOST_LANES],
    ) where
        V: Lanes<S>,
    {
        let Self { last, low_pass, energy } = self;
        let (simd, width) = (low_pass.token(), V::LEN);
        let load = |row: &Row| V::load(simd, row, first);
        let terms =
            |d: &Design| [load(&d.tuning), load(&d.stiffness), load(&d.keep), load(&d.feed)];
        let (from, to) = (terms(&group.from), terms(&group.to));
        let old_taps = load(&group.from.tap.map(|tap| tap as f32));
        let new_taps = load(&group.to.tap.map(|tap| tap as f32));
        for frame in 0..width {
            let rise = Span::RISE[(start + frame) % TICK];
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
                last[section] = wave;
                wave = passed;
            }
            last[STIFF_SECTIONS + 1] = wave;
            *low_pass = low_pass.mul_add(keep, wave * feed);
            // The two sums take turns by swapping. An index would push all the state out of registers.
            *energy = [energy[1], low_pass.mul_add(*low_pass, energy[0])];
            square[frame] = *low_pass;
        }
    }
}
