//! A low-frequency oscillator that steps once a tick.

use super::TICK;
use crate::random::Random;
use std::f32::consts::TAU;

/// The shape of an [`Lfo`]. Those with steps need smoothing by whatever they move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wave {
    /// Rises from 0.
    Sine,
    /// Rises from 0.
    Triangle,
    /// Rises through the cycle.
    RampUp,
    /// Falls through the cycle.
    RampDown,
    /// High, then low.
    Square,
    /// A new random level each cycle.
    Steps,
    /// A smooth path through those levels.
    Drift,
}

impl Wave {
    /// In the order in which every menu lists them. Saved settings count on it.
    pub(crate) const ALL: [Self; 7] = {
        use Wave::*;
        [Sine, Triangle, RampUp, RampDown, Square, Steps, Drift]
    };
}

/// A position that advances at a steady rate. A position always gives the same value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lfo {
    cycles: f64,
    cycles_per_tick: f64,
}

impl Lfo {
    /// Sets the speed, and keeps the position.
    pub fn set(&mut self, hz: f32, rate_hz: f32) {
        self.cycles_per_tick = f64::from(hz) * TICK as f64 / f64::from(rate_hz);
    }

    /// Jumps to a position, counted in cycles from the start.
    pub fn locate(&mut self, cycles: f64) {
        self.cycles = cycles;
    }

    /// The position, counted in cycles from the start.
    pub fn cycles(&self) -> f64 {
        self.cycles
    }

    /// Advances one tick.
    #[inline]
    pub fn tick(&mut self) {
        self.cycles += self.cycles_per_tick;
    }

    /// Advances by a time at a speed, for a caller that does not step in ticks.
    pub(crate) fn advance(&mut self, hz: f32, time_s: f64) {
        self.cycles += f64::from(hz) * time_s;
    }

    /// From -1 to 1: the value `ahead` cycles from the position.
    #[inline]
    pub fn value(&self, wave: Wave, ahead: f32) -> f32 {
        let cycles = self.cycles + f64::from(ahead);
        let phase = (cycles - cycles.floor()) as f32;
        let level = |later: i64| Random::new((cycles.floor() as i64 + later) as u32).bipolar();
        match wave {
            Wave::Sine => (TAU * phase).sin(),
            Wave::Triangle => 4.0 * ((phase + 0.75).fract() - 0.5).abs() - 1.0,
            Wave::RampUp => 2.0 * phase - 1.0,
            Wave::RampDown => 1.0 - 2.0 * phase,
            Wave::Square => 1.0_f32.copysign(0.5 - phase),
            Wave::Steps => level(0),
            Wave::Drift => level(0) + (level(1) - level(0)) * super::smoothstep(phase),
        }
    }
}
