//! The FDN's modulation: pairs of lines slowly trade their contents.
//!
//! Moving the delays would need interpolation, which dulls the treble on every pass and lets a
//! frozen tail drift in level. Turning the feedback matrix breaks up the resonances as well, and
//! a rotation keeps the energy of every frequency exactly (Schlecht and Habets, 2015).

use crate::control::Span;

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
pub(super) struct Stir {
    /// A whole cycle is the range of the integer, so the slowest rates lose no precision.
    phases: [i32; MOST_PAIRS],
    /// The tangent of half the angle and the sine of the angle, at each end of this tick.
    tangents: [[f32; MOST_PAIRS]; 2],
    sines: [[f32; MOST_PAIRS]; 2],
}

impl Stir {
    pub fn new() -> Self {
        let phase = |pair| (pair as i32).wrapping_mul((SCATTER * u32::MAX as f32) as u32 as i32);
        let level = [[0.0; MOST_PAIRS]; 2];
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
        (self.tangents[0], self.sines[0]) = (self.tangents[1], self.sines[1]);
        for (pair, rate) in RATES.into_iter().enumerate() {
            self.phases[pair] =
                self.phases[pair].wrapping_add(step.wrapping_mul((rate * 256.0) as i32));
            let saw = self.phases[pair] as f32 / i32::MAX as f32;
            // Two parabolas make a smooth enough sine.
            let tangent = motion.depth * 4.0 * saw * (1.0 - saw.abs());
            self.tangents[1][pair] = tangent;
            self.sines[1][pair] = 2.0 * tangent / (1.0 + tangent * tangent);
        }
    }

    /// Turns each line of the first half against its partner in the second.
    #[inline(always)]
    pub fn rotate<const N: usize>(&self, lines: &mut [Span; N]) {
        let (firsts, seconds) = lines.split_at_mut(N / 2);
        for (pair, (a, b)) in firsts.iter_mut().zip(seconds).enumerate() {
            let tangent = Span::ramp(self.tangents[0][pair], self.tangents[1][pair]);
            let sine = Span::ramp(self.sines[0][pair], self.sines[1][pair]);
            // Three shears keep areas exactly, even where the two ramps disagree a little.
            let sheared = *a - *b * tangent;
            *b += sheared * sine;
            *a = sheared - *b * tangent;
        }
    }
}
