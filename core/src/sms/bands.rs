//! The frequency axis of envelopes: even in the bass, and logarithmic above.

use super::block::{Column, LANES, Vector};
use crate::simd::{Lanes, Row, log2};
use fearless_simd::{f32x16, i32x16, prelude::*};
use std::sync::LazyLock;

/// Points on an envelope, from 0 Hz to 24 kHz.
pub const BANDS: usize = 64;
/// Where the axis turns from linear to logarithmic.
const KNEE_HZ: f32 = 250.0;
/// The step in `log2(1 + hz / KNEE_HZ)` that puts the last band at 24 kHz.
const STEP: f32 = 0.104_760_52;

/// A power for each hertz that comes to -126 dBFS over the whole spectrum.
const INAUDIBLE: f32 = 1e-17;

/// One value for each band.
pub(super) type Curve = [f32; BANDS];

/// The centre of each band.
pub(super) static CENTRES_HZ: LazyLock<Curve> =
    LazyLock::new(|| std::array::from_fn(|band| band_hz(band as f32)));

/// The frequency of a band, which may be fractional.
pub fn band_hz(band: f32) -> f32 {
    KNEE_HZ * ((band * STEP).exp2() - 1.0)
}

/// The fractional band of a frequency.
#[inline]
pub(super) fn hz_to_band(hz: f32) -> f32 {
    (1.0 + hz.max(0.0) / KNEE_HZ).log2() / STEP
}

/// The range of frequencies that each band stands for.
pub(super) static WIDTHS_HZ: LazyLock<Curve> = LazyLock::new(|| {
    std::array::from_fn(|band| {
        0.5 * (CENTRES_HZ[(band + 1).min(BANDS - 1)] - CENTRES_HZ[band.saturating_sub(1)])
    })
});

/// A frequency as two neighbouring bands and their blend.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub below: usize,
    pub share: f32,
}

impl Place {
    /// Beyond the last band, the place is that band.
    #[inline]
    pub fn of(hz: f32) -> Self {
        let band = hz_to_band(hz).min((BANDS - 1) as f32);
        let below = (band as usize).min(BANDS - 2);
        Self { below, share: band - below as f32 }
    }

    #[inline(always)]
    pub fn on(self, curve: &Curve) -> f32 {
        let below = self.below.min(BANDS - 2);
        curve[below] + (curve[below + 1] - curve[below]) * self.share
    }
}

/// A [`Place`] for each lane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Places {
    below: [i32; LANES],
    shares: Column,
}

impl Places {
    pub const LOWEST: Self = Self { below: [0; LANES], shares: Row::ZERO };

    #[inline(always)]
    pub fn of<S: Simd>(hz: f32x16<S>) -> Self {
        let band = log2(hz.max(0.0).mul_add(KNEE_HZ.recip(), 1.0)) * STEP.recip();
        let below: i32x16<S> = band.min((BANDS - 2) as f32).to_int();
        let shares = (band - below.to_float::<f32x16<S>>()).min(1.0);
        Self { below: below.into(), shares: Row(shares.into()) }
    }

    #[inline(always)]
    pub fn on<S: Simd>(&self, simd: S, curve: &Curve) -> f32x16<S> {
        let [low, high] = if S::f32s::LEN == LANES {
            let below = i32x16::load_array_ref(simd, &self.below);
            [shuffled(curve, below), shuffled(curve, below + 1)]
        } else {
            self.gathered(simd, curve)
        };
        (high - low).mul_add(self.shares.get(simd), low)
    }

    /// The values on either side of each place, loaded a pair at a time.
    #[inline(always)]
    fn gathered<S: Simd>(&self, simd: S, curve: &Curve) -> [f32x16<S>; 2] {
        let mut neighbours = [[0.0; 2]; LANES];
        for (pair, &below) in neighbours.iter_mut().zip(&self.below) {
            pair.copy_from_slice(&curve[(below as usize).min(BANDS - 2)..][..2]);
        }
        let pairs = neighbours.as_flattened();
        f32x16::load(simd, pairs, 0).deinterleave(f32x16::load(simd, pairs, LANES)).into()
    }
}

