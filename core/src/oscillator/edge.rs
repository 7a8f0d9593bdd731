//! What a low-pass filter does to a jump and to a corner.
//!
//! A wave made of straight lines is band-limited by adding these around each of its edges.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// An edge is felt this many frames before and after it.
pub(super) const REACH_FRAMES: usize = 16;
const POINTS_A_FRAME: usize = 128;
const POINTS: usize = REACH_FRAMES * POINTS_A_FRAME;
/// With [`KAISER_BETA`], flat to 0.39 of the rate and 90 dB down from 0.57 of it.
const CORNER: f64 = 0.48;
const KAISER_BETA: f64 = 9.0;

/// The filtered edge less the sharp one, from the edge onwards.
#[derive(Debug)]
pub(super) struct Residue([f32; POINTS + 2]);

impl Residue {
    #[inline(always)]
    pub fn at(&self, frames: f32) -> f32 {
        let place = frames * POINTS_A_FRAME as f32;
        let point = (place as u32 as usize).min(POINTS);
        self.0[point] + (self.0[point + 1] - self.0[point]) * (place - point as f32)
    }

    /// Integrates `slope` back from the end of the reach, where every residue is 0.
    fn integral(slope: impl Fn(f64) -> f64) -> Self {
        let (mut points, mut sum) = ([0.0; POINTS + 2], 0.0);
        for point in (0..POINTS).rev() {
            sum -= slope((point as f64 + 0.5) / POINTS_A_FRAME as f64) / POINTS_A_FRAME as f64;
            points[point] = sum as f32;
        }
        Self(points)
    }
}

#[derive(Debug)]
pub(super) struct Edges {
    /// For a rise of 1. It has the other sign before the edge.
    pub jump: Residue,
    /// For a slope that rises by 1 a frame. It is the same before the edge.
    pub corner: Residue,
}

pub(super) static EDGES: LazyLock<Edges> = LazyLock::new(|| {
    let mut jump = Residue::integral(|frames| {
        let window = bessel(KAISER_BETA * (1.0 - (frames / REACH_FRAMES as f64).powi(2)).sqrt());
        window * (2.0 * PI * CORNER * frames).sin() / frames
    });
    // A filtered jump is half done at the edge itself.
    let scale = -0.5 / jump.0[0];
    jump.0.iter_mut().for_each(|point| *point *= scale);
    let corner = Residue::integral(|frames| jump.at(frames as f32).into());
    Edges { jump, corner }
});

/// The modified Bessel function of order 0.
fn bessel(x: f64) -> f64 {
    (1..24).rev().fold(1.0, |sum, term| 1.0 + sum * (0.5 * x / f64::from(term)).powi(2))
}
