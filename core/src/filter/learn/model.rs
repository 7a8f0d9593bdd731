//! Poles and zeros as a few numbers, and the descent that brings them to a target.
//!
//! The descent is by least squares on the log of the power. The
//! numbers are logs too, so no step can make a section unstable or take a zero out of the circle.

use super::target::Point;
use crate::filter::design::least_damping;
use crate::filter::{Design, Pair, warp};
use crate::least_squares::{Problem, descend};

pub(super) const LOWEST_POLE_HZ: f32 = 10.0;
const LOWEST_ZERO_HZ: f32 = 0.5;
/// The highest warped frequency of a pair, and of each root of one that has parted.
pub(super) const HIGHEST_CORNER: f64 = 16.0;
const HIGHEST_ROOT: f64 = 30.0;
/// A sharper pole could hide between two points of the target. A zero may be a true null.
const LEAST_DAMPINGS: [f64; 2] = [0.015, 0.001];
const LONGEST_STEP: f64 = 1.0;

/// The log of a pair's warped frequency, and that of its damping.
pub(super) type Roots = [f64; 2];

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub rate_hz: f32,
    pub log_gain: f64,
    /// The poles and then the zeros of each section.
    pub sections: Vec<[Roots; 2]>,
}

/// A pair's polynomial, as the squares of its frequency and of its bandwidth.
#[derive(Clone, Copy)]
struct Quadratic(f64, f64);

impl Quadratic {
    fn of([log_corner, log_damping]: Roots) -> Self {
        Self((2.0 * log_corner).exp(), (2.0 * (log_corner + log_damping)).exp())
    }

    #[inline]
    fn power(self, square: f64) -> f64 {
        (self.0 - square).powi(2) + self.1 * square
    }

    /// How the log of the power grows with each of the two numbers.
    #[inline]
    fn slopes(self, square: f64) -> [f64; 2] {
        let (of_width, scale) = (2.0 * self.1 * square, self.power(square).recip());
        [(4.0 * self.0 * (self.0 - square) + of_width) * scale, of_width * scale]
    }
}

/// The power of one section at each point.
pub(super) fn section_powers(section: [Roots; 2], points: &[Point]) -> impl Iterator<Item = f64> {
    let [poles, zeros] = section.map(Quadratic::of);
    points.iter().map(move |point| zeros.power(point.square) / poles.power(point.square))
}

impl Model {
    /// The sections of `design`, unless one lacks poles or zeros or has them on or outside the circle.
    pub fn of(design: &Design, rate_hz: f32) -> Option<Self> {
        let roots = |pair: Option<Pair>| {
            let (linear, constant) = pair?.warped(rate_hz, 1.0);
            let roots = [constant.sqrt(), linear / constant.sqrt()].map(|it| f64::from(it).ln());
            roots.iter().all(|it| it.is_finite()).then_some(roots)
        };
        let used =
            design.poles.into_iter().zip(design.zeros).filter(|pairs| *pairs != (None, None));
        let sections = used.map(|(poles, zeros)| Some([roots(poles)?, roots(zeros)?]));
        Some(Self { rate_hz, log_gain: 0.0, sections: sections.collect::<Option<_>>()? })
    }

    /// Its poles and zeros, in the order of its sections. The level is left out.
    pub fn design(&self) -> Design {
        let mut design = Design::default();
        for (index, section) in self.sections.iter().enumerate() {
            [design.poles[index], design.zeros[index]] = section.map(|roots| {
                let Quadratic(constant, linear_squared) = Quadratic::of(roots);
                Some(Pair::unwarped(linear_squared.sqrt() as f32, constant as f32, self.rate_hz))
            });
        }
        design
    }

    pub fn powers(&self, points: &[Point]) -> Vec<f64> {
        let mut powers = vec![self.log_gain.exp(); points.len()];
        for &section in &self.sections {
            powers
                .iter_mut()
                .zip(section_powers(section, points))
                .for_each(|(all, own)| *all *= own);
        }
        powers
    }

    /// The sum of the squared errors.
    pub fn cost(&self, points: &[Point]) -> f64 {
        points
            .iter()
            .zip(self.powers(points))
            .map(|(point, power)| point.error(power).0.powi(2))
            .sum()
    }