/// A curve's value at each of `bands`. With the widest vectors it is four registers, and two shuffles.
#[inline(always)]
fn shuffled<S: Simd>(curve: &Curve, bands: i32x16<S>) -> f32x16<S> {
    const HALF: i32 = BANDS as i32 / 2;
    let simd = bands.token();
    // A shuffle counts bytes, of which a value has four.
    let bytes = ((bands & (HALF - 1)) * 0x0404_0404 + 0x0302_0100).to_bytes();
    let [a, b, c, d] = VECTORS;
    let low = f32x16::load(simd, curve, a).concat_swizzle_dyn(f32x16::load(simd, curve, b), bytes);
    let high = f32x16::load(simd, curve, c).concat_swizzle_dyn(f32x16::load(simd, curve, d), bytes);
    bands.simd_lt(HALF).select(low, high)
}

/// The first band of each vector of a [`Curve`].
pub(super) const VECTORS: [usize; BANDS / LANES] = [0, LANES, 2 * LANES, 3 * LANES];

/// `from` where `share` is 0, and `to` where it is 1.
#[inline(always)]
pub(super) fn blend(from: &Curve, to: &Curve, share: f32) -> Curve {
    let mut curve = *from;
    for (value, to) in curve.iter_mut().zip(to) {
        *value += (to - *value) * share;
    }
    curve
}

/// The noise at one instant, as power for each hertz at the centre of each band.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    /// Left and right.
    pub power: [[f32; BANDS]; 2],
    /// The mean product of left and right. It equals their power when they are the same.
    pub shared: [f32; BANDS],
}

impl Noise {
    /// No noise.
    pub const SILENT: Self = Self { power: [[0.0; BANDS]; 2], shared: [0.0; BANDS] };

    /// The same noise in both channels.
    pub fn mono(power: [f32; BANDS]) -> Self {
        Self { power: [power; 2], shared: power }
    }

    /// The mean of the two channels.
    pub(super) fn mean_power(&self, band: usize) -> f32 {
        0.5 * (self.power[0][band] + self.power[1][band])
    }

    /// The mean square of the noise that one band stands for.
    pub fn power_in(&self, band: usize) -> f32 {
        self.mean_power(band) * WIDTHS_HZ[band]
    }

    /// Adds noise with a mean square of `power` to both channels, within `spread_hz` of `hz`.
    pub fn add_around(&mut self, hz: f32, spread_hz: f32, power: f32) {
        let bands = Place::of(hz - spread_hz).below..Place::of(hz + spread_hz).below + 2;
        let weight = |band: usize| {
            (1.0 - (CENTRES_HZ[band] - hz).abs() / (spread_hz + WIDTHS_HZ[band])).max(0.0)
        };
        let total: f32 = bands.clone().map(|band| weight(band) * WIDTHS_HZ[band]).sum();
        for band in bands.filter(|_| total > 0.0) {
            self.curves_mut()
                .into_iter()
                .for_each(|curve| curve[band] += power * weight(band) / total);
        }
    }

    /// The mean square of the whole noise.
    #[inline(always)]
    pub fn total_power(&self) -> f32 {
        // Separate sums run side by side.
        let (mut sums, widths_hz) = ([0.0; 8], &*WIDTHS_HZ);
        for first in (0..BANDS).step_by(sums.len()) {
            for (band, sum) in (first..).zip(&mut sums) {
                *sum += self.mean_power(band) * widths_hz[band];
            }
        }
        sums.iter().sum()
    }

    /// Whether it is worth playing.
    #[inline(always)]
    pub(super) fn is_audible(&self) -> bool {
        self.power.as_flattened().iter().fold(false, |any, &power| any | (power > INAUDIBLE))
    }

    #[inline(always)]
    pub(super) fn curves(&self) -> [&Curve; 3] {
        [&self.power[0], &self.power[1], &self.shared]
    }

    #[inline(always)]
    pub(super) fn curves_mut(&mut self) -> [&mut Curve; 3] {
        let [left, right] = &mut self.power;
        [left, right, &mut self.shared]
    }

    pub(super) fn scale_power(&mut self, band: usize, factor: f32) {
        self.curves_mut().into_iter().for_each(|curve| curve[band] *= factor);
    }

    /// The same for the bands from `first` on.
    #[inline(always)]
    pub(super) fn scale_powers<S: Simd>(&mut self, first: usize, factors: f32x16<S>) {
        for curve in self.curves_mut() {
            (f32x16::load(factors.token(), curve, first) * factors).save(curve, first);
        }
    }
}
