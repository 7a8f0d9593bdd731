//! Pulkki's vector base amplitude panning.
//!
//! A direction is written as a sum of the three loudspeakers around it, and the weights are their
//! gains. Imaginary loudspeakers close the layout above, below and across any wide gap, so that
//! every direction has a triangle. What falls to one of those is shared among its neighbours.

use super::vectors::{Vectors, parts};
use crate::control::TICK;
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Unit};

const MOST_RAISED_SPEAKERS: usize = 64;
const SLACK: f64 = 1e-9;
type Direction = [f64; 3];

pub(super) fn speaker_count(setup: &Setup) -> usize {
    Some(setup.list("azimuths").len()).filter(|count| *count > 0).unwrap_or(setup.count("speakers"))
}

fn speakers(setup: &Setup) -> Vec<Direction> {
    let count = speaker_count(setup);
    let speaker = |index: usize| {
        let azimuth = setup
            .list("azimuths")
            .get(index)
            .copied()
            .unwrap_or(360.0 * index as f32 / count as f32);
        direction(azimuth, setup.list("elevations").get(index).copied().unwrap_or(0.0))
    };
    (0..count).map(speaker).collect()
}

pub(super) fn check(setup: &Setup) -> Option<&'static str> {
    let (speakers, raised) = (speakers(setup), setup.list("elevations").len());
    let is_twin = |index: usize| {
        speakers[..index].iter().any(|other| dot(*other, speakers[index]) > 1.0 - 1e-6)
    };
    if raised > 0 && (raised != speakers.len() || raised > MOST_RAISED_SPEAKERS) {
        Some("needs an elevation for each loudspeaker, and then takes 64 at most")
    } else {
        (0..speakers.len()).any(is_twin).then_some("has two loudspeakers in one place")
    }
}

fn direction(azimuth_degrees: f32, elevation_degrees: f32) -> Direction {
    let [(right, ahead), (up, level)] =
        [azimuth_degrees, elevation_degrees].map(|d| f64::from(d).to_radians().sin_cos());
    [level * right, level * ahead, up]
}

