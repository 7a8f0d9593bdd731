//! Classic shapes as poles and zeros.

use super::comb::Teeth;
use super::design::{Design, MOST_PAIRS, Pair, unwarp};
use super::response::Response;
use super::section::Section;
use super::settings::{NEUTRAL_CUTOFF_HZ, Point, Settings, Shape};
use super::zplane::{FAR_HZ, Plan, probes};
use super::{HIGHEST_CORNER, classic, vowel, warp};
use realfft::num_complex::Complex64;
use std::f32::consts::PI;

/// Below this feedback a comb is heard as notches rather than as peaks.
const PEAKY_FEEDBACK: f32 = 0.3;
const ROOT_FINDING_ROUNDS: usize = 60;

impl Design {
    /// The poles and zeros of a classic shape, with its level. It allocates.
    ///
    /// A comb has too many, so it gives a likeness of its first teeth. The z-plane gives none.
    pub fn of(settings: &Settings, rate_hz: f32) -> Self {
        let point = settings.point();
        let mut design = Self { cutoff_hz: point.cutoff_hz, ..Self::default() };
        let far_hz = FAR_HZ * point.cutoff_hz / NEUTRAL_CUTOFF_HZ;
        let pairs = match settings.shape {
            Shape::ZPlane => return design,
            Shape::Comb | Shape::NegativeComb => comb_pairs(settings.shape, &point, rate_hz),
            Shape::Vowel => vowel_pairs(&point, far_hz, rate_hz),
            shape => {
                let chain = classic::sections(shape, settings.order_in_use(), &point, rate_hz);
                chain
                    .sections()
                    .iter()
                    .map(|section| section_pairs(section, far_hz, rate_hz))
                    .collect()
            }
        };
        for (index, (pole, zero)) in pairs.into_iter().enumerate() {
            design.poles[index] = Some(pole);
            design.zeros[index] = zero;
        }
        let original =
            Response::new(&Settings { drive_db: 0.0, ..*settings }, &[design; 2], rate_hz);
        let chain = Plan::new(&[design; 2]).sections(&point, rate_hz);
        let tops = probes(chain.sections(), warp(point.cutoff_hz, rate_hz));
        let levels_db = tops.map(|probe| original.gain_db(unwarp(probe, rate_hz), 1.0));
        Self { peak_db: levels_db.into_iter().fold(f32::MIN, f32::max), ..design }
    }
}

fn section_pairs(section: &Section, far_hz: f32, rate_hz: f32) -> (Pair, Option<Pair>) {
    let Section { corner, damping, mix: [high, band, low] } = *section;
    let pair =
        |linear, constant| Pair::unwarped(linear * corner, constant * corner * corner, rate_hz);
    let zero = if high != 0.0 {
        Some(pair(band / high, low / high))
    } else {
        (band != 0.0).then(|| Pair::real(unwarp(corner * low / band, rate_hz), far_hz))
    };
    (pair(damping, 1.0), zero)
}

fn comb_pairs(shape: Shape, point: &Point, rate_hz: f32) -> Vec<(Pair, Option<Pair>)> {
    let Teeth { delay_frames, feedback, .. } = Teeth::new(shape, point, rate_hz);
    let (spacing_hz, feedback) = (rate_hz / delay_frames, feedback.abs());
    let peaky = feedback > PEAKY_FEEDBACK;
    let first = if peaky == (shape == Shape::Comb) { 1.0 } else { 0.5 };
    let flank_hz = 2.0 * spacing_hz / PI;
    let widths_hz =
        if peaky { [-feedback.ln() * spacing_hz / PI, flank_hz] } else { [flank_hz, 0.0] };
    let centres = (0..MOST_PAIRS).map(|tooth| (first + tooth as f32) * spacing_hz);
    let audible = centres.filter(|&hz| hz < HIGHEST_CORNER * rate_hz);
    let teeth = audible.map(|hz| widths_hz.map(|bandwidth_hz| Pair { hz, bandwidth_hz }));
    teeth.map(|[pole, zero]| (pole, Some(zero))).collect()
}

/// A sum of band-passes has a pair of zeros between each two, and one zero at each end.
fn vowel_pairs(point: &Point, far_hz: f32, rate_hz: f32) -> Vec<(Pair, Option<Pair>)> {
    let formants = vowel::formants(point).map(|formant| formant.section(rate_hz));
    let formants: Vec<&Section> = formants.iter().filter(|section| section.mix[1] > 0.0).collect();
    let weight = |section: &Section| f64::from(section.mix[1] * section.corner);
    let total_weight: f64 = formants.iter().map(|section| weight(section)).sum();
    let monic_numerator = |s: Complex64| {
        let (mut sum, mut product) = (Complex64::ZERO, Complex64::ONE);
        for section in &formants {
            let corner = f64::from(section.corner);
            let denominator = s * (s + f64::from(section.damping) * corner) + corner * corner;
            sum = sum * denominator + product * weight(section);
            product *= denominator;
        }
        sum / total_weight
    };
    let between = |two: &[&Section]| f64::from(two[0].corner * two[1].corner).sqrt();
    let mut roots: Vec<_> = formants.windows(2).map(|two| Complex64::I * between(two)).collect();
    // Weierstrass's iteration, on the upper half of the plane.
    for index in (0..roots.len()).cycle().take(ROOT_FINDING_ROUNDS * roots.len()) {
        let root = roots[index];
        let others = roots.iter().enumerate().filter(|&(other, _)| other != index);
        let gaps: Complex64 =
            others.map(|(_, other)| (root - other) * (root - other.conj())).product();
        roots[index] -= monic_numerator(root) / (gaps * (root - root.conj()));
    }
    let zeros =
        roots.iter().map(|s| Pair::unwarped(-2.0 * s.re as f32, s.norm_sqr() as f32, rate_hz));
    let poles = formants.iter().map(|section| section_pairs(section, far_hz, rate_hz).0);
    poles.zip([Pair::real(0.0, far_hz)].into_iter().chain(zeros).map(Some)).collect()
}
