//! Changing over from one room's filters and taps to the next one's.

use crate::control::{Glide, Span, smoothstep};

const FADE_S: f32 = 0.05;
/// The progress at which the old room stops. It runs on after the fade, at 1, so that its filters
/// in the tank have rung out by then.
const DONE: f32 = 2.0;

/// Says which of two rooms is in use, and how far it has taken over.
#[derive(Clone, Copy, Debug)]
pub(super) struct Handover {
    progress: Glide,
    current: usize,
}

impl Handover {
    pub fn new(rate_hz: f32) -> Self {
        Self { progress: Glide::new(DONE, DONE * FADE_S, rate_hz), current: 0 }
    }

    /// Turns to the other room.
    pub fn start(&mut self) {
        self.current ^= 1;
        self.progress.set(0.0);
        self.progress.settle();
        self.progress.set(DONE);
    }

    pub fn settle(&mut self) {
        self.progress.settle();
    }

    #[inline]
    pub fn tick(&mut self) -> bool {
        self.progress.tick()
    }

    #[inline]
    pub fn current(&self) -> usize {
        self.current & 1
    }

    #[inline]
    pub fn is_under_way(&self) -> bool {
        self.progress.value() < DONE
    }

    /// A room's share at the end of this tick, if it runs at all.
    #[inline]
    pub fn share(&self, room: usize) -> Option<f32> {
        let taken_over = smoothstep(self.progress.value());
        match room == self.current() {
            true => Some(taken_over),
            false => self.is_under_way().then_some(1.0 - taken_over),
        }
    }

    /// What `play` gives for the current room, faded in over what it gives for the other.
    #[inline(always)]
    pub fn blend(&self, mut play: impl FnMut(usize) -> [Span; 2]) -> [Span; 2] {
        let new = play(self.current());
        if !self.is_under_way() {
            return new;
        }
        let old = play(self.current() ^ 1);
        let share = Span(self.progress.span().map(smoothstep));
        [old[0].blend(new[0], share), old[1].blend(new[1], share)]
    }
}
