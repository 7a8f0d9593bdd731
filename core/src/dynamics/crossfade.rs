//! Changing over between two copies of a unit.

use crate::control::{Glide, Span};

/// Says which of two copies is in use, and how far it has taken over from the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossfade {
    progress: Glide,
    current: usize,
}

impl Crossfade {
    /// As long as Level and Mix take, so that a preset's level never meets the sound of the last.
    pub const USUAL_S: f32 = 0.02;

    pub fn new(time_s: f32, rate_hz: f32) -> Self {
        Self { progress: Glide::new(1.0, time_s, rate_hz), current: 0 }
    }

    /// Ends any fade.
    pub fn reset(&mut self) {
        self.progress.settle();
    }

    /// Swaps the copies, and makes this tick the first of a fade.
    pub fn start(&mut self) {
        self.swap();
        self.progress.tick();
    }

    /// The same between ticks: the next one is the first.
    pub fn swap(&mut self) {
        self.current = self.previous();
        self.progress.set(0.0);
        self.progress.settle();
        self.progress.set(1.0);
    }

    /// Starts the next tick, and tells whether both copies sound in it.
    #[inline]
    pub fn tick(&mut self) -> bool {
        self.progress.tick()
    }

    #[inline]
    pub fn current(&self) -> usize {
        self.current & 1
    }

    #[inline]
    pub fn previous(&self) -> usize {
        self.current() ^ 1
    }

    /// From 0 to 1, in a straight line.
    #[inline]
    pub fn progress(&self) -> &Glide {
        &self.progress
    }

    /// The current copy's share at each frame of this tick, unless it is alone.
    #[inline]
    pub fn shares(&self) -> Option<Span> {
        (!self.progress.rests_at(1.0)).then(|| self.progress.span().smoothstep())
    }
}
