//! Seeded random numbers, so that every render of the same input is the same.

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
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0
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
