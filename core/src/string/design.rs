//! From pitch, decay and tone to a loop's coefficients, for sixteen strings at once.
//!
//! With `t = tan(w/2)`, a first-order allpass that delays the bass by `D` frames lags by
//! `2 atan(D t)`, and a one-pole low-pass is `(1 + jt) / (1 + jEt)`. Lag, group delay and gain at
//! the fundamental therefore have closed forms, and pitch and decay come out exact.

use super::wire::{GROUP, Quality, Row, SmoothedWires, Wire};
use super::{LOWEST_HZ, within};
use crate::simd::{Lanes, exp2};
use crate::units::{HALVINGS_IN_60_DB, NEPERS_IN_60_DB};
use fearless_simd::{f32x16, i32x16, prelude::*};
use std::f32::consts::{LN_2, PI};

/// Allpasses that make the treble travel faster, as it does on a stiff string.
pub(super) const STIFF_SECTIONS: usize = 3;
/// The share of the period that each of them takes at full stiffness.
const STIFFEST_SHARE: f32 = 0.056;
/// At brightness 0 the treble loss is this many nepers a second at [`TREBLE_HZ`].
const DULLEST_PER_S: f32 = 400.0;
const TREBLE_HZ: f32 = 4000.0;
const HIGHEST_OVERTONE_HZ: f32 = 16_000.0;
const BRIGHTNESS_HALVINGS: f32 = 10.0;
/// The low-pass causes at most this share of the fundamental's loss, so that 0 Hz decays too.
const MOST_TREBLE_SHARE: f32 = 0.75;
/// At full coupling a string gives the bridge this many nepers a second.
const BRIDGE_LOSS_PER_S: f32 = 5.0;
/// Nearer to the bridge than this, the pickup's comb fades out instead of thinning the sound.
const NEAREST_PICKUP: f32 = 0.04;

impl Wire {
    /// About how long an overtone at `hz` takes to fall 60 dB.
    pub fn overtone_decay_s(&self, hz: f32) -> f32 {
        let dullness = DULLEST_PER_S * (-BRIGHTNESS_HALVINGS * self.brightness).exp2();
        let loss = NEPERS_IN_60_DB / self.decay_s;
        let treble_loss =
            (dullness * (self.pitch_hz / TREBLE_HZ).powi(2)).min(MOST_TREBLE_SHARE * loss);
        let per_trip =
            |hz: f32| 0.5 * (2.0 * treble_loss * hz * hz / self.pitch_hz.powi(3)).ln_1p();
        NEPERS_IN_60_DB / (loss + self.pitch_hz * (per_trip(hz) - per_trip(self.pitch_hz)))
    }
}

/// The `t` of each of a loop's resonances, from the fundamental to the end of the audible range.
///
/// Each lies one over the loop's group delay above the last.
pub(super) fn overtones(wire: &Wire, rate_hz: f32) -> impl Iterator<Item = f32> + use<> {
    let period = rate_hz / wire.pitch_hz.max(LOWEST_HZ);
    let (sections, first) = (STIFF_SECTIONS as f32, PI / period);
    let reach = period * within(wire.stiffness, 0.0, 1.0) * STIFFEST_SHARE;
    let guess = reach.hypot(1.0);
    let stiff = guess - reach * reach * (guess - reach) / (guess * guess * 3.0 - 1.0);
    let rest = period - sections * (stiff * first.tan()).atan() / first;
    let highest = PI * (HIGHEST_OVERTONE_HZ / rate_hz).min(0.42);
    let next = move |&(half_angle, step): &(f32, f32)| {
        let t2 = f32::tan(half_angle + 0.5 * step).powi(2);
        let step = PI / (rest + sections * stiff * (t2 + 1.0) / (stiff * stiff * t2 + 1.0));
        Some((half_angle + step, step))
    };
    let half_angles = std::iter::successors(Some((first, first)), next).map(|(angle, _)| angle);
    half_angles.take_while(move |angle| *angle < highest).map(f32::tan)
}