    /// Sets the gain that suits the measured points, to first order.
    pub fn level(&mut self, points: &[Point]) {
        let (mut shortfall, mut weight) = (0.0, 0.0);
        for (point, power) in points.iter().zip(self.powers(points)).filter(|it| it.0.is_measured) {
            shortfall += point.weight * point.error(power).0;
            weight += point.weight * point.weight;
        }
        self.log_gain += shortfall / weight;
    }

    /// Takes up to `steps` steps downhill, and returns the cost.
    pub fn descend(&mut self, points: &[Point], steps: usize) -> f64 {
        self.confine();
        let mut fit = Fit { model: self.clone(), points };
        let cost = descend(&mut fit, steps);
        *self = fit.model;
        cost
    }

    /// The lower triangle of JᵀJ, and Jᵀ times the errors. The gain comes last.
    fn normal_equations(&self, points: &[Point]) -> (Vec<Vec<f64>>, Vec<f64>) {
        let pairs: Vec<_> =
            self.sections.as_flattened().iter().map(|&roots| Quadratic::of(roots)).collect();
        let size = 2 * pairs.len() + 1;
        let mut curvature: Vec<_> = (1..=size).map(|length| vec![0.0; length]).collect();
        let (mut gradient, mut slopes) = (vec![0.0; size], vec![0.0; size]);
        for (point, power) in points.iter().zip(self.powers(points)) {
            let (error, scale) = point.error(power);
            if scale == 0.0 {
                continue;
            }
            for (index, (pair, slopes)) in pairs.iter().zip(slopes.as_chunks_mut().0).enumerate() {
                let scale = if index % 2 == 0 { -scale } else { scale };
                *slopes = pair.slopes(point.square).map(|slope| slope * scale);
            }
            slopes[size - 1] = scale;
            for ((row, total), slope) in curvature.iter_mut().zip(&mut gradient).zip(&slopes) {
                *total += slope * error;
                row.iter_mut().zip(&slopes).for_each(|(sum, other)| *sum += slope * other);
            }
        }
        // A number that presses against its bound is held, or it would spoil the others' step.
        let mut nudged =
            self.stepped(&gradient.iter().map(|it| 1e-9_f64.copysign(*it)).collect::<Vec<_>>());
        for (index, (after, before)) in nudged.numbers().zip(self.clone().numbers()).enumerate() {
            if after == before {
                curvature[index][index] = 1e30;
            }
        }
        (curvature, gradient)
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        self.sections.as_flattened_mut().as_flattened_mut().iter_mut().chain([&mut self.log_gain])
    }

    fn stepped(&self, step: &[f64]) -> Self {
        let mut model = self.clone();
        let longest =
            step[..step.len() - 1].iter().fold(LONGEST_STEP, |most, it| most.max(it.abs()));
        model
            .numbers()
            .zip(step)
            .for_each(|(number, step)| *number += step * LONGEST_STEP / longest);
        model.confine();
        model
    }

    /// Keeps every pair to what the filter plays as it is.
    fn confine(&mut self) {
        let lowest = [LOWEST_POLE_HZ, LOWEST_ZERO_HZ].map(|hz| f64::from(warp(hz, self.rate_hz)));
        for section in &mut self.sections {
            for (([log_corner, log_damping], lowest), least) in
                section.iter_mut().zip(lowest).zip(LEAST_DAMPINGS)
            {
                *log_corner = log_corner.clamp(lowest.ln(), HIGHEST_CORNER.ln());
                let corner = log_corner.exp();
                let least = least.max(least_damping(corner as f32).into());
                let most = (HIGHEST_ROOT / corner + corner / HIGHEST_ROOT).min(100.0);
                *log_damping = log_damping.clamp(least.ln(), most.ln());
            }
        }
    }
}

/// A model on its way to a target.
struct Fit<'a> {
    model: Model,
    points: &'a [Point],
}

impl Problem for Fit<'_> {
    const SETTLED: f64 = 2e-4;

    fn cost(&self) -> f64 {
        self.model.cost(self.points)
    }

    fn linearised(&self) -> (Vec<Vec<f64>>, Vec<f64>) {
        self.model.normal_equations(self.points)
    }

    /// All the numbers are on one scale.
    fn scaling(_: f64) -> f64 {
        1.0
    }

    fn stepped(&self, step: &[f64]) -> Self {
        Self { model: self.model.stepped(step), points: self.points }
    }
}
