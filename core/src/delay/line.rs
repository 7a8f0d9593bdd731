//! The memory behind every delay.

use crate::control::{Span, TICK};

/// A ring of past frames from which any tick can be read in one piece.
#[derive(Clone, Debug)]
pub struct DelayLine {
    /// The ring, then a copy of its first tick, so that no read has to wrap.
    frames: Box<[f32]>,
    head: usize,
}

impl DelayLine {
    /// A silent line that can delay by at least `longest_frames`.
    pub fn new(longest_frames: usize) -> Self {
        let capacity = longest_frames.max(TICK).next_multiple_of(TICK);
        Self { frames: vec![0.0; capacity + TICK].into(), head: 0 }
    }

    /// The longest delay, in frames.
    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.frames.len() - TICK
    }

    /// The tick that starts `delay` frames before the next write.
    ///
    /// The delay is held between one tick and the capacity.
    #[inline(always)]
    pub fn read(&self, delay: usize) -> Span {
        let capacity = self.capacity();
        let start = self.head + capacity - delay.max(TICK).min(capacity);
        let start = if start >= capacity { start - capacity } else { start };
        self.frames[start..].first_chunk().map_or(Span::ZERO, |frames| Span(*frames))
    }

    /// Appends a tick.
    #[inline(always)]
    pub fn write(&mut self, span: Span) {
        let capacity = self.capacity();
        self.frames[self.head..][..TICK].copy_from_slice(&span.0);
        if self.head == 0 {
            self.frames[capacity..][..TICK].copy_from_slice(&span.0);
        }
        self.head = if self.head + TICK == capacity { 0 } else { self.head + TICK };
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        self.frames.fill(0.0);
        self.head = 0;
    }
}