/// The place of a pickup, and the ripple of its comb: harmonic `k` has
/// `1 - ripple * cos(2π k place)` of its power.
pub(super) fn comb(pickup: f32) -> (f32, f32) {
    let depth = (pickup / NEAREST_PICKUP).min(1.0);
    (pickup.max(NEAREST_PICKUP), 2.0 * depth / (1.0 + depth * depth))
}

/// The coefficients of a group.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Design {
    pub period: Row,
    /// Whole frames of delay.
    pub tap: [i32; GROUP],
    /// The allpass that supplies the fraction of a frame.
    pub tuning: Row,
    pub stiffness: Row,
    /// The low-pass is `keep * last + feed * input`.
    pub keep: Row,
    pub feed: Row,
    pub bridge: Row,
    pub drive: Row,
    pub pan: Row,
    pub output_gains: [Row; 2],
    pub pickup_tap: [i32; GROUP],
    /// What is taken from the sound at `pickup_tap`, and one frame further back.
    pub pickup: [Row; 2],
}

impl Design {
    /// Takes one string's coefficients from `other`.
    pub fn adopt(&mut self, other: &Self, lane: usize) {
        self.tap[lane] = other.tap[lane];
        self.pickup_tap[lane] = other.pickup_tap[lane];
        let rows = [
            (&mut self.period, &other.period),
            (&mut self.tuning, &other.tuning),
            (&mut self.stiffness, &other.stiffness),
            (&mut self.keep, &other.keep),
            (&mut self.feed, &other.feed),
            (&mut self.bridge, &other.bridge),
            (&mut self.drive, &other.drive),
            (&mut self.pan, &other.pan),
        ];
        let pairs = self.output_gains.iter_mut().zip(&other.output_gains);
        let pairs = pairs.chain(self.pickup.iter_mut().zip(&other.pickup));
        rows.into_iter().chain(pairs).for_each(|(own, new)| own[lane] = new[lane]);
    }

    /// Each step waits on the one before, so the whole group goes at once even in narrow registers.
    #[inline(always)]
    pub fn refresh<S: Simd>(&mut self, simd: S, smoothed: &SmoothedWires, rate_hz: f32) {
        exp2(simd, f32x16::load_array_ref(simd, smoothed.row(Quality::Log2Period)))
            .store_array(&mut self.period);
        self.close_loop(simd, smoothed, rate_hz);
        self.place(simd, smoothed, rate_hz);
    }

    #[inline(always)]
    fn close_loop<S: Simd>(&mut self, simd: S, smoothed: &SmoothedWires, rate_hz: f32) {
        let load = |row: &Row| f32x16::load_array_ref(simd, row);
        let (one, period) = (f32x16::splat(simd, 1.0), load(&self.period));
        let cycles = exp2(simd, -load(smoothed.row(Quality::Log2Period)));
        let half_angle = cycles * PI;
        let t = tan(half_angle);
        let (t2, cot) = (t * t, t.recip());

        let halvings_per_frame =
            exp2(simd, -load(smoothed.row(Quality::Log2Decay))) * (HALVINGS_IN_60_DB / rate_hz);
        let loss = halvings_per_frame * period * LN_2;
        let dullness = exp2(simd, load(smoothed.row(Quality::Brightness)) * -BRIGHTNESS_HALVINGS);
        let treble_loss = dullness * cycles * (DULLEST_PER_S * rate_hz / (TREBLE_HZ * TREBLE_HZ));
        let treble_loss = treble_loss.min(loss * MOST_TREBLE_SHARE).min(0.5);
        let smear = (treble_loss * 2.0).mul_add(cot.mul_add(cot, 1.0), 1.0).sqrt();

        // Partials stretch in proportion to D^3 - D. One step of Newton's method finds D.
        let reach = period * load(smoothed.row(Quality::Stiffness)) * STIFFEST_SHARE;
        let guess = reach.mul_add(reach, 1.0).sqrt();
        let stiff = guess - reach * reach * (guess - reach) / (guess * guess * 3.0 - 1.0);

        let sections = STIFF_SECTIONS as f32;
        let half_lag = atan(stiff * t).mul_add(sections, atan(smear * t) * 0.5);
        let rest = period - half_lag * period * (1.0 / PI) + 0.5;
        // The tuning allpass rings least when it supplies between a half and one and a half frames.
        let tap = (rest - 0.5).floor().max(1.0);
        let fraction = tan((rest - tap).max(0.1) * half_angle) * cot;

        let delays = group_delay(stiff, t2).mul_add(sections, group_delay(fraction, t2));
        let trip = group_delay(smear, t2).mul_add(0.5, delays) + tap - 0.5;
        let kept = exp2(simd, -(halvings_per_frame * trip).min(40.0));
        let bass_gain = (kept * treble_loss.mul_add(2.0, 1.0).sqrt()).min(1.0 - f32::EPSILON);
        let keep = (smear - 1.0) / (smear + 1.0);

        tap.to_int::<i32x16<S>>().store_array(&mut self.tap);
        ((one - fraction) / (one + fraction)).store_array(&mut self.tuning);
        ((one - stiff) / (one + stiff)).store_array(&mut self.stiffness);
        keep.store_array(&mut self.keep);
        (bass_gain * (one - keep)).store_array(&mut self.feed);
        // The echoes of an impulse then hold as much energy as it did.
        let even = (one - kept * kept).max(0.0).sqrt() / kept.max(0.25);
        (load(smoothed.row(Quality::Drive)) * even).store_array(&mut self.drive);
    }

