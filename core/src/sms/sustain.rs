//! The stretch of a sound that loops best.

use super::bands::Curve;
use super::envelope::{outline, unlikeness};
use super::numeric::{DOUBLING_DB, rough_log2};

/// So many frames are tried as ends.
const CANDIDATES: usize = 120;
/// The ends are also compared this much earlier, so that a vibrato goes on in the same direction.
const RUN_UP_S: f32 = 0.04;
/// The attack is over this long after the sound has come within so many decibels of its loudest.
const SETTLING_S: f32 = 0.1;
const LOUD_DB: f32 = 10.0;
/// What counts as much as a decibel between the ends: cents between them, decibels of rise and fall
/// within the loop, decibels by which it lies below the loudest, and halvings of its length.
const CENTS: f32 = 8.0;
const SWELL_DB: f32 = 3.0;
const DEPTH_DB: f32 = 5.0;
const HALVINGS: f32 = 0.5;

/// The first and last frame of a long, loud and level stretch whose ends are alike.
pub(super) fn find(
    times_s: &[f32],
    powers: &[f32],
    envelopes: &[Curve],
    pitches_hz: &[f32],
) -> [usize; 2] {
    let level_db = |frame: usize| DOUBLING_DB * rough_log2(powers[frame].max(1e-14));
    let count = times_s.len();
    let loudest_db = (0..count).map(level_db).fold(f32::MIN, f32::max);
    let loud = (0..count).find(|&frame| level_db(frame) > loudest_db - LOUD_DB).unwrap_or(0);
    let frame_at = |time_s: f32| times_s.partition_point(|&other_s| other_s < time_s);
    let first = frame_at(times_s[loud] + SETTLING_S).min(count.midpoint(loud));
    let frames: Vec<usize> = (first..count).step_by((count - first).div_ceil(CANDIDATES)).collect();
    let trait_of = |frame: usize| {
        let cents = pitches_hz.get(frame).map_or(0.0, |hz| 1200.0 * hz.log2());
        (outline(&envelopes[frame]), level_db(frame), cents)
    };
    let traits: Vec<_> = frames
        .iter()
        .map(|&frame| [frame, frame_at(times_s[frame] - RUN_UP_S)].map(trait_of))
        .collect();
    let mut best = (f32::MAX, [0, count - 1]);
    for (start, from) in traits.iter().enumerate() {
        let (mut lowest_db, mut highest_db) = (from[0].1, from[0].1);
        for (end, to) in traits.iter().enumerate().skip(start + 1) {
            (lowest_db, highest_db) = (lowest_db.min(to[0].1), highest_db.max(to[0].1));
            let seam = from.iter().zip(to).map(|(a, b)| {
                0.5 * (unlikeness(&a.0, &b.0).sqrt()
                    + (a.1 - b.1).abs()
                    + (a.2 - b.2).abs() / CENTS)
            });
            let cost = seam.sum::<f32>()
                + (highest_db - lowest_db) / SWELL_DB
                + (loudest_db - highest_db) / DEPTH_DB
                - rough_log2(times_s[frames[end]] - times_s[frames[start]]) / HALVINGS;
            if cost < best.0 {
                best = (cost, [frames[start], frames[end]]);
            }
        }
    }
    best.1
}
