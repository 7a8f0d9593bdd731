//! The filter in each line that sets how fast each frequency decays. The lines run in lanes.
//!
//! A line loses in proportion to its length, so every path through the network decays alike.
//! Two Butterworth shelves shape the loss. First-order ones would reach far into the middle
//! band, and the decay there would no longer be the one asked for.
//!
//! These are Jot and Chaigne's absorbent filters (1991).

use super::decay::{DEEPEST_SHELF_HALVINGS, Losses};
use crate::control::{Span, TICK};
use crate::simd::{Lanes, exp2, load_square, transpose};
use fearless_simd::{Simd, SimdBase, f32x8};
use std::f32::consts::SQRT_2;

/// A pass that loses more than this (120 dB) is silence anyway.
const DEEPEST_LOSS_HALVINGS: f32 = 20.0;

/// One shelf is `direct + (feed1 D + feed2) / (D^2 + pole1 D + pole2)`, where `D = z - 1`.
///
/// Around `z = 1` the coefficients are small numbers and not small differences, so a crossover
/// of 50 Hz at a rate of 384 kHz is still exact in single precision.
const TERMS: usize = 5;

/// Loss filters for `N` lines, a multiple of eight.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub(super) struct LossBank<const N: usize> {
    /// Indexed by shelf, term and line.
    coefficients: [[[f32; N]; TERMS]; 2],
    targets: [[[f32; N]; TERMS]; 2],
    states: [[[f32; N]; 2]; 2],
    ramping: bool,
}

impl<const N: usize> LossBank<N> {
    pub fn new() -> Self {
        let silent = [[[0.0; N]; TERMS]; 2];
        Self { coefficients: silent, targets: silent, states: [[[0.0; N]; 2]; 2], ramping: false }
    }

    /// Clears the state and jumps to the last design.
    pub fn reset(&mut self) {
        *self = Self { coefficients: self.targets, targets: self.targets, ..Self::new() };
    }

    /// Designs the filters that the next tick ramps to.
    #[inline(always)]
    pub fn refresh<S: Simd>(&mut self, simd: S, losses: &Losses, lengths_s: &[f32; N]) {
        if N < S::f32s::LEN {
            self.design::<S, f32x8<S>>(simd, losses, lengths_s);
        } else {
            self.design::<S, S::f32s>(simd, losses, lengths_s);
        }
        self.ramping = true;
    }

    #[inline(always)]
    fn design<S: Simd, V: Lanes<S>>(&mut self, simd: S, losses: &Losses, lengths_s: &[f32; N]) {
        let limit = DEEPEST_SHELF_HALVINGS;
        for first in (0..N).step_by(V::LEN) {
            let length_s = V::load(simd, lengths_s, first);
            let mid = (length_s * losses.mid_per_s).min(DEEPEST_LOSS_HALVINGS);
            let low = (length_s * (losses.low_per_s - losses.mid_per_s)).max(-mid);
            let high = (length_s * (losses.high_per_s - losses.mid_per_s)).max(-mid);
            let (low, high) = (low.max(-limit).min(limit), high.max(-limit).min(limit));
            // A high shelf is a low shelf of the opposite sign, and a change of level.
            let shelves = [
                low_shelf(simd, losses.low_corner, -low, V::splat(simd, 1.0)),
                low_shelf(simd, losses.high_corner, high, exp2(simd, -(mid + high))),
            ];
            for (targets, shelf) in self.targets.iter_mut().zip(shelves) {
                for (target, term) in targets.iter_mut().zip(shelf) {
                    term.save(target, first);
                }
            }
        }
    }

