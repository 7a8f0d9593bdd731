//! One tick of one channel, with arithmetic that the compiler turns into vector code.

use super::TICK;
use std::ops::{Add, AddAssign, Deref, DerefMut, Mul, Sub};

/// One tick of audio. Operators work frame by frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub struct Span(pub [f32; TICK]);

impl Span {
    /// A tick of silence.
    pub const ZERO: Self = Self::splat(0.0);

    /// Rises in equal steps and reaches 1 on the last frame.
    pub const RISE: Self = {
        let mut rise = Self::ZERO;
        let mut frame = 0;
        while frame < TICK {
            rise.0[frame] = (frame + 1) as f32 / TICK as f32;
            frame += 1;
        }
        rise
    };

    /// The same value in every frame.
    #[inline(always)]
    pub const fn splat(value: f32) -> Self {
        Self([value; TICK])
    }

    /// A straight line that leaves `from` and reaches `to` on the last frame.
    #[inline(always)]
    pub fn ramp(from: f32, to: f32) -> Self {
        // Counted from half a frame earlier: a weight of exactly 1 breaks up the compiler's vector.
        const HALF_FRAME: f32 = 0.5 / TICK as f32;
        let change = to - from;
        (Self::RISE + Self::splat(HALF_FRAME)) * change + Self::splat(from - change * HALF_FRAME)
    }

    /// `self` where `share` is 0, and `other` where it is 1.
    #[inline(always)]
    pub fn blend(self, other: Self, share: Self) -> Self {
        self + (other - self) * share
    }

    /// [`super::smoothstep`] of shares that are already from 0 to 1.
    #[inline(always)]
    pub(crate) fn smoothstep(self) -> Self {
        self * self * (Self::splat(3.0) - self * 2.0)
    }

    /// The largest magnitude.
    #[inline(always)]
    pub fn peak(&self) -> f32 {
        crate::dynamics::peak(&self.0)
    }

    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for frame in 0..TICK {
            self.0[frame] = combine(self.0[frame], other.0[frame]);
        }
        self
    }
}

/// Copies frames. A whole tick, which is the usual case, takes a few moves and no call.
#[inline(always)]
pub fn copy_frames(to: &mut [f32], from: &[f32]) {
    match (<&mut [f32; TICK]>::try_from(&mut *to), <&[f32; TICK]>::try_from(from)) {
        (Ok(to), Ok(from)) => *to = *from,
        _ => to.copy_from_slice(from),
    }
}

macro_rules! frame_by_frame {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Span {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }
    )*};
}
frame_by_frame!(Add add, Sub sub, Mul mul);

impl Mul<f32> for Span {
    type Output = Self;

    #[inline(always)]
    fn mul(self, gain: f32) -> Self {
        self * Self::splat(gain)
    }
}

impl AddAssign for Span {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Deref for Span {
    type Target = [f32; TICK];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Span {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
