//! Automatic gain control, which keeps resonance within reach of the input's loudness.
//!
//! A string gains 60 dB or more on a tone at its own pitch, and next to nothing on a drum, so no
//! fixed gain suits both. Loud strings take less input instead, which leaves their decay alone.
//! Only ratios of levels count, so the box sounds the same however hard it is driven.

use crate::control::{Ramp, Span, TICK};
use crate::dynamics::{Follower, lag_share, mean_power};
use crate::units::NEPERS_IN_60_DB;

/// A mean square below this (-160 dB) is silence.
const SILENT: f32 = 1e-16;
const ATTACK_S: f32 = 0.005;
const SHORTEST_MEMORY_S: f32 = 0.2;
const OUTPUT_LEVEL_S: f32 = 0.02;
/// A lone string saturates at this multiple of the input's level.
const STRING_HEADROOM: f32 = 1.1;
/// All the strings together saturate at this multiple of the input's power.
const BOX_HEADROOM: f32 = 3.0;

#[derive(Clone, Debug)]
pub(super) struct GainControl {
    tick_hz: f32,
    attack_share: f32,
    release_share: f32,
    headroom: f32,
    /// It falls no faster than the strings' power, so that the two can be compared.
    input_power: f32,
    output_power: Follower,
    input_gain: Ramp,
}

impl GainControl {
    pub fn new(rate_hz: f32) -> Self {
        let tick_hz = rate_hz / TICK as f32;
        Self {
            tick_hz,
            attack_share: lag_share(ATTACK_S, tick_hz),
            release_share: 0.0,
            headroom: 1.0,
            input_power: 0.0,
            output_power: Follower::new(OUTPUT_LEVEL_S, OUTPUT_LEVEL_S, tick_hz),
            input_gain: Ramp::at(1.0),
        }
    }

    /// `sharing` is the number of strings among which the input is divided.
    pub fn set(&mut self, longest_decay_s: f32, sharing: f32) {
        let decay_ticks = longest_decay_s.max(SHORTEST_MEMORY_S) * self.tick_hz;
        self.release_share = 2.0 * NEPERS_IN_60_DB / decay_ticks;
        // A held tone rings about the square root of the strings, through their overtones.
        self.headroom = STRING_HEADROOM / sharing.sqrt().sqrt();
    }

    pub fn reset(&mut self) {
        self.output_power.reset();
        self.input_power = 0.0;
        self.input_gain = Ramp::at(1.0);
    }

    /// The level at which one string takes half of its input.
    #[inline(always)]
    pub fn saturation(&self) -> f32 {
        self.headroom * self.input_power.sqrt()
    }

    /// How much of the input the whole box takes in this tick.
    #[inline(always)]
    pub fn input_gain(&self) -> Span {
        self.input_gain.span()
    }

    /// Learns from a finished tick.
    #[inline(always)]
    pub fn listen(&mut self, input: &[Span; 2], output: &[Span; 2]) {
        let change = power(input) - self.input_power;
        let share = if change > 0.0 { self.attack_share } else { self.release_share };
        self.input_power += change * share;
        let output_power = self.output_power.follow(power(output));
        let excess = (output_power / (BOX_HEADROOM * self.input_power + SILENT)).min(1e6);
        self.input_gain.advance(1.0 / (1.0 + excess * excess));
    }
}

/// The mean square.
#[inline(always)]
fn power([left, right]: &[Span; 2]) -> f32 {
    0.5 * (mean_power(left) + mean_power(right))
}
