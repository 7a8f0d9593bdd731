//! Frames as differences from the frame before.

use super::bits::{Coder, Context};
use crate::Result;
use std::f32::consts::PI;
use windharp_core::sms::{BANDS, Frame, Noise};

/// Frequencies are whole numbers of these.
pub(super) const STEPS_IN_HZ: f32 = 1024.0;
/// The most of them that a frequency has.
pub(super) const HIGHEST: i64 = 1 << 29;
/// Noise levels are steps of this size above a floor, and 0 is silence.
const NOISE_STEP_DB: f32 = 1.25;
const NOISE_FLOOR_DB: f32 = -175.0;
const LOUDEST_NOISE: i64 = 180;
/// The correlation of the channels is the cosine of so many steps in half a turn.
const ANGLES: i64 = 24;

/// A frame's time in samples, and its fundamental in steps.
pub(super) type Timing = (i64, i64);

/// One whole number for each band, from 0 to `most`, coded against the last frame's.
struct Row {
    most: i64,
    last: [i64; BANDS],
    contexts: [Context; BANDS],
}

impl Row {
    fn up_to(most: i64) -> Self {
        Self { most, last: [0; BANDS], contexts: [Context::default(); BANDS] }
    }

    /// Returns the number as a reader gets it, and how far it has risen since the last frame.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        band: usize,
        expected_rise: i64,
        value: impl FnOnce() -> i64,
    ) -> Result<(i64, i64)> {
        let most = self.most;
        let expected = (self.last[band] + expected_rise).clamp(0, most);
        let missed = coder.code(&mut self.contexts[band], || value().clamp(0, most) - expected)?;
        let now = (expected + missed).clamp(0, most);
        Ok((now, now - std::mem::replace(&mut self.last[band], now)))
    }
}

pub(super) struct FrameCoder {
    stereo: bool,
    timings: Vec<Timing>,
    gap: i64,
    gap_context: Context,
    fundamental_context: Context,
    left_levels: Row,
    right_levels: Row,
    angles: Row,
}

impl FrameCoder {
    pub fn new(stereo: bool) -> Self {
        Self {
            stereo,
            timings: Vec::new(),
            gap: 0,
            gap_context: Context::default(),
            fundamental_context: Context::default(),
            left_levels: Row::up_to(LOUDEST_NOISE),
            right_levels: Row::up_to(LOUDEST_NOISE),
            angles: Row::up_to(ANGLES),
        }
    }

    /// Writes `frame` or reads one, and returns it as a reader gets it.
    pub fn code(&mut self, coder: &mut impl Coder, frame: &Frame) -> Result<Frame> {
        let (last_at, last_fundamental) = self.timings.last().copied().unwrap_or_default();
        self.gap +=
            coder.code(&mut self.gap_context, || i64::from(frame.at) - last_at - self.gap)?;
        self.gap = self.gap.clamp(0, u32::MAX.into());
        let at = (last_at + self.gap).min(u32::MAX.into());
        let change = || (frame.fundamental_hz * STEPS_IN_HZ).round() as i64 - last_fundamental;
        let fundamental = (last_fundamental + coder.code(&mut self.fundamental_context, change)?)
            .clamp(0, HIGHEST);
        self.timings.push((at, fundamental));
        let noise = self.code_noise(coder, &frame.noise)?;
        Ok(Frame { at: at as u32, fundamental_hz: fundamental as f32 / STEPS_IN_HZ, noise })
    }

    /// A band is expected to rise half as far as the one below, and the right as the left.
    fn code_noise(&mut self, coder: &mut impl Coder, given: &Noise) -> Result<Noise> {
        let (mut noise, mut rise_below) = (Noise::SILENT, 0);
        for band in 0..BANDS {
            let [left, right] = given.power.each_ref().map(|power| power[band]);
            let (left_level, rise) =
                self.left_levels.code(coder, band, rise_below / 2, || level(left))?;
            let (mut right_level, mut angle) = (left_level, 0);
            if self.stereo {
                (right_level, _) =
                    self.right_levels.code(coder, band, rise / 2, || level(right))?;
                let correlation = given.shared[band] / (left.sqrt() * right.sqrt());
                (angle, _) = self.angles.code(coder, band, 0, || angle_of(correlation))?;
            }
            rise_below = rise;
            let [left, right] = [left_level, right_level].map(power);
            (noise.power[0][band], noise.power[1][band]) = (left, right);
            noise.shared[band] =
                left.sqrt() * right.sqrt() * (PI * angle as f32 / ANGLES as f32).cos();
        }
        Ok(noise)
    }

    pub fn finish(self) -> Vec<Timing> {
        self.timings
    }
}

fn angle_of(correlation: f32) -> i64 {
    (correlation.clamp(-1.0, 1.0).acos() / PI * ANGLES as f32).round() as i64
}

fn level(power: f32) -> i64 {
    ((10.0 * power.log10() - NOISE_FLOOR_DB) / NOISE_STEP_DB).round().max(0.0) as i64
}

fn power(level: i64) -> f32 {
    let db = level as f32 * NOISE_STEP_DB + NOISE_FLOOR_DB;
    if level == 0 { 0.0 } else { windharp_core::units::db_to_gain(2.0 * db) }
}
