//! Pulkki's vector base amplitude panning (VBAP, 1997).
//!
//! A direction is written as a sum of the three loudspeakers around it, and the weights are their
//! gains. Imaginary loudspeakers close the layout above, below and across any wide gap, so that
//! every direction has a triangle. What falls to one of those is shared among its neighbours.

/// Points this near to a plane lie in it.
const SLACK: f64 = 1e-9;
/// An axis with no loudspeaker nearer than this (84 degrees) gets an imaginary one.
const OPEN_COSINE: f64 = 0.1;
const AXES: [Direction; 6] = [
    [0.0, 0.0, 1.0],
    [0.0, 0.0, -1.0],
    [0.0, 1.0, 0.0],
    [0.0, -1.0, 0.0],
    [1.0, 0.0, 0.0],
    [-1.0, 0.0, 0.0],
];

/// To the right, ahead and up.
pub(super) type Direction = [f64; 3];

pub(super) fn direction(azimuth_degrees: f32, elevation_degrees: f32) -> Direction {
    let [(right, ahead), (up, level)] =
        [azimuth_degrees, elevation_degrees].map(|d| f64::from(d).to_radians().sin_cos());
    [level * right, level * ahead, up]
}

pub(super) fn dot(a: Direction, b: Direction) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn minus(a: Direction, b: Direction) -> Direction {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn cross(a: Direction, b: Direction) -> Direction {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The faces of the hull of `points`. Where four lie in a plane, the faces fan out from one.
fn faces(points: &[Direction]) -> Vec<[usize; 3]> {
    let mut faces = Vec::new();
    for a in 0..points.len() {
        let from_a = |point: usize| minus(points[point], points[a]);
        for (b, c) in (a + 1..points.len()).flat_map(|b| (b + 1..points.len()).map(move |c| (b, c)))
        {
            let normal = cross(from_a(b), from_a(c));
            let outwards = dot(normal, points[a]).signum();
            let spoils = |other: usize| {
                let height = outwards * dot(normal, from_a(other));
                let edge_side = |point: usize| {
                    let [along, to] = [c, point].map(|end| minus(points[end], points[b]));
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

pub(super) struct Layout {
    /// Three loudspeakers, and the rows that give their weights.
    triangles: Vec<([usize; 3], [Direction; 3])>,
    /// For each loudspeaker, real or imaginary, the real ones that play its part.
    players: Vec<Vec<usize>>,
}

impl Layout {
    pub fn new(mut points: Vec<Direction>) -> Self {
        let real = points.len();
        for axis in AXES {
            if points.iter().all(|point| dot(*point, axis) < OPEN_COSINE) {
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

    /// Writes the gain of each real loudspeaker.
    pub fn pan(&self, [azimuth, elevation, distance]: [f32; 3], gains: &mut [f32]) {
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
