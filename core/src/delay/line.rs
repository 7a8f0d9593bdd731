//! The memory behind every delay.

use crate::control::{Span, TICK};
use crate::simd::CACHE_LINE;

/// A ring of past frames from which any tick can be read in one piece.
#[derive(Clone, Debug)]
pub struct DelayLine {
    /// From `origin` on: the ring, then a copy of its first tick, so that no read has to wrap.
    frames: Box<[f32]>,
    /// Where a cache line begins, so that no write straddles two.
    origin: usize,
    capacity: usize,
    head: usize,
}

impl DelayLine {
    /// A silent line that can delay by at least `longest_frames`.
    pub fn new(longest_frames: usize) -> Self {
        let capacity = longest_frames.max(TICK).next_multiple_of(TICK);
        let frames: Box<[f32]> = vec![0.0; CACHE_LINE + capacity + TICK].into();
        let origin = frames.as_ptr().align_offset(CACHE_LINE * size_of::<f32>()).min(CACHE_LINE);
        Self { frames, origin, capacity, head: 0 }
    }

    /// The longest delay, in frames.
    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The tick that starts `delay` frames before the next write.
    ///
    /// The delay is held between one tick and the capacity.
    #[inline(always)]
    pub fn read(&self, delay: usize) -> Span {
        let start = self.start_of(delay);
        self.fetch_ahead(start + TICK + CACHE_LINE - 1);
        self.tick_at(start)
    }

    /// The same from a short line, which stays in the cache by itself.
    #[inline(always)]
    pub(crate) fn read_cached(&self, delay: usize) -> Span {
        self.tick_at(self.start_of(delay))
    }

    #[inline(always)]
    fn start_of(&self, delay: usize) -> usize {
        let (start, wrapped) = self.head.overflowing_sub(delay.max(TICK).min(self.capacity));
        self.origin + if wrapped { start.wrapping_add(self.capacity) } else { start }
    }

    #[inline(always)]
    fn tick_at(&self, start: usize) -> Span {
        self.frames
            .get(start..start + TICK)
            .and_then(|frames| frames.try_into().ok())
            .map_or(Span::ZERO, Span)
    }

    /// Appends a tick.
    #[inline(always)]
    pub fn write(&mut self, span: Span) {
        let start = self.origin + self.head;
        self.frames[start..start + TICK].copy_from_slice(&span.0);
        self.fetch_ahead(start + TICK);
        if self.head == 0 {
            self.frames[start + self.capacity..][..TICK].copy_from_slice(&span.0);
        }
        self.head = if self.head + TICK == self.capacity { 0 } else { self.head + TICK };
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        self.frames.fill(0.0);
        self.head = 0;
    }

    /// Asks the cache for a tick. A reverb has more lines than the processor can follow by itself.
    #[inline(always)]
    fn fetch_ahead(&self, _start: usize) {
        #[cfg(target_arch = "x86_64")]
        for frame in [_start, _start + CACHE_LINE] {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: every x86-64 has the instruction, and it is a hint that accepts any address.
            #[allow(unsafe_code)]
            unsafe {
                _mm_prefetch::<_MM_HINT_T0>(self.frames.as_ptr().wrapping_add(frame).cast());
            }
        }
    }
}
