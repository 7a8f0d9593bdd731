//! What a string is like, and how sixteen of them glide from one description to the next.

use super::{LOWEST_HZ, within};
use crate::control::seconds_to_ticks;
use crate::simd::{Lanes, MOST_LANES};
use fearless_simd::prelude::*;

/// Strings that share their arrays, and wake and sleep together.
pub(super) const GROUP: usize = MOST_LANES;
/// One value for each string of a group.
pub(super) type Row = [f32; GROUP];

/// The loop's filters and one frame of delay take this long.
pub(super) const SHORTEST_PERIOD_FRAMES: f32 = 5.0;
/// A loop whose length changed faster than this in a tick would be heard to step.
const FASTEST_SLIDE_FRAMES: f32 = 8.0;
const GLIDE_S: f32 = 0.04;
/// A change that comes during a glide is part of a movement, and is followed this closely.
const FOLLOW_S: f32 = 0.012;

/// One string.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wire {
    /// The fundamental, from [`LOWEST_HZ`] up. Above a fifth of the rate the string is silent.
    pub pitch_hz: f32,
    /// How long a change of pitch takes. Everything else takes 40 ms, or 12 ms while it keeps moving.
    pub glide_s: f32,
    /// The time in which the fundamental falls 60 dB, from 5 ms to 10 minutes.
    pub decay_s: f32,
    /// From 0 to 1. Each tenth halves the loss that grows with the square of frequency.
    /// At one half, that loss alone takes 60 dB from 4 kHz in 0.55 s.
    pub brightness: f32,
    /// From 0 to 1. The inharmonicity coefficient is 0.003 times its cube.
    pub stiffness: f32,
    /// Where the string is heard, as a share of its length. 0, the bridge, hears every partial.
    pub pickup: f32,
    /// From 0 to 1: how much the string gives to the others and takes from them.
    pub coupling: f32,
    /// How much of the input it takes. At 1, a bright string is as loud as the noise it is fed.
    pub drive: f32,
    /// How loudly it is heard.
    pub gain: f32,
    /// From -1, left, to 1, right. It listens to the side on which it is heard.
    pub pan: f32,
}

impl Wire {
    pub(super) fn period_frames(&self, rate_hz: f32) -> f32 {
        rate_hz / self.pitch_hz.max(LOWEST_HZ)
    }
}

impl Default for Wire {
    fn default() -> Self {
        Self {
            pitch_hz: 220.0,
            glide_s: 0.005,
            decay_s: 3.0,
            brightness: 0.7,
            stiffness: 0.0,
            pickup: 0.0,
            coupling: 0.0,
            drive: 1.0,
            gain: 1.0,
            pan: 0.0,
        }
    }
}

/// The rows of a [`SmoothedWires`], each on the scale in which it glides evenly.
#[derive(Clone, Copy)]
pub(super) enum Quality {
    Log2Period,
    Log2Decay,
    Brightness,
    Stiffness,
    Pickup,
    Coupling,
    Drive,
    Gain,
    Pan,
}
const QUALITIES: usize = Quality::Pan as usize + 1;

/// How far each quality may glide before the coefficients have to follow: a quarter of a cent, and
/// for the rest a step of about -55 dB in the sound. A slow lane then costs few refreshes.
const SLACK: [f32; QUALITIES] = [2e-4, 0.02, 0.003, 0.001, 3e-4, 0.004, 3e-4, 0.001, 0.002];

/// Where a group's strings are, and where they are heading.
#[derive(Clone, Debug, Default)]
#[repr(align(64))]
pub(super) struct SmoothedWires {
    now: [Row; QUALITIES],
    targets: [Row; QUALITIES],
    /// Where they were when the coefficients were last computed.
    designed: [Row; QUALITIES],
    /// The periods and decays that were last given, so that a logarithm is taken only of a new one.
    given: [Row; 2],
    pitch_ticks_left: Row,
    ticks_left: Row,
}

impl SmoothedWires {
    #[inline(always)]
    pub fn row(&self, quality: Quality) -> &Row {
        &self.now[quality as usize]
    }

    pub fn period_frames(&self, lane: usize) -> f32 {
        self.row(Quality::Log2Period)[lane].exp2()
    }

