//! Seeded random numbers, so that every render of the same input is the same.

use std::ops::{BitXor, Shl, Shr};

/// A small, fast generator (xorshift) for noise and scatter.
#[derive(Clone, Debug)]
pub struct Random(u32);

impl Random {
    /// Starts a sequence. Neighbouring seeds give unrelated sequences.
    pub fn new(seed: u32) -> Self {
        let mixed = seed.wrapping_add(1).wrapping_mul(0x9E37_79B9);
        // Zero is the one state that xorshift never leaves.
        Self((mixed ^ (mixed >> 15)).wrapping_mul(0x85EB_CA6B) | 1)
    }

    /// The next 32 bits.
    #[inline]
    pub fn bits(&mut self) -> u32 {
        self.0 = Self::after(self.0);
        self.0
    }

    /// The bits that follow `bits`, for one sequence or for a vector of them.
    #[inline(always)]
    pub(crate) fn after<T>(bits: T) -> T
    where
        T: Copy + BitXor<Output = T> + Shl<u32, Output = T> + Shr<u32, Output = T>,
    {
        let bits = bits ^ bits << 13;
        let bits = bits ^ bits >> 17;
        bits ^ bits << 5
    }

    /// Uniform from 0 up to, but not including, 1.
    #[inline]
    pub fn unipolar(&mut self) -> f32 {
        (self.bits() >> 8) as f32 / (1 << 24) as f32
    }

    /// Uniform from -1 to 1.
    #[inline]
    pub fn bipolar(&mut self) -> f32 {
        2.0 * self.unipolar() - 1.0
    }
}

/// Uniform from -1 to 1: the noise at a place in an endless table. No draw waits on another.
///
/// The hash is the last step of Appleby's MurmurHash3.
#[inline(always)]
pub(crate) fn bipolar_at(place: u32) -> f32 {
    let mixed = (place ^ place >> 16).wrapping_mul(0x85EB_CA6B);
    let mixed = (mixed ^ mixed >> 13).wrapping_mul(0xC2B2_AE35);
    mixed as i32 as f32 / -(i32::MIN as f32)
}
