//! Small numerical tools that several analyses share.

/// The offset and height of the top of a parabola through three evenly spaced values.
#[inline]
pub(crate) fn vertex([before, middle, after]: [f32; 3]) -> (f32, f32) {
    let offset =
        (0.5 * (before - after) / (before - 2.0 * middle + after).min(-1e-9)).clamp(-0.5, 0.5);
    (offset, middle - 0.25 * (before - after) * offset)
}

/// The middle value, or the higher of the middle two. It reorders them, and gives 0 for none.
pub(crate) fn median(values: &mut [f32]) -> f32 {
    match values.len() {
        0 => 0.0,
        count => *values.select_nth_unstable_by(count / 2, f32::total_cmp).1,
    }
}
