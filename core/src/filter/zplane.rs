//! From two designs, a morph and a cutoff to sections.

use super::design::{Design, MOST_PAIRS, Pair};
use super::ringing::Exposure;
use super::section::{Chain, Section};
use super::settings::{NEUTRAL_CUTOFF_HZ, Point};
use super::warp;
use crate::dynamics::peak;
use crate::units::db_to_gain;

/// Stands for infinity: no cutoff slides it below the Nyquist frequency.
pub(super) const FAR_HZ: f32 = 3e7;
/// Morphs move evenly in pitch between these, and reach 0 and infinity in a finite way.
const SCALE_HZ: [f32; 2] = [10.0, 40_000.0];
const LOWEST_POLE_HZ: f32 = 5.0;
/// A Q of 1000.
const LEAST_DAMPING: f32 = 0.001;
/// Far zeros get this much nearer to the Nyquist frequency than poles may.
const ZERO_REACH: f32 = 30.0;
/// The most that later sections may amplify an earlier one's output, and so its rounding noise.
const MOST_RECOVERY: f32 = 300.0;
const FARTHEST_GLIDE_OCTAVES: f32 = 0.5;
const PROBES: usize = 2 * MOST_PAIRS;

fn to_scale(hz: f32) -> f32 {
    let [low, high] = SCALE_HZ;
    let size = hz.abs().min(FAR_HZ);
    ((1.0 + size / low) / (1.0 + size / high)).log2().copysign(hz)
}

fn from_scale(place: f32) -> f32 {
    let ([low, high], ratio) = (SCALE_HZ, place.abs().exp2());
    ((ratio - 1.0) / (1.0 / low - ratio / high)).copysign(place)
}

/// Both designs, on a scale on which they can be blended.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Plan {
    /// A bit for each index that either design uses.
    pub used: u16,
    /// For each design and index: the poles' frequency and bandwidth, then the zeros'.
    places: [[[f32; 4]; MOST_PAIRS]; 2],
    peaks_db: [f32; 2],
}

impl Plan {
    pub fn new(designs: &[Design; 2]) -> Self {
        let mut plan = Self::default();
        let designs = designs.each_ref().map(|design| design.slid_to(NEUTRAL_CUTOFF_HZ));
        for index in 0..MOST_PAIRS {
            let [first, second] = designs.each_ref().map(|design| places(design, index));
            // A section that one design lacks is there too, with zeros that cancel its poles.
            let cancelled =
                |other: Option<[f32; 4]>| other.map(|[hz, width, ..]| [hz, width, hz, width]);
            if let (Some(first), Some(second)) =
                (first.or(cancelled(second)), second.or(cancelled(first)))
            {
                (plan.places[0][index], plan.places[1][index]) = (first, second);
                plan.used |= 1 << index;
            }
        }
        plan.peaks_db = designs.each_ref().map(|design| design.peak_db.clamp(-36.0, 36.0));
        plan
    }

    /// Moves `share` of the way to a plan that uses the same indices.
    pub fn approach(&mut self, target: &Self, share: f32) {
        let places = self.places.as_flattened_mut().as_flattened_mut();
        let targets = target.places.as_flattened().as_flattened();
        for (now, target) in
            places.iter_mut().zip(targets).chain(self.peaks_db.iter_mut().zip(&target.peaks_db))
        {
            *now = target + (*now - target) * (1.0 - share);
        }
    }

    /// Whether a plan that uses the same indices lies too far away to glide to.
    pub fn is_far_from(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|plan| plan.places.as_flattened().as_flattened());
        own.iter().zip(others).any(|(own, other)| (own - other).abs() > FARTHEST_GLIDE_OCTAVES)
    }

    pub fn sections(&self, point: &Point, rate_hz: f32) -> Chain {
        self.exposed_sections(point, rate_hz).0
    }

    pub fn exposed_sections(&self, point: &Point, rate_hz: f32) -> (Chain, [Exposure; MOST_PAIRS]) {
        let mut chain = self.raw_sections(point, rate_hz);
        let exposures = level(chain.sections_mut(), warp(point.cutoff_hz, rate_hz));
        if let Some(last) = chain.sections_mut().last_mut() {
            let [first_db, second_db] = self.peaks_db;
            last.amplify(db_to_gain(first_db + (second_db - first_db) * point.morph));
        }
        (chain, exposures)
    }

    fn raw_sections(&self, point: &Point, rate_hz: f32) -> Chain {
        let (mut chain, slide) = (Chain::EMPTY, point.cutoff_hz / NEUTRAL_CUTOFF_HZ);
        for index in (0..MOST_PAIRS).filter(|index| self.used >> index & 1 == 1) {
            let [first, second] = [self.places[0][index], self.places[1][index]];
            let hz = |i: usize| slide * from_scale(first[i] + (second[i] - first[i]) * point.morph);
            let (pole_hz, zero) =
                (hz(0).max(LOWEST_POLE_HZ), Pair { hz: hz(2), bandwidth_hz: hz(3) });
            let pole = Pair { hz: pole_hz, bandwidth_hz: hz(1).max(LEAST_DAMPING * pole_hz) };
            let (pole_linear, pole_constant) = pole.warped(rate_hz, 1.0);
            let (zero_linear, zero_constant) = zero.warped(rate_hz, ZERO_REACH);
            let corner = pole_constant.sqrt();
            let mix = [1.0, zero_linear / corner, zero_constant / pole_constant];
            chain.push(corner, pole_linear / corner, mix);
        }
        chain
    }
}