fn dot(a: Direction, b: Direction) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Direction, b: Direction) -> Direction {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The faces of the hull of `points`. Where four lie in a plane, the faces fan out from one.
fn faces(points: &[Direction]) -> Vec<[usize; 3]> {
    let mut faces = Vec::new();
    for a in 0..points.len() {
        let from_a = |point: usize| [0, 1, 2].map(|axis| points[point][axis] - points[a][axis]);
        for (b, c) in (a + 1..points.len()).flat_map(|b| (b + 1..points.len()).map(move |c| (b, c)))
        {
            let normal = cross(from_a(b), from_a(c));
            let outwards = dot(normal, points[a]).signum();
            let spoils = |other: usize| {
                let height = outwards * dot(normal, from_a(other));
                let edge_side = |point: usize| {
                    let [along, to] = [c, point]
                        .map(|end| [0, 1, 2].map(|axis| points[end][axis] - points[b][axis]));
                    dot(cross(along, to), normal)
                };
                height > SLACK
                    || (height > -SLACK && (other < a || edge_side(other) * edge_side(a) < 0.0))
            };
            let others = (0..points.len()).filter(|other| ![a, b, c].contains(other));
            if dot(normal, points[a]).abs() > SLACK && !others.into_iter().any(spoils) {
                faces.push([a, b, c]);
            }
        }
    }
    faces
}

struct Layout {
    /// Three loudspeakers, and the rows that give their weights.
    triangles: Vec<([usize; 3], [Direction; 3])>,
    /// For each loudspeaker, real or imaginary, the real ones that play its part.
    players: Vec<Vec<usize>>,
}

impl Layout {
    fn new(mut points: Vec<Direction>) -> Self {
        let real = points.len();
        let axes = [
            [0.0, 0.0, 1.0],
            [0.0, 0.0, -1.0],
            [0.0, 1.0, 0.0],
            [0.0, -1.0, 0.0],
            [1.0, 0.0, 0.0],
            [-1.0, 0.0, 0.0],
        ];
        for axis in axes {
            if points.iter().all(|point| dot(*point, axis) < 0.1) {
                points.push(axis);
            }
        }
        // Loudspeakers that all stand to one side of a slanted plane leave the other side open.
        let away = [0, 1, 2].map(|axis| -points.iter().map(|point| point[axis]).sum::<f64>());
        if dot(away, away) > 1e-6 && points.iter().all(|point| dot(*point, away) < 1e-3) {
            points.push(away.map(|part| part / dot(away, away).sqrt()));
        }
        let faces = faces(&points);
        let players = (0..points.len()).map(|point| {
            let touches = |other: &usize| {
                faces.iter().any(|face| face.contains(&point) && face.contains(other))
            };
            if point < real { vec![point] } else { (0..real).filter(touches).collect() }
        });
        let triangle = |face: &[usize; 3]| {
            let [a, b, c] = face.map(|corner| points[corner]);
            let volume = dot(a, cross(b, c));
            (
                *face,
                [cross(b, c), cross(c, a), cross(a, b)].map(|row| row.map(|part| part / volume)),
            )
        };
        Self { triangles: faces.iter().map(triangle).collect(), players: players.collect() }
    }

    fn pan(&self, [azimuth, elevation, distance]: [f32; 3], gains: &mut [f32]) {
        let aim = direction(azimuth, elevation);
        let weighed =
            self.triangles.iter().map(|(corners, rows)| (corners, rows.map(|row| dot(row, aim))));
        let least = |weights: &[f64; 3]| weights[0].min(weights[1]).min(weights[2]);
        gains.fill(0.0);
        if let Some((corners, weights)) = weighed.max_by(|a, b| least(&a.1).total_cmp(&least(&b.1)))
        {
            for (players, weight) in
                corners.iter().map(|corner| &self.players[*corner]).zip(weights)
            {
                let share = (weight.max(0.0) / (players.len() as f64).sqrt()) as f32;
                players.iter().for_each(|player| gains[*player] += share);
            }
        }
        let norm =
            gains.iter().map(|gain| gain * gain).sum::<f32>().sqrt().max(1e-12) * distance.max(1.0);
        gains.iter_mut().for_each(|gain| *gain /= norm);
    }
}

/// Gains are worked out once a tick, if a source has moved, and ramped in between.
pub(super) struct Vbap {
    layout: Layout,
    signals: std::ops::Range<usize>,
    places: Vectors<3>,
    /// For each place, a gain for each loudspeaker: at the start of this tick, and at its end.
    gains: [Vec<f32>; 2],
    frame: usize,
    is_fresh: bool,
}

impl Vbap {
    pub fn new(setup: &Setup) -> Self {
        let places = Vectors::new(setup, ["azimuth", "elevation", "distance"]);
        let gains = [(); 2].map(|()| vec![0.0; places.lanes * speaker_count(setup)]);
        Self {
            layout: Layout::new(speakers(setup)),
            signals: setup.inputs("main"),
            places,
            gains,
            frame: 0,
            is_fresh: true,
        }
    }
}

impl Unit for Vbap {
    fn process(&mut self, io: &mut Io) {
        let (inputs, speakers) = (io.inputs, io.output_count());
        (0..speakers).for_each(|speaker| io.output(speaker).fill(0.0));
        let [before, after] = &mut self.gains;
        for (at, part) in parts(&mut self.frame, TICK, io.frames()) {
            if at == 0 {
                before.copy_from_slice(after);
                if self.places.read(io, part.start) {
                    let places = self.places.values.iter().zip(after.chunks_mut(speakers));
                    places.for_each(|(place, gains)| self.layout.pan(*place, gains));
                }
                if std::mem::take(&mut self.is_fresh) {
                    before.copy_from_slice(after);
                }
            }
            let places = before.chunks(speakers).zip(after.chunks(speakers)).cycle();
            for (signal, (before, after)) in self
                .signals
                .clone()
                .cycle()
                .zip(places)
                .take(self.signals.len().max(self.places.lanes))
            {
                let ramps = before.iter().zip(after).enumerate();
                for (speaker, (from, to)) in ramps.filter(|(_, (from, to))| **from + **to > 0.0) {
                    let sums = io.output(speaker)[part.clone()]
                        .iter_mut()
                        .zip(&inputs.get(signal)[part.clone()]);
                    for (step, (sum, sample)) in (at + 1..).zip(sums) {
                        *sum += sample * (from + (to - from) * (step as f32 / TICK as f32));
                    }
                }
            }
        }
    }

    fn reset(&mut self) {
        (self.frame, self.is_fresh) = (0, true);
    }
}
