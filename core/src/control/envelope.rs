//! Attack, decay, sustain and release, once a tick.

use super::{Ramp, Span, TICK};
use crate::units::decay_gain;

/// A release that has fallen this far (100 dB) has ended.
const SILENT: f32 = 1e-5;

/// The steps of an [`Envelope`]. Voices share one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Adsr {
    attack_step: f32,
    decay_gain: f32,
    sustain: f32,
    release_gain: f32,
}

impl Adsr {
    /// The attack is a straight line. Decay and release are times to fall 60 dB.
    pub fn new(attack_s: f32, decay_s: f32, sustain: f32, release_s: f32, rate_hz: f32) -> Self {
        Self::with_step(attack_s, decay_s, sustain, release_s, TICK as f32 / rate_hz)
    }

    /// The same for an envelope whose tick lasts `tick_s`.
    pub(crate) fn with_step(
        attack_s: f32,
        decay_s: f32,
        sustain: f32,
        release_s: f32,
        tick_s: f32,
    ) -> Self {
        Self {
            attack_step: tick_s / attack_s.max(tick_s),
            decay_gain: decay_gain(tick_s, decay_s),
            sustain,
            release_gain: decay_gain(tick_s, release_s),
        }
    }
}

/// The level of one note, from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    level: Ramp,
    attacking: bool,
}

impl Envelope {
    /// An envelope at rest.
    pub const SILENT: Self = Self { level: Ramp::at(0.0), attacking: false };

    /// Starts an attack from the present level.
    pub fn trigger(&mut self) {
        self.attacking = true;
    }

    /// Starts the next tick, and returns the level at its end. That is 0 once a release is over.
    #[inline]
    pub fn tick(&mut self, adsr: &Adsr, held: bool) -> f32 {
        let level = self.level.value();
        let next = match (held, self.attacking) {
            (true, true) => (level + adsr.attack_step).min(1.0),
            (true, false) => adsr.sustain + (level - adsr.sustain) * adsr.decay_gain,
            (false, _) if level < SILENT => 0.0,
            (false, _) => level * adsr.release_gain,
        };
        self.attacking &= held && next < 1.0;
        self.level.advance(next);
        next
    }

    /// The level at each frame of this tick.
    #[inline(always)]
    pub fn span(&self) -> Span {
        self.level.span()
    }
}