    #[inline(always)]
    fn place<S: Simd>(&mut self, simd: S, smoothed: &SmoothedWires, rate_hz: f32) {
        let load = |row: &Row| f32x16::load_array_ref(simd, row);
        let period = load(&self.period);
        let bridge_coupling = (period * (BRIDGE_LOSS_PER_S / rate_hz)).sqrt();
        (load(smoothed.row(Quality::Coupling)) * bridge_coupling).store_array(&mut self.bridge);

        let pickup = load(smoothed.row(Quality::Pickup));
        let depth = (pickup * (1.0 / NEAREST_PICKUP)).min(1.0);
        let frames = pickup.max(NEAREST_PICKUP) * period;
        let whole = frames.floor();
        whole.to_int::<i32x16<S>>().store_array(&mut self.pickup_tap);
        let further = (frames - whole) * depth;
        (depth - further).store_array(&mut self.pickup[0]);
        further.store_array(&mut self.pickup[1]);

        let pan = load(smoothed.row(Quality::Pan));
        let power = pan.mul_add(pan, 1.0) * depth.mul_add(depth, 1.0);
        let gain = load(smoothed.row(Quality::Gain)) / power.sqrt();
        pan.store_array(&mut self.pan);
        (gain - gain * pan).store_array(&mut self.output_gains[0]);
        (gain + gain * pan).store_array(&mut self.output_gains[1]);
    }
}

/// Of an allpass that delays the bass by `frames`, where `t2` is the square of `t`.
#[inline(always)]
fn group_delay<S: Simd, V: Lanes<S>>(frames: V, t2: V) -> V {
    frames * (t2 + 1.0) / (frames * frames).mul_add(t2, 1.0)
}

/// Padé's approximant, good to single precision up to 1.
#[inline(always)]
fn tan<S: Simd, V: Lanes<S>>(x: V) -> V {
    let x2 = x * x;
    x * (x2 - 105.0).mul_add(x2, 945.0) / x2.mul_add(15.0, -420.0).mul_add(x2, 945.0)
}

/// Padé's approximant, within 3e-6 up to 0.75 and 0.001 up to 1.5. Only a string that dies
/// within a few periods goes beyond the first.
#[inline(always)]
fn atan<S: Simd, V: Lanes<S>>(x: V) -> V {
    let x2 = x * x;
    let above = x2.mul_add(231.0, 1190.0).mul_add(x2, 1155.0);
    x * above / x2.mul_add(25.0, 525.0).mul_add(x2, 1575.0).mul_add(x2, 1155.0)
}
