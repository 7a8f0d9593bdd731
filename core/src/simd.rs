//! Vector lanes, with the instruction set chosen at run time.
//!
//! A kernel is one `#[inline(always)]` function, generic over [`Simd`], that is entered through
//! `fearless_simd::dispatch!`. Everything that it calls is inlined too, or it would be compiled
//! for the baseline instruction set.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x4, f32x8};
use std::sync::OnceLock;

/// Lanes in the widest vector of any instruction set.
pub(crate) const MOST_LANES: usize = 16;
/// Frames in a cache line.
pub(crate) const CACHE_LINE: usize = 16;

/// Asks the cache for the line that holds `values[index]`. An index past the end does no harm.
#[inline(always)]
pub(crate) fn prefetch(_values: &[f32], _index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it is a hint that accepts any address.
    #[allow(unsafe_code)]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_values.as_ptr().wrapping_add(_index).cast());
    }
}

/// A vector of `f32` of any width.
pub(crate) trait Lanes<S: Simd>: SimdFloat<S, Element = f32> {
    /// The vector that starts at `values[first]`.
    #[inline(always)]
    fn load(simd: S, values: &[f32], first: usize) -> Self {
        Self::from_slice(simd, &values[first..][..Self::LEN])
    }

    /// Writes the vector from `values[first]` on.
    #[inline(always)]
    fn save(self, values: &mut [f32], first: usize) {
        self.store_slice(&mut values[first..][..Self::LEN]);
    }
}

impl<S: Simd, V: SimdFloat<S, Element = f32>> Lanes<S> for V {}

/// One value for each unit of a bank, placed so that no vector straddles a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Row<const N: usize>(pub [f32; N]);

impl<const N: usize> Row<N> {
    pub const ZERO: Self = Self([0.0; N]);
}

/// The vector that starts at `first` in each of `rows`.
#[inline(always)]
pub(crate) fn load_rows<S: Simd, V: Lanes<S>, const N: usize, const ROWS: usize>(
    simd: S,
    rows: &[Row<N>; ROWS],
    first: usize,
) -> [V; ROWS] {
    let mut vectors = [V::splat(simd, 0.0); ROWS];
    for row in 0..ROWS {
        vectors[row] = V::load(simd, &rows[row].0, first);
    }
    vectors
}

/// Writes each vector to its row, from `first` on.
#[inline(always)]
pub(crate) fn save_rows<S: Simd, V: Lanes<S>, const N: usize, const ROWS: usize>(
    vectors: [V; ROWS],
    rows: &mut [Row<N>; ROWS],
    first: usize,
) {
    for row in 0..ROWS {
        vectors[row].save(&mut rows[row].0, first);
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    name: &'static str,
    pub(crate) level: Level,
}

impl InstructionSet {
    /// An environment variable that holds the name of a narrower set to use, for benchmarks.
    pub const LIMIT_VARIABLE: &str = "WINDHARP_INSTRUCTIONS";

    /// Each one that this processor has, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        let levels = [
            ("SSE2", best.as_sse2().map(Level::Sse2)),
            ("SSE4.2", best.as_sse4_2().map(Level::Sse4_2)),
            ("AVX2", best.as_avx2().map(Level::Avx2)),
            ("AVX-512", best.as_avx512().map(Level::Avx512)),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let levels = [(if cfg!(target_arch = "aarch64") { "NEON" } else { "scalar" }, Some(best))];
        levels.into_iter().filter_map(|(name, level)| Some(Self { name, level: level? }))
    }

    /// The widest one that this processor has, or the one that [`Self::LIMIT_VARIABLE`] names.
    pub fn best() -> Self {
        static BEST: OnceLock<InstructionSet> = OnceLock::new();
        *BEST.get_or_init(|| {
            let wanted = std::env::var(Self::LIMIT_VARIABLE).unwrap_or_default();
            let named = Self::available().find(|set| set.name.eq_ignore_ascii_case(&wanted));
            let baseline = Self { name: "baseline", level: Level::baseline() };
            named.or_else(|| Self::available().last()).unwrap_or(baseline)
        })
    }

    /// The usual name, such as `AVX2`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Does `work` with these instructions, as far as it is inlined.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        fearless_simd::dispatch!(self.level, _simd => work())
    }
}

