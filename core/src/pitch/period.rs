//! How well the newest stretch of a sound matches what came each lag before it.
//!
//! This is the normalised square difference function (NSDF) of McLeod and Wyvill (2005). Each lag
//! has a window of its own, so a high note is known sooner than a low one.

use crate::numeric::vertex;
use crate::simd::Lanes;
use fearless_simd::{f32x16, prelude::*};

pub(super) const LAGS: usize = 256;
/// Lags that share a window, and are summed side by side.
const GROUP: usize = 64;
const VECTORS: usize = GROUP / 16;
/// No window is longer than the longest lag.
pub(super) const HISTORY: usize = 2 * LAGS;
/// In a shorter window, the ringing of a formant between two pulses of a low voice is a pitch.
const SHORTEST_WINDOW_S: f32 = 0.015;
/// A shorter period wins while it misses a perfect match by no more than this many times what the
/// best one does, and this much besides. Every multiple of a period matches too.
const RIVAL_RATIO: f32 = 1.5;
const RIVAL_MARGIN: f32 = 0.05;
/// A short period is measured over as many of itself as fit in so many lags.
const REFINING_LAGS: f32 = 64.0;

/// A lag that matches better than those beside it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Period {
    pub frames: f32,
    /// 1 for a perfect match.
    pub clarity: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Nsdf {
    shortest_window: usize,
    /// How many lags are in use.
    lags: usize,
    of_lag: [f32; LAGS],
}

impl Nsdf {
    pub fn new(lowest_hz: f32, rate_hz: f32) -> Self {
        Self {
            shortest_window: ((SHORTEST_WINDOW_S * rate_hz) as usize).min(LAGS),
            lags: ((rate_hz / lowest_hz) as usize + 3).min(LAGS),
            of_lag: [0.0; LAGS],
        }
    }

    /// Takes the sound with its newest frame first, and returns its mean power of late.
    #[inline(always)]
    pub fn measure<S: Simd>(&mut self, simd: S, past: &[f32; HISTORY]) -> f32 {
        let (mut energies, mut total) = ([0.0; HISTORY + 1], 0.0);
        for (energy, sample) in energies[1..].iter_mut().zip(past) {
            total += sample * sample;
            *energy = total;
        }
        for first in (0..self.lags).step_by(GROUP) {
            let window = (first + GROUP).min(self.lags).max(self.shortest_window);
            let mut sums = [f32x16::splat(simd, 0.0); VECTORS];
            for (&sample, earlier) in past[..window].iter().zip(past[first..].windows(GROUP)) {
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum = f32x16::load(simd, earlier, 16 * vector).mul_add(sample, *sum);
                }
            }
            for (sum, lag) in sums.into_iter().zip((first..).step_by(16)) {
                let earlier = f32x16::load(simd, &energies, lag + window)
                    - f32x16::load(simd, &energies, lag);
                // A sound that swells or fades is no less periodic, but a tail is not its own attack.
                let mean = (earlier * energies[window]).max(0.0).sqrt();
                let scale = mean.max((earlier + energies[window]) * 0.45) + 1e-20;
                (sum / scale).save(&mut self.of_lag, lag);
            }
        }
        energies[self.shortest_window] / self.shortest_window as f32
    }

    /// The shortest period that matches about as well as any.
    pub fn best(&self) -> Option<Period> {
        let miss = 1.0 - self.periods().map(|period| period.clarity).fold(0.0, f32::max).min(1.0);
        self.periods().find(|period| 1.0 - period.clarity < RIVAL_RATIO * miss + RIVAL_MARGIN)
    }

    /// The period nearest to `frames`, if there is one within `reach` frames of it.
    pub fn near(&self, frames: f32, reach: f32) -> Option<Period> {
        let lags =
            ((frames - reach) as usize).max(1)..((frames + reach) as usize + 2).min(self.lags - 1);
        let distance = |period: &Period| (period.frames - frames).abs();
        lags.filter_map(|lag| self.peak(lag)).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// A period's length, to a finer share of a frame than one peak gives.
    pub fn refined(&self, period: Period) -> f32 {
        let count = (REFINING_LAGS / period.frames).floor().max(1.0);
        let several = self.near(count * period.frames, 0.25 * period.frames);
        several.map_or(period.frames, |several| several.frames / count)
    }

    /// A period comes only after the match has been negative.
    fn periods(&self) -> impl Iterator<Item = Period> {
        let first = self.of_lag.iter().position(|&value| value < 0.0).unwrap_or(LAGS);
        (first.max(1)..self.lags - 1).filter_map(|lag| self.peak(lag))
    }

    #[inline]
    fn peak(&self, lag: usize) -> Option<Period> {
        let three @ [before, here, after] = *self.of_lag[lag - 1..].first_chunk()?;
        (here > 0.0 && here > before && here >= after).then(|| {
            let (offset, clarity) = vertex(three);
            Period { frames: lag as f32 + offset, clarity }
        })
    }
}