fn places(design: &Design, index: usize) -> Option<[f32; 4]> {
    let sizes = |pair: Pair| [pair.hz.max(0.0), pair.bandwidth_hz];
    let ([pole_hz, pole_width], [zero_hz, zero_width]) =
        match (design.poles[index].map(sizes), design.zeros[index].map(sizes)) {
            (Some(pole), zero) => (pole, zero.unwrap_or([FAR_HZ; 2])),
            (None, Some(zero)) => {
                let hz = zero[0].max(20.0);
                ([hz, 2.0 * hz], zero)
            }
            (None, None) => return None,
        };
    Some([pole_hz, pole_width.max(0.0), zero_hz, zero_width].map(to_scale))
}

/// The warped frequencies at which a response may have its top: at each pole, at both ends, and
/// in octaves around the cutoff.
pub(super) fn probes(sections: &[Section], cutoff: f32) -> [f32; PROBES] {
    const TOP: f32 = 100.0;
    let mut probes = [0.0; PROBES];
    let (octaves, poles) = probes.split_at_mut(MOST_PAIRS);
    for (octave, probe) in octaves.iter_mut().enumerate() {
        *probe = (cutoff * (1 << octave) as f32 / 256.0).min(TOP);
    }
    (octaves[0], octaves[MOST_PAIRS - 1]) = (0.0, TOP);
    for (probe, Section { corner, .. }) in poles.iter_mut().zip(sections) {
        *probe = *corner;
    }
    probes
}

/// Scales each section so that the response up to and including it has a top of 1.
///
/// A design whose later sections would dig up what earlier ones buried comes out quieter instead.
fn level(sections: &mut [Section], cutoff: f32) -> [Exposure; MOST_PAIRS] {
    let probes = probes(sections, cutoff);
    let (mut powers, mut so_far) = ([[0.0; PROBES]; MOST_PAIRS], [1.0; PROBES]);
    for (section, powers) in sections.iter_mut().zip(&mut powers) {
        let (Section { damping, mix: [high, band, low], .. }, per_corner) =
            (*section, section.corner.recip());
        for probe in 0..PROBES {
            let square = (probes[probe] * per_corner).powi(2);
            powers[probe] = ((low - high * square).powi(2) + band * band * square)
                / ((1.0 - square).powi(2) + damping * damping * square);
            so_far[probe] *= powers[probe];
        }
        let scale = peak(&so_far).max(1e-12).recip();
        powers.iter_mut().chain(&mut so_far).for_each(|power| *power *= scale);
        section.amplify(scale.sqrt());
    }
    let mut from_here = [1.0; PROBES];
    for (section, powers) in sections.iter_mut().zip(&mut powers).rev() {
        from_here.iter_mut().zip(&*powers).for_each(|(total, power)| *total *= power);
        let scale = MOST_RECOVERY * MOST_RECOVERY / peak(&from_here);
        if scale < 1.0 {
            from_here.iter_mut().chain(powers).for_each(|power| *power *= scale);
            section.amplify(scale.sqrt());
        }
    }
    let mut exposures = [Exposure::default(); MOST_PAIRS];
    for (index, (exposure, section)) in exposures.iter_mut().zip(&*sections).enumerate() {
        let gain = |powers: &[[f32; PROBES]]| {
            powers.iter().map(|powers| powers[MOST_PAIRS + index]).product::<f32>().sqrt()
        };
        let (before, onwards) = powers[..sections.len()].split_at(index);
        *exposure = Exposure {
            from_input: gain(before) / section.damping,
            to_output: gain(onwards) * section.damping,
        };
    }
    exposures
}
