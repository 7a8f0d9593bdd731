//! The FDN's modulation: pairs of lines slowly trade their contents.
//!
//! Moving the delays would need interpolation, which dulls the treble on every pass and lets a
//! frozen tail drift in level. Turning the feedback matrix breaks up the resonances as well, and
//! a rotation keeps the energy of every frequency exactly (Schlecht and Habets, 2015).

use crate::simd::Lanes;
use fearless_simd::Simd;

/// The pairs' rates are spread over this share of the set rate, so they never move in step.
const RATE_SPREAD: f32 = 0.8;
/// The golden ratio's fraction, whose multiples stay evenly spread however many are taken.
const SCATTER: f32 = 0.618_034;
const MOST_PAIRS: usize = 16;

/// How far and how fast the lines turn.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Motion {
    /// The tangent of half the largest angle: 1 is a quarter turn.
    pub depth: f32,
    pub cycles_per_tick: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Rotation {
    /// A whole cycle is the range of the integer, so the slowest rates lose no precision.
    phases: [i32; MOST_PAIRS],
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
    fn lead(&mut self, pair: usize, to: f32) {
        self.from[pair] += self.change[pair];
        self.change[pair] = to - self.from[pair];
    }
}

impl Rotation {
    pub fn new() -> Self {
        let phase = |pair| (pair as i32).wrapping_mul((SCATTER * u32::MAX as f32) as u32 as i32);
        let level = Ramps::default();
        Self { phases: std::array::from_fn(phase), tangents: level, sines: level }
    }

    /// Moves the angles on by one tick.
    #[inline(always)]
    pub fn tick(&mut self, motion: Motion) {
        const RATES: [f32; MOST_PAIRS] = {
            let (mut rates, mut pair) = ([0.0; MOST_PAIRS], 0);
            while pair < MOST_PAIRS {
                rates[pair] = 1.0 + RATE_SPREAD * ((pair as f32 * SCATTER) % 1.0 - 0.5);
                pair += 1;
            }
            rates
        };
        let step = (motion.cycles_per_tick * (1 << 24) as f32) as i32;
        for (pair, rate) in RATES.into_iter().enumerate() {
            self.phases[pair] =
                self.phases[pair].wrapping_add(step.wrapping_mul((rate * 256.0) as i32));
            let saw = self.phases[pair] as f32 * (1.0 / i32::MAX as f32);
            // Two parabolas make a smooth enough sine.
            let tangent = motion.depth * 4.0 * saw * (1.0 - saw.abs());
            self.tangents.lead(pair, tangent);
            self.sines.lead(pair, 2.0 * tangent / (1.0 + tangent * tangent));
        }
    }

    /// Turns each line of the first half against its partner in the second.
    ///
    /// The lanes are frames, and `rise` says how far through the tick each lies.
    #[inline(always)]
    pub fn rotate<S: Simd, V: Lanes<S>, const N: usize>(&self, lines: &mut [V; N], rise: V) {
        for pair in 0..N / 2 {
            let tangent = rise.mul_add(self.tangents.change[pair], self.tangents.from[pair]);
            let sine = rise.mul_add(self.sines.change[pair], self.sines.from[pair]);
            // Three shears keep areas exactly, even where the two ramps disagree a little.
            let sheared = (-tangent).mul_add(lines[pair + N / 2], lines[pair]);
            lines[pair + N / 2] = sine.mul_add(sheared, lines[pair + N / 2]);
            lines[pair] = (-tangent).mul_add(lines[pair + N / 2], sheared);
        }
    }
}
