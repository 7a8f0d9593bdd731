//! Grows a design one section at a time, until it matches a measurement.
//!
//! Each new section starts as the bell or shelf that best explains what is still wrong, as in
//! matching pursuit (Mallat and Zhang, 1993). Then all poles and zeros move freely together.

use super::measurement::{Measurement, frequencies, point_hz};
use super::model::{Model, Roots, section_powers};
use super::target::{self, Point};
use crate::filter::{Design, MOST_PAIRS, Response, Settings, Shape};
use std::f64::consts::{LN_10, SQRT_2};

/// A fit this close needs no more sections.
const CLOSE_DB: f64 = 0.04;
/// Nor does one that a further section brings less than this share of the way.
const LEAST_GAIN: f64 = 0.03;
const BELL_DAMPINGS: [f64; 5] = [2.0, 0.7, 0.25, 0.09, 0.03];
/// Starting shapes lie so many points apart, and none changes a power by more than this log.
const SHAPE_SPACING: usize = 2;
const TALLEST_START: f64 = 5.0;
/// Steps of descent for each starting shape, for the best of them, and at the end.
const STEPS: [usize; 3] = [10, 40, 200];
/// How often a full design gives up a section, to see whether it is of more use elsewhere.
const SWAPS: usize = 12;
/// The error is told for what lies within this of the top.
const REPORTED_DB: f32 = 40.0;

/// Poles and zeros for a measurement.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The fewest sections that come close, from the lowest up, at the measurement's level.
    pub design: Design,
    /// The RMS distance of what it plays from the measurement, within 40 dB of the top
    /// and clear of the noise.
    pub error_db: f32,
}

/// Fits a design for playing at `rate_hz`. It gives up if `report`, told the share done, says no.
pub fn fit(
    measurement: &Measurement,
    rate_hz: f32,
    mut report: impl FnMut(f32) -> bool,
) -> Option<Fit> {
    let points = target::points(measurement, rate_hz);
    // A fit that went on past the noise would learn the noise.
    let allowance =
        |point: &Point| (0.1 * CLOSE_DB * LN_10).powi(2) + point.weight.powi(2) * point.variance;
    let close: f64 = points.iter().filter(|point| point.is_measured).map(allowance).sum();
    let shapes = Shapes::new(&points);
    let mut model = Model { rate_hz, log_gain: 0.0, sections: Vec::new() };
    let mut cost = model.descend(&points, STEPS[0]);
    let mut swaps = 0;
    while cost > close && swaps < SWAPS {
        // The work grows with the square of the number of sections.
        let grown = (model.sections.len() as f32 / MOST_PAIRS as f32).powi(3);
        report(0.3 * grown + 0.7 * swaps as f32 / SWAPS as f32).then_some(())?;
        let is_full = model.sections.len() == MOST_PAIRS;
        let base =
            if is_full { without_weak_section(&model, swaps, &points) } else { model.clone() };
        let (trial, trial_cost) = shapes.grow(&base, &points);
        swaps += usize::from(is_full);
        if !is_full && trial_cost > (1.0 - LEAST_GAIN) * cost {
            break;
        } else if trial_cost < cost {
            (model, cost) = (trial, trial_cost);
        }
    }
    model.descend(&points, STEPS[2]);
    // An early section may have been a detour that later ones have made needless.
    while cost <= close && model.sections.len() > 1 {
        let mut fewer = without_weak_section(&model, 0, &points);
        cost = fewer.descend(&points, STEPS[2]);
        if cost <= close {
            model = fewer;
        }
    }
    sort(&mut model);
    report(1.0).then(|| finish(&model, Design::default(), measurement))
}

/// The design that sounds at `to_hz` as `design` does at `from_hz`.
///
/// Sections keep their frequencies at every rate, but their skirts differ in the top octave. A
/// design with lone pairs, or with zeros on or outside the circle, comes back as it is.
pub fn refit(design: &Design, from_hz: f32, to_hz: f32) -> Design {
    let model =
        Model::of(design, to_hz).filter(|model| from_hz != to_hz && !model.sections.is_empty());
    let Some(mut model) = model else { return *design };
    let played = played_db(design, from_hz, frequencies(from_hz).len());
    let powers: Vec<f64> = played.map(|db| (0.1 * LN_10 * f64::from(db)).exp()).collect();
    let measurement = Measurement { noise: vec![0.0; powers.len()], powers };
    let points = target::points(&measurement, to_hz);
    model.level(&points);
    model.descend(&points, STEPS[2]);
    finish(&model, *design, &measurement).design
}

/// The level that the filter gives a design at each of the first points.
fn played_db(design: &Design, rate_hz: f32, points: usize) -> impl Iterator<Item = f32> + use<> {
    let settings =
        Settings { shape: Shape::ZPlane, cutoff_hz: design.cutoff_hz, ..Settings::default() };
    let response = Response::new(&settings, &[*design; 2], rate_hz);
    (0..points).map(move |point| response.gain_db(point_hz(point), 1.0))
}

