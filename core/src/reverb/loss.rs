//! The filter in each line that sets how fast each frequency decays. The lines run in lanes.
//!
//! A line loses in proportion to its length, so every path through the network decays alike.
//! Two Butterworth shelves shape the loss. First-order ones would reach far into the middle
//! band, and the decay there would no longer be the one asked for. A third shelf is the air, and a
//! room's curve adds its own bands.
//!
//! These are Jot and Chaigne's absorbent filters (1991).

use super::bands::{Band, DEEPEST_CUT_HALVINGS, MOST_BANDS, Prototype, Quadratic, Shape};
use super::decay::{DEEPEST_SHELF_HALVINGS, Losses};
use crate::control::{Span, TICK};
use crate::simd::{Lanes, MOST_LANES, Row, exp2, load_square, transpose};
use fearless_simd::{Simd, SimdBase, f32x8};
use std::f32::consts::SQRT_2;

/// A pass that loses more than this (120 dB) is silence anyway.
const DEEPEST_LOSS_HALVINGS: f32 = 20.0;

/// One section is `direct + (feed1 D + feed2) / (D^2 + pole1 D + pole2)`, where `D = z - 1`.
///
/// Around `z = 1` the coefficients are small numbers and not small differences, so a crossover
/// of 50 Hz at a rate of 384 kHz is still exact in single precision.
const TERMS: usize = 5;

/// Sections that run together. Fewer would leave the processor waiting on their feedback.
const GROUPED: usize = 3;
/// The lists of bands that can follow the shelves: two rooms' during a handover, and a plate's.
pub(super) const LISTS: usize = 3;
const GROUPS_A_LIST: usize = MOST_BANDS.div_ceil(GROUPED);

/// Indexed by section, term and line.
type Coefficients<const N: usize> = [[[f32; N]; TERMS]; GROUPED];

#[derive(Clone, Debug)]
#[repr(align(64))]
struct Group<const N: usize> {
    coefficients: Coefficients<N>,
    targets: Coefficients<N>,
    states: [[[f32; N]; 2]; GROUPED],
    runs: bool,
}

/// Loss filters for `N` lines, a multiple of eight.
#[derive(Clone, Debug)]
pub(super) struct LossBank<const N: usize> {
    shelves: Group<N>,
    bands: [[Group<N>; GROUPS_A_LIST]; LISTS],
    has_bands: bool,
    ramping: bool,
    /// A tick with lines along the lanes. It is kept so that no tick has to clear it.
    frames: [Row<MOST_LANES>; TICK],
}

impl<const N: usize> LossBank<N> {
    pub fn new() -> Self {
        let silent = [[[0.0; N]; TERMS]; GROUPED];
        let states = [[[0.0; N]; 2]; GROUPED];
        let shelves = Group { coefficients: silent, targets: silent, states, runs: false };
        let bands = std::array::from_fn(|_| std::array::from_fn(|_| shelves.clone()));
        Self { shelves, bands, has_bands: false, ramping: false, frames: [Row::ZERO; TICK] }
    }

    /// Clears the state and jumps to the last design.
    pub fn reset(&mut self) {
        self.shelves.reset();
        self.bands.as_flattened_mut().iter_mut().for_each(Group::reset);
        self.ramping = false;
    }

    /// Designs the filters that the next tick ramps to. A band's cut is in halvings a second, and
    /// fades to none before the band leaves its list.
    #[inline(always)]
    pub fn refresh<S: Simd>(
        &mut self,
        simd: S,
        losses: &Losses,
        lists: [&[Band]; LISTS],
        lengths_s: &[f32; N],
    ) {
        if N < S::f32s::LEN {
            self.design::<S, f32x8<S>>(simd, losses, lists, lengths_s);
        } else {
            self.design::<S, S::f32s>(simd, losses, lists, lengths_s);
        }
        self.ramping = true;
    }

    #[inline(always)]
    fn design<S: Simd, V: Lanes<S>>(
        &mut self,
        simd: S,
        losses: &Losses,
        lists: [&[Band]; LISTS],
        lengths_s: &[f32; N],
    ) {
        self.shelves.design_shelves::<S, V>(simd, losses, lengths_s);
        let had_bands = self.has_bands;
        self.has_bands = lists.iter().any(|list| !list.is_empty());
        if had_bands || self.has_bands {
            for (groups, list) in self.bands.iter_mut().zip(lists) {
                let mut chunks = list.chunks(GROUPED);
                for group in groups {
                    match chunks.next() {
                        Some(bands) => group.design_bands::<S, V>(simd, bands, lengths_s),
                        None => group.runs = false,
                    }
                }
            }
        }
    }

