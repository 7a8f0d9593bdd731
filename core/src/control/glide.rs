//! Values that move without clicks, and say when they have stopped.

use super::{Pace, Span, seconds_to_ticks};
use crate::simd::Lanes;
use fearless_simd::Simd;

/// A value given once a tick and joined up with straight lines.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    from: f32,
    to: f32,
}

impl Ramp {
    /// A ramp at rest.
    #[inline]
    pub const fn at(value: f32) -> Self {
        Self { from: value, to: value }
    }

    /// Starts a tick that ends on `value`.
    #[inline]
    pub fn advance(&mut self, value: f32) {
        *self = Self { from: self.to, to: value };
    }

    /// The value at the end of this tick.
    #[inline]
    pub fn value(&self) -> f32 {
        self.to
    }

    /// Whether the value is `value` all through this tick.
    #[inline]
    pub fn rests_at(&self, value: f32) -> bool {
        self.from == value && self.to == value
    }

    /// The value at each frame of this tick.
    #[inline(always)]
    pub fn span(&self) -> Span {
        Span::ramp(self.from, self.to)
    }

    /// The value after each of some shares of this tick.
    #[inline(always)]
    pub(crate) fn at_shares<S: Simd, V: Lanes<S>>(&self, shares: V) -> V {
        shares.mul_add(self.to - self.from, self.from)
    }
}

/// A setting that smooths a jump over a fixed time, follows a moving target closely, and rests for free.
#[derive(Clone, Copy, Debug)]
pub struct Glide {
    ramp: Ramp,
    target: f32,
    /// The target that `ticks_left` was chosen for.
    planned: f32,
    pace: Pace,
    ticks_left: u32,
    ticks: u32,
    /// Whether it has rested for so long that a tick has nothing to do, not even to count.
    is_asleep: bool,
}

impl Glide {
    /// Rests at `value`, and takes `time_s` for each jump.
    pub fn new(value: f32, time_s: f32, rate_hz: f32) -> Self {
        let ticks = seconds_to_ticks(time_s, rate_hz);
        Self {
            ramp: Ramp::at(value),
            target: value,
            planned: value,
            pace: Pace::STILL,
            ticks_left: 0,
            ticks,
            is_asleep: true,
        }
    }

    /// Heads for `target`. Repeating a target changes nothing.
    #[inline]
    pub fn set(&mut self, target: f32) {
        self.is_asleep &= target == self.target;
        self.target = target;
    }

    /// Jumps to the target.
    #[inline]
    pub fn settle(&mut self) {
        self.ramp = Ramp::at(self.target);
        self.planned = self.target;
        self.pace = Pace::STILL;
        self.ticks_left = 0;
        self.is_asleep = true;
    }

    /// Starts the next tick, and tells whether the value moves in it.
    #[inline(always)]
    pub fn tick(&mut self) -> bool {
        !self.is_asleep && self.step()
    }

    #[inline]
    fn step(&mut self) -> bool {
        if self.target != self.planned {
            let change = self.target - std::mem::replace(&mut self.planned, self.target);
            self.ticks_left = self.pace.plan(change, self.target - self.value(), self.ticks);
        }
        self.pace.wait(1);
        let Some(ticks_after) = self.ticks_left.checked_sub(1) else {
            self.ramp = Ramp::at(self.target);
            self.is_asleep = self.pace.has_forgotten(self.ticks);
            return false;
        };
        let share_left = ticks_after as f32 / self.ticks_left as f32;
        self.ramp.advance(self.target + (self.value() - self.target) * share_left);
        self.ticks_left = ticks_after;
        true
    }

    /// Ticks each of `glides`, and tells whether any moves.
    #[inline(always)]
    pub fn tick_all<const N: usize>(glides: [&mut Self; N]) -> bool {
        let mut moved = false;
        for glide in glides {
            moved |= glide.tick();
        }
        moved
    }

    /// The value at the end of this tick.
    #[inline]
    pub fn value(&self) -> f32 {
        self.ramp.value()
    }

    /// The ticks after this one in which it moves, up to `most`, and its value at the end of them.
    #[inline]
    pub(crate) fn ahead(&self, most: u32) -> (u32, f32) {
        let ticks = most.min(self.ticks_left);
        let share_left = (self.ticks_left - ticks) as f32 / self.ticks_left.max(1) as f32;
        (ticks, self.target + (self.value() - self.target) * share_left)
    }

    /// Where the value is heading.
    #[inline]
    pub fn target(&self) -> f32 {
        self.target
    }

    /// Whether the value is `value` all through this tick.
    #[inline]
    pub fn rests_at(&self, value: f32) -> bool {
        self.ramp.rests_at(value)
    }

    /// The value at each frame of this tick.
    #[inline(always)]
    pub fn span(&self) -> Span {
        self.ramp.span()
    }
}

/// A glide that is taken up in steps too small to hear, for coefficients that cost much to compute.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CoarseGlide {
    glide: Glide,
    value: f32,
    slack: f32,
}

impl CoarseGlide {
    /// Stays within `slack` of `glide`.
    pub fn new(glide: Glide, slack: f32) -> Self {
        Self { glide, value: glide.value(), slack }
    }

    pub fn set(&mut self, target: f32) {
        self.glide.set(target);
    }

    pub fn settle(&mut self) {
        self.glide.settle();
        self.value = self.glide.value();
    }

    /// Starts the next tick, and tells whether the value takes a step in it.
    #[inline(always)]
    pub fn tick(&mut self) -> bool {
        let steps = self.glide.tick()
            && (self.glide.ticks_left == 0 || (self.glide.value() - self.value).abs() > self.slack);
        if steps {
            self.value = self.glide.value();
        }
        steps
    }

    pub fn value(&self) -> f32 {
        self.value
    }

    pub fn target(&self) -> f32 {
        self.glide.target()
    }
}
