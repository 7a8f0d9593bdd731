//! A gate that the dry sound opens, and that cuts the tail off a set time after each hit.

use crate::control::{Ramp, Span, TICK, seconds_to_ticks, smoothstep};
use crate::dynamics::Follower;

/// It opens for input within 15 dB of the recent peak, so it needs no threshold.
const THRESHOLD_SHARE: f32 = 0.18;
const PEAK_MEMORY_S: f32 = 2.0;
/// -70 dBFS.
const QUIETEST_HIT: f32 = 3e-4;
const OPENING_S: f32 = 0.005;
const CLOSING_S: f32 = 0.03;

pub(super) struct Gate {
    rate_hz: f32,
    /// None leaves it open.
    hold_ticks: Option<u32>,
    ticks_since_hit: u32,
    recent_peak: Follower,
    opening: f32,
    gain: Ramp,
}

impl Gate {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            rate_hz,
            hold_ticks: None,
            ticks_since_hit: u32::MAX,
            recent_peak: Follower::new(0.0, PEAK_MEMORY_S, rate_hz / TICK as f32),
            opening: 1.0,
            gain: Ramp::at(1.0),
        }
    }

    pub fn set(&mut self, hold_s: Option<f32>) {
        self.hold_ticks = hold_s.map(|hold_s| seconds_to_ticks(hold_s, self.rate_hz));
    }

    pub fn reset(&mut self) {
        let opening = f32::from(self.hold_ticks.is_none());
        let (hold_ticks, gain) = (self.hold_ticks, Ramp::at(opening));
        *self = Self { hold_ticks, opening, gain, ..Self::new(self.rate_hz) };
    }

    /// The gain for a tick whose input has this peak.
    #[inline(always)]
    pub fn next(&mut self, peak: f32) -> Span {
        let is_hit = peak > QUIETEST_HIT.max(THRESHOLD_SHARE * self.recent_peak.follow(peak));
        self.ticks_since_hit = if is_hit { 0 } else { self.ticks_since_hit.saturating_add(1) };
        let is_open = self.hold_ticks.is_none_or(|hold| self.ticks_since_hit < hold);
        let per_s = if is_open { 1.0 / OPENING_S } else { -1.0 / CLOSING_S };
        self.opening = (self.opening + per_s * TICK as f32 / self.rate_hz).clamp(0.0, 1.0);
        self.gain.advance(smoothstep(self.opening));
        self.gain.span()
    }
}
