//! Nonlinear least squares with bounds, after Levenberg (1944) and Marquardt (1963).

use std::ops::RangeInclusive;

/// The step for derivatives. Unknowns are scaled so that 1 is a large change.
const PROBE: f32 = 2e-3;
/// A round that gains less than this share of the error is the last.
const SETTLED: f64 = 1e-3;
const MOST_RETRIES: usize = 8;
/// Keeps a step finite where rounding has made the system singular.
const SMALLEST_PIVOT: f64 = 1e-12;

/// Moves `unknowns` within `bounds` to make what `residuals` appends small, and returns its RMS.
pub(crate) fn minimise(
    unknowns: &mut [f32],
    bounds: &[RangeInclusive<f32>],
    rounds: usize,
    residuals: impl Fn(&[f32], &mut Vec<f32>),
) -> f32 {
    let evaluate = |unknowns: &[f32]| {
        let mut values = Vec::new();
        residuals(unknowns, &mut values);
        values
    };
    let (mut errors, mut restraint) = (evaluate(unknowns), 1e-2);
    for _ in 0..rounds {
        let slope_of = |index: usize| {
            let mut probed = unknowns.to_vec();
            probed[index] += PROBE;
            let mut slope = evaluate(&probed);
            slope.iter_mut().zip(&errors).for_each(|(new, old)| *new = (*new - old) / PROBE);
            // An unknown that presses against its bound stays there.
            let (rise, bound) = (dot(&slope, &errors), &bounds[index]);
            if unknowns[index] == if rise > 0.0 { *bound.start() } else { *bound.end() } {
                slope.fill(0.0);
            }
            slope
        };
        let slopes: Vec<Vec<f32>> = (0..unknowns.len()).map(slope_of).collect();
        let lower_row =
            |row: usize| slopes[..=row].iter().map(|it| dot(it, &slopes[row])).collect();
        let normal: Vec<Vec<f64>> = (0..slopes.len()).map(lower_row).collect();
        let gradient: Vec<f64> = slopes.iter().map(|slope| dot(slope, &errors)).collect();
        let before = dot(&errors, &errors);
        for _ in 0..MOST_RETRIES {
            let mut restrained = normal.clone();
            for (index, row) in restrained.iter_mut().enumerate() {
                row[index] += restraint * (row[index] + 1e-3);
            }
            let steps = solve(restrained, gradient.clone()).into_iter().zip(bounds);
            let moved = steps.zip(&*unknowns).map(|((step, bound), unknown)| {
                (unknown - step as f32).clamp(*bound.start(), *bound.end())
            });
            let tried: Vec<f32> = moved.collect();
            let tried_errors = evaluate(&tried);
            if dot(&tried_errors, &tried_errors) < before {
                unknowns.copy_from_slice(&tried);
                errors = tried_errors;
                restraint *= 0.3;
                break;
            }
            restraint *= 6.0;
        }
        if dot(&errors, &errors) >= before * (1.0 - SETTLED) {
            break;
        }
    }
    (dot(&errors, &errors) / errors.len().max(1) as f64).sqrt() as f32
}

fn dot(first: &[f32], second: &[f32]) -> f64 {
    first.iter().zip(second).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

/// Solves a positive definite system, given as its lower triangle, by Cholesky's method.
pub(crate) fn solve(mut lower: Vec<Vec<f64>>, mut right: Vec<f64>) -> Vec<f64> {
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
