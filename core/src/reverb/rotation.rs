//! The FDN's modulation: pairs of lines slowly trade their contents.
//!
//! Moving the delays would need interpolation, which dulls the treble on every pass and lets a
//! frozen tail drift in level. Turning the feedback matrix breaks up the resonances as well, and
//! a rotation keeps the energy of every frequency exactly (Schlecht and Habets, 2015).
//!
//! A rotation alone moves every frequency by as many hertz, which is most of a semitone in the bass.
//! To steady the bass, one line of each turned pair is held back by a fraction of a millisecond,
//! and the pair is turned back. Long waves do not notice the lag, so for them the turns cancel.
//! Each of the three steps is still lossless.

use crate::control::{Ramp, Span, TICK};
use crate::simd::{Lanes, Row};
use crate::units::seconds_to_frames;
use fearless_simd::{f32x16, i32x16, prelude::*};

/// The pairs' rates are spread over this share of the set rate, so they never move in step.
const RATE_SPREAD: f32 = 0.8;
/// The golden ratio's fraction, whose multiples stay evenly spread however many are taken.
const SCATTER: f32 = 0.618_034;
const MOST_PAIRS: usize = 16;
/// The turns also cancel wherever a lag is a whole number of cycles, so each pair has its own.
const LAGS_S: [f32; 2] = [0.000_12, 0.000_42];
/// Frames in the ring of a lag. A power of two, with room for the highest rate.
const RING: usize = 256;

/// How far and how fast the lines turn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Motion {
    /// The tangent of half the largest angle: 1 is a quarter turn.
    pub depth: f32,
    pub cycles_per_tick: f32,
    /// 1 leaves the bass still, and 0 moves it like the treble.
    pub steadiness: Ramp,
}

#[derive(Clone, Debug)]
pub(super) struct Rotation {
    /// A whole cycle is the range of the integer, so the slowest rates lose no precision.
    phases: [i32; MOST_PAIRS],
    there: Turn,
    back: Turn,
    steadiness: Ramp,
    /// For each pair: the ring, and then a copy of its first tick, so that no read has to wrap.
    rings: Box<[Row<{ RING + TICK }>; MOST_PAIRS]>,
    lags: [usize; MOST_PAIRS],
    /// Where this tick starts in the rings.
    head: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Turn {
    /// Of half the angle.
    tangents: Ramps,
    /// Of the whole angle.
    sines: Ramps,
}

/// A straight line through this tick for each pair.
#[derive(Clone, Copy, Debug, Default)]
struct Ramps {
    from: [f32; MOST_PAIRS],
    change: [f32; MOST_PAIRS],
}

impl Ramps {
    #[inline(always)]
    fn lead<S: Simd>(&mut self, to: f32x16<S>) {
        let load = |row| f32x16::load_array(to.token(), row);
        let from = load(self.from) + load(self.change);
        *self = Self { from: from.into(), change: (to - from).into() };
    }
}

impl Turn {
    #[inline(always)]
    fn lead<S: Simd>(&mut self, tangents: f32x16<S>) {
        self.tangents.lead(tangents);
        self.sines.lead(tangents * 2.0 / (tangents * tangents + 1.0));
    }

    #[inline(always)]
    fn apply<S: Simd, V: Lanes<S>>(&self, pair: usize, [first, second]: [V; 2], rise: V) -> [V; 2] {
        let tangent = rise.mul_add(self.tangents.change[pair], self.tangents.from[pair]);
        let sine = rise.mul_add(self.sines.change[pair], self.sines.from[pair]);
        // Three shears keep areas exactly, even where the two ramps disagree a little.
        let sheared = (-tangent).mul_add(second, first);
        let second = sine.mul_add(sheared, second);
        [(-tangent).mul_add(second, sheared), second]
    }
}

impl Rotation {
    pub fn new(rate_hz: f32) -> Self {
        let lag = |pair: usize| {
            let lag_s = LAGS_S[0] + (LAGS_S[1] - LAGS_S[0]) * (pair as f32 * SCATTER).fract();
            seconds_to_frames(lag_s, rate_hz).min(RING - TICK)
        };
        Self {
            phases: [0; MOST_PAIRS],
            there: Turn::default(),
            back: Turn::default(),
            steadiness: Ramp::at(0.0),
            rings: Box::new([Row::ZERO; MOST_PAIRS]),
            lags: std::array::from_fn(lag),
            head: 0,
        }
    }

    pub fn reset(&mut self) {
        let phase = |pair| (pair as i32).wrapping_mul((SCATTER * u32::MAX as f32) as u32 as i32);
        self.phases = std::array::from_fn(phase);
        self.there = Turn::default();
        self.back = Turn::default();
        self.rings.fill(Row::ZERO);
    }

    /// Moves the angles on by one tick.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S, motion: Motion) {
        // In 256ths.
        const RATES: [i32; MOST_PAIRS] = {
            let (mut rates, mut pair) = ([0; MOST_PAIRS], 0);
            while pair < MOST_PAIRS {
                let rate = 1.0 + RATE_SPREAD * ((pair as f32 * SCATTER) % 1.0 - 0.5);
                rates[pair] = (rate * 256.0) as i32;
                pair += 1;
            }
            rates
        };
        self.steadiness = motion.steadiness;
        self.head = (self.head + TICK) % RING;
        let step = (motion.cycles_per_tick * (1 << 24) as f32) as i32;
        let phases = i32x16::load_array(simd, self.phases) + i32x16::load_array(simd, RATES) * step;
        self.phases = phases.into();
        let saws = phases.to_float::<f32x16<S>>() * (1.0 / i32::MAX as f32);
        // Two parabolas make a smooth enough sine.
        let tangents = saws * (motion.depth * 4.0) * (f32x16::splat(simd, 1.0) - saws.abs());
        self.there.lead(tangents);
        self.back.lead(tangents * -motion.steadiness.value());
    }

    /// Turns each line of the first half against its partner in the second.
    ///
    /// The lanes are the frames of this tick from `start` on.
    #[inline(always)]
    pub fn turn<S: Simd, V: Lanes<S>, const N: usize>(
        &mut self,
        simd: S,
        lines: &mut [V; N],
        start: usize,
    ) {
        let (rise, head) = (V::load(simd, &Span::RISE.0, start), self.head % RING);
        for pair in 0..N / 2 {
            [lines[pair], lines[pair + N / 2]] =
                self.there.apply(pair, [lines[pair], lines[pair + N / 2]], rise);
            lines[pair + N / 2].save(&mut self.rings[pair].0, head + start);
        }
        if head == 0 {
            for pair in 0..N / 2 {
                lines[pair + N / 2].save(&mut self.rings[pair].0, RING + start);
            }
        }
    }

    /// Steadies the bass of what [`Self::turn`] gave, once that has seen the whole tick.
    #[inline(always)]
    pub fn turn_back<S: Simd, V: Lanes<S>, const N: usize>(
        &self,
        simd: S,
        lines: &mut [V; N],
        start: usize,
    ) {
        if self.steadiness.rests_at(0.0) {
            return;
        }
        let rise = V::load(simd, &Span::RISE.0, start);
        let prompt_share = V::splat(simd, 1.0) - self.steadiness.at_shares(rise);
        for pair in 0..N / 2 {
            let first = self.head.wrapping_sub(self.lags[pair]) % RING;
            let late = V::load(simd, &self.rings[pair].0, first + start);
            let second = prompt_share.mul_add(lines[pair + N / 2] - late, late);
            [lines[pair], lines[pair + N / 2]] = self.back.apply(pair, [lines[pair], second], rise);
        }
    }
}
