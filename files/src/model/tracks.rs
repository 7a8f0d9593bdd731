//! Tracks as the errors of a prediction, more coarsely the further they lie below the loudest.
//!
//! The prediction uses whole numbers alone, so that every machine reads the same model.

use super::bits::{Coder, Context, steps_in};
use super::frames::{HIGHEST, STEPS_IN_HZ, Timing};
use crate::Result;
use windharp_core::sms::{About, MOST_POINTS, Point, Refusal, Track};
use windharp_core::units::{db_to_gain, gain_to_db};

/// Levels are whole numbers of steps above a floor.
const STEPS_IN_DB: f32 = 64.0;
const FLOOR_DB: f32 = -160.0;
const LOUDEST: i64 = 240 * STEPS_IN_DB as i64;
const TURN: i64 = 2048;
/// Each grade doubles the steps, and serves tracks that are this much weaker.
const GRADES: usize = 6;
const GRADE_DB: f32 = 8.0;
/// At the finest grade, a frequency has between this many bits and one more.
const FREQUENCY_BITS: i64 = 14;

/// A point in whole numbers.
#[derive(Clone, Copy, Default)]
struct Counted {
    hz: i64,
    level: [i64; 2],
    phase: [i64; 2],
}

#[derive(Clone, Copy, Default)]
struct Contexts {
    hz: Context,
    level: [Context; 2],
    phase: [Context; 2],
}

pub(super) struct TrackCoder {
    about: About,
    timings: Vec<Timing>,
    first_frame: i64,
    points_left: i64,
    /// For the first frame, the length, the grade and the silent ends.
    heading: [Context; 4],
    /// For each grade: a track's first point, and the rest.
    contexts: [[Contexts; 2]; GRADES],
    /// The first level that the last track of each grade had.
    first_levels: [[i64; 2]; GRADES],
}

impl TrackCoder {
    pub fn new(about: About, timings: Vec<Timing>) -> Self {
        Self {
            about,
            timings,
            first_frame: 0,
            points_left: MOST_POINTS as i64,
            heading: Default::default(),
            contexts: Default::default(),
            first_levels: Default::default(),
        }
    }

