//! Passing on fewer of a slow lane's steps, to an engine that glides between them anyway.

use crate::control::{TICK, seconds_to_ticks};
use crate::param::Scale;

const STEP_S: f32 = 0.004;
/// A lane is slow if it moves less in that time: as a share of its value, and on a linear scale of its range.
const SLOW_SHARE: f32 = 0.05;
const SLOW_SHARE_OF_RANGE: f32 = 0.01;

/// Holds back a small change that follows another of its parameter closely, until the next line of a grid.
///
/// A lone change is never held, nor a large one, so a jump lands on its frame.
#[derive(Clone, Debug)]
pub(super) struct Thinning {
    step_frames: u64,
    now: u64,
    next_line: u64,
    /// For each parameter, the frame from which a change of it is a lone one.
    alone_from: Box<[u64]>,
    is_holding: bool,
}

impl Thinning {
    pub fn new(params: usize, rate_hz: f32) -> Self {
        let step_frames = u64::from(seconds_to_ticks(STEP_S, rate_hz)) * TICK as u64;
        let alone_from = vec![0; params].into();
        Self { step_frames, now: 0, next_line: 0, alone_from, is_holding: false }
    }

    pub fn reset(&mut self) {
        (self.now, self.next_line, self.is_holding) = (0, 0, false);
        self.alone_from.fill(0);
    }

    /// Tells whether this change of a parameter waits.
    #[inline]
    pub fn holds(&mut self, index: usize, scale: Scale, [from, to]: [f32; 2]) -> bool {
        let alone_from =
            std::mem::replace(&mut self.alone_from[index], self.now + self.step_frames);
        if self.now >= alone_from.min(self.next_line) || scale.is_stepped() {
            return false;
        }
        let slack = match scale {
            Scale::Power { min, max, exponent: 1 } => SLOW_SHARE_OF_RANGE * (max - min),
            _ => SLOW_SHARE * from.abs(),
        };
        let waited = (self.now + self.step_frames - alone_from) as u32;
        let holds = (to - from).abs() * self.step_frames as u32 as f32 <= slack * waited as f32;
        self.is_holding |= holds;
        holds
    }

    /// Tells whether any change has been waiting, which then no longer does.
    #[inline(always)]
    pub fn release(&mut self) -> bool {
        std::mem::take(&mut self.is_holding)
    }

    /// The frames for which a change still waits, if one does.
    #[inline(always)]
    pub fn frames_left(&self) -> Option<usize> {
        self.is_holding.then(|| (self.next_line - self.now) as usize)
    }

    /// Lets frames pass, and tells whether a change is due.
    #[inline(always)]
    pub fn advance(&mut self, frames: usize) -> bool {
        self.now += frames as u64;
        let is_due = self.now >= self.next_line && self.release();
        while self.next_line < self.now {
            self.next_line += self.step_frames;
        }
        is_due
    }
}