    /// Filters one tick of each line in place.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, lines: &mut [Span; N]) {
        if self.is_flat() {
            for (line, span) in lines.iter_mut().enumerate() {
                let gain = self.coefficients[0][0][line] * self.coefficients[1][0][line];
                for start in (0..TICK).step_by(S::f32s::LEN) {
                    (S::f32s::load(simd, &span.0, start) * gain).save(&mut span.0, start);
                }
            }
            return;
        }
        match (N < S::f32s::LEN, self.ramping) {
            (true, false) => self.filter::<S, f32x8<S>, false>(simd, lines),
            (true, true) => self.filter::<S, f32x8<S>, true>(simd, lines),
            (false, false) => self.filter::<S, S::f32s, false>(simd, lines),
            (false, true) => self.filter::<S, S::f32s, true>(simd, lines),
        }
        if std::mem::take(&mut self.ramping) {
            self.coefficients = self.targets;
        }
    }

    /// Whether both shelves are level and at rest, as with equal decays or in a freeze.
    #[inline(always)]
    fn is_flat(&self) -> bool {
        // One state that is moving settles the usual case at once.
        if self.ramping || self.states[1][0][0] != 0.0 {
            return false;
        }
        let mut bits = 0;
        for shelf in 0..2 {
            let ([_, feed1, feed2, ..], [first, second]) =
                (&self.coefficients[shelf], &self.states[shelf]);
            for line in 0..N {
                bits |= feed1[line].to_bits()
                    | feed2[line].to_bits()
                    | first[line].to_bits()
                    | second[line].to_bits();
            }
        }
        f32::from_bits(bits) == 0.0
    }

    #[inline(always)]
    fn filter<S: Simd, V: Lanes<S>, const RAMP: bool>(&mut self, simd: S, lines: &mut [Span; N]) {
        let zero = V::splat(simd, 0.0);
        for first in (0..N).step_by(V::LEN) {
            let mut shelves =
                [Shelf { terms: [zero; TERMS], steps: [zero; TERMS], state: [zero; 2] }; 2];
            for (index, shelf) in shelves.iter_mut().enumerate() {
                for term in 0..TERMS {
                    shelf.terms[term] = V::load(simd, &self.coefficients[index][term], first);
                    let target = V::load(simd, &self.targets[index][term], first);
                    shelf.steps[term] = (target - shelf.terms[term]) * (1.0 / TICK as f32);
                }
                for state in 0..2 {
                    shelf.state[state] = V::load(simd, &self.states[index][state], first);
                }
            }
            // Delay memory has time along the lanes. A recursive filter needs lines along them.
            for start in (0..TICK).step_by(V::LEN) {
                let mut square = load_square::<S, V>(
                    simd,
                    #[inline(always)]
                    |line| &lines[first + line].0[start..],
                );
                for frame in &mut square[..V::LEN] {
                    let shaped = shelves[0].next::<S, RAMP>(*frame);
                    *frame = shelves[1].next::<S, RAMP>(shaped);
                }
                square = transpose(square);
                for line in 0..V::LEN {
                    square[line].save(&mut lines[first + line].0, start);
                }
            }
            for (states, shelf) in self.states.iter_mut().zip(shelves) {
                shelf.state[0].save(&mut states[0], first);
                shelf.state[1].save(&mut states[1], first);
            }
        }
    }
}

/// One shelf of a group of lines, while it is in registers.
#[derive(Clone, Copy)]
struct Shelf<V> {
    terms: [V; TERMS],
    steps: [V; TERMS],
    state: [V; 2],
}

impl<V> Shelf<V> {
    #[inline(always)]
    fn next<S: Simd, const RAMP: bool>(&mut self, input: V) -> V
    where
        V: Lanes<S>,
    {
        if RAMP {
            for term in 0..TERMS {
                self.terms[term] += self.steps[term];
            }
        }
        let [direct, feed1, feed2, pole1, pole2] = self.terms;
        let [first, second] = self.state;
        self.state = [
            (-pole1).mul_add(first, first) + feed1.mul_add(input, second),
            (-pole2).mul_add(first, feed2.mul_add(input, second)),
        ];
        direct.mul_add(input, first)
    }
}