    /// Heads for `wire`, and tells whether that is news.
    pub fn set_targets(&mut self, lane: usize, wire: &Wire, rate_hz: f32) -> bool {
        let period = wire.period_frames(rate_hz);
        let audible = f32::from(period >= SHORTEST_PERIOD_FRAMES);
        let mut log2 = |quality: Quality, value: f32| {
            let is_new = std::mem::replace(&mut self.given[quality as usize][lane], value) != value;
            if is_new { value.log2() } else { self.targets[quality as usize][lane] }
        };
        let targets: [f32; QUALITIES] = [
            log2(Quality::Log2Period, period.max(SHORTEST_PERIOD_FRAMES)),
            log2(Quality::Log2Decay, within(wire.decay_s, 0.005, 600.0)),
            within(wire.brightness, 0.0, 1.0),
            within(wire.stiffness, 0.0, 1.0),
            within(wire.pickup, 0.0, 0.5),
            within(wire.coupling, 0.0, 1.0),
            within(wire.drive, 0.0, 16.0),
            within(wire.gain, 0.0, 16.0) * audible,
            within(wire.pan, -1.0, 1.0),
        ];
        let retuned = targets[0] != self.targets[0][lane];
        let mut changed = false;
        for (row, target) in self.targets.iter_mut().zip(targets).skip(1) {
            changed |= std::mem::replace(&mut row[lane], target) != target;
        }
        if retuned {
            self.targets[0][lane] = targets[0];
            // A bend during a slide must not hurry the slide.
            let ticks = seconds_to_ticks(within(wire.glide_s, 0.0, 60.0), rate_hz) as f32;
            self.pitch_ticks_left[lane] = self.pitch_ticks_left[lane].max(ticks);
        }
        if changed {
            let left = &mut self.ticks_left[lane];
            let time_s = if *left > 0.0 { FOLLOW_S } else { GLIDE_S };
            *left = left.max(seconds_to_ticks(time_s, rate_hz) as f32);
        }
        retuned || changed
    }

    /// Brings the drive up from nothing, and tells whether there is any.
    pub fn ease_in(&mut self, lane: usize, rate_hz: f32) -> bool {
        let driven = std::mem::take(&mut self.now[Quality::Drive as usize][lane]) != 0.0;
        if driven {
            self.ticks_left[lane] = seconds_to_ticks(GLIDE_S, rate_hz) as f32;
        }
        driven
    }

    /// Heads for silence.
    pub fn fade(&mut self, lane: usize, ticks: u32) {
        for (targets, now) in self.targets.iter_mut().zip(&self.now).skip(1) {
            targets[lane] = now[lane];
        }
        self.given[Quality::Log2Decay as usize][lane] = 0.0;
        self.targets[Quality::Gain as usize][lane] = 0.0;
        self.targets[Quality::Coupling as usize][lane] = 0.0;
        self.ticks_left[lane] = ticks as f32;
    }

    pub fn has_faded(&self, lane: usize) -> bool {
        self.ticks_left[lane] == 0.0
    }

    /// Jumps to the targets.
    pub fn settle(&mut self, lane: usize) {
        for (now, targets) in self.now.iter_mut().zip(&self.targets) {
            now[lane] = targets[lane];
        }
        self.pitch_ticks_left[lane] = 0.0;
        self.ticks_left[lane] = 0.0;
    }

    /// Notes that the coefficients are those of this moment.
    #[inline(always)]
    pub fn mark_designed(&mut self) {
        self.designed = self.now;
    }

    /// Whether any string has moved audibly since then.
    #[inline(always)]
    pub fn has_strayed<S: Simd>(&self, simd: S) -> bool {
        let mut excess = S::f32s::splat(simd, 0.0);
        for first in (0..GROUP).step_by(S::f32s::LEN) {
            let load = |row: &Row| S::f32s::load(simd, row, first);
            for ((now, designed), slack) in self.now.iter().zip(&self.designed).zip(SLACK) {
                excess = excess.max((load(now) - load(designed)).abs() - slack);
            }
        }
        excess.simd_gt(0.0).any_true()
    }

    /// Moves on by a tick, and tells whether there is further to go.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S, periods: &Row) -> bool {
        let mut further = false;
        for first in (0..GROUP).step_by(S::f32s::LEN) {
            let load = |row: &Row| S::f32s::load(simd, row, first);
            let left = load(&self.ticks_left).max(1.0);
            let share_left = (left - 1.0) / left;
            for (now, targets) in self.now.iter_mut().zip(&self.targets).skip(1) {
                (load(now) - load(targets)).mul_add(share_left, load(targets)).save(now, first);
            }
            (left - 1.0).save(&mut self.ticks_left, first);

            let (now, target) = (load(&self.now[0]), load(&self.targets[0]));
            let pitch_left = load(&self.pitch_ticks_left).max(1.0);
            let fastest = load(periods).max(4.0 * FASTEST_SLIDE_FRAMES).recip()
                * (FASTEST_SLIDE_FRAMES * std::f32::consts::LOG2_E);
            let even = (now - target).mul_add((pitch_left - 1.0) / pitch_left, target);
            let next = even.max(now - fastest).min(now + fastest);
            next.save(&mut self.now[0], first);
            (pitch_left - 1.0).save(&mut self.pitch_ticks_left, first);
            further |= (left.simd_gt(1.0) | next.simd_ne(target)).any_true();
        }
        further
    }
}
