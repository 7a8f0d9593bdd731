//! Sixteen partials side by side, and the arithmetic of phase. Phases are in turns.

use crate::simd::Row;
use fearless_simd::{f32x16, prelude::*};
use std::f32::consts::SQRT_2;

/// Partials in a [`Block`].
pub(super) const LANES: usize = 16;
/// Marks a lane that holds no partial.
pub(super) const NO_TRACK: f32 = -1.0;

/// One value for each partial of a block.
pub(super) type Column = Row<LANES>;

/// Partials at one instant. A track keeps its lane for as long as it lasts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub hz: Column,
    /// Left and right amplitudes.
    pub level: [Column; 2],
    /// Left and right phases of a cosine.
    pub phase: [Column; 2],
    /// Names each lane's track with a whole number.
    pub track: Column,
}

impl Block {
    pub const SILENT: Self = Self {
        hz: Row::ZERO,
        level: [Row::ZERO; 2],
        phase: [Row::ZERO; 2],
        track: Row([NO_TRACK; LANES]),
    };

    /// The mean square of a lane's two amplitudes.
    #[inline(always)]
    pub fn power(&self, lane: usize) -> f32 {
        0.5 * (self.level[0].0[lane].powi(2) + self.level[1].0[lane].powi(2))
    }

    #[inline(always)]
    pub fn amplify(&mut self, lane: usize, gain: f32) {
        self.level.iter_mut().for_each(|level| level.0[lane] *= gain);
    }

    /// The [`Self::power`] of each lane.
    #[inline(always)]
    pub fn powers<S: Simd>(&self, simd: S) -> f32x16<S> {
        let (left, right) = (self.level[0].get(simd), self.level[1].get(simd));
        left.mul_add(left, right * right) * 0.5
    }

    #[inline(always)]
    pub fn amplify_all<S: Simd>(&mut self, gains: f32x16<S>) {
        for level in &mut self.level {
            level.put(level.get(gains.token()) * gains);
        }
    }
}

/// Moves a [`Column`] in and out of registers.
pub(super) trait Vector {
    fn get<S: Simd>(&self, simd: S) -> f32x16<S>;
    fn put<S: Simd>(&mut self, vector: f32x16<S>);
}

impl Vector for Column {
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    fn put<S: Simd>(&mut self, vector: f32x16<S>) {
        vector.store_array(&mut self.0);
    }
}

/// Adding this and taking it away rounds to a whole number, on every instruction set.
const ROUNDER: f32 = (3 << 22) as f32;

#[inline(always)]
pub(super) fn nearest<T>(value: T) -> T
where
    T: std::ops::Add<f32, Output = T> + std::ops::Sub<f32, Output = T>,
{
    (value + ROUNDER) - ROUNDER
}

/// The same phase within half a turn of zero.
#[inline(always)]
pub(super) fn wrap(turns: f32) -> f32 {
    turns - nearest(turns)
}

#[inline(always)]
pub(super) fn wrap_all<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    turns - nearest(turns)
}

/// A minimax fit of the sine over a quarter turn either side of zero, highest odd power first.
const SINE: [f32; 4] = [-70.993_43, 81.340_77, -41.337_143, 6.283_164];
/// The same for the cosine, in even powers.
const COSINE: [f32; 5] = [56.242_42, -85.240_33, 64.934_59, -19.739_172, 0.999_999_95];

/// A polynomial times `scale`.
#[inline(always)]
fn series<S: Simd>(x: f32x16<S>, terms: &[f32], scale: f32) -> f32x16<S> {
    let mut sum = f32x16::splat(x.token(), terms[0] * scale);
    for term in &terms[1..] {
        sum = sum.mul_add(x, term * scale);
    }
    sum
}

/// The cosine, within 1e-6.
#[inline(always)]
pub(super) fn cosine<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let x = -wrap_all(turns).abs() + 0.25;
    series(x * x, &SINE, 1.0) * x
}

/// The cosine and the sine, within 3e-6. Both follow from those of half the angle.
#[inline(always)]
pub(super) fn phasor<S: Simd>(turns: f32x16<S>) -> [f32x16<S>; 2] {
    let half = wrap_all(turns) * 0.5;
    let square = half * half;
    let (sine, cosine) = (series(square, &SINE, SQRT_2) * half, series(square, &COSINE, SQRT_2));
    [(-sine).mul_add(sine, 1.0), sine * cosine]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::InstructionSet;
    use fearless_simd::dispatch;

    #[test]
    fn cosine_and_phasor_match_double_precision() {
        for set in InstructionSet::available() {
            for step in -2000..2000 {
                let turns = step as f32 * 0.00123;
                let got = dispatch!(set.level, simd => cosine(f32x16::splat(simd, turns))[0]);
                let want = (std::f64::consts::TAU * f64::from(turns)).cos();
                assert!((f64::from(got) - want).abs() < 1e-6, "{turns} turns gave {got}");
                let got = dispatch!(set.level, simd => phasor(f32x16::splat(simd, turns)).map(|part| part[0]));
                let wanted = [want, (std::f64::consts::TAU * f64::from(turns)).sin()];
                for (got, want) in got.into_iter().zip(wanted) {
                    assert!((f64::from(got) - want).abs() < 3e-6, "{turns} turns gave {got}");
                }
            }
        }
    }
}
