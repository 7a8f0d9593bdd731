//! Transformations of the frame that a layer has just read, before it is transposed.

use super::super::Model;
use super::super::bands::{BANDS, CENTRES_HZ, Curve, Places, VECTORS};
use super::super::block::{LANES, Vector, cosine, wrap_all};
use super::layer::{Layer, MOST_BLOCKS};
use super::{Edits, Timbre};
use crate::simd::{Lanes, Row, exp2, log2};
use crate::units::{DOUBLINGS_PER_DB, db_to_gain};
use fearless_simd::{f32x16, prelude::*};

/// No envelope raises a partial further than this, since what lies deeper is mostly noise.
const MOST_BOOST_DB: f32 = 40.0;
/// A cut this deep is silence, and its square is still a normal number.
const DEEPEST_CUT_DB: f32 = 300.0;
/// The gains that keep the formants may step by this share of the partials' amplitude.
const UNHEARD_STEP: f32 = 0.01;
/// The tilt may step by this much for each octave.
const UNHEARD_TILT_STEP_DB: f32 = 0.02;
/// The tilt levels off outside these frequencies.
const TILTED_HZ: [f32; 2] = [60.0, 12_000.0];
/// A partial that is stretched this far has left every spectrum.
const FURTHEST_OCTAVES: f32 = 32.0;
/// At full life each partial's level wavers by this share, at a rate of its own up to this.
const SHIMMER: f32 = 0.15;
const SHIMMER_HZ: f32 = 3.0;

/// A spectral envelope for a layer to take on.
pub(super) struct Colour<'a> {
    pub envelope: &'a Curve,
    /// What the layer's frequencies are scaled by to find their places on the envelope.
    pub scale: f32,
    pub weight: f32,
}

impl Colour<'_> {
    #[inline(always)]
    pub fn top_db<S: Simd>(&self, simd: S) -> f32 {
        let mut top = f32x16::splat(simd, f32::MIN);
        for first in VECTORS {
            top = top.max(f32x16::load(simd, self.envelope, first));
        }
        top.reduce_max()
    }
}

/// The decibels that trade the first of `colours` for the blend of all.
#[inline(always)]
fn recolouring_db<S: Simd, const N: usize>(
    colours: &[Colour; N],
    hz: f32x16<S>,
    moved: f32,
) -> f32x16<S> {
    let simd = hz.token();
    let mut db = -Places::of(hz).on(simd, colours[0].envelope);
    for colour in colours {
        let level_db = Places::of(hz * (colour.scale * moved)).on(simd, colour.envelope);
        db = level_db.mul_add(colour.weight, db);
    }
    db
}

#[inline(always)]
fn limited_gains<S: Simd>(db: f32x16<S>) -> f32x16<S> {
    exp2(db.token(), db.max(-DEEPEST_CUT_DB).min(MOST_BOOST_DB) * DOUBLINGS_PER_DB)
}

/// The gains of a tilt about 1 kHz.
#[inline(always)]
fn tilting<S: Simd>(hz: f32x16<S>, db_per_octave: f32) -> f32x16<S> {
    let octaves = log2(hz.max(TILTED_HZ[0]).min(TILTED_HZ[1]) * 0.001);
    let db = (octaves * db_per_octave).max(-DEEPEST_CUT_DB).min(DEEPEST_CUT_DB);
    exp2(hz.token(), db * DOUBLINGS_PER_DB)
}

impl Layer {
    pub fn edit(&mut self, edits: &Edits, time_s: f32, depth: f32) {
        edits.apply_to_noise(time_s, &mut self.noise, depth);
        for block in self.bank.now_mut() {
            for lane in 0..LANES {
                let (track, level) = (block.track.0[lane] as u32, block.power(lane).sqrt());
                if level > 0.0 {
                    let (hz, gain) = edits.apply(time_s, track, block.hz.0[lane], level, depth);
                    block.hz.0[lane] = hz;
                    block.amplify(lane, gain);
                }
            }
        }
    }