/// Puts the model's pairs in place of those of `like`, at the measurement's level.
fn finish(model: &Model, like: Design, measurement: &Measurement) -> Fit {
    let design = Design { cutoff_hz: like.cutoff_hz, ..model.design() };
    let top_db = measurement.levels_db().fold(f32::MIN, f32::max);
    let played = played_db(&design, model.rate_hz, frequencies(model.rate_hz).len());
    let errors: Vec<(f32, f32)> = (measurement.levels_db().zip(played).zip(measurement.trusts()))
        .filter(|((db, _), _)| *db >= top_db - REPORTED_DB)
        .map(|((measured, played), trust)| (measured - played, (trust * trust) as f32))
        .collect();
    let total = errors.iter().map(|(_, weight)| weight).sum::<f32>().max(f32::MIN_POSITIVE);
    let mean = |of: &dyn Fn(f32) -> f32| {
        errors.iter().map(|&(error, weight)| weight * of(error)).sum::<f32>() / total
    };
    let peak_db = mean(&|error| error);
    let spread = mean(&|error| (error - peak_db).powi(2));
    Fit { design: Design { peak_db, ..design }, error_db: spread.sqrt() }
}

/// Gives poles the zeros nearest to them, so that no section has to undo another.
fn sort(model: &mut Model) {
    let [poles, zeros] = [0, 1].map(|kind| {
        let mut pairs: Vec<Roots> = model.sections.iter().map(|section| section[kind]).collect();
        pairs.sort_by(|a, b| a[0].total_cmp(&b[0]));
        pairs
    });
    model.sections = poles.into_iter().zip(zeros).map(Into::into).collect();
}

/// The model less the poles and zeros that it misses least, or those `rank` places after them.
fn without_weak_section(model: &Model, rank: usize, points: &[Point]) -> Model {
    let count = model.sections.len();
    let without = |poles: usize, zeros: usize| {
        let mut fewer = model.clone();
        fewer.sections[zeros][1] = model.sections[poles][1];
        fewer.sections.remove(poles);
        fewer.level(points);
        (fewer.cost(points), fewer)
    };
    let by_cost = |a: &(f64, Model), b: &(f64, Model)| a.0.total_cmp(&b.0);
    let best_for = |poles| (0..count).map(|zeros| without(poles, zeros)).min_by(by_cost);
    let mut options: Vec<_> = (0..count).filter_map(best_for).collect();
    options.sort_by(by_cost);
    let mut fewer = options.swap_remove(rank % count).1;
    fewer.descend(points, STEPS[0]);
    fewer
}

/// A bell of some damping, or with none a shelf, at a warped frequency.
#[derive(Clone, Copy)]
struct Start {
    log_corner: f64,
    damping: Option<f64>,
}

impl Start {
    /// The section that raises the log of the power by `height`: at the centre, or below the shelf.
    fn section(self, height: f64) -> [Roots; 2] {
        [-height, height].map(|height| match self.damping {
            Some(damping) => [self.log_corner, damping.ln() + height / 4.0],
            None => [self.log_corner + height / 8.0, SQRT_2.ln()],
        })
    }
}

/// For each kind of start: each place, with the log of its power at every point.
struct Shapes(Vec<Vec<(Start, Vec<f64>)>>);

impl Shapes {
    fn new(points: &[Point]) -> Self {
        let places = points.iter().filter(|point| point.is_measured).step_by(SHAPE_SPACING);
        let of_kind = |damping| {
            let starts =
                places.clone().map(|point| Start { log_corner: 0.5 * point.square.ln(), damping });
            starts
                .map(|start| {
                    (start, section_powers(start.section(1.0), points).map(f64::ln).collect())
                })
                .collect()
        };
        Self(BELL_DAMPINGS.map(Some).into_iter().chain([None]).map(of_kind).collect())
    }

    /// The best model with one more section, and its cost.
    fn grow(&self, model: &Model, points: &[Point]) -> (Model, f64) {
        let errors: Vec<_> = points
            .iter()
            .zip(model.powers(points))
            .map(|(point, power)| point.error(power))
            .collect();
        let trials = self.0.iter().filter_map(|kind| {
            let matches = kind.iter().map(|(start, shape)| (start, project(&errors, shape)));
            let (start, (height, _)) = matches.max_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
            let mut trial = model.clone();
            trial.sections.push(start.section(height.clamp(-TALLEST_START, TALLEST_START)));
            trial.level(points);
            Some((trial.descend(points, STEPS[0]), trial))
        });
        let mut best =
            trials.min_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(|| model.clone(), |it| it.1);
        let cost = best.descend(points, STEPS[1]);
        (best, cost)
    }
}

/// The height of `shape` that best explains the errors if the gain is free, and the cost it saves.
fn project(errors: &[(f64, f64)], shape: &[f64]) -> (f64, f64) {
    let [mut along, mut sum, mut squares, mut weight] = [0.0; 4];
    for (&(error, scale), value) in errors.iter().zip(shape) {
        along += error * scale * value;
        sum += scale * scale * value;
        squares += (scale * value).powi(2);
        weight += scale * scale;
    }
    let height = along / (squares - sum * sum / weight + 1e-9);
    (height, height * along)
}
