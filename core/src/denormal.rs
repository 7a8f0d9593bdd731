//! Keeps dying tails cheap: subnormal floats can cost many times what normal ones do.

use std::marker::PhantomData;

/// While this lives, the current thread treats subnormal floats as zero.
pub struct FlushDenormals {
    previous: register::Bits,
    /// The mode belongs to one thread, so the guard must stay on it.
    _not_send: PhantomData<*const ()>,
}

impl FlushDenormals {
    /// Turns flushing on. Nested guards only read the mode.
    #[inline]
    #[must_use]
    pub fn enable() -> Self {
        let previous = register::read();
        if previous & register::FLUSH != register::FLUSH {
            register::write(previous | register::FLUSH);
        }
        Self { previous, _not_send: PhantomData }
    }
}

impl Drop for FlushDenormals {
    #[inline]
    fn drop(&mut self) {
        if self.previous & register::FLUSH != register::FLUSH {
            register::write(self.previous);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod register {
    use std::arch::asm;

    pub type Bits = u32;
    /// Flush-to-zero and denormals-are-zero in MXCSR.
    pub const FLUSH: Bits = 1 << 15 | 1 << 6;

    #[inline]
    pub fn read() -> Bits {
        let mut bits = 0;
        // SAFETY: stores four bytes to a live `u32`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &mut bits, options(nostack)) };
        bits
    }

    #[inline]
    pub fn write(bits: Bits) {
        // SAFETY: callers change only the flush bits, which move results by under 1e-38.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &bits, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
mod register {
    use std::arch::asm;

    pub type Bits = u64;
    /// Flush-to-zero in FPCR.
    pub const FLUSH: Bits = 1 << 24;

    #[inline]
    pub fn read() -> Bits {
        let bits;
        // SAFETY: reads a register that user code may read.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits, options(nostack)) };
        bits
    }

    #[inline]
    pub fn write(bits: Bits) {
        // SAFETY: callers change only the flush bit, which moves results by under 1e-38.
        unsafe { asm!("msr fpcr, {}", in(reg) bits, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub type Bits = u32;
    pub const FLUSH: Bits = 0;

    pub fn read() -> Bits {
        0
    }

    pub fn write(_: Bits) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use super::*;
    use std::hint::black_box;

    #[test]
    fn flushes_only_while_the_guard_lives() {
        let halved = || black_box(black_box(f32::MIN_POSITIVE) * black_box(0.5)).to_bits();
        let guard = FlushDenormals::enable();
        drop(FlushDenormals::enable());
        assert_eq!(halved(), 0);
        drop(guard);
        assert_ne!(halved(), 0);
    }
}
