//! Reading a sound faster than it was written, without aliasing.
//!
//! The kernel is a windowed sinc that widens with the speed, as in Smith and Gossett (1984).

use super::cubic;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// On each side. What aliases then lies above 0.385 of the rate.
pub(super) const ZEROS: usize = 12;
/// With this many points between zeros, the nearest is right to -66 dB.
const POINTS: usize = 1024;
/// Up to this step, all that aliases lies above 0.45 of the rate, and a cubic will do.
const FASTEST_CUBIC: f32 = 1.1;
/// The kernel widens no further, which bounds its cost.
const WIDEST: usize = 8;

/// Under Blackman's window, at a distance in frames.
pub(super) fn windowed_sinc(frames: f64) -> f32 {
    let angle = PI * frames;
    let cosine = |times: f64| (times * angle / ZEROS as f64).cos();
    let window = 0.42 + 0.5 * cosine(1.0) + 0.08 * cosine(2.0);
    if angle == 0.0 { 1.0 } else { (angle.sin() / angle * window) as f32 }
}

static KERNEL: LazyLock<Vec<f32>> = LazyLock::new(|| {
    (0..=ZEROS * POINTS).map(|point| windowed_sinc(point as f64 / POINTS as f64)).collect()
});

/// Reads between frames at any speed.
#[derive(Clone, Copy)]
pub(crate) struct Interpolator(&'static [f32]);

impl Interpolator {
    /// The most frames that it reads on either side.
    pub const REACH: usize = ZEROS * WIDEST + 1;

    /// The first one allocates.
    pub fn new() -> Self {
        Self(&KERNEL)
    }

    /// The sound a `fraction` of a frame on from `at(0)`, for a reader that moves by `step` frames.
    #[inline(always)]
    pub fn read(self, at: impl Fn(isize) -> f32, fraction: f32, step: f32) -> f32 {
        if step.abs() <= FASTEST_CUBIC {
            return cubic([-1, 0, 1, 2].map(at), fraction);
        }
        let width = step.abs().min(WIDEST as f32);
        // Places in the kernel have 16 bits of fraction.
        let fixed = |frames: f32| (frames / width * (POINTS << 16) as f32) as usize;
        let wing = |distance: f32, first: isize, way: isize| {
            let (mut place, stride) = (fixed(distance) + (1 << 15), fixed(1.0));
            let (mut sum, mut frame) = (0.0, first);
            while let Some(weight) = self.0.get(place >> 16) {
                sum += weight * at(frame);
                (place, frame) = (place + stride, frame + way);
            }
            sum
        };
        (wing(fraction, 0, -1) + wing(1.0 - fraction, 1, 1)) / width
    }
}