/// Swaps rows and lanes of the square that the first `V::LEN` vectors make.
#[inline(always)]
pub(crate) fn transpose<S: Simd, V: Lanes<S>>(mut rows: [V; MOST_LANES]) -> [V; MOST_LANES] {
    if V::LEN == 8 {
        transpose_eight(&mut rows);
        return rows;
    }
    let half = V::LEN / 2;
    for _ in 0..V::LEN.ilog2() {
        let before = rows;
        for row in 0..half {
            (rows[2 * row], rows[2 * row + 1]) = before[row].interleave(before[row + half]);
        }
    }
    rows
}

/// The first `V::LEN` values of as many rows, with the rows along the lanes.
///
/// With eight lanes it loads half a vector at a time, which saves moving halves afterwards.
#[inline(always)]
pub(crate) fn load_square<'a, S: Simd, V: Lanes<S>>(
    simd: S,
    row: impl Fn(usize) -> &'a [f32],
) -> [V; MOST_LANES] {
    let mut square = [V::splat(simd, 0.0); MOST_LANES];
    if V::LEN != 8 {
        for (lane, vector) in square[..V::LEN].iter_mut().enumerate() {
            *vector = V::load(simd, row(lane), 0);
        }
        return transpose(square);
    }
    for first in [0, 4] {
        let mut quarters = [f32x8::splat(simd, 0.0); 4];
        for (lane, quarter) in quarters.iter_mut().enumerate() {
            let low = f32x4::load(simd, row(lane), first);
            *quarter = low.combine(f32x4::load(simd, row(lane + 4), first));
        }
        quarters = transpose_halves(quarters);
        for frame in 0..4 {
            square[first + frame] = V::from_slice(simd, quarters[frame].as_slice());
        }
    }
    square
}

/// Turns over the square of four that the lower halves make, and that of the upper halves.
#[inline(always)]
fn transpose_halves<S: Simd>(mut rows: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    for _ in 0..2 {
        let before = rows;
        for row in 0..2 {
            // The compiler cancels the crossings of these two against each other.
            let (low, high) = before[row].interleave(before[row + 2]);
            (rows[2 * row], rows[2 * row + 1]) = swap_halves(low, high);
        }
    }
    rows
}

/// AVX2 pays twice for an interleave that crosses the middle of a vector. So this turns each
/// quarter of the square over where it lies, and then swaps two quarters.
#[inline(always)]
fn transpose_eight<S: Simd, V: Lanes<S>>(rows: &mut [V; MOST_LANES]) {
    let simd = rows[0].token();
    let mut square = [f32x8::splat(simd, 0.0); 8];
    for (vector, row) in square.iter_mut().zip(rows.iter()) {
        *vector = f32x8::from_slice(simd, row.as_slice());
    }
    let [a, b, c, d, e, f, g, h] = square;
    let (upper, lower) = (transpose_halves([a, b, c, d]), transpose_halves([e, f, g, h]));
    for row in 0..4 {
        let (low, high) = swap_halves(upper[row], lower[row]);
        rows[row] = V::from_slice(simd, low.as_slice());
        rows[row + 4] = V::from_slice(simd, high.as_slice());
    }
}

/// The lower halves of both, and the upper halves of both.
#[inline(always)]
fn swap_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> (f32x8<S>, f32x8<S>) {
    let (a, b) = (a.split(), b.split());
    (a.0.combine(b.0), a.1.combine(b.1))
}

/// Mixes a bank down. Lane `n` of the results is the sum of the even lanes of `frames[n]`, and
/// that of its odd lanes. There are at least `V::LEN` frames.
#[inline(always)]
pub(crate) fn sum_lanes<S: Simd, V: Lanes<S>>(frames: &[V]) -> (V, V) {
    let mut sums = [frames[0]; MOST_LANES];
    sums[..V::LEN].copy_from_slice(&frames[..V::LEN]);
    for step in 1..V::LEN.ilog2() {
        let half = V::LEN >> step;
        for row in 0..half {
            let (low, high) = sums[row].interleave(sums[row + half]);
            sums[row] = low + high;
        }
    }
    sums[0].interleave(sums[1])
}

