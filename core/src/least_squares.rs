//! Nonlinear least squares with bounds, after Levenberg (1944) and Marquardt (1963).

use std::ops::RangeInclusive;

/// The step for derivatives. Unknowns are scaled so that 1 is a large change.
const PROBE: f32 = 2e-3;
/// The range of the damping, which turns a step from Newton's towards a short one downhill.
const DAMPINGS: RangeInclusive<f64> = 1e-7..=1e6;
/// Keeps a step finite where rounding has made the system singular.
const SMALLEST_PIVOT: f64 = 1e-12;

/// Unknowns whose squared errors are to be made small.
pub(crate) trait Problem: Sized {
    /// A round that gains less than this share of the cost is the last.
    const SETTLED: f64;

    /// The sum of the squared errors.
    fn cost(&self) -> f64;
    /// The lower triangle of JᵀJ, and the direction downhill: the two sides of the normal equations.
    fn linearised(&self) -> (Vec<Vec<f64>>, Vec<f64>);
    /// How much of the damping goes to an unknown with this curvature.
    fn scaling(curvature: f64) -> f64;
    /// After a step, and back within the bounds.
    fn stepped(&self, step: &[f64]) -> Self;
}

/// Takes up to `rounds` steps downhill, and returns the cost.
pub(crate) fn descend<P: Problem>(problem: &mut P, rounds: usize) -> f64 {
    let (mut cost, mut damping) = (problem.cost(), 1e-2);
    for _ in 0..rounds {
        let ((curvature, downhill), before) = (problem.linearised(), cost);
        while cost == before && damping < *DAMPINGS.end() {
            let mut damped = curvature.clone();
            for (index, row) in damped.iter_mut().enumerate() {
                row[index] += damping * P::scaling(row[index]);
            }
            let trial = problem.stepped(&solve(damped, downhill.clone()));
            let trial_cost = trial.cost();
            if trial_cost < cost {
                (*problem, cost) = (trial, trial_cost);
                damping = (damping / 4.0).max(*DAMPINGS.start());
            } else {
                damping *= 5.0;
            }
        }
        if before - cost <= P::SETTLED * before {
            break;
        }
    }
    cost
}

/// Moves `unknowns` within `bounds` to make what `residuals` appends small, and returns its RMS.
pub(crate) fn minimise(
    unknowns: &mut [f32],
    bounds: &[RangeInclusive<f32>],
    rounds: usize,
    residuals: impl Fn(&[f32], &mut Vec<f32>),
) -> f32 {
    let mut problem = Probed::at(unknowns.to_vec(), bounds, &residuals);
    let cost = descend(&mut problem, rounds);
    unknowns.copy_from_slice(&problem.unknowns);
    (cost / problem.errors.len().max(1) as f64).sqrt() as f32
}

/// A problem whose slopes are found by trying.
struct Probed<'a, F> {
    unknowns: Vec<f32>,
    errors: Vec<f32>,
    bounds: &'a [RangeInclusive<f32>],
    residuals: &'a F,
}

impl<'a, F: Fn(&[f32], &mut Vec<f32>)> Probed<'a, F> {
    fn at(unknowns: Vec<f32>, bounds: &'a [RangeInclusive<f32>], residuals: &'a F) -> Self {
        let mut errors = Vec::new();
        residuals(&unknowns, &mut errors);
        Self { unknowns, errors, bounds, residuals }
    }

    fn slope(&self, index: usize) -> Vec<f32> {
        let mut probed = self.unknowns.clone();
        probed[index] += PROBE;
        let mut slope = Self::at(probed, self.bounds, self.residuals).errors;
        slope.iter_mut().zip(&self.errors).for_each(|(new, old)| *new = (*new - old) / PROBE);
        // An unknown that presses against its bound stays there.
        let (rise, bound) = (dot(&slope, &self.errors), &self.bounds[index]);
        if self.unknowns[index] == if rise > 0.0 { *bound.start() } else { *bound.end() } {
            slope.fill(0.0);
        }
        slope
    }
}

impl<F: Fn(&[f32], &mut Vec<f32>)> Problem for Probed<'_, F> {
    const SETTLED: f64 = 1e-3;

    fn cost(&self) -> f64 {
        dot(&self.errors, &self.errors)
    }

    fn linearised(&self) -> (Vec<Vec<f64>>, Vec<f64>) {
        let slopes: Vec<Vec<f32>> = (0..self.unknowns.len()).map(|it| self.slope(it)).collect();
        let lower_row =
            |row: usize| slopes[..=row].iter().map(|it| dot(it, &slopes[row])).collect();
        let downhill = slopes.iter().map(|slope| -dot(slope, &self.errors));
        ((0..slopes.len()).map(lower_row).collect(), downhill.collect())
    }

    fn scaling(curvature: f64) -> f64 {
        curvature + 1e-3
    }

    fn stepped(&self, step: &[f64]) -> Self {
        let moved = self
            .unknowns
            .iter()
            .zip(step)
            .zip(self.bounds)
            .map(|((at, step), bound)| (at + *step as f32).clamp(*bound.start(), *bound.end()));
        Self::at(moved.collect(), self.bounds, self.residuals)
    }
}

fn dot(first: &[f32], second: &[f32]) -> f64 {
    first.iter().zip(second).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

/// Solves a positive definite system, given as its lower triangle, by Cholesky's method.
fn solve(mut lower: Vec<Vec<f64>>, mut right: Vec<f64>) -> Vec<f64> {
    for row in 0..right.len() {
        for column in 0..=row {
            let known: f64 = (0..column).map(|k| lower[row][k] * lower[column][k]).sum();
            let rest = lower[row][column] - known;
            lower[row][column] = match column == row {
                true => rest.max(SMALLEST_PIVOT).sqrt(),
                false => rest / lower[column][column],
            };
        }
        let known: f64 = (0..row).map(|k| lower[row][k] * right[k]).sum();
        right[row] = (right[row] - known) / lower[row][row];
    }
    for row in (0..right.len()).rev() {
        let known: f64 = (row + 1..right.len()).map(|k| lower[k][row] * right[k]).sum();
        right[row] = (right[row] - known) / lower[row][row];
    }
    right
}

#[test]
fn rosenbrocks_valley_is_followed_to_its_end_or_to_a_bound() {
    for (highest, want) in [(2.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
        let mut point = [-1.2, 1.0];
        minimise(&mut point, &[-2.0..=highest, -2.0..=2.0], 100, |at, residuals| {
            residuals.extend([10.0 * (at[1] - at[0] * at[0]), 1.0 - at[0]]);
        });
        assert!((point[0] - want[0]).hypot(point[1] - want[1]) < 0.01, "{point:?}");
    }
}
