//! What sets a string going: one period of the force that it then puts on the bridge.

use super::design::comb;
use super::within;
use crate::control::{Span, TICK};
use crate::filter::{Svf, SvfCoefficients, warp};
use crate::random::Random;
use std::f32::consts::{PI, TAU};

/// Harmonics above this hold too little energy to matter to the level.
const COUNTED_HARMONICS: usize = 96;
/// The scrape of a pick, at 48 kHz.
const PICK_SCRAPE: f32 = 0.06;
/// The softening filter has fallen 100 dB after this many time constants.
const SETTLING: f32 = 14.0;

/// What touches the string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Exciter {
    /// A round release.
    Finger,
    /// A sharp release, with a little scrape.
    #[default]
    Pick,
    /// A blow, which favours the overtones.
    Hammer,
    /// Karplus and Strong's burst of noise, which differs for each note.
    Noise,
}

impl Exciter {
    /// Where a stroke on A3 starts to lose treble. A real contact is shorter on a higher string.
    pub(super) fn corner_hz(self, hardness: f32, pitch_hz: f32) -> f32 {
        let (softest_hz, key_follow) = match self {
            Self::Finger => (300.0, 0.3),
            Self::Pick => (1000.0, 0.3),
            Self::Hammer => (250.0, 0.6),
            Self::Noise => (800.0, 0.3),
        };
        let corner_hz = softest_hz * (4.0 * hardness).exp2() * (pitch_hz / 220.0).powf(key_follow);
        corner_hz.max(1.5 * pitch_hz)
    }
}

/// One pluck or blow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    /// What touches the string.
    pub exciter: Exciter,
    /// From 0 to 1, over four octaves of treble.
    pub hardness: f32,
    /// Where it is touched, as a share of its length, from 0.02 to 0.5.
    pub position: f32,
    /// The RMS level at which the string starts, whatever its pitch and tone. A negative one
    /// pushes the string the other way.
    pub level: f32,
}

impl Default for Stroke {
    fn default() -> Self {
        Self { exciter: Exciter::Pick, hardness: 0.5, position: 0.14, level: 0.1 }
    }
}

/// A stroke under way. It has no mean, so it leaves no offset in the loop.
#[derive(Clone, Debug)]
pub(super) struct Force {
    pub string: usize,
    pub gain: f32,
    /// The frame of this tick that is next to be written.
    pub frame: usize,
    exciter: Exciter,
    age: f32,
    end: f32,
    period: f32,
    position: f32,
    scrape: f32,
    /// One sequence twice: on its way to the bridge, and back from the other end.
    noise: [Random; 2],
    softening: SvfCoefficients,
    filter: Svf,
}

impl Force {
    /// `period` is in frames, and `pickup` is the string's.
    pub fn new(stroke: &Stroke, period: f32, pickup: f32, seed: u32, rate_hz: f32) -> Self {
        let pitch_hz = rate_hz / period;
        let corner_hz = stroke.exciter.corner_hz(within(stroke.hardness, 0.0, 1.0), pitch_hz);
        let corner_hz = corner_hz.min(0.4 * rate_hz);
        let position = within(stroke.position, 0.02, 0.5);
        let scrape = match stroke.exciter {
            Exciter::Noise => 1.0,
            Exciter::Pick => PICK_SCRAPE * position.sqrt() * (rate_hz / 48_000.0).sqrt(),
            Exciter::Finger | Exciter::Hammer => 0.0,
        };
        let mut force = Self {
            string: 0,
            gain: 1.0,
            frame: 0,
            exciter: stroke.exciter,
            age: 0.0,
            end: period * (1.0 + position) + SETTLING * rate_hz / (TAU * corner_hz) + TICK as f32,
            period,
            position,
            scrape,
            noise: [Random::new(seed), Random::new(seed)],
            softening: SvfCoefficients::new(warp(corner_hz, rate_hz), 2.0),
            filter: Svf::default(),
        };
        let power = match stroke.exciter {
            Exciter::Noise => force.clone().measured_power(),
            _ => force.harmonic_power(warp(corner_hz, rate_hz), pickup),
        };
        force.gain =
            within(stroke.level.abs(), 0.0, 4.0).copysign(stroke.level) / power.max(1e-12).sqrt();
        force
    }

    fn measured_power(mut self) -> f32 {
        (0..self.end as usize).map(|_| self.next().powi(2)).sum::<f32>() / self.period
    }

    /// The power of the string's harmonics, through the softening and the pickup.
    fn harmonic_power(&self, corner: f32, pickup: f32) -> f32 {
        let (pickup, ripple) = comb(pickup);
        let steps = [PI * self.position, TAU * pickup, PI / self.period].map(f32::sin_cos);
        let (mut angles, mut power) = (steps, 0.0);
        for harmonic in 1..=COUNTED_HARMONICS.min((0.49 * self.period) as usize) {
            let [(touched, _), (_, picked), (sin, cos)] = angles;
            let shape = match self.exciter {
                Exciter::Hammer => 4.0 / self.period,
                _ => 2.0 / (PI * harmonic as f32),
            };
            let amplitude = shape * touched / (1.0 + (sin / (cos * corner)).powi(2));
            power += 0.5 * amplitude * amplitude * (1.0 - ripple * picked);
            for ((sin, cos), step) in angles.iter_mut().zip(steps) {
                (*sin, *cos) = (*sin * step.1 + *cos * step.0, *cos * step.1 - *sin * step.0);
            }
        }
        power
    }

    pub fn is_over(&self) -> bool {
        self.age >= self.end
    }

    /// Adds what has not yet been added to this tick.
    pub fn add_to(&mut self, span: &mut Span) {
        for sample in &mut span[self.frame..] {
            *sample += self.gain * self.next();
        }
        self.frame = TICK;
    }

    #[inline]
    fn next(&mut self) -> f32 {
        let (age, reflection) = (self.age, self.position * self.period);
        let step = |at: f32| (age - at + 1.0).clamp(0.0, 1.0);
        let mut force = match self.exciter {
            Exciter::Finger | Exciter::Pick => {
                1.0 - step(reflection) - self.position * (1.0 - step(self.period))
            }
            Exciter::Hammer => 1.0 - step(1.0) - step(reflection) + step(reflection + 1.0),
            Exciter::Noise => 0.0,
        };
        if age < self.period {
            force += self.scrape * self.noise[0].bipolar();
        }
        if (0.0..self.period).contains(&(age - ((reflection + 0.5) as u32).max(1) as f32)) {
            force -= self.scrape * self.noise[1].bipolar();
        }
        self.age += 1.0;
        self.filter.next(force, &self.softening).low
    }
}
