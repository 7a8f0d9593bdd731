//! Transformations of the frame that a layer has just read, before it is transposed.

use super::super::Model;
use super::super::bands::{BANDS, CENTRES_HZ, Curve, Place};
use super::super::block::{LANES, Vector, cosine, wrap_all};
use super::Edits;
use super::layer::Layer;
use crate::units::db_to_gain;
use fearless_simd::prelude::*;

/// No envelope raises a partial further than this, since what lies deeper is mostly noise.
const MOST_BOOST_DB: f32 = 40.0;
/// The tilt levels off outside these frequencies.
const TILTED_HZ: [f32; 2] = [60.0, 12_000.0];
/// At full life each partial's level wavers by this share, at a rate of its own up to this.
const SHIMMER: f32 = 0.15;
const SHIMMER_HZ: f32 = 3.0;

/// A spectral envelope for a layer to take on.
pub(super) struct Colour {
    pub envelope: Curve,
    /// What the layer's frequencies are scaled by to find their places on the envelope.
    pub scale: f32,
    pub weight: f32,
}

impl Colour {
    pub fn top_db(&self) -> f32 {
        self.envelope.iter().copied().fold(f32::MIN, f32::max)
    }
}

impl Layer {
    pub fn edit(&mut self, edits: &Edits, time_s: f32, depth: f32) {
        edits.apply_to_noise(time_s, &mut self.noise, depth);
        self.change_partials(|track, hz, power| {
            edits.apply(time_s, track as u32, hz, power.sqrt(), depth)
        });
    }

    /// Trades the frame's own envelope for a blend of `colours`, at `loudness` times its level.
    ///
    /// The noise is yet to be moved against the partials, by `1 / colours[0].scale`.
    pub fn recolour(&mut self, colours: &[Colour], loudness: f32) {
        let own = &colours[0].envelope;
        let gain = |hz: f32, moved: f32| {
            let levels = colours.iter().map(|colour| {
                colour.weight * Place::of(hz * colour.scale * moved).on(&colour.envelope)
            });
            levels.sum::<f32>() - Place::of(hz).on(own)
        };
        // The sounds may differ in level, which is not a matter of colour.
        let surplus_db = colours.iter().map(|colour| colour.weight * colour.top_db()).sum::<f32>()
            - colours[0].top_db();
        let gain = |hz, moved| db_to_gain((gain(hz, moved) - surplus_db).min(MOST_BOOST_DB));
        let mut powers = [self.noise.total_power(); 2];
        if colours.len() > 1 {
            for (band, &hz) in CENTRES_HZ.iter().enumerate() {
                self.noise.scale_power(band, gain(hz, colours[0].scale.recip()).powi(2));
            }
            powers[1] = self.noise.total_power();
        }
        self.change_partials(|_, hz, power| {
            let gain = gain(hz, 1.0);
            powers = [powers[0] + 0.5 * power, powers[1] + 0.5 * power * gain * gain];
            (hz, gain)
        });
        let makeup = loudness
            * loudness
            * (powers[0] / powers[1].max(1e-20)).min(db_to_gain(2.0 * MOST_BOOST_DB));
        let noise_makeup = if colours.len() > 1 { makeup } else { 1.0 };
        (0..BANDS).for_each(|band| self.noise.scale_power(band, noise_makeup));
        self.change_partials(|_, hz, _| (hz, makeup.sqrt()));
    }

    /// Tilts the spectrum about the frequency that keeps the whole sound as loud as it was.
    pub fn tilt(&mut self, model: &Model, db_per_octave: f32) {
        let gain = |hz: f32| {
            db_to_gain(db_per_octave * (hz.clamp(TILTED_HZ[0], TILTED_HZ[1]) / 1000.0).log2())
        };
        let powers = CENTRES_HZ.map(|hz| gain(hz).powi(2));
        let mean: f32 =
            powers.iter().zip(model.balance()).map(|(power, share)| power * share).sum();
        let makeup = mean.max(1e-12).recip();
        let most = db_to_gain(MOST_BOOST_DB);
        for (band, power) in powers.into_iter().enumerate() {
            self.noise.scale_power(band, (power * makeup).min(most * most));
        }
        self.change_partials(|_, hz, _| (hz, (gain(hz) * makeup.sqrt()).min(most)));
    }

    /// Lowers the even harmonics if `balance` is negative, and the odd ones if it is positive.
    #[inline(always)]
    pub fn balance_harmonics<S: Simd>(&mut self, simd: S, fundamental_hz: f32, balance: f32) {
        for block in self.bank.now_mut() {
            let evenness = cosine(block.hz.get(simd) * (0.5 / fundamental_hz));
            let gain = evenness.mul_add(0.5 * balance, 1.0 - 0.5 * balance.abs());
            for level in &mut block.level {
                level.put(level.get(simd) * gain);
            }
        }
    }

    pub fn stretch_harmonics(&mut self, fundamental_hz: f32, stretch: f32) {
        self.change_partials(|_, hz, _| (hz * (hz / fundamental_hz).max(1.0).powf(stretch), 1.0));
    }

    /// Has each partial swell and sink slowly, at a rate of its own.
    #[inline(always)]
    pub fn shimmer<S: Simd>(&mut self, simd: S, age_s: f32, depth: f32) {
        /// Its multiples spread evenly round a circle.
        const GOLDEN: f32 = 0.618_034;
        for block in self.bank.now_mut() {
            let chance = wrap_all(block.track.get(simd) * GOLDEN);
            let turns = (chance * 0.8 + 0.6) * (SHIMMER_HZ * age_s) + chance * 37.0;
            let gain = cosine(turns).mul_add(SHIMMER * depth, 1.0);
            for level in &mut block.level {
                level.put(level.get(simd) * gain);
            }
        }
    }

    /// Gives each audible partial the frequency and gain that come of its track, frequency and power.
    #[inline(always)]
    fn change_partials(&mut self, mut change: impl FnMut(f32, f32, f32) -> (f32, f32)) {
        for block in self.bank.now_mut() {
            for lane in 0..LANES {
                let power = block.power(lane);
                if power > 0.0 {
                    let (hz, gain) = change(block.track.0[lane], block.hz.0[lane], power);
                    block.hz.0[lane] = hz;
                    block.amplify(lane, gain);
                }
            }
        }
    }
}
