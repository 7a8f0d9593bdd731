//! What is measured of a room: energy over time and frequency, decay, reflections and width.

use super::RATE_HZ;
use super::response::Response;
use crate::measure::{Octave, energy, mixing_time_s};
use crate::random::Random;
use crate::reverb::{Echo, MOST_ECHOES};
use crate::units::seconds_to_frames;
use std::ops::Range;

pub(super) const OCTAVES: usize = 9;
pub(super) const OCTAVES_HZ: [f32; OCTAVES] =
    [63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 16_000.0];
pub(super) const STRETCHES: usize = 8;
/// The first stretches, which hold the early reflections.
pub(super) const EARLY_STRETCHES: usize = 3;
const ECHOES_A_STRETCH: usize = MOST_ECHOES / EARLY_STRETCHES;
const FIRST_STRETCH_S: f32 = 0.02;
/// A stretch further than this under its octave's loudest (35 dB) is not heard.
const HEARD_SHARE: f64 = 3e-4;
/// A reflection's energy lies within this of its peak.
const ECHO_REACH_S: f32 = 0.000_4;
/// A room that is as dense as noise this soon has no sharp reflections.
const SOON_DENSE_S: f32 = 0.035;
/// How far a mono file's reflections are moved to a side, in time and in amplitude.
const SPREAD_S: f32 = 0.000_25;
const SPREAD_GAIN: f32 = 0.25;

/// A level in dB for each octave and stretch, where there is one.
pub(super) type Cells = [[Option<f32>; STRETCHES]; OCTAVES];

/// Each lasts as long as all before it.
pub(super) fn stretch_s(index: usize) -> Range<f32> {
    let end_s = FIRST_STRETCH_S * (1 << index) as f32;
    (if index == 0 { 0.0 } else { 0.5 * end_s })..end_s
}

pub(super) fn octaves([left, right]: &[Vec<f32>; 2]) -> [Octave; OCTAVES] {
    OCTAVES_HZ.map(|hz| Octave::new([left, right], hz, RATE_HZ))
}

pub(super) fn decibels(energy: f64) -> f32 {
    10.0 * energy.max(1e-30).log10() as f32
}

pub(super) struct Survey {
    pub cells: Cells,
    /// How far down each octave's decay was followed, in dB, and its time.
    pub decays: [Option<(f32, f32)>; OCTAVES],
    pub echoes: [Vec<Echo>; 2],
    pub echo_blur: bool,
}

impl Survey {
    pub fn new(response: &Response) -> Self {
        let octaves = octaves(&response.ears);
        let length_s = response.ears[0].len() as f32 / RATE_HZ;
        let cells = octaves.each_ref().map(|octave| {
            let clean = |index| octave.clean_energy(stretch_s(index));
            let loudest = (0..STRETCHES).filter_map(clean).fold(0.0, f64::max);
            let is_whole = |index| stretch_s(index).end <= length_s;
            std::array::from_fn(|index| {
                clean(index)
                    .filter(|&it| it > HEARD_SHARE * loudest && is_whole(index))
                    .map(decibels)
            })
        });
        let decay = |octave: Octave| {
            octave.depth_db().and_then(|depth_db| Some((depth_db, octave.decay_s(depth_db)?)))
        };
        let mut echoes = response.ears.each_ref().map(|ear| strongest_echoes(ear));
        if response.is_mono {
            spread(&mut echoes);
        }
        let echo_blur = mixing_time_s(&response.ears[0], RATE_HZ) < SOON_DENSE_S;
        Self { cells, decays: octaves.map(decay), echoes, echo_blur }
    }
}

/// The highest peaks of each early stretch, each with the energy that lies around it.
fn strongest_echoes(ear: &[f32]) -> Vec<Echo> {
    let (mut rest, mut echoes) = (ear.to_vec(), Vec::new());
    let frame = |time_s: f32| seconds_to_frames(time_s, RATE_HZ).min(ear.len());
    for times_s in (0..EARLY_STRETCHES).map(stretch_s) {
        for _ in 0..ECHOES_A_STRETCH {
            let frames = frame(times_s.start)..frame(times_s.end);
            let Some(at) = frames.max_by(|&a, &b| rest[a].abs().total_cmp(&rest[b].abs())) else {
                break;
            };
            let (sign, reach) = (rest[at], frame(ECHO_REACH_S));
            let around = &mut rest[at.saturating_sub(reach)..ear.len().min(at + reach)];
            let gain = (energy(around).sqrt() as f32).copysign(sign);
            echoes.extend((gain != 0.0).then_some(Echo { time_s: at as f32 / RATE_HZ, gain }));
            around.fill(0.0);
        }
    }
    echoes.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    echoes
}

/// Gives each reflection a direction, which one microphone cannot know.
fn spread([left, right]: &mut [Vec<Echo>; 2]) {
    let mut random = Random::new(1);
    for (index, (left, right)) in left.iter_mut().zip(right).enumerate() {
        let side = (0.3 + 0.7 * random.unipolar()) * if index % 2 == 0 { 1.0 } else { -1.0 };
        for (echo, nearness) in [(left, side), (right, -side)] {
            echo.time_s = (echo.time_s - SPREAD_S * nearness).max(0.0);
            echo.gain *= 1.0 + SPREAD_GAIN * nearness;
        }
    }
}

/// The width of the tail, and the frequency below which its sides grow alike.
pub(super) fn image([left, right]: &[Vec<f32>; 2], decay_s: f32) -> (f32, f32) {
    let [mids, sides] = [1.0, -1.0].map(|sign| {
        let mixed: Vec<f32> = left.iter().zip(right).map(|(l, r)| l + sign * r).collect();
        let tail_s = FIRST_STRETCH_S..2.0 * FIRST_STRETCH_S + 0.4 * decay_s;
        octaves(&[mixed.clone(), mixed]).map(|octave| octave.energy(tail_s.clone()))
    });
    let side_share =
        |octave: usize| (sides[octave] / (mids[octave] + sides[octave] + 1e-30)) as f32;
    let treble_share = (4..7).map(side_share).sum::<f32>() / 3.0;
    let squared_width = treble_share / (1.0 - treble_share).max(1e-3);
    let misfit = |corner_hz: f32| {
        let error = |octave: usize| {
            let side = squared_width / (1.0 + (corner_hz / OCTAVES_HZ[octave]).powi(4));
            (side / (1.0 + side) - side_share(octave)).powi(2)
        };
        (0..5).map(error).sum::<f32>()
    };
    let corners_hz = (0..23).map(|quarter| (20.0 * (quarter as f32 / 4.0).exp2()).round());
    let corner_hz = corners_hz.min_by(|a, b| misfit(*a).total_cmp(&misfit(*b)));
    (squared_width.sqrt(), corner_hz.unwrap_or(0.0))
}
