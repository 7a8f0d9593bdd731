//! From the power of the voice and of the carrier in each band to that band's gain, once a tick.

use super::carrier::KNEE;
use super::layout::Bands;
use super::settings::{MOST_BANDS, MUTED_DB, level_points};
use crate::control::TICK;
use crate::dynamics::lag_share;
use crate::simd::{Lanes, Row, exp2};
use crate::units::db_to_gain;
use fearless_simd::prelude::*;
use std::f32::consts::LOG2_E;

/// A band's power is smoothed over this share of its lowest period, which hides the waveform.
const SMOOTHING_PERIODS: f32 = 0.3;
const SHORTEST_SMOOTHING_S: f32 = 0.001;
/// The carrier's spectrum is averaged over about a period of its lowest notes.
const CARRIER_AVERAGE_S: f32 = 0.02;
/// A band of the carrier that leaps this far above its average takes the average with it.
const LARGEST_LEAP: f32 = 4.0;
const LEVEL_LAG_S: f32 = 0.008;
/// The most power that is added where the voice and the carrier miss each other (12 dB).
const MOST_MAKEUP: f32 = 16.0;
/// The fastest that a lift or the makeup grows. A low note's upper bands are empty until its
/// second cycle, and must not be wide open when that comes.
const OPENING_DB_PER_S: f32 = 250.0;
/// Envelopes that rise faster than they fall lie about this far above the true level.
const ENVELOPE_EXCESS: f32 = 1.06;
const TINY: f32 = 1e-20;

/// What all bands have in common during one tick.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Controls {
    pub attack_share: f32,
    pub release_share: f32,
    /// From 0, frozen, to 1.
    pub thaw: f32,
    /// From 0, shut, to 1.
    pub gate: f32,
    /// The power, against the mean, under which a band of the carrier is lifted no further.
    pub whitening_floor: f32,
    /// From 0 to 1, at which the carrier may not leap at all. After a jump it can land anywhere,
    /// and bands that were empty are wide open.
    pub wariness: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Balance {
    ticks_per_s: f32,
    count: usize,
    /// The carrier's [`KNEE`], as the power that it would give one band.
    knee_power: f32,
    overlap: f32,
    quick_share: f32,
    average_share: f32,
    level_share: f32,
    /// The most by which a power gain grows in a tick.
    opening: f32,
    smoothing_shares: Bands,
    level_targets: Bands,

    levels: Bands,
    voice_powers: Bands,
    envelopes: Bands,
    quick_carrier_powers: Bands,
    carrier_powers: Bands,
    /// The power gain that whitening gives each band.
    lifts: Bands,
    makeup: f32,
    /// What [`Self::tick`] found.
    pub gains: Bands,
}

impl Balance {
    pub fn new(rate_hz: f32) -> Self {
        let ticks_per_s = rate_hz / TICK as f32;
        Self {
            ticks_per_s,
            count: 0,
            knee_power: 0.0,
            overlap: 1.0,
            quick_share: lag_share(SHORTEST_SMOOTHING_S, ticks_per_s),
            average_share: lag_share(CARRIER_AVERAGE_S, ticks_per_s),
            level_share: lag_share(LEVEL_LAG_S, ticks_per_s),
            opening: db_to_gain(2.0 * OPENING_DB_PER_S / ticks_per_s),
            smoothing_shares: Row::ZERO,
            level_targets: Row::ZERO,
            levels: Row::ZERO,
            voice_powers: Row::ZERO,
            envelopes: Row::ZERO,
            quick_carrier_powers: Row::ZERO,
            carrier_powers: Row::ZERO,
            lifts: Row::ZERO,
            makeup: 1.0,
            gains: Row::ZERO,
        }
    }

    /// Starts from silence with a number of bands.
    pub fn start(&mut self, count: usize, levels_db: &[f32; MOST_BANDS]) {
        *self = Self { count, ..Self::new(self.ticks_per_s * TICK as f32) };
        self.set_levels(levels_db, None);
        self.levels = self.level_targets;
    }

