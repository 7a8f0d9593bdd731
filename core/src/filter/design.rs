//! Filters given as poles and zeros.

use super::section::MOST_SECTIONS;
use super::settings::{NEUTRAL_CUTOFF_HZ, legal_cutoff};
use super::{HIGHEST_CORNER, warp};
use realfft::num_complex::Complex32;
use std::f32::consts::{PI, SQRT_2};

/// The pairs of poles, and of zeros, in a [`Design`].
pub const MOST_PAIRS: usize = MOST_SECTIONS;
/// Roots lose their sharpness as they near this warped frequency, which is 0.48 of the rate.
/// Losing it all at once would be a jolt in a sweep.
const BLUNT_CORNER: f32 = 17.0;

/// Two poles or two zeros: the roots of `s² + bandwidth_hz s + hz²`.
///
/// They are mirror images until the bandwidth reaches twice the frequency, and then part along
/// the real axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair {
    /// The frequency that they lift or sink.
    pub hz: f32,
    /// 0 is on the unit circle, and less is outside it. Poles are kept inside.
    pub bandwidth_hz: f32,
}

impl Pair {
    /// Where the two roots lie on the z-plane, as `[real, imaginary]`, the upper one first.
    pub fn positions(self, rate_hz: f32) -> [[f32; 2]; 2] {
        let (linear, constant) = self.warped(rate_hz, 1.0);
        let offset = Complex32::from(0.25 * linear * linear - constant).sqrt();
        [offset, -offset].map(|offset| {
            let z = (1.0 + offset - 0.5 * linear) / (1.0 - offset + 0.5 * linear);
            [z.re, z.im]
        })
    }

    /// The pair that lies at `[real, imaginary]` and at its mirror image.
    pub fn at([real, imaginary]: [f32; 2], rate_hz: f32) -> Self {
        let z = Complex32::new(real, imaginary.abs().max(1e-7));
        let s = (z - 1.0) / (z + 1.0);
        Self::unwarped(-2.0 * s.re, s.norm_sqr(), rate_hz)
    }

    /// The pair with two real roots.
    pub(super) fn real(first_hz: f32, second_hz: f32) -> Self {
        Self { hz: (first_hz * second_hz).sqrt(), bandwidth_hz: first_hz + second_hz }
    }

    /// The linear and constant terms of the same polynomial on the warped scale.
    ///
    /// Roots too high for the rate go on up to `reach` times the highest corner.
    pub(super) fn warped(self, rate_hz: f32, reach: f32) -> (f32, f32) {
        let excess = |hz: f32| (hz / (HIGHEST_CORNER * rate_hz)).max(1.0);
        let corner = |hz: f32| warp(hz, rate_hz) * excess(hz).powi(2).min(reach);
        if let Some([low, high]) = real_roots(self.bandwidth_hz.abs(), self.hz * self.hz) {
            let (low, high) = (corner(low), corner(high));
            return ((low + high).copysign(self.bandwidth_hz), low * high);
        }
        let damping = self.bandwidth_hz.abs() / self.hz.max(f32::MIN_POSITIVE);
        let corner = corner(self.hz);
        let damping = damping.max(least_damping(corner));
        ((damping * corner).copysign(self.bandwidth_hz), corner * corner)
    }

    /// The inverse of [`Self::warped`].
    pub(super) fn unwarped(linear: f32, constant: f32, rate_hz: f32) -> Self {
        if let Some([low, high]) = real_roots(linear.abs(), constant) {
            let pair = Self::real(unwarp(low, rate_hz), unwarp(high, rate_hz));
            return Self { bandwidth_hz: pair.bandwidth_hz.copysign(linear), ..pair };
        }
        let corner = constant.sqrt();
        let hz = unwarp(corner, rate_hz);
        Self { hz, bandwidth_hz: hz * linear / corner.max(f32::MIN_POSITIVE) }
    }
}

/// The sharpest that a pair can be at a warped frequency.
pub(super) fn least_damping(corner: f32) -> f32 {
    (corner / BLUNT_CORNER).powi(4).min(SQRT_2)
}

pub(super) fn unwarp(corner: f32, rate_hz: f32) -> f32 {
    corner.atan() * rate_hz / PI
}

/// The two real numbers with this sum and product, if there are two.
fn real_roots(sum: f32, product: f32) -> Option<[f32; 2]> {
    let discriminant = 0.25 * sum * sum - product;
    (discriminant > 0.0).then(|| 0.5 * sum + discriminant.sqrt()).map(|high| [product / high, high])
}

/// A filter as poles and zeros. The default has none, and passes everything.
///
/// The poles and zeros of one index make a section, and morph to those of the same index in the
/// other design. Poles alone are a resonant low-pass: their zeros are at the Nyquist frequency.
/// Zeros alone are a dip: they get fully damped poles at their own frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Design {
    /// The pairs of poles.
    pub poles: [Option<Pair>; MOST_PAIRS],
    /// The pairs of zeros.
    pub zeros: [Option<Pair>; MOST_PAIRS],
    /// The cutoff at which the pairs are where they say. Any other slides them in proportion.
    pub cutoff_hz: f32,
    /// From -36 to 36: the level to which the top of the response is normalised.
    pub peak_db: f32,
}

impl Design {
    /// The same design, with its pairs where `cutoff_hz` slides them.
    #[must_use]
    pub fn slid_to(&self, cutoff_hz: f32) -> Self {
        let ratio = cutoff_hz / legal_cutoff(self.cutoff_hz);
        let slide =
            |pair: Pair| Pair { hz: pair.hz * ratio, bandwidth_hz: pair.bandwidth_hz * ratio };
        let [poles, zeros] =
            [self.poles, self.zeros].map(|pairs| pairs.map(|pair| pair.map(slide)));
        Self { poles, zeros, cutoff_hz, peak_db: self.peak_db }
    }
}

impl Default for Design {
    fn default() -> Self {
        let none = [None; MOST_PAIRS];
        Self { poles: none, zeros: none, cutoff_hz: NEUTRAL_CUTOFF_HZ, peak_db: 0.0 }
    }
}
