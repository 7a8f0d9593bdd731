//! The clock of the oscillators that need no band limit.

/// A position in a cycle that is fine enough for a cycle of hours.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Phase {
    now: u64,
    step: u64,
}

impl Phase {
    const CYCLE: f64 = (1_u128 << 64) as f64;

    pub fn set(&mut self, hz: f32, rate_hz: f32) {
        // Rounding up keeps a cycle of a whole number of frames from wrapping one frame late.
        let step = f64::from(hz) / f64::from(rate_hz) * Self::CYCLE;
        self.step = (step * (1.0 + 4.0 * f64::EPSILON)) as i64 as u64;
    }

    /// From 0 up to 1: the position, `shift` cycles on. Then it steps.
    #[inline(always)]
    pub fn next(&mut self, shift: f32) -> f64 {
        const SHIFT_STEPS: f64 = (1_u64 << 32) as f64;
        /// The bits that an `f64` has no room for. Rounding them could give a whole cycle.
        const SPARE_BITS: u32 = u64::BITS - f64::MANTISSA_DIGITS;
        let shifted = self.now.wrapping_add(((f64::from(shift) * SHIFT_STEPS) as i64 as u64) << 32);
        self.now = self.now.wrapping_add(self.step);
        (shifted >> SPARE_BITS) as i64 as f64 * (f64::from(1 << SPARE_BITS) / Self::CYCLE)
    }

    /// Steps, and tells whether a cycle began with this frame.
    #[inline(always)]
    pub fn turns(&mut self) -> bool {
        let begins = self.now < self.step;
        self.now = self.now.wrapping_add(self.step);
        begins
    }
}
