//! From a sound to its fundamental, with no look ahead.

use super::period::{HISTORY, LAGS, Nsdf, Period};
use crate::denormal::FlushDenormals;
use crate::dynamics::Follower;
use crate::filter::{Svf, SvfCoefficients, warp};
use crate::simd::InstructionSet;
use crate::units::seconds_to_frames;
use fearless_simd::dispatch;
use std::f32::consts::SQRT_2;
use std::ops::RangeInclusive;

/// The fundamentals that a [`PitchTracker`] finds.
pub const TRACKED_HZ: RangeInclusive<f32> = 50.0..=1600.0;
/// The sound is decimated to at most this rate, at which the lags reach the lowest pitch.
const FASTEST_RATE_HZ: f32 = *TRACKED_HZ.start() * (LAGS - 4) as f32;
/// The low harmonics tell the pitch. Rumble makes all lags alike, and hiss makes none so.
const BAND_HZ: [f32; 2] = [60.0, 900.0];
/// How often it judges the pitch.
pub(crate) const HOP_S: f32 = 0.004;
const LONGEST_HOP: usize = 64;
/// The clarity that starts a pitch, and the one that keeps it going.
const CLEAR: f32 = 0.8;
const STILL_CLEAR: f32 = 0.6;
/// A period that moves by more than this share in a hop is another note, or a mistake.
const WIDEST_GLIDE: f32 = 0.08;
/// Hops for which a new period has to last: after no pitch, and against one that is still there.
const HOPS_TO_START: u32 = 2;
const HOPS_TO_LEAP: u32 = 5;
/// A power under this (-80 dBFS) has no pitch, nor has hum this far (35 dB) under recent sound.
const SILENT_POWER: f32 = 1e-8;
const BACKGROUND_SHARE: f32 = 3e-4;
const RECENT_S: f32 = 0.5;

/// Follows the fundamental of one voice or instrument, a few periods behind it.
///
/// Only its making allocates, and how the sound is split into blocks makes no difference.
#[derive(Clone, Debug)]
pub struct PitchTracker {
    instructions: InstructionSet,
    /// Input frames in one decimated frame, and the rate of those.
    decimation: usize,
    rate_hz: f32,
    hop: usize,
    band: [SvfCoefficients; 2],

    /// The decimated frame so far, and the input frames in it.
    sum: (f32, usize),
    filters: [Svf; 2],
    /// Newest first, after the room that this hop has yet to fill.
    past: Box<[f32; HISTORY + LONGEST_HOP]>,
    room: usize,
    nsdf: Box<Nsdf>,
    recent_power: Follower,
    period: Option<Period>,
    /// The length of a period that may take over, and the hops for which it has been the best.
    rival: (f32, u32),
}

impl PitchTracker {
    /// A tracker that has heard nothing.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_instruction_set(rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(rate_hz: f32, instructions: InstructionSet) -> Self {
        let decimation = ((rate_hz / FASTEST_RATE_HZ).ceil() as usize).max(1);
        let rate_hz = rate_hz / decimation as f32;
        let hop = seconds_to_frames(HOP_S, rate_hz).clamp(1, LONGEST_HOP);
        Self {
            instructions,
            decimation,
            rate_hz,
            hop,
            band: BAND_HZ.map(|hz| SvfCoefficients::new(warp(hz, rate_hz), SQRT_2)),
            sum: (0.0, 0),
            filters: Default::default(),
            past: Box::new([0.0; HISTORY + LONGEST_HOP]),
            room: hop,
            nsdf: Box::new(Nsdf::new(*TRACKED_HZ.start(), rate_hz)),
            recent_power: Follower::new(HOP_S, RECENT_S, HOP_S.recip()),
            period: None,
            rival: (0.0, 0),
        }
    }

    /// Forgets what it has heard.
    pub fn reset(&mut self) {
        (self.sum, self.filters, self.period, self.rival) = Default::default();
        self.past.fill(0.0);
        self.room = self.hop;
        self.recent_power.reset();
    }

    /// Listens, and tells whether it has judged the pitch anew, which it does every 4 ms.
    pub fn process(&mut self, samples: &[f32]) -> bool {
        let (_flush, mut judged) = (FlushDenormals::enable(), false);
        for sample in samples {
            self.sum = (self.sum.0 + sample, self.sum.1 + 1);
            if self.sum.1 == self.decimation {
                let mean = std::mem::take(&mut self.sum).0 / self.decimation as f32;
                let high = self.filters[0].next(mean, &self.band[0]).high;
                self.room -= 1;
                self.past[self.room] = self.filters[1].next(high, &self.band[1]).low;
                if self.room == 0 {
                    self.end_hop();
                    judged = true;
                }
            }
        }
        judged
    }

    /// The fundamental, or none in silence and in noise.
    pub fn hz(&self) -> Option<f32> {
        self.period.map(|period| self.rate_hz / period.frames)
    }

    /// From 0, with no pitch, to 1 for a sound that repeats exactly.
    pub fn clarity(&self) -> f32 {
        self.period.map_or(0.0, |period| period.clarity.min(1.0))
    }

    fn end_hop(&mut self) {
        let Some(past) = self.past.first_chunk() else { return };
        let power = dispatch!(self.instructions.level, simd => self.nsdf.measure(simd, past));
        if !power.is_finite() {
            return self.reset();
        }
        let floor = SILENT_POWER.max(BACKGROUND_SHARE * self.recent_power.follow(power));
        let period = if power > floor { self.choose() } else { None };
        self.period = period.map(|period| Period { frames: self.nsdf.refined(period), ..period });
        self.past.copy_within(..HISTORY, self.hop);
        self.room = self.hop;
    }

    /// The period that carries on from the last, until another has been better for long enough.
    fn choose(&mut self) -> Option<Period> {
        let continued = self
            .period
            .and_then(|last| self.nsdf.near(last.frames, WIDEST_GLIDE * last.frames))
            .filter(|period| period.clarity > STILL_CLEAR);
        let is_near = |a: f32, b: f32| (a - b).abs() < WIDEST_GLIDE * b;
        let rival = self.nsdf.best().filter(|best| {
            best.clarity > CLEAR
                && best.frames * TRACKED_HZ.end() > self.rate_hz
                && !continued.is_some_and(|period| is_near(best.frames, period.frames))
        });
        let (last_frames, hops) = self.rival;
        self.rival = rival.map_or((0.0, 0), |Period { frames, .. }| {
            (frames, if is_near(frames, last_frames) { hops + 1 } else { 1 })
        });
        let needed = if continued.is_some() { HOPS_TO_LEAP } else { HOPS_TO_START };
        if self.rival.1 >= needed { rival } else { continued }
    }
}