    /// Trades the frame's own envelope for a blend of `colours`, at `loudness` times its level.
    ///
    /// The noise is yet to be moved against the partials, by `1 / colours[0].scale`.
    #[inline(always)]
    pub fn recolour<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        colours: &[Colour; N],
        loudness: f32,
    ) {
        let (mut surplus_db, is_hybrid) = (0.0, N > 1);
        // The sounds may differ in level, which is not a matter of colour.
        for colour in &colours[1..] {
            surplus_db += colour.weight * (colour.top_db(simd) - colours[0].top_db(simd));
        }
        let noise_before = self.noise.total_power();
        for first in VECTORS.into_iter().filter(|_| is_hybrid) {
            let hz = f32x16::load(simd, &*CENTRES_HZ, first);
            let gains =
                limited_gains(recolouring_db(colours, hz, colours[0].scale.recip()) - surplus_db);
            self.noise.scale_powers(first, gains * gains);
        }
        let noise_after = if is_hybrid { self.noise.total_power() } else { noise_before };

        // In passes of few steps each, a processor has several blocks under way at once.
        let mut all_db = [Row::ZERO; MOST_BLOCKS];
        for (db, block) in all_db.iter_mut().zip(self.bank.now()) {
            db.put(recolouring_db(colours, block.hz.get(simd), 1.0));
        }
        let [mut before, mut after, mut steps] = [f32x16::splat(simd, 0.0); 3];
        let (known, blocks) = (self.bank.before().len(), self.bank.now().iter().enumerate());
        for (((index, block), db), memory) in blocks.zip(&all_db).zip(&mut self.memory) {
            let (powers, gains) = (block.powers(simd), limited_gains(db.get(simd) - surplus_db));
            let step = gains - memory.colour_gains.get(simd);
            memory.colour_gains.put(gains);
            before += powers;
            after = powers.mul_add(gains * gains, after);
            // A block that has only just begun holds the gains of some earlier note.
            if index < known {
                steps = powers.mul_add(step * step, steps);
            }
        }
        let before = noise_before + 0.5 * before.reduce_sum();
        let after = (noise_after + 0.5 * after.reduce_sum()).max(1e-20);
        self.makeup = loudness * (before / after).sqrt().min(db_to_gain(MOST_BOOST_DB));
        self.colour_hold.renew((0.5 * steps.reduce_sum() / after).sqrt() / UNHEARD_STEP);
        for first in VECTORS.into_iter().filter(|_| is_hybrid) {
            self.noise.scale_powers(first, f32x16::splat(simd, self.makeup * self.makeup));
        }
        self.repeat_colour(simd);
    }

    /// Gives the partials the gains that [`Self::recolour`] last found.
    #[inline(always)]
    pub fn repeat_colour<S: Simd>(&mut self, simd: S) {
        let makeup = self.makeup;
        for (block, memory) in self.bank.now_mut().iter_mut().zip(&self.memory) {
            block.amplify_all(memory.colour_gains.get(simd) * makeup);
        }
    }

    /// Lets the bands that are mostly noise move with the partials, under the envelope that stays.
    ///
    /// Otherwise a formant would be lost where such a band lands on it, and doubled where it leaves.
    #[inline(always)]
    pub fn carry_noise<S: Simd>(&mut self, simd: S, own: &Colour, spacing_hz: f32) {
        let mut shares = [0.0; BANDS];
        for first in VECTORS {
            let [left, right] = &self.noise.power;
            let noise = f32x16::load(simd, left, first) + f32x16::load(simd, right, first);
            let level_db = f32x16::load(simd, own.envelope, first);
            let share = noise * spacing_hz * exp2(simd, level_db * (-2.0 * DOUBLINGS_PER_DB));
            share.max(db_to_gain(-2.0 * MOST_BOOST_DB)).min(1.0).save(&mut shares, first);
        }
        for first in VECTORS {
            let share = f32x16::load(simd, &shares, first);
            let from_hz = f32x16::load(simd, &*CENTRES_HZ, first) * own.scale.recip();
            let arriving = Places::of(from_hz).on(simd, &shares);
            self.noise.scale_powers(first, arriving * arriving / share - share + 1.0);
        }
    }

    /// Tilts the spectrum about the frequency that keeps the whole sound as loud as it was.
    ///
    /// What lies above `top_hz` will be transposed out of hearing, and does not count.
    #[inline(always)]
    pub fn tilt<S: Simd>(
        &mut self,
        simd: S,
        model: &Model,
        timbre: &Timbre,
        top_hz: f32,
        has_new_noise: bool,
    ) {
        let keeps = !self.has_new_frame && self.tilt_hold.keeps();
        if has_new_noise || !keeps {
            self.measure_tilt(simd, model, timbre, top_hz, [has_new_noise, !keeps]);
        }
        for (block, memory) in self.bank.now_mut().iter_mut().zip(&self.memory) {
            block.amplify_all(memory.tilt_gains.get(simd));
        }
    }

    /// Tilts the noise, or finds the partials' gains, or does both.
    #[inline(always)]
    fn measure_tilt<S: Simd>(
        &mut self,
        simd: S,
        model: &Model,
        timbre: &Timbre,
        top_hz: f32,
        [of_noise, of_partials]: [bool; 2],
    ) {
        let (db_per_octave, [partials, noise]) = (timbre.tilt_db_per_octave, model.balance());
        let zero = f32x16::splat(simd, 0.0);
        let (mut mean, mut whole) = (zero, zero);
        let mut powers = [mean; VECTORS.len()];
        for (power, first) in powers.iter_mut().zip(VECTORS) {
            let hz = f32x16::load(simd, &*CENTRES_HZ, first);
            let gains = tilting(hz, db_per_octave);
            *power = gains * gains;
            let shares = f32x16::load(simd, partials, first) * timbre.sines.powi(2)
                + f32x16::load(simd, noise, first) * timbre.noise.powi(2);
            let shares = hz.simd_lt(top_hz).select(shares, zero);
            mean = power.mul_add(shares, mean);
            whole += shares;
        }
        let (makeup, most) =
            (whole.reduce_sum() / mean.reduce_sum().max(1e-24), db_to_gain(MOST_BOOST_DB));
        for (power, first) in powers.into_iter().zip(VECTORS).filter(|_| of_noise) {
            self.noise.scale_powers(first, (power * makeup).min(most * most));
        }
        if of_partials {
            for (block, memory) in self.bank.now().iter().zip(&mut self.memory) {
                let gains = tilting(block.hz.get(simd), db_per_octave);
                memory.tilt_gains.put((gains * makeup.sqrt()).min(most));
            }
            let step = std::mem::replace(&mut self.tilted_db, db_per_octave) - db_per_octave;
            self.tilt_hold.renew(step.abs() / UNHEARD_TILT_STEP_DB);
        }
    }

    /// Lowers the even harmonics if `balance` is negative, and the odd ones if it is positive.
    #[inline(always)]
    pub fn balance_harmonics<S: Simd>(&mut self, simd: S, fundamental_hz: f32, balance: f32) {
        for block in self.bank.now_mut() {
            let evenness = cosine(block.hz.get(simd) * (0.5 / fundamental_hz));
            block.amplify_all(evenness.mul_add(0.5 * balance, 1.0 - 0.5 * balance.abs()));
        }
    }

    #[inline(always)]
    pub fn stretch_harmonics<S: Simd>(&mut self, simd: S, fundamental_hz: f32, stretch: f32) {
        for block in self.bank.now_mut() {
            let hz = block.hz.get(simd);
            let octaves = log2((hz * fundamental_hz.recip()).max(1.0)) * stretch;
            block.hz.put(hz * exp2(simd, octaves.max(-FURTHEST_OCTAVES).min(FURTHEST_OCTAVES)));
        }
    }

    /// Has each partial swell and sink slowly, at a rate of its own.
    #[inline(always)]
    pub fn shimmer<S: Simd>(&mut self, simd: S, age_s: f32, depth: f32) {
        /// Its multiples spread evenly round a circle.
        const GOLDEN: f32 = 0.618_034;
        for block in self.bank.now_mut() {
            let chance = wrap_all(block.track.get(simd) * GOLDEN);
            let turns = (chance * 0.8 + 0.6) * (SHIMMER_HZ * age_s) + chance * 37.0;
            block.amplify_all(cosine(turns).mul_add(SHIMMER * depth, 1.0));
        }
    }
}
