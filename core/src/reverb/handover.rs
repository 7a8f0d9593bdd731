//! Changing over from one room's filters and taps to the next one's.

use crate::control::{Span, smoothstep};
use crate::dynamics::Crossfade;

const FADE_S: f32 = 0.05;
/// The old room runs for this many times the fade, so that its filters in the tank have rung out.
const OVERRUN: f32 = 2.0;

/// A crossfade between two rooms, which are heard to change over in its first part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Handover {
    pub fade: Crossfade,
}

impl Handover {
    pub fn new(rate_hz: f32) -> Self {
        Self { fade: Crossfade::new(OVERRUN * FADE_S, rate_hz) }
    }

    #[inline]
    pub fn is_under_way(&self) -> bool {
        self.fade.progress().value() < 1.0
    }

    /// A room's share at the end of this tick, if it runs at all.
    #[inline]
    pub fn share(&self, room: usize) -> Option<f32> {
        let taken_over = smoothstep(OVERRUN * self.fade.progress().value());
        match room == self.fade.current() {
            true => Some(taken_over),
            false => self.is_under_way().then_some(1.0 - taken_over),
        }
    }

    /// What `play` gives for the current room, faded in over what it gives for the other.
    #[inline(always)]
    pub fn blend(&self, mut play: impl FnMut(usize) -> [Span; 2]) -> [Span; 2] {
        let new = play(self.fade.current());
        if !self.is_under_way() {
            return new;
        }
        let old = play(self.fade.previous());
        let share = Span((self.fade.progress().span() * OVERRUN).map(smoothstep));
        [old[0].blend(new[0], share), old[1].blend(new[1], share)]
    }
}
