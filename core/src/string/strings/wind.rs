//! Wind. It sheds eddies from a string at a rate that rises with its speed, and so excites the
//! overtones near that rate: a gust is both louder and higher.
//!
//! This is Strouhal's law of the aeolian tone (1878).

use super::Settings;
use crate::control::{Glide, Ramp, Span, TICK, smoothstep};
use crate::filter::{SvfCoefficients, advance, warp};
use crate::random::Random;
use crate::string::within;
use fearless_simd::{f32x4, prelude::*};
use std::f32::consts::PI;

const GLIDE_S: f32 = 0.05;
/// The RMS level of a full, steady wind.
const LEVEL: f32 = 0.12;
/// The width of the band of eddies, as 1/Q.
const WIDTH: f32 = 0.35;
/// A gust and a lull at their extremes are this far from the average speed.
const GUST_OCTAVES: f32 = 1.2;
/// Flurries are this much quicker than gusts.
const FLURRY_RATIO: f32 = 3.7;
const FLURRY_SHARE: f32 = 0.3;

/// A smooth path through random points between -1 and 1.
#[derive(Clone, Copy, Debug, Default)]
struct Wander {
    from: f32,
    to: f32,
    phase: f64,
}

impl Wander {
    fn next(&mut self, step: f32, random: &mut Random) -> f32 {
        self.phase += f64::from(step);
        if self.phase >= 1.0 {
            *self = Self { from: self.to, to: random.bipolar(), phase: self.phase.fract() };
        }
        let phase = self.phase as f32;
        self.from + (self.to - self.from) * smoothstep(phase)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Wind {
    rate_hz: f32,
    strength: Glide,
    log2_pitch_hz: Glide,
    gusts: Glide,
    step: f32,
    /// Apart from the noise, so that the same gusts come at every rate.
    weather: Random,
    wanders: [Wander; 2],
    noise: Random,
    gain: Ramp,
    /// The lanes are each side's second band-pass and then its first, which is a frame ahead.
    states: [[f32; 4]; 2],
    bands: [f32; 4],
}

impl Wind {
    /// A wind that has already reached its settings.
    pub fn new(settings: &Settings, rate_hz: f32) -> Self {
        let glide = Glide::new(0.0, GLIDE_S, rate_hz);
        let mut wind = Self {
            rate_hz,
            strength: glide,
            log2_pitch_hz: glide,
            gusts: glide,
            step: 0.0,
            weather: Random::new(1),
            wanders: Default::default(),
            noise: Random::new(2),
            gain: Ramp::at(0.0),
            states: Default::default(),
            bands: Default::default(),
        };
        wind.set(settings);
        for glide in [&mut wind.strength, &mut wind.log2_pitch_hz, &mut wind.gusts] {
            glide.settle();
        }
        wind
    }

    pub fn set(&mut self, settings: &Settings) {
        self.strength.set(within(settings.wind, 0.0, 1.0));
        self.log2_pitch_hz.set(within(settings.wind_pitch_hz, 50.0, 5000.0).log2());
        self.gusts.set(within(settings.gusts, 0.0, 1.0));
        self.step = 2.0 * within(settings.gust_rate_hz, 0.01, 10.0) * TICK as f32 / self.rate_hz;
    }

    /// The next tick of wind.
    #[inline(always)]
    pub fn blow<S: Simd>(&mut self, simd: S) -> [Span; 2] {
        let mut stereo = [Span::ZERO; 2];
        Glide::tick_all([&mut self.strength, &mut self.log2_pitch_hz, &mut self.gusts]);
        if self.strength.rests_at(0.0) {
            return stereo;
        }
        let gust = self.wanders[0].next(self.step, &mut self.weather);
        let flurry = self.wanders[1].next(self.step * FLURRY_RATIO, &mut self.weather);
        let octaves = GUST_OCTAVES * self.gusts.value() * (gust + FLURRY_SHARE * (flurry - gust));
        let hz = (self.log2_pitch_hz.value() + octaves).exp2().min(0.3 * self.rate_hz);
        let corner = warp(hz, self.rate_hz);
        let steps =
            SvfCoefficients::new(corner, WIDTH).steps().map(|step| f32x4::splat(simd, step));
        // Two band-passes keep this share of the power of uniform noise, and add Q each.
        let kept = PI / 6.0 * WIDTH * hz / self.rate_hz;
        let level = LEVEL * self.strength.value().powi(2) * (1.5 * octaves).exp2();
        // Each of them also gives twice its band.
        self.gain.advance(0.25 * level * WIDTH * WIDTH / kept.sqrt());
        let mut states = self.states.map(|state| f32x4::load_array(simd, state));
        let mut bands = f32x4::load_array(simd, self.bands);
        let [left, right] = &mut stereo;
        for (left, right) in left.iter_mut().zip(right.iter_mut()) {
            let noise = [self.noise.bipolar(), self.noise.bipolar(), 0.0, 0.0];
            let drive = bands.slide::<2>(f32x4::load_array(simd, noise)) - states[1];
            bands = advance(&mut states, drive, steps);
            *left = bands[0];
            *right = bands[1];
        }
        self.states = states.map(Into::into);
        self.bands = bands.into();
        [stereo[0] * self.gain.span(), stereo[1] * self.gain.span()]
    }
}