    /// Filters one tick of each line in place.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, lines: &mut [Span; N]) {
        if !self.ramping && !self.has_bands && self.shelves.is_flat() {
            let [low, high, air] = &self.shelves.coefficients;
            for (line, span) in lines.iter_mut().enumerate() {
                let gain = low[0][line] * high[0][line] * air[0][line];
                for start in (0..TICK).step_by(S::f32s::LEN) {
                    (S::f32s::load(simd, &span.0, start) * gain).save(&mut span.0, start);
                }
            }
        } else if N < S::f32s::LEN {
            self.filter::<S, f32x8<S>>(simd, lines);
        } else {
            self.filter::<S, S::f32s>(simd, lines);
        }
    }

    #[inline(always)]
    fn filter<S: Simd, V: Lanes<S>>(&mut self, simd: S, lines: &mut [Span; N]) {
        let ramping = std::mem::take(&mut self.ramping);
        let listed = if self.has_bands { LISTS } else { 0 };
        for first in (0..N).step_by(V::LEN) {
            // Delay memory has time along the lanes. A recursive filter needs lines along them.
            let frames = &mut self.frames;
            for start in (0..TICK).step_by(V::LEN) {
                let square = load_square::<S, V>(
                    simd,
                    #[inline(always)]
                    |line| &lines[first + line].0[start..],
                );
                for frame in 0..V::LEN {
                    square[frame].save(&mut frames[start + frame].0, 0);
                }
            }
            let bands = self.bands[..listed].as_flattened_mut().iter_mut().filter(|it| it.runs);
            for group in std::iter::once(&mut self.shelves).chain(bands) {
                match ramping {
                    true => group.filter::<S, V, true>(simd, first, frames),
                    false => group.filter::<S, V, false>(simd, first, frames),
                }
            }
            for start in (0..TICK).step_by(V::LEN) {
                let mut square = [V::splat(simd, 0.0); MOST_LANES];
                for frame in 0..V::LEN {
                    square[frame] = V::load(simd, &frames[start + frame].0, 0);
                }
                square = transpose(square);
                for line in 0..V::LEN {
                    square[line].save(&mut lines[first + line].0, start);
                }
            }
        }
    }
}

impl<const N: usize> Group<N> {
    fn reset(&mut self) {
        self.coefficients = self.targets;
        self.states = [[[0.0; N]; 2]; GROUPED];
    }

    #[inline(always)]
    fn design_shelves<S: Simd, V: Lanes<S>>(
        &mut self,
        simd: S,
        losses: &Losses,
        lengths_s: &[f32; N],
    ) {
        let limit = DEEPEST_SHELF_HALVINGS;
        for first in (0..N).step_by(V::LEN) {
            let length_s = V::load(simd, lengths_s, first);
            let mid = (length_s * losses.mid_per_s).min(DEEPEST_LOSS_HALVINGS);
            let low = (length_s * (losses.low_per_s - losses.mid_per_s)).max(-mid);
            let high = (length_s * (losses.high_per_s - losses.mid_per_s)).max(-mid);
            let (low, high) = (low.max(-limit).min(limit), high.max(-limit).min(limit));
            let air = (length_s * losses.air_per_s).min(limit);
            // A high shelf is a low shelf of the opposite sign, and a change of level.
            let level = exp2(simd, -(mid + high + air));
            self.set_target(
                0,
                first,
                low_shelf(simd, losses.low_corner, -low, V::splat(simd, 1.0)),
            );
            self.set_target(1, first, low_shelf(simd, losses.high_corner, high, level));
            self.set_target(2, first, low_shelf(simd, losses.air_corner, air, V::splat(simd, 1.0)));
        }
    }

    #[inline(always)]
    fn design_bands<S: Simd, V: Lanes<S>>(
        &mut self,
        simd: S,
        bands: &[Band],
        lengths_s: &[f32; N],
    ) {
        for first in (0..N).step_by(V::LEN) {
            for section in 0..GROUPED {
                let band = bands.get(section).unwrap_or(&Band::SPARE);
                let halvings = match band.shape {
                    // Its delay is the same in every line.
                    Shape::Allpass => V::splat(simd, band.cut),
                    _ => V::load(simd, lengths_s, first) * band.cut,
                };
                self.set_target(
                    section,
                    first,
                    band.prototype(simd, halvings.min(DEEPEST_CUT_HALVINGS)),
                );
            }
        }
        if !std::mem::replace(&mut self.runs, true) {
            self.reset();
        }
    }