/// `2^x` to about one part in ten million, for `x` within 126 of zero. Exact for whole `x`.
#[inline(always)]
pub(crate) fn exp2<S: Simd, V: Lanes<S>>(simd: S, x: V) -> V {
    use std::f32::consts::LN_2;
    /// Adding this leaves the nearest whole number, biased as an exponent, in the lowest bits.
    const ROUNDER: f32 = (3 << 22) as f32 + 127.0;
    const TAYLOR: [f32; 7] = [1. / 720., 1. / 120., 1. / 24., 1. / 6., 0.5, 1., 1.];
    let rounded = x + ROUNDER;
    let rest = (x - (rounded - ROUNDER)) * LN_2;
    let mut series = V::splat(simd, 1.0 / 5040.0);
    for coefficient in TAYLOR {
        series = series.mul_add(rest, coefficient);
    }
    series * V::from_bits(rounded.to_bits() << 23)
}

/// `log2(x)` as exactly as single precision holds it, for a normal, positive `x`.
#[inline(always)]
pub(crate) fn log2<S: Simd, V: Lanes<S>>(x: V) -> V {
    const ROOT_HALF: u32 = std::f32::consts::FRAC_1_SQRT_2.to_bits();
    const MANTISSA: u32 = (1 << 23) - 1;
    /// A float whose mantissa counts in ones.
    const COUNTER: f32 = (1 << 23) as f32;
    // x is a power of two times a rest near 1, where the series of the area tangent is short.
    let shifted = x.to_bits() + (1_f32.to_bits() - ROOT_HALF);
    let exponent = V::from_bits(shifted >> 23 | COUNTER.to_bits()) - (COUNTER + 127.0);
    let rest = V::from_bits((shifted & MANTISSA) + ROOT_HALF);
    let ratio = (rest - 1.0) / (rest + 1.0);
    let square = ratio * ratio;
    let series = square.mul_add(1. / 7., 1. / 5.).mul_add(square, 1. / 3.).mul_add(square, 1.0);
    (ratio * series).mul_add(2.0 * std::f32::consts::LOG2_E, exponent)
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::dispatch;

    fn check_transpose<S: Simd>(simd: S) {
        let rows = std::array::from_fn(|row| S::f32s::from_fn(simd, |i| (100 * row + i) as f32));
        let turned = transpose(rows);
        for (row, vector) in turned.iter().enumerate().take(S::f32s::LEN) {
            let column: Vec<f32> = (0..S::f32s::LEN).map(|i| (100 * i + row) as f32).collect();
            assert_eq!(vector.as_slice(), column);
        }
    }

    fn check_exp2<S: Simd>(simd: S) {
        for step in -3000..3000 {
            let x = step as f32 * 0.0123;
            let got = f64::from(exp2(simd, S::f32s::splat(simd, x))[0]);
            assert!((got / f64::from(x).exp2() - 1.0).abs() < 2e-7, "2^{x} gave {got}");
        }
        assert_eq!(exp2(simd, S::f32s::splat(simd, 0.0))[0], 1.0);
    }

    fn check_log2<S: Simd>(simd: S) {
        for step in -3000..3000 {
            let x = (step as f32 * 0.0123).exp2();
            let (got, want) = (f64::from(log2(S::f32s::splat(simd, x))[0]), f64::from(x).log2());
            assert!((got - want).abs() < 2e-7 * want.abs().max(1.0), "log2({x}) gave {got}");
        }
        assert_eq!(log2(S::f32s::splat(simd, 1.0))[0], 0.0);
    }

    #[test]
    fn log2_matches_double_precision() {
        for set in InstructionSet::available() {
            dispatch!(set.level, simd => check_log2(simd));
        }
    }

    #[test]
    fn transpose_swaps_rows_and_lanes() {
        for set in InstructionSet::available() {
            dispatch!(set.level, simd => check_transpose(simd));
        }
    }

    #[test]
    fn exp2_matches_double_precision() {
        for set in InstructionSet::available() {
            dispatch!(set.level, simd => check_exp2(simd));
        }
    }
}
