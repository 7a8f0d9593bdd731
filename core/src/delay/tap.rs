//! Reading a line at a delay that can change.

use super::DelayLine;
use crate::control::{Span, TICK, seconds_to_ticks};
use crate::units::seconds_to_frames;

/// A read position that moves by crossfading, so that it neither clicks nor bends the pitch.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    delay: usize,
    fading_to: usize,
    target: usize,
    ticks_faded: u32,
    fade_ticks: u32,
    /// Whether it is at its target, with no fade under way.
    rests: bool,
}

impl Tap {
    /// A tap at the shortest delay, which takes `fade_s` for each move.
    pub fn new(fade_s: f32, rate_hz: f32) -> Self {
        let fade_ticks = seconds_to_ticks(fade_s, rate_hz);
        Self { delay: TICK, fading_to: TICK, target: TICK, ticks_faded: 0, fade_ticks, rests: true }
    }

    /// Moves to `frames`, once any fade under way has ended.
    #[inline]
    pub fn set_delay(&mut self, frames: usize) {
        self.rests &= frames == self.target;
        self.target = frames;
    }

    /// Jumps to the delay last set.
    pub fn settle(&mut self) {
        self.delay = self.target;
        self.fading_to = self.target;
        self.ticks_faded = 0;
        self.rests = true;
    }

    /// The delay that it is at or moving to, and whether it has arrived.
    #[inline(always)]
    pub(crate) fn destination(&self) -> (usize, bool) {
        (self.target, self.rests)
    }

    /// Reads one tick. Call it once a tick, as it also advances the fade.
    #[inline(always)]
    pub fn read(&mut self, line: &DelayLine) -> Span {
        if self.rests { line.read(self.delay) } else { self.fade(line) }
    }

    #[inline(always)]
    fn fade(&mut self, line: &DelayLine) -> Span {
        std::hint::cold_path();
        if self.ticks_faded == 0 {
            if self.target == self.delay {
                self.rests = true;
                return line.read(self.delay);
            }
            self.fading_to = self.target;
        }
        let step = 1.0 / self.fade_ticks as f32;
        let progress = Span::RISE * step + Span::splat(self.ticks_faded as f32 * step);
        // The two shares add up to one, so a fade inside a feedback loop never adds gain.
        let eased = progress.smoothstep();
        let output = line.read(self.delay).blend(line.read(self.fading_to), eased);
        self.ticks_faded += 1;
        if self.ticks_faded == self.fade_ticks {
            self.delay = self.fading_to;
            self.ticks_faded = 0;
        }
        output
    }
}

/// A line with one tap. Read it, then write it, once a tick.
#[derive(Clone, Debug)]
pub struct Delay {
    line: DelayLine,
    tap: Tap,
}

impl Delay {
    /// A silent delay of up to `longest_s`, which takes `fade_s` to change its length.
    pub fn new(longest_s: f32, fade_s: f32, rate_hz: f32) -> Self {
        let line = DelayLine::new(seconds_to_frames(longest_s, rate_hz));
        Self { line, tap: Tap::new(fade_s, rate_hz) }
    }

    /// Sets the length, which is at least one tick.
    #[inline]
    pub fn set_delay(&mut self, frames: usize) {
        self.tap.set_delay(self.line.legal(frames));
    }

    /// The tick that comes out of the delay.
    #[inline(always)]
    pub fn read(&mut self) -> Span {
        if self.tap.rests {
            self.line.read_legal(self.tap.delay)
        } else {
            self.tap.fade(&self.line)
        }
    }

    /// The tick that goes into the delay.
    #[inline(always)]
    pub fn write(&mut self, span: Span) {
        self.line.write(span);
    }

    /// Empties the delay and jumps to the length last set.
    pub fn reset(&mut self) {
        self.line.reset();
        self.tap.settle();
    }
}