    /// Writes `track` or reads one, and returns it as a reader gets it.
    ///
    /// For writing, `loudest` has the power of each frame's loudest partial.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        track: &Track,
        loudest: &[f32],
    ) -> Result<Track> {
        let silent =
            |point: Option<&Point>| i64::from(point.is_some_and(|point| point.power() == 0.0));
        let [first_frame, length, grade, ends] = &mut self.heading;
        self.first_frame +=
            coder.code(first_frame, || track.first_frame as i64 - self.first_frame)?;
        let length = coder.code(length, || track.points.len() as i64)?;
        let grade = coder.code(grade, || GRADES as i64 - 1 - grade_of(track, loudest))?;
        let ends = coder
            .code(ends, || 3 - silent(track.points.first()) - 2 * silent(track.points.last()))?;
        self.points_left -= length;
        let within = self.first_frame >= 0
            && length > 0
            && self.first_frame + length <= self.timings.len() as i64;
        if !within || self.points_left < 0 || !(0..GRADES as i64).contains(&grade) {
            return Err(Refusal::Damaged.into());
        }
        let (first_frame, length, grade) =
            (self.first_frame as usize, length as usize, GRADES - 1 - grade as usize);

        let mut points = Vec::with_capacity(length);
        let mut last = Counted { level: self.first_levels[grade], ..Counted::default() };
        let mut heard = false;
        for index in 0..length {
            let given = track.points.get(index).copied().unwrap_or_default();
            let silent = index == 0 && ends & 1 == 0 || index == length - 1 && ends & 2 == 0;
            let mut now =
                self.code_path(coder, &given, last, first_frame + index, index == 0, grade)?;
            if !silent {
                now.level = self.code_level(coder, &given, last.level, heard, grade)?;
                if !std::mem::replace(&mut heard, true) {
                    self.first_levels[grade] = now.level;
                }
            }
            let gain = |level: i64| {
                if silent { 0.0 } else { db_to_gain(level as f32 / STEPS_IN_DB + FLOOR_DB) }
            };
            let phase = now.phase.map(|phase| phase as f32 / TURN as f32);
            points.push(Point {
                hz: now.hz as f32 / STEPS_IN_HZ,
                level: now.level.map(gain),
                phase,
            });
            last = now;
        }
        Ok(Track { first_frame, points })
    }

    /// Codes the frequency and the phases.
    fn code_path(
        &mut self,
        coder: &mut impl Coder,
        given: &Point,
        last: Counted,
        frame: usize,
        first: bool,
        grade: usize,
    ) -> Result<Counted> {
        let contexts = &mut self.contexts[grade][usize::from(!first)];
        let ((last_at, last_fundamental), (at, fundamental)) =
            (self.timings[frame.saturating_sub(1)], self.timings[frame]);
        let wanted = || ((given.hz * STEPS_IN_HZ).round() as i64).min(HIGHEST);
        let hz = if first {
            coder.code(&mut contexts.hz, wanted)?
        } else {
            let glides = (fundamental - last_fundamental).abs() < last_fundamental / 16;
            let expected = if glides { last.hz * fundamental / last_fundamental } else { last.hz };
            // The grid of frequencies passes through the nearest harmonic, which so stays exact.
            let origin = if fundamental > 0 {
                steps_in(expected, fundamental) * fundamental
            } else {
                expected
            };
            let step = 1 << ((expected + 1).ilog2() as i64 + grade as i64 - FREQUENCY_BITS).max(0);
            let expected = origin + steps_in(expected - origin, step) * step;
            expected
                + step * coder.code(&mut contexts.hz, || steps_in(wanted() - expected, step))?
        };
        let mut now = Counted { hz: hz.clamp(0, HIGHEST), ..last };

        // The mean of two frequencies is their sum over twice the steps in a hertz, which is a turn.
        const { assert!(TURN == 2 * STEPS_IN_HZ as i64) };
        let mut turn = (last.hz + now.hz) * (at - last_at) / i64::from(self.about.rate_hz) % TURN;
        for channel in 0..1 + usize::from(self.about.stereo) {
            let expected = last.phase[channel] + turn;
            let missed = || {
                ((given.phase[channel] * TURN as f32).round() as i64 - expected + TURN / 2)
                    .rem_euclid(TURN)
                    - TURN / 2
            };
            // The right channel is expected to turn as the left one did.
            turn += coder.code(&mut contexts.phase[channel], || steps_in(missed(), 1 << grade))?
                << grade;
            now.phase[channel..].fill((last.phase[channel] + turn).rem_euclid(TURN));
        }
        Ok(now)
    }

    fn code_level(
        &mut self,
        coder: &mut impl Coder,
        given: &Point,
        last: [i64; 2],
        heard: bool,
        grade: usize,
    ) -> Result<[i64; 2]> {
        let contexts = &mut self.contexts[grade][usize::from(heard)];
        let (mut levels, mut rise) = (last, 0);
        for channel in 0..1 + usize::from(self.about.stereo) {
            let wanted = || {
                (((gain_to_db(given.level[channel]) - FLOOR_DB) * STEPS_IN_DB).round() as i64)
                    .clamp(0, LOUDEST)
            };
            let expected = last[channel] + rise / 2;
            let missed = coder
                .code(&mut contexts.level[channel], || steps_in(wanted() - expected, 1 << grade))?;
            levels[channel..].fill((expected + (missed << grade)).clamp(0, LOUDEST));
            rise = levels[channel] - last[channel];
        }
        Ok(levels)
    }
}

/// The grade that suits how near a track comes to being the loudest.
fn grade_of(track: &Track, loudest: &[f32]) -> i64 {
    let share = |(point, loudest): (&Point, &f32)| point.power() / loudest.max(f32::MIN_POSITIVE);
    let nearest =
        track.points.iter().zip(&loudest[track.first_frame..]).map(share).fold(0.0, f32::max);
    ((-gain_to_db(nearest.sqrt()) / GRADE_DB) as i64).clamp(0, GRADES as i64 - 1)
}