/// A shelf that multiplies the bass by `2^doublings`, and everything by `level`.
#[inline(always)]
fn low_shelf<S: Simd, V: Lanes<S>>(simd: S, corner: f32, doublings: V, level: V) -> [V; TERMS] {
    let spread = exp2(simd, doublings * 0.25);
    let [zero0, zero1, zero2] = butterworth_pair(spread * corner);
    let [pole0, pole1, pole2] = butterworth_pair(V::splat(simd, corner) / spread);
    // Equal zeros and poles have to give exactly 1, 0 and 0, or a freeze would drift.
    let (direct, scale) = (zero0 / pole0, pole0.recip());
    let (feed1, feed2) = ((zero1 - direct * pole1) * scale, (zero2 - direct * pole2) * scale);
    let (pole1, pole2) = (pole1 * scale, pole2 * scale);
    [direct * level, feed1 * level, feed2 * level, pole1, pole2]
}

/// `s^2 + sqrt(2) w s + w^2` after the bilinear transform, in falling powers of `D`.
#[inline(always)]
fn butterworth_pair<S: Simd, V: Lanes<S>>(w: V) -> [V; 3] {
    let (linear, square) = (w * SQRT_2, w * w);
    [linear + square + 1.0, linear * 2.0 + square * 4.0, square * 4.0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::simd::InstructionSet;
    use fearless_simd::dispatch;

    /// The textbook direct-form shelf, in double precision.
    fn reference_shelf(signal: &mut [f64], corner: f32, gain: f64) {
        let pair = |w: f64| {
            let linear = std::f64::consts::SQRT_2 * w;
            [1.0 + linear + w * w, 2.0 * (w * w - 1.0), 1.0 - linear + w * w]
        };
        let spread = gain.powf(0.25);
        let (b, a) = (pair(f64::from(corner) * spread), pair(f64::from(corner) / spread));
        let (mut x, mut y) = ([0.0; 2], [0.0; 2]);
        for sample in signal {
            let out =
                (b[0] * *sample + b[1] * x[0] + b[2] * x[1] - a[1] * y[0] - a[2] * y[1]) / a[0];
            x = [*sample, x[0]];
            y = [out, y[0]];
            *sample = out;
        }
    }

    fn worst_error<S: Simd, const N: usize>(simd: S) -> f64 {
        let losses = Losses {
            mid_per_s: 5.0,
            low_per_s: 2.0,
            high_per_s: 30.0,
            low_corner: 0.0004,
            high_corner: 0.3,
        };
        let lengths_s: [f32; N] = std::array::from_fn(|line| 0.01 + 0.005 * line as f32);
        let mut bank = LossBank::<N>::new();
        bank.refresh(simd, &losses, &lengths_s);
        bank.reset();
        let mut random = Random::new(1);
        let (mut inputs, mut outputs) = (vec![Vec::new(); N], vec![Vec::new(); N]);
        for _ in 0..300 {
            let mut lines = [(); N].map(|()| Span([(); TICK].map(|()| random.bipolar())));
            inputs.iter_mut().zip(lines).for_each(|(all, span)| all.extend(span.map(f64::from)));
            bank.process(simd, &mut lines);
            outputs.iter_mut().zip(lines).for_each(|(all, span)| all.extend(span.map(f64::from)));
        }
        let mut worst: f64 = 0.0;
        for ((want, got), length_s) in inputs.iter_mut().zip(outputs).zip(lengths_s) {
            let gain = |per_s: f32| f64::from(-per_s * length_s).exp2();
            let [low, mid, high] =
                [losses.low_per_s, losses.mid_per_s, losses.high_per_s].map(gain);
            reference_shelf(want, losses.low_corner, low / mid);
            reference_shelf(want, losses.high_corner, mid / high);
            worst = want.iter().zip(got).map(|(w, g)| (w * high - g).abs()).fold(worst, f64::max);
        }
        worst
    }

    #[test]
    fn every_instruction_set_matches_double_precision() {
        for set in InstructionSet::available() {
            let narrow = dispatch!(set.level, simd => worst_error::<_, 8>(simd));
            let wide = dispatch!(set.level, simd => worst_error::<_, 32>(simd));
            let error_db = 20.0 * narrow.max(wide).log10();
            assert!(error_db < -110.0, "{}: {error_db} dB", set.name());
        }
    }
}
