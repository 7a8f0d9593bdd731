//! Small numerical tools.

use realfft::num_complex::Complex32;

/// Decibels in a doubling of power.
pub(super) const DOUBLING_DB: f32 = 10.0 * std::f32::consts::LOG10_2;

/// The value below which half of the weight lies, from pairs of value and weight.
pub(super) fn weighted_median(mut pairs: Vec<(f32, f32)>) -> Option<f32> {
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = 0.5 * pairs.iter().map(|pair| f64::from(pair.1)).sum::<f64>();
    let median = pairs.iter().find(|pair| {
        left -= f64::from(pair.1);
        left <= 0.0
    });
    median.map(|pair| pair.0)
}

/// Solves a symmetric tridiagonal system in place. `beside[n]` links unknowns `n` and `n + 1`.
pub(super) fn solve_tridiagonal<T>(diagonal: &mut [f32], beside: &[f32], values: &mut [T])
where
    T: Copy + std::ops::Sub<Output = T> + std::ops::Mul<f32, Output = T>,
{
    for row in 0..values.len() {
        if let Some(last) = row.checked_sub(1) {
            let factor = beside[last] * diagonal[last];
            diagonal[row] -= factor * beside[last];
            values[row] = values[row] - values[last] * factor;
        }
        diagonal[row] = diagonal[row].recip();
    }
    for row in (0..values.len()).rev() {
        let rest =
            values.get(row + 1).map_or(values[row], |&next| values[row] - next * beside[row]);
        values[row] = rest * diagonal[row];
    }
}

/// `log2(x)` within 0.005, for positive `x`. It is several times faster than the exact one.
#[inline(always)]
pub(super) fn rough_log2(x: f32) -> f32 {
    const ONE: u32 = 1 << 23;
    let bits = x.to_bits();
    let fraction = (bits % ONE) as i32 as f32 / ONE as f32;
    bits as i32 as f32 / ONE as f32 - 127.0 + 0.346_607 * fraction * (1.0 - fraction)
}

/// The angle in turns, within 2e-6. It has no branches, so it is quicker than the exact one.
#[inline(always)]
pub(super) fn turns_of(value: Complex32) -> f32 {
    /// A minimax fit of the arc tangent from 0 to 1, highest odd power first.
    const SERIES: [f32; 5] = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];
    let (across, up) = (value.re.abs(), value.im.abs());
    let ratio = across.min(up) / across.max(up).max(f32::MIN_POSITIVE);
    let series = SERIES.iter().fold(0.0, |sum, term| sum * (ratio * ratio) + term);
    let octant = series * ratio / std::f32::consts::TAU;
    let quadrant = 0.125 - (0.125 - octant).copysign(across - up);
    (0.25 - (0.25 - quadrant).copysign(value.re)).copysign(value.im)
}
