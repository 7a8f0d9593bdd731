//! The textbook shapes, as sections.
//!
//! Butterworth prototypes go through the bilinear transform, with the corner pre-warped.

use super::section::Chain;
use super::settings::{Point, Shape};
use super::{HIGHEST_CORNER, warp};
use crate::units::db_to_gain;
use std::f32::consts::SQRT_2;

/// The passband gives way by this much at full resonance, which keeps the loudness about even.
const RESONANCE_TRIM_DB: f32 = 7.5;
/// The sharpest section's Q rises by this many times as much, which is 30 dB.
const RESONANCE_TRIMS: i32 = 4;
/// Full resonance narrows a notch, a peak or an allpass by this many octaves of Q.
const NARROWING_OCTAVES: f32 = 4.0;
/// A resonator's Q runs from 2 to 256.
const RESONATOR_OCTAVES: f32 = 7.0;
/// Warping would stretch a band without end as its centre nears the Nyquist frequency.
const WIDEST: f32 = 6.0;

/// `2 sin((2 pair + 1) π / (2 order))` for each order: its pole pairs, sharpest first.
const BUTTERWORTH_DAMPINGS: [&[f32]; 8] = [
    &[],
    &[SQRT_2],
    &[1.0],
    &[0.765_366_85, 1.847_759],
    &[0.618_034, 1.618_034],
    &[0.517_638_1, SQRT_2, 1.931_851_6],
    &[0.445_041_87, 1.246_979_6, 1.801_937_7],
    &[0.390_180_65, 1.111_140_5, 1.662_939_2, 1.961_570_5],
];

/// Turns a prototype's pole pair into the two sections of a band of relative `width`.
///
/// Returns the ratio by which their corners lie above and below the centre, and their damping.
#[inline(always)]
pub(crate) fn split_pair(damping: f32, width: f32) -> (f32, f32) {
    // Solved for (ratio - 1/ratio)², in the form that a narrow band does not cancel.
    let (linear, constant) = (4.0 - width * width, (4.0 - damping * damping) * width * width);
    let gap_squared = 2.0 * constant / (linear + (linear * linear + 4.0 * constant).sqrt());
    let sum = (gap_squared + 4.0).sqrt();
    (0.5 * (sum + gap_squared.sqrt()), damping * width / sum)
}

/// The sections of a shape. Combs, vowels and the z-plane have none here.
pub(crate) fn sections(shape: Shape, order: usize, point: &Point, rate_hz: f32) -> Chain {
    let mut chain = Chain::EMPTY;
    refill(&mut chain, shape, order, point, rate_hz);
    chain
}

/// The same in place, for a sweep.
pub(super) fn refill(chain: &mut Chain, shape: Shape, order: usize, point: &Point, rate_hz: f32) {
    chain.clear();
    let corner = warp(point.cutoff_hz, rate_hz);
    // The centre and the lower edge are exact, until the band is at its widest.
    let width = || {
        let centre_hz = point.cutoff_hz.min(HIGHEST_CORNER * rate_hz);
        let edge = warp(centre_hz * (-0.5 * point.width_octaves).exp2(), rate_hz) / corner;
        (edge.recip() - edge).min(WIDEST)
    };
    let narrowing = || (-NARROWING_OCTAVES * point.resonance).exp2();
    // Inlets go by the width as it is set, so that a sweep of the cutoff leaves them alone.
    let set_width = point.width_octaves.min(1.0);
    match shape {
        Shape::LowPass | Shape::HighPass => {
            chain.inlets.fill(1.0);
            butterworth(chain, shape, order, point, corner, 0.0)
        }
        Shape::BandPass | Shape::BandReject => {
            chain.inlets.fill(set_width);
            butterworth(chain, shape, order, point, corner, width())
        }
        Shape::Resonator => {
            let damping = 0.5 * (-RESONATOR_OCTAVES * point.resonance).exp2();
            chain.inlets[0] = (0.5 * damping).sqrt();
            chain.push(corner, damping, [0.0, chain.inlets[0], 0.0]);
        }
        Shape::Notch => {
            chain.inlets[0] = point.width_octaves * narrowing();
            chain.push(corner, width() * narrowing(), [1.0, 0.0, 1.0]);
        }
        Shape::Peak => {
            let (width, half_gain) = (width() * narrowing(), db_to_gain(0.5 * point.gain_db));
            chain.inlets[0] = point.width_octaves * narrowing() * half_gain.max(half_gain.recip());
            chain.push(corner, width / half_gain, [1.0, width * half_gain, 1.0]);
        }
        Shape::Allpass => {
            let damping = 2.0 * narrowing();
            chain.inlets.fill(damping);
            (0..order).for_each(|_| chain.push(corner, damping, [1.0, -damping, 1.0]));
        }
        Shape::Comb | Shape::NegativeComb | Shape::Vowel | Shape::ZPlane => {}
    }
}

/// The sharpest sections come last, so that no earlier one rings louder than the output.
#[inline(always)]
fn butterworth(
    chain: &mut Chain,
    shape: Shape,
    order: usize,
    point: &Point,
    corner: f32,
    width: f32,
) {
    let trim = db_to_gain(-RESONANCE_TRIM_DB * point.resonance);
    let sharpening = trim.powi(RESONANCE_TRIMS);
    if order % 2 == 1 {
        // A lone pole is a double one and a zero, which lets the first order resonate too.
        let ease = if order == 1 { sharpening } else { 1.0 };
        match shape {
            Shape::LowPass => chain.push(corner, 2.0 * ease, [0.0, 1.0, 1.0]),
            Shape::HighPass => chain.push(corner, 2.0 * ease, [1.0, 1.0, 0.0]),
            Shape::BandPass => chain.push(corner, width * ease, [0.0, width, 0.0]),
            _ => chain.push(corner, width * ease, [1.0, 0.0, 1.0]),
        }
    }
    for (pair, &damping) in BUTTERWORTH_DAMPINGS[order - 1].iter().enumerate().rev() {
        let damping = if pair == 0 { damping * sharpening } else { damping };
        match shape {
            Shape::LowPass => chain.push(corner, damping, [0.0, 0.0, 1.0]),
            Shape::HighPass => chain.push(corner, damping, [1.0, 0.0, 0.0]),
            _ => {
                let (ratio, damping) = split_pair(damping, width);
                let (inverse, gain) = (ratio.recip(), width / ratio);
                // A low-pass above and a high-pass below: neither has to undo the other's loss.
                let [above, below] = match shape {
                    Shape::BandPass => [[0.0, 0.0, gain], [gain, 0.0, 0.0]],
                    _ => [[ratio, 0.0, inverse], [inverse, 0.0, ratio]],
                };
                chain.push(corner * ratio, damping, above);
                chain.push(corner * inverse, damping, below);
            }
        }
    }
    let has_peak = (shape, order) != (Shape::BandReject, 1);
    if let Some(last) = chain.sections_mut().last_mut().filter(|_| has_peak) {
        last.amplify(trim);
        chain.inlets[chain.sections().len() - 1] *= trim;
    }
}
