//! The memory behind every delay.

use crate::control::{Span, TICK};
use crate::simd::{CACHE_LINE, prefetch};

/// Places in a ring are 32 bits wide, which spares each access a check for overflow.
const MOST_FRAMES: usize = 1 << 30;

/// A ring of past frames from which any tick can be read in one piece.
#[derive(Clone, Debug)]
pub struct DelayLine {
    /// From `origin` on: the ring, then a copy of its first tick, so that no read has to wrap.
    frames: Box<[f32]>,
    /// Where a cache line begins, so that no write straddles two.
    origin: u32,
    capacity: u32,
    head: u32,
}

impl DelayLine {
    /// A silent line that can delay by at least `longest_frames`.
    pub fn new(longest_frames: usize) -> Self {
        let capacity = longest_frames.clamp(TICK, MOST_FRAMES).next_multiple_of(TICK);
        let frames: Box<[f32]> = vec![0.0; CACHE_LINE + capacity + TICK].into();
        let origin = frames.as_ptr().align_offset(CACHE_LINE * size_of::<f32>()).min(CACHE_LINE);
        Self { frames, origin: origin as u32, capacity: capacity as u32, head: 0 }
    }

    /// The longest delay, in frames.
    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.capacity as usize
    }

    /// The tick that starts `delay` frames before the next write.
    ///
    /// The delay is held between one tick and the capacity.
    #[inline(always)]
    pub fn read(&self, delay: usize) -> Span {
        self.read_legal(self.legal(delay))
    }

    /// The nearest delay that it can give.
    #[inline(always)]
    pub(crate) fn legal(&self, delay: usize) -> usize {
        delay.max(TICK).min(self.capacity())
    }

    /// Reads at a delay that is known to be legal.
    #[inline(always)]
    pub(crate) fn read_legal(&self, delay: usize) -> Span {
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
        let back = self.head.wrapping_sub(delay as u32);
        self.origin.wrapping_add(back.min(back.wrapping_add(self.capacity))) as usize
    }

    #[inline(always)]
    fn tick_at(&self, start: usize) -> Span {
        let mut span = Span::ZERO;
        span.copy_from_slice(&self.frames[start..start + TICK]);
        span
    }

    /// Appends a tick.
    #[inline(always)]
    pub fn write(&mut self, span: Span) {
        let (start, capacity) = ((self.origin + self.head) as usize, self.capacity());
        let (is_first, next) = (self.head == 0, self.head + TICK as u32);
        self.head = if next == self.capacity { 0 } else { next };
        self.fetch_ahead(start + TICK);
        self.frames[start..start + TICK].copy_from_slice(&span.0);
        if is_first {
            std::hint::cold_path();
            self.frames[start + capacity..][..TICK].copy_from_slice(&span.0);
        }
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        self.frames.fill(0.0);
        self.head = 0;
    }

    /// Asks the cache for a tick. A reverb has more lines than the processor can follow by itself.
    #[inline(always)]
    fn fetch_ahead(&self, start: usize) {
        prefetch(&self.frames, start);
        prefetch(&self.frames, start + CACHE_LINE);
    }
}
