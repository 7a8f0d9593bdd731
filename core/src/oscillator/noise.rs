//! Seeded noise.

use crate::dynamics::lag_share;
use crate::random::Random;
use std::f32::consts::TAU;

const POLES: usize = 8;
const LOWEST_POLE_HZ: f32 = 8.0;
/// A higher rate than this spreads white noise thinner, which the pink gains make up for.
const USUAL_RATE_HZ: f32 = 48_000.0;

/// The slope of a noise's spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// Flat, and uniform from -1 to 1.
    White,
    /// Falls 3 dB an octave, with the same level in each octave at every rate. About -15 dBFS.
    Pink,
}

/// A source of noise that gives the same frames after each reset.
#[derive(Clone, Debug)]
pub struct Noise {
    seed: u32,
    random: Random,
    /// Pink noise is a sum of low-passes two octaves apart, each half as loud as the last.
    shares: [f32; POLES],
    gains: [f32; POLES],
    lows: [f32; POLES],
}

impl Noise {
    /// Different seeds give unrelated noises.
    pub fn new(seed: u32, rate_hz: f32) -> Self {
        let ratio = |pole: usize| (1 << pole) as f32;
        let time_s = |pole| 1.0 / (TAU * LOWEST_POLE_HZ * ratio(pole) * ratio(pole));
        let shares: [f32; POLES] = std::array::from_fn(|pole| lag_share(time_s(pole), rate_hz));
        // A low-pass near the Nyquist frequency stops falling, and would leave the top too bright.
        let trim = |pole: usize| 1.0 - 0.3 * shares[pole] * shares[pole];
        let gain = 2.8 * (rate_hz / USUAL_RATE_HZ).sqrt();
        Self {
            seed,
            random: Random::new(seed),
            shares,
            gains: std::array::from_fn(|pole| gain * trim(pole) / ratio(pole)),
            lows: [0.0; POLES],
        }
    }

    /// Starts again from the seed.
    pub fn reset(&mut self) {
        (self.random, self.lows) = (Random::new(self.seed), [0.0; POLES]);
    }

    /// Runs one frame.
    #[inline(always)]
    pub fn next(&mut self, colour: Colour) -> f32 {
        let white = self.random.bipolar();
        if colour == Colour::White {
            return white;
        }
        for pole in 0..POLES {
            self.lows[pole] += (white * self.gains[pole] - self.lows[pole]) * self.shares[pole];
        }
        let [a, b, c, d]: [f32; 4] = std::array::from_fn(|i| self.lows[i] + self.lows[i + 4]);
        (a + c) + (b + d)
    }

    /// Overwrites `output` with the next frames.
    #[inline(always)]
    pub fn fill(&mut self, colour: Colour, output: &mut [f32]) {
        let mut noise = self.clone();
        output.iter_mut().for_each(|sample| *sample = noise.next(colour));
        *self = noise;
    }
}
