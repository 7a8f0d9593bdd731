//! Chooses the carrier, softens its sudden entries, and turns a share of it into noise.

use super::GLIDE_S;
use super::settings::{Carrier, Settings};
use super::synth::Synth;
use crate::control::{Glide, Ramp, Span, TICK, copy_frames};
use crate::dynamics::{Follower, mean_power};
use crate::oscillator::{Colour, Noise};
use crate::simd::InstructionSet;
use std::ops::Range;

/// Above this RMS level (-36 dBFS) the carrier's level hardly matters. Below it the output fades.
pub(super) const KNEE: f32 = 0.016;
const PINK_RMS: f32 = 0.17;
const POWER_LAG_S: f32 = 0.02;
/// The gains lag the carrier by two ticks, and would let one that leaps out of silence burst
/// through. So it is clipped, before the filters, at this many times its recent peaks.
const HEADROOM: f32 = 2.0;
const PEAK_ATTACK_S: f32 = 0.002;
const PEAK_RELEASE_S: f32 = 0.3;
const SOURCES: [Carrier; 4] =
    [Carrier::Synth, Carrier::Sidechain, Carrier::Noise, Carrier::RightChannel];

#[derive(Clone, Debug)]
pub(super) struct CarrierMixer {
    pub synth: Synth,
    noise: Noise,
    /// For each of [`SOURCES`], which are in the order of their declaration.
    shares: [Glide; 4],
    breath: Glide,
    peak: Follower,
    ceiling: Ramp,
    power: Follower,
    tone_gain: Ramp,
    noise_gain: Ramp,
    adds_noise: bool,
    /// This tick so far, before any noise was added.
    tone: [Span; 2],
}

impl CarrierMixer {
    pub fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        let (glide, ticks_per_s) = (Glide::new(0.0, GLIDE_S, rate_hz), rate_hz / TICK as f32);
        Self {
            synth: Synth::new(rate_hz, instructions),
            noise: Noise::new(0, rate_hz),
            shares: [glide; 4],
            breath: glide,
            peak: Follower::new(PEAK_ATTACK_S, PEAK_RELEASE_S, ticks_per_s),
            ceiling: Ramp::at(0.0),
            power: Follower::new(POWER_LAG_S, POWER_LAG_S, ticks_per_s),
            tone_gain: Ramp::at(1.0),
            noise_gain: Ramp::at(0.0),
            adds_noise: false,
            tone: [Span::ZERO; 2],
        }
    }

    pub fn set(&mut self, settings: &Settings) {
        for (share, source) in self.shares.iter_mut().zip(SOURCES) {
            share.set(f32::from(source == settings.carrier));
        }
        self.breath.set(settings.breath.clamp(0.0, 1.0));
        self.synth.set(&settings.synth);
    }

    pub fn reset(&mut self) {
        self.shares.iter_mut().chain([&mut self.breath]).for_each(Glide::settle);
        self.synth.reset();
        self.noise.reset();
        self.peak.reset();
        self.power.reset();
        (self.ceiling, self.tone) = (Ramp::at(0.0), [Span::ZERO; 2]);
        self.tone_gain = Ramp::at(1.0);
        self.noise_gain = Ramp::at(0.0);
    }

    /// The share of `source` in the carrier.
    #[inline(always)]
    pub fn share(&self, source: Carrier) -> &Glide {
        &self.shares[source as usize]
    }

    /// The RMS level.
    #[inline(always)]
    pub fn level(&self) -> f32 {
        self.power.level().sqrt()
    }

    /// From 0 to 1: how far the carrier is above its knee.
    #[inline(always)]
    pub fn presence(&self) -> f32 {
        (self.power.level() / (self.power.level() + KNEE * KNEE)).sqrt()
    }

    /// Whether the synth is heard. Its voices stand still while it is not.
    pub fn has_synth(&self) -> bool {
        !self.share(Carrier::Synth).rests_at(0.0)
    }

    /// Starts a tick in which `unvoiced` of the tone is to turn into noise.
    #[inline(always)]
    pub fn tick(&mut self, unvoiced: f32) {
        let synth_was_off = !self.has_synth();
        Glide::tick_all(self.shares.each_mut());
        if synth_was_off && self.has_synth() {
            self.synth.forget_releases();
        }
        self.breath.tick();
        let [left, right] = &self.tone;
        self.ceiling.advance(HEADROOM * (self.peak.follow(left.peak().max(right.peak())) + KNEE));
        let power = self.power.follow(0.5 * (mean_power(left) + mean_power(right)));
        let tone_share = (1.0 - self.breath.value()) * (1.0 - unvoiced);
        self.adds_noise = tone_share < 1.0 || self.noise_gain.value() > 0.0;
        self.tone_gain.advance(tone_share.sqrt());
        self.noise_gain.advance(((1.0 - tone_share) * power).sqrt() / PINK_RMS);
    }

    /// Makes some frames of this tick. The result's other frames mean nothing.
    #[inline(always)]
    pub fn process(
        &mut self,
        right_input: &Span,
        sidechain: &[Span; 2],
        frames: Range<usize>,
    ) -> [Span; 2] {
        let (mut tone, mut noise) = ([Span::ZERO; 2], Span::ZERO);
        if self.adds_noise || !self.share(Carrier::Noise).rests_at(0.0) {
            self.noise.fill(Colour::Pink, &mut noise[frames.clone()]);
        }
        if self.has_synth() {
            let [left, right] = &mut tone;
            self.synth.add_to([&mut left[frames.clone()], &mut right[frames.clone()]]);
        }
        let ceiling = self.ceiling.span();
        for (side, tone) in tone.iter_mut().enumerate() {
            let mut sum = Span::ZERO;
            for (share, source) in
                self.shares.iter().zip([&*tone, &sidechain[side], &noise, right_input])
            {
                if !share.rests_at(0.0) {
                    sum += *source * share.span();
                }
            }
            for (sample, &ceiling) in sum.iter_mut().zip(ceiling.iter()) {
                *sample = if sample.abs() > ceiling { ceiling.copysign(*sample) } else { *sample };
            }
            copy_frames(&mut self.tone[side][frames.clone()], &sum[frames.clone()]);
            *tone = if self.adds_noise {
                sum * self.tone_gain.span() + noise * self.noise_gain.span()
            } else {
                sum
            };
        }
        tone
    }
}
