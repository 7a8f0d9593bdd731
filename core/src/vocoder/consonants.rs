//! Listens to the voice as a whole: for the gate, and for the hiss that bands of a tone cannot say.

use super::GLIDE_S;
use super::settings::Settings;
use crate::control::{Glide, Ramp, Span, TICK, copy_frames};
use crate::dynamics::{Follower, mean_power};
use crate::filter::{Cascade, Section, warp};
use crate::simd::InstructionSet;
use crate::units::db_to_gain;
use std::ops::Range;

/// Vowels have little above this, and S, SH, F and T have much.
const HISS_HZ: f32 = 4000.0;
/// Fourth-order Butterworth.
const HISS_DAMPINGS: [f32; 2] = [1.847_759, 0.765_366_85];
/// The shares of the voice's power above [`HISS_HZ`] over which it turns from voiced to unvoiced.
const UNVOICED_SHARES: Range<f32> = 0.08..0.35;
const HISS_LAG_S: f32 = 0.004;
const GATE_ATTACK_S: f32 = 0.002;
const GATE_RELEASE_S: f32 = 0.02;
/// Where a gate that is off glides to.
const OPEN_GATE_DB: f32 = -120.0;

#[derive(Clone, Debug)]
pub(super) struct Consonants {
    high_pass: Cascade<1>,
    unvoiced_amount: Glide,
    high_band_amount: Glide,
    gate_db: Glide,
    gate_power: f32,

    /// The voice and its top in this tick so far.
    heard: [Span; 2],
    powers: [Follower; 2],
    gate_level: Follower,
    gate: f32,
    unvoiced: f32,
    high_band_gain: Ramp,
    listening: bool,
}

impl Consonants {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        let (glide, ticks_per_s) = (Glide::new(0.0, GLIDE_S, rate_hz), rate_hz / TICK as f32);
        let (mut high_pass, corner) =
            (Cascade::new(instructions), warp(HISS_HZ.min(0.35 * rate_hz), rate_hz));
        high_pass.set_targets(
            &HISS_DAMPINGS.map(|damping| Section { corner, damping, mix: [1.0, 0.0, 0.0] }),
            None,
        );
        Self {
            high_pass,
            unvoiced_amount: glide,
            high_band_amount: glide,
            gate_db: glide,
            gate_power: 0.0,
            heard: [Span::ZERO; 2],
            powers: [Follower::new(HISS_LAG_S, HISS_LAG_S, ticks_per_s); 2],
            gate_level: Follower::new(GATE_ATTACK_S, GATE_RELEASE_S, ticks_per_s),
            gate: 0.0,
            unvoiced: 0.0,
            high_band_gain: Ramp::at(0.0),
            listening: false,
        }
    }

    pub fn set(&mut self, settings: &Settings) {
        self.unvoiced_amount.set(settings.unvoiced.clamp(0.0, 1.0));
        self.high_band_amount.set(settings.high_band.clamp(0.0, 1.0));
        self.gate_db.set(settings.gate_db.unwrap_or(OPEN_GATE_DB).clamp(OPEN_GATE_DB, 0.0));
    }

    pub fn reset(&mut self) {
        [&mut self.unvoiced_amount, &mut self.high_band_amount, &mut self.gate_db]
            .into_iter()
            .for_each(Glide::settle);
        self.refresh_gate();
        self.powers.iter_mut().chain([&mut self.gate_level]).for_each(Follower::reset);
        (self.heard, self.high_band_gain) = ([Span::ZERO; 2], Ramp::at(0.0));
        self.unvoiced = 0.0;
        self.listening = false;
    }

    /// About the RMS level of the voice.
    pub fn voice_level(&self) -> f32 {
        self.gate_level.level().sqrt()
    }

    /// The voice in this tick so far.
    #[inline(always)]
    pub fn voice(&self) -> &Span {
        &self.heard[0]
    }

    /// From 0, shut, to 1.
    #[inline(always)]
    pub fn gate(&self) -> f32 {
        self.gate
    }

    /// The share of the carrier that should be noise.
    #[inline(always)]
    pub fn noise_share(&self) -> f32 {
        self.unvoiced * self.unvoiced_amount.value()
    }

    /// Starts a tick. The high band sounds only with the carrier, and only while nothing is frozen.
    #[inline(always)]
    pub fn tick(&mut self, thaw: f32, carrier_presence: f32) {
        let power = mean_power(&self.heard[0]);
        if self.gate_db.tick() {
            self.refresh_gate();
        }
        // Half open at the threshold, and 24 dB down at 6 dB under it.
        let closeness = self.gate_power / (self.gate_level.follow(power) + 1e-20);
        self.gate = 1.0 / (1.0 + closeness * closeness);

        Glide::tick_all([&mut self.unvoiced_amount, &mut self.high_band_amount]);
        let was_listening = self.listening;
        self.listening =
            !(self.unvoiced_amount.rests_at(0.0) && self.high_band_amount.rests_at(0.0));
        if !self.listening {
            return;
        }
        if !was_listening {
            self.high_pass.reset();
            self.heard[1] = Span::ZERO;
        }
        let share = self.powers[1].follow(mean_power(&self.heard[1]))
            / (self.powers[0].follow(power) + 1e-12);
        let Range { start, end } = UNVOICED_SHARES;
        self.unvoiced += (((share - start) / (end - start)).clamp(0.0, 1.0) - self.unvoiced) * thaw;
        self.high_band_gain
            .advance(self.high_band_amount.value() * self.gate * thaw * carrier_presence);
    }

    /// Hears some frames of this tick, and adds their high band to `output`.
    #[inline(always)]
    pub fn process(
        &mut self,
        voice: &[Span; 2],
        mono: &Span,
        output: &mut [Span; 2],
        frames: Range<usize>,
    ) {
        copy_frames(&mut self.heard[0][frames.clone()], &mono[frames.clone()]);
        if self.listening {
            let [mut left, mut right] = *voice;
            self.high_pass.process(&mut left[frames.clone()], &mut right[frames.clone()]);
            copy_frames(&mut self.heard[1][frames.clone()], &((left + right) * 0.5)[frames]);
            output[0] += left * self.high_band_gain.span();
            output[1] += right * self.high_band_gain.span();
        }
    }

    fn refresh_gate(&mut self) {
        let level_db = self.gate_db.value();
        self.gate_power = if level_db > OPEN_GATE_DB { db_to_gain(2.0 * level_db) } else { 0.0 };
    }
}
