//! Pure strings, which ring with no overtones. A set of them is a modal model of any struck object.

use super::MOST_STRINGS;
use crate::control::{Span, TICK};
use crate::dynamics::lag_share;
use crate::string::phasors::Phasors;
use crate::string::{CHOKE_S, Wire, within};
use crate::units::decay_gain;
use fearless_simd::Simd;
use std::f32::consts::{SQRT_2, TAU};
use std::ops::Range;

/// The time constant of every change but that of pitch.
const LAG_S: f32 = 0.01;
/// A glide is all but over after this many time constants.
const LAGS_IN_GLIDE: f32 = 4.0;
const ARRIVED: f32 = 1e-5;
/// Above this share of the rate a mode is silent.
const HIGHEST: f32 = 0.45;
/// In single precision a mode that keeps more than this of itself could grow.
const MOST_KEPT: f32 = 1.0 - 3.0 * f32::EPSILON;

/// The logarithms of pitch and decay, the drive, and the gain to each side.
type Figures = [f32; 5];

#[derive(Clone, Copy, Debug)]
struct Mode {
    now: Figures,
    target: Figures,
    pitch_share: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Modes {
    rate_hz: f32,
    share: f32,
    modes: [Option<Mode>; MOST_STRINGS],
    phasors: Phasors<MOST_STRINGS>,
    is_moving: bool,
    pub refreshes: u64,
}

impl Modes {
    pub fn new(rate_hz: f32) -> Self {
        let share = lag_share(LAG_S, rate_hz / TICK as f32);
        let (modes, phasors) = ([None; MOST_STRINGS], Phasors::SILENT);
        Self { rate_hz, share, modes, phasors, is_moving: false, refreshes: 0 }
    }

    pub fn reset(&mut self) {
        *self = Self { refreshes: self.refreshes, ..Self::new(self.rate_hz) };
    }

    /// Glides a mode to `wire`. Its `drive` is the amplitude that an input adds in a second.
    pub fn set(&mut self, index: usize, wire: &Wire) {
        let (pitch_hz, pan) =
            (within(wire.pitch_hz, 1.0, HIGHEST * self.rate_hz), within(wire.pan, -1.0, 1.0));
        let gain = f32::from(pitch_hz == wire.pitch_hz) * wire.gain / pan.hypot(1.0);
        let decay_s = within(wire.decay_s, 0.005, 600.0);
        let target =
            [pitch_hz.log2(), decay_s.log2(), wire.drive, gain * (1.0 - pan), gain * (1.0 + pan)];
        let pitch_share = lag_share(wire.glide_s / LAGS_IN_GLIDE, self.rate_hz / TICK as f32);
        let before = self.modes[index];
        self.modes[index] =
            Some(Mode { now: before.map_or(target, |it| it.now), target, pitch_share });
        self.is_moving |= before.is_some_and(|before| before.target != target);
        if before.is_none() {
            self.phasors.count = self.phasors.count.max(index + 1);
            self.refresh(index, target);
        }
    }

    /// Fades a mode out, and then stops it.
    pub fn stop(&mut self, index: usize) {
        if let Some(mode) = &mut self.modes[index] {
            mode.target[2..].fill(0.0);
            self.is_moving = true;
        }
    }

    /// Damps a mode at once. It is still by the time that choked strings have faded.
    pub fn choke(&mut self, index: usize) {
        if let Some(mode) = &mut self.modes[index] {
            (mode.now[1], mode.now[2]) = (CHOKE_S.log2(), 0.0);
            mode.target = mode.now;
            let now = mode.now;
            self.refresh(index, now);
        }
    }

    /// Brings a mode to its pitch at once, and sets it ringing at an RMS level.
    pub fn strike(&mut self, index: usize, level: f32, kept: f32) {
        let Some(mode) = &mut self.modes[index] else { return };
        mode.now[0] = mode.target[0];
        let now = mode.now;
        self.refresh(index, now);
        // The part that is heard stays, so there is no step.
        let unheard = &mut self.phasors.state[0].0[index];
        *unheard = kept * *unheard + SQRT_2 * level;
    }

    /// Adds to a mode's RMS level, in step with it.
    pub fn feed(&mut self, index: usize, added: f32) {
        let level = self.level(index);
        if level > added {
            self.phasors.state.iter_mut().for_each(|row| row.0[index] *= 1.0 + added / level);
        } else if self.modes[index].is_some() {
            self.phasors.state[0].0[index] += SQRT_2 * added;
        }
    }

    /// None for a mode that is stopped.
    pub fn pitch_hz(&self, index: usize) -> Option<f32> {
        self.modes[index].map(|mode| mode.now[0].exp2())
    }

    /// Its RMS level, before its gain.
    pub fn level(&self, index: usize) -> f32 {
        self.phasors.state[0].0[index].hypot(self.phasors.state[1].0[index]) / SQRT_2
    }

    /// Moves the glides on by a tick.
    pub fn tick(&mut self) {
        if !std::mem::take(&mut self.is_moving) {
            return;
        }
        self.refreshes += 1;
        for index in 0..self.phasors.count {
            let Some(mode) = &mut self.modes[index] else { continue };
            let before = mode.now;
            for (place, (now, target)) in mode.now.iter_mut().zip(mode.target).enumerate() {
                let next =
                    *now + (target - *now) * if place == 0 { mode.pitch_share } else { self.share };
                *now = if next == *now || (target - next).abs() < ARRIVED { target } else { next };
            }
            let now = mode.now;
            if now != before {
                self.is_moving = true;
                self.refresh(index, now);
            } else if now[2..] == [0.0; 3] {
                self.modes[index] = None;
                self.phasors.state.iter_mut().for_each(|row| row.0[index] = 0.0);
            }
        }
        self.phasors.count = self.modes.iter().rposition(Option::is_some).map_or(0, |it| it + 1);
    }

    /// Adds what the modes make of these frames of a tick to `output`.
    #[inline(always)]
    pub fn add_to<S: Simd>(
        &mut self,
        simd: S,
        input: &Span,
        frames: Range<usize>,
        output: &mut [Span; 2],
    ) {
        if self.phasors.count > 0 {
            let [left, right] = self.phasors.run(simd, input, frames);
            *output = [output[0] + left, output[1] + right];
        }
    }

    fn refresh(&mut self, index: usize, [log2_hz, log2_decay_s, drive, left, right]: Figures) {
        let kept = decay_gain(self.rate_hz.recip(), log2_decay_s.exp2()).min(MOST_KEPT);
        let (sin, cos) = (TAU * log2_hz.exp2() / self.rate_hz).sin_cos();
        let Phasors { turn, gains, drive: drives, .. } = &mut self.phasors;
        (turn[0].0[index], turn[1].0[index]) = (kept * cos, kept * sin);
        (gains[0].0[index], gains[1].0[index]) = (left, right);
        drives.0[index] = drive / self.rate_hz;
    }
}
