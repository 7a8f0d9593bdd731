//! Whole numbers as Rice codes that adapt to their size.

use crate::{Result, refuse};

/// After so many ones, the number follows in full.
const ESCAPE: u32 = 20;
const FULL_BITS: u32 = 40;

/// The recent size of one kind of number, times 8.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Context(u64);

impl Context {
    fn low_bits(self) -> u32 {
        (self.0 / 8 + 1).ilog2().min(30)
    }

    fn learn(&mut self, value: u64) {
        // One outlier must not make its successors expensive.
        self.0 = self.0 - self.0 / 8 + value.min(self.0 + 64);
    }
}

/// Writes or reads. One description of the format then serves both ways.
pub(super) trait Coder {
    /// Writes what `value` gives and returns it, or returns what is read.
    fn code(&mut self, context: &mut Context, value: impl FnOnce() -> i64) -> Result<i64>;
}

#[derive(Default)]
pub(super) struct Packer {
    bytes: Vec<u8>,
    held: u64,
    held_bits: u32,
}

impl Packer {
    fn put(&mut self, value: u64, bits: u32) {
        self.held |= (value & ((1 << bits) - 1)) << self.held_bits;
        self.held_bits += bits;
        while self.held_bits >= 8 {
            self.bytes.push(self.held as u8);
            self.held >>= 8;
            self.held_bits -= 8;
        }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.put(0, 7);
        self.bytes
    }
}

impl Coder for Packer {
    fn code(&mut self, context: &mut Context, value: impl FnOnce() -> i64) -> Result<i64> {
        let value = value();
        let folded = (value << 1 ^ value >> 63) as u64;
        let low_bits = context.low_bits();
        match folded >> low_bits {
            high if high < u64::from(ESCAPE) => {
                self.put((1 << high) - 1, high as u32 + 1);
                self.put(folded, low_bits);
            }
            _ => {
                self.put(u64::MAX, ESCAPE);
                self.put(folded, FULL_BITS);
            }
        }
        context.learn(folded);
        Ok(value)
    }
}

pub(super) struct Unpacker<'a> {
    bytes: &'a [u8],
    bits_read: usize,
}

impl<'a> Unpacker<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, bits_read: 0 }
    }

    /// At least 57 bits, with zeros past the end.
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.bits_read / 8..).unwrap_or_default();
        let word = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|at| *rest.get(at).unwrap_or(&0)));
        u64::from_le_bytes(word) >> (self.bits_read % 8)
    }
}

impl Coder for Unpacker<'_> {
    fn code(&mut self, context: &mut Context, _: impl FnOnce() -> i64) -> Result<i64> {
        let ones = self.peek().trailing_ones().min(ESCAPE);
        let (skipped, high, bits) = if ones == ESCAPE {
            (ones, 0, FULL_BITS)
        } else {
            (ones + 1, ones, context.low_bits())
        };
        self.bits_read += skipped as usize;
        let folded = u64::from(high) << bits | self.peek() & ((1 << bits) - 1);
        self.bits_read += bits as usize;
        if self.bits_read > 8 * self.bytes.len() {
            refuse!("the model ends too early");
        }
        context.learn(folded);
        Ok((folded >> 1) as i64 ^ -((folded & 1) as i64))
    }
}

/// The whole number of steps nearest to `value`.
pub(super) fn steps_in(value: i64, step: i64) -> i64 {
    (value + step / 2).div_euclid(step)
}