    #[inline(always)]
    fn set_target<S: Simd, V: Lanes<S>>(
        &mut self,
        section: usize,
        first: usize,
        prototype: Prototype<V>,
    ) {
        let Prototype { zeros, poles, level } = prototype;
        let ([zero0, zero1, zero2], [pole0, pole1, pole2]) = (bilinear(zeros), bilinear(poles));
        // Equal zeros and poles have to give exactly 1, 0 and 0, or a freeze would drift.
        let (direct, scale) = (zero0 / pole0, pole0.recip());
        let (feed1, feed2) = ((zero1 - direct * pole1) * scale, (zero2 - direct * pole2) * scale);
        let terms = [direct * level, feed1 * level, feed2 * level, pole1 * scale, pole2 * scale];
        for (target, term) in self.targets[section].iter_mut().zip(terms) {
            term.save(target, first);
        }
    }

    /// Whether each section is level and at rest, as with equal decays or in a freeze.
    #[inline(always)]
    fn is_flat(&self) -> bool {
        // One state that is moving settles the usual case at once.
        if self.states[1][0][0] != 0.0 {
            return false;
        }
        let mut bits = 0;
        for ([_, feed1, feed2, ..], [first, second]) in self.coefficients.iter().zip(&self.states) {
            for line in 0..N {
                bits |= feed1[line].to_bits()
                    | feed2[line].to_bits()
                    | first[line].to_bits()
                    | second[line].to_bits();
            }
        }
        f32::from_bits(bits) == 0.0
    }

    /// Runs the lines from `first` on, which lie along the lanes of `frames`.
    #[inline(always)]
    fn filter<S: Simd, V: Lanes<S>, const RAMP: bool>(
        &mut self,
        simd: S,
        first: usize,
        frames: &mut [Row<MOST_LANES>; TICK],
    ) {
        let zero = V::splat(simd, 0.0);
        let mut sections =
            [Running { terms: [zero; TERMS], steps: [zero; TERMS], state: [zero; 2] }; GROUPED];
        for (index, section) in sections.iter_mut().enumerate() {
            for term in 0..TERMS {
                section.terms[term] = V::load(simd, &self.coefficients[index][term], first);
                if RAMP {
                    let target = V::load(simd, &self.targets[index][term], first);
                    section.steps[term] = (target - section.terms[term]) * (1.0 / TICK as f32);
                    target.save(&mut self.coefficients[index][term], first);
                }
            }
            for state in 0..2 {
                section.state[state] = V::load(simd, &self.states[index][state], first);
            }
        }
        for frame in frames {
            let mut wave = V::load(simd, &frame.0, 0);
            for section in &mut sections {
                wave = section.next::<S, RAMP>(wave);
            }
            wave.save(&mut frame.0, 0);
        }
        for (states, section) in self.states.iter_mut().zip(sections) {
            section.state[0].save(&mut states[0], first);
            section.state[1].save(&mut states[1], first);
        }
    }
}

/// One section of a vector of lines, while it is in registers.
#[derive(Clone, Copy)]
struct Running<V> {
    terms: [V; TERMS],
    steps: [V; TERMS],
    state: [V; 2],
}

impl<V> Running<V> {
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

/// A Butterworth shelf that multiplies the bass by `2^doublings`, and everything by `level`.
#[inline(always)]
fn low_shelf<S: Simd, V: Lanes<S>>(simd: S, corner: f32, doublings: V, level: V) -> Prototype<V> {
    let spread = exp2(simd, doublings * 0.25);
    let zeros = Quadratic::new(spread * corner, SQRT_2);
    Prototype { zeros, poles: Quadratic::new(V::splat(simd, corner) / spread, SQRT_2), level }
}

/// A quadratic after the bilinear transform, in falling powers of `D`.
#[inline(always)]
fn bilinear<S: Simd, V: Lanes<S>>(Quadratic { linear, square }: Quadratic<V>) -> [V; 3] {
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
            air_per_s: 12.0,
            air_corner: 0.8,
            low_corner: 0.0004,
            high_corner: 0.3,
        };
        let lengths_s: [f32; N] = std::array::from_fn(|line| 0.01 + 0.005 * line as f32);
        let mut bank = LossBank::<N>::new();
        bank.refresh(simd, &losses, [&[]; LISTS], &lengths_s);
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
            let air = gain(losses.air_per_s);
            reference_shelf(want, losses.air_corner, 1.0 / air);
            worst =
                want.iter().zip(got).map(|(w, g)| (w * high * air - g).abs()).fold(worst, f64::max);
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
