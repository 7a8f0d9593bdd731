//! Band-limited steps and ramps (BLEP and BLAMP): what a low-pass does to a jump and a corner.
//!
//! A wave made of straight lines is band-limited by adding these around each of its edges.
//!
//! After Brandt (2001) for the steps, and Esqueda, Välimäki and Bilbao (2016) for the ramps.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// An edge is felt this many frames before and after it.
pub(super) const REACH_FRAMES: usize = 16;
const POINTS_A_FRAME: usize = 128;
const POINTS: usize = REACH_FRAMES * POINTS_A_FRAME;
/// With [`KAISER_BETA`], flat to 0.39 of the rate and 90 dB down from 0.57 of it.
const CORNER: f64 = 0.48;
const KAISER_BETA: f64 = 9.0;

/// The most frames that [`Residue::add_to`] takes at once.
pub(super) const MOST_FRAMES: usize = 2 * REACH_FRAMES;
/// Silence, and then the frames on both sides of an edge.
const ROW: usize = MOST_FRAMES + 2 * REACH_FRAMES;

/// The filtered edge less the sharp one.
///
/// All frames lie the same fraction of a frame from an edge. So each fraction has a row of its own,
/// and a block reads two rows straight through.
#[derive(Debug)]
pub(super) struct Residue(Box<[f32]>);

impl Residue {
    /// `sign_before` turns the residue after the edge into the one before it.
    fn new(after: &Tail, sign_before: f32) -> Self {
        let mut rows = vec![0.0; (POINTS_A_FRAME + 1) * ROW + MOST_FRAMES];
        for (fraction, row) in rows.chunks_exact_mut(ROW).enumerate() {
            let (early, late) = row[MOST_FRAMES..].split_at_mut(REACH_FRAMES);
            for (frame, (early, late)) in early.iter_mut().rev().zip(late).enumerate() {
                *early = sign_before * after[(frame + 1) * POINTS_A_FRAME - fraction];
                *late = after[frame * POINTS_A_FRAME + fraction];
            }
        }
        Self(rows.into())
    }

    /// Adds it, times `gain`, where `output` starts `frames` and a `fraction` after the edge.
    #[inline(always)]
    pub fn add_to(&self, output: &mut [f32], frames: i64, fraction: f32, gain: f32) {
        let place = fraction * POINTS_A_FRAME as f32;
        let row = (place as u32 as usize).min(POINTS_A_FRAME - 1);
        let start = (row * ROW + MOST_FRAMES + REACH_FRAMES).wrapping_add_signed(frames as isize);
        let (share, count) = (place - row as f32, output.len());
        let (near, far) = (&self.0[start..][..count], &self.0[start + ROW..][..count]);
        for ((sample, near), far) in output.iter_mut().zip(near).zip(far) {
            *sample += (near + (far - near) * share) * gain;
        }
    }
}

/// A residue from the edge onwards.
type Tail = [f32; POINTS + 1];

/// Integrates `slope`, given for each gap between points, back from the end, where it comes to 0.
fn integral(slope: impl Fn(usize) -> f64) -> Tail {
    let (mut points, mut sum) = ([0.0; POINTS + 1], 0.0);
    for point in (0..POINTS).rev() {
        sum -= slope(point) / POINTS_A_FRAME as f64;
        points[point] = sum as f32;
    }
    points
}

#[derive(Debug)]
pub(super) struct Edges {
    /// For a rise of 1.
    pub jump: Residue,
    /// For a slope that rises by 1 a frame.
    pub corner: Residue,
}

pub(super) static EDGES: LazyLock<Edges> = LazyLock::new(|| {
    let jump = integral(|gap| {
        let frames = (gap as f64 + 0.5) / POINTS_A_FRAME as f64;
        let window = bessel(KAISER_BETA * (1.0 - (frames / REACH_FRAMES as f64).powi(2)).sqrt());
        window * (2.0 * PI * CORNER * frames).sin() / frames
    });
    // A filtered jump is half done at the edge itself.
    let jump = jump.map(|point| point * (-0.5 / jump[0]));
    let corner = integral(|gap| 0.5 * f64::from(jump[gap] + jump[gap + 1]));
    Edges { jump: Residue::new(&jump, -1.0), corner: Residue::new(&corner, 1.0) }
});

/// The modified Bessel function of order 0.
fn bessel(x: f64) -> f64 {
    (1..24).rev().fold(1.0, |sum, term| 1.0 + sum * (0.5 * x / f64::from(term)).powi(2))
}
