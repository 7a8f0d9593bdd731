//! Partials with times of their own, brought onto a model's frames.

use super::Breakpoint;
use crate::Result;
use std::f64::consts::TAU;
use windharp_core::sms::{
    About, Frame, LONGEST_S, MOST_FRAMES, MOST_POINTS, Model, Noise, Point, Refusal, Track,
    find_fundamentals, find_root_hz,
};

/// SDIF has no rate of its own.
const RATE_HZ: u32 = 48_000;
/// The step between frames when the file's own times are too many, and the widest step.
const USUAL_GAP: u32 = 192;
const WIDEST_GAP: u32 = 576;
/// Phases that agree with the frequencies less than this are taken to be missing.
const LEAST_AGREEMENT: f64 = 0.3;
/// The noise of a partial's bandwidth spreads this far either side of it.
const NOISE_SPREAD_HZ: f32 = 400.0;

pub(super) fn model(mut partials: Vec<Vec<Breakpoint>>) -> Result<Model> {
    let end_s = partials.iter().flatten().map(|point| point.time_s).fold(0.0, f64::max);
    if end_s > f64::from(LONGEST_S) {
        return Err(Refusal::TooLong.into());
    }
    if !phases_are_true(&partials) {
        partials.iter_mut().for_each(|partial| invent_phases(partial));
    }
    let blank = |at| Frame { at, fundamental_hz: 0.0, noise: Noise::SILENT };
    let mut frames: Vec<Frame> = frame_times(&partials, end_s).into_iter().map(blank).collect();
    let (mut tracks, mut points) = (Vec::new(), 0);
    for partial in partials {
        let track = sample(&partial, &mut frames);
        points += track.points.len();
        if points > 2 * MOST_POINTS {
            crate::refuse!("its partials are too many and too long to be held in memory");
        }
        tracks.push(track);
    }
    find_fundamentals(&mut frames, &tracks);
    let root_hz = find_root_hz(&frames, &tracks, RATE_HZ);
    let about = About {
        rate_hz: RATE_HZ,
        source_rate_hz: RATE_HZ,
        length: samples(end_s),
        stereo: false,
        root_hz,
    };
    Ok(Model::new(about, frames, tracks)?)
}

fn samples(time_s: f64) -> u32 {
    (time_s * f64::from(RATE_HZ)).round() as u32
}

/// The file's own times if its partials share them, and otherwise even steps.
fn frame_times(partials: &[Vec<Breakpoint>], end_s: f64) -> Vec<u32> {
    let end = samples(end_s);
    let mut own: Vec<u32> = partials.iter().flatten().map(|point| samples(point.time_s)).collect();
    own.sort_unstable();
    own.dedup();
    let room = MOST_FRAMES - (end / WIDEST_GAP) as usize - 2;
    if own.len() > (2 * end / USUAL_GAP).max(16) as usize || own.len() > room {
        own = (0..=end.div_ceil(USUAL_GAP)).map(|step| step * USUAL_GAP).collect();
    }
    let mut times = vec![0];
    for at in own.into_iter().filter(|&at| at > 0) {
        let last = times[times.len() - 1];
        let steps = (at - last).div_ceil(WIDEST_GAP);
        times.extend(
            (1..=steps).map(|step| {
                last + (u64::from(at - last) * u64::from(step) / u64::from(steps)) as u32
            }),
        );
    }
    times
}

/// How far a partial turns between two breakpoints, going by its frequencies.
fn turns(from: &Breakpoint, to: &Breakpoint) -> f64 {
    0.5 * f64::from(from.hz + to.hz) * (to.time_s - from.time_s)
}

/// What the phases add to that, within half a turn.
fn missed(from: &Breakpoint, to: &Breakpoint) -> f64 {
    let missed = f64::from(to.phase - from.phase) - turns(from, to);
    missed - missed.round()
}

/// Many tools write zeros for phases, or leave them stale after an edit.
fn phases_are_true(partials: &[Vec<Breakpoint>]) -> bool {
    let (mut agreement, mut total, mut any) = (0.0, 0.0, false);
    for pair in partials.iter().flat_map(|partial| partial.windows(2)) {
        let weight = f64::from(pair[0].level * pair[1].level);
        agreement += weight * (TAU * missed(&pair[0], &pair[1])).cos();
        (total, any) = (total + weight, any | (pair[0].phase != pair[1].phase));
    }
    any && agreement >= LEAST_AGREEMENT * total
}

fn invent_phases(partial: &mut [Breakpoint]) {
    for next in 1..partial.len() {
        let last = partial[next - 1];
        partial[next].phase = (f64::from(last.phase) + turns(&last, &partial[next])).fract() as f32;
    }
}

/// A partial's sinusoid at each frame within it. Its noise goes to those frames.
fn sample(partial: &[Breakpoint], frames: &mut [Frame]) -> Track {
    let [start, end] = [0, partial.len() - 1].map(|index| samples(partial[index].time_s));
    let first_frame = frames.partition_point(|frame| frame.at < start);
    let (mut points, mut index) = (Vec::new(), 0);
    for frame in frames[first_frame..].iter_mut().take_while(|frame| frame.at <= end) {
        let time_s = f64::from(frame.at) / f64::from(RATE_HZ);
        while index + 2 < partial.len() && partial[index + 1].time_s <= time_s {
            index += 1;
        }
        let (from, to) = (&partial[index], &partial[(index + 1).min(partial.len() - 1)]);
        let share = ((time_s - from.time_s) / (to.time_s - from.time_s).max(1e-9)).clamp(0.0, 1.0);
        let between = |from: f32, to: f32| from + (to - from) * share as f32;
        let (hz, level) = (between(from.hz, to.hz), between(from.level, to.level));
        let bandwidth = between(from.bandwidth, to.bandwidth).clamp(0.0, 1.0);
        let phase = f64::from(from.phase)
            + 0.5 * f64::from(from.hz + hz) * (time_s - from.time_s)
            + missed(from, to) * share * share * (3.0 - 2.0 * share);
        points.push(Point::mono(
            hz.max(0.0),
            level.max(0.0) * (1.0 - bandwidth).sqrt(),
            phase.fract() as f32,
        ));
        if bandwidth > 0.0 {
            frame.noise.add_around(hz, NOISE_SPREAD_HZ, 0.5 * level * level * bandwidth);
        }
    }
    Track { first_frame, points }
}