    /// Takes over what another bank has heard, so that a slow or frozen sound outlives a change of
    /// bands. `old_place` gives the place in the other, from 0 to 1, of each place in this one.
    pub fn inherit(&mut self, other: &Self, old_place: impl Fn(f32) -> f32) {
        let (growth, count) = (self.overlap / other.overlap, self.count as f32);
        let edge =
            |band: usize| old_place(band as f32 / count).clamp(0.0, 1.0) * other.count as f32;
        for band in 0..self.count {
            let (from, to) = (edge(band), edge(band + 1));
            let share = |old: usize| (to.min(old as f32 + 1.0) - from.max(old as f32)).max(0.0);
            let covered = from as usize..(to.ceil() as usize).min(other.count);
            let sum = |power: &dyn Fn(usize) -> f32| -> f32 {
                growth * covered.clone().map(|old| share(old) * power(old)).sum::<f32>()
            };
            self.voice_powers.0[band] = sum(&|old| other.voice_powers.0[old]);
            self.envelopes.0[band] = sum(&|old| other.envelopes.0[old].powi(2)).sqrt();
            self.lifts.0[band] = other.lifts.0[(from as usize).min(other.count - 1)];
            self.carrier_powers.0[band] = sum(&|old| other.carrier_powers.0[old]);
        }
    }

    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, simd: S, lows_hz: &Bands) {
        for first in (0..self.count).step_by(S::f32s::LEN) {
            let per_s = S::f32s::load(simd, &lows_hz.0, first) * SMOOTHING_PERIODS.recip();
            let halvings = per_s.min(SHORTEST_SMOOTHING_S.recip()) * (LOG2_E / self.ticks_per_s);
            (-exp2(simd, -halvings) + 1.0).save(&mut self.smoothing_shares.0, first);
        }
    }

    /// Wider bands hear more, so what is remembered grows with them. A slow or frozen envelope
    /// would otherwise be too loud for bands that have narrowed.
    #[inline(always)]
    pub fn set_overlap(&mut self, overlap: f32) {
        let growth = overlap / std::mem::replace(&mut self.overlap, overlap);
        self.knee_power = KNEE * KNEE * overlap / self.count as f32;
        for (row, gain) in
            [(&mut self.envelopes, growth.sqrt()), (&mut self.carrier_powers, growth)]
        {
            row.0.iter_mut().for_each(|value| *value *= gain);
        }
    }

    /// Works out the bands whose points differ from the `old` ones.
    pub fn set_levels(&mut self, levels_db: &[f32; MOST_BANDS], old: Option<&[f32; MOST_BANDS]>) {
        for (band, level) in self.level_targets.0[..self.count].iter_mut().enumerate() {
            let span = level_points(band, self.count);
            let points = &levels_db[span.clone()];
            if old.is_some_and(|old| old[span] == *points) {
                continue;
            }
            let level_db = points.iter().sum::<f32>() / points.len() as f32;
            *level = if level_db > MUTED_DB { db_to_gain(level_db.min(12.0)) } else { 0.0 };
        }
    }

    /// Takes back all that empty bands have been lifted by, before the carrier lands in them.
    pub fn close(&mut self) {
        (self.lifts, self.makeup) = (Row::ZERO, 1.0);
    }

    /// The level of the voice and of the output in each band.
    pub fn band_levels(&self) -> impl Iterator<Item = [f32; 2]> {
        (0..self.count).map(|band| {
            [self.envelopes.0[band], self.gains.0[band] * self.carrier_powers.0[band].sqrt()]
        })
    }

    /// Takes each band's mean power over the last tick.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S, voice: &Bands, carrier: &Bands, controls: &Controls) {
        self.follow_voice(simd, voice, controls);
        let mean_power = self.follow_carrier(simd, carrier, controls.wariness);
        let (zero, floor) = (S::f32s::splat(simd, 0.0), controls.whitening_floor);
        // A carrier too faint to have a spectrum counts as flat, so that its return is no burst.
        let faint = self.knee_power * 1e-3;
        let (mut wanted, mut given) = (zero, zero);
        for first in (0..self.count).step_by(S::f32s::LEN) {
            let envelope = S::f32s::load(simd, &self.envelopes.0, first);
            let carrier = S::f32s::load(simd, &self.carrier_powers.0, first);
            let strength = (carrier + faint) * (mean_power + faint).recip();
            let most = S::f32s::load(simd, &self.lifts.0, first).max(1.0) * self.opening;
            let lift = strength.mul_add(1.0 - floor, floor).recip().min(most);
            lift.save(&mut self.lifts.0, first);
            let power_gain = envelope * envelope * lift;
            wanted = envelope.mul_add(envelope, wanted);
            given = power_gain.mul_add(strength, given);
            power_gain.sqrt().save(&mut self.gains.0, first);
        }
        let most = (self.makeup.max(1.0) * self.opening).min(MOST_MAKEUP);
        self.makeup = (wanted.reduce_sum() / (given.reduce_sum() + TINY)).min(most);
        let scale = (self.makeup / (mean_power + self.knee_power)).sqrt() / ENVELOPE_EXCESS;
        for first in (0..self.count).step_by(S::f32s::LEN) {
            let target = S::f32s::load(simd, &self.level_targets.0, first);
            let level =
                lag(&mut self.levels, first, target, S::f32s::splat(simd, self.level_share));
            (S::f32s::load(simd, &self.gains.0, first) * level * scale)
                .save(&mut self.gains.0, first);
        }
    }

    #[inline(always)]
    fn follow_voice<S: Simd>(&mut self, simd: S, powers: &Bands, controls: &Controls) {
        let attack = S::f32s::splat(simd, controls.attack_share * controls.thaw);
        let release = S::f32s::splat(simd, controls.release_share * controls.thaw);
        for first in (0..self.count).step_by(S::f32s::LEN) {
            let smoothing = S::f32s::load(simd, &self.smoothing_shares.0, first);
            let power = lag(
                &mut self.voice_powers,
                first,
                S::f32s::load(simd, &powers.0, first),
                smoothing,
            );
            let level = power.max(0.0).sqrt() * controls.gate;
            let rising = level.simd_gt(S::f32s::load(simd, &self.envelopes.0, first));
            lag(&mut self.envelopes, first, level, rising.select(attack, release));
        }
    }

    /// Returns the mean over the bands.
    #[inline(always)]
    fn follow_carrier<S: Simd>(&mut self, simd: S, powers: &Bands, wariness: f32) -> f32 {
        let least_share = wariness.max(LARGEST_LEAP.recip());
        let mut total = S::f32s::splat(simd, 0.0);
        for first in (0..self.count).step_by(S::f32s::LEN) {
            let power = S::f32s::load(simd, &powers.0, first);
            let quick = lag(
                &mut self.quick_carrier_powers,
                first,
                power,
                S::f32s::splat(simd, self.quick_share),
            );
            let average = lag(
                &mut self.carrier_powers,
                first,
                power,
                S::f32s::splat(simd, self.average_share),
            );
            let average = average.max(quick * least_share);
            average.save(&mut self.carrier_powers.0, first);
            total += average;
        }
        total.reduce_sum() / self.count as f32
    }
}

/// Moves one vector of `row` a share of the way to `target`, and returns it.
#[inline(always)]
fn lag<S: Simd, V: Lanes<S>>(row: &mut Bands, first: usize, target: V, share: V) -> V {
    let before = V::load(target.token(), &row.0, first);
    let after = (target - before).mul_add(share, before);
    after.save(&mut row.0, first);
    after
}
