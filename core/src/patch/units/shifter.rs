//! Changing pitch by reading a delay line at another speed.

use super::{MAIN, measured, ranged};
use crate::control::smoothstep;
use crate::delay::{Age, Interpolator, PitchShifter, Ring};
use crate::patch::compile::Setup;
use crate::patch::play::{Frames, per_frame};
use crate::patch::table::{Kind, Measure};
use crate::units::seconds_to_frames;

const LOWEST_GRAIN_HZ: f32 = 4.0;
const USUAL_GRAIN_HZ: f32 = 256.0;
/// The shortest and the longest jump. Between them lies a whole period of any pitch from 50 Hz up.
const JUMP_S: [f32; 2] = [0.01, 0.03];
/// The stretch that has to be alike on both sides of a jump.
const COMPARED_S: f32 = 0.02;
/// That stretch and the first search are thinned to about this rate.
const SEARCH_RATE_HZ: f32 = 7000.0;
/// A crossfade ends after this time, or sooner when a tap has slid this far along the line.
const FADE_S: f32 = 0.02;
const FADE_TRAVEL_S: f32 = 0.008;

pub(super) const PITCHSHIFT: Kind = Kind::new(
    "pitchshift",
    "Changes the pitch and keeps the speed, by replaying short overlapping pieces.",
)
.ports(&[
    MAIN,
    ranged("ratio", [0.125, 8.0], 1.0, "The new frequency over the old"),
    measured(
        "freq",
        Measure::Hz,
        [LOWEST_GRAIN_HZ, 4000.0],
        USUAL_GRAIN_HZ,
        "The pieces last two periods of this. Left open, they are cut to fit the sound",
    )
    .also(&["frequency"])
    .optional(),
])
.bytes(|setup| Ring::bytes(grain_frames(setup)))
.unit(|setup| {
    let (ring, rate_hz) = (Ring::new(grain_frames(setup)), setup.rate_hz);
    if !setup.is_given("freq") {
        return per_frame(setup, Splicer::new(ring, rate_hz));
    }
    per_frame(setup, Shifter { shifter: PitchShifter::new(ring), rate_hz: rate_hz.into() })
});

fn grain_frames(setup: &Setup) -> usize {
    seconds_to_frames(2.0 / LOWEST_GRAIN_HZ, setup.rate_hz) + 2
}

struct Shifter {
    shifter: PitchShifter,
    rate_hz: f64,
}

impl Frames<1, 2, 1> for Shifter {
    fn refresh(&mut self, [ratio, hz]: [f32; 2]) {
        // The taps are one period apart.
        self.shifter.set(ratio, 2.0 * self.rate_hz / f64::from(hz));
    }

    #[inline(always)]
    fn next(&mut self, [input]: [f32; 1]) -> [f32; 1] {
        [self.shifter.next(input)]
    }

    fn reset(&mut self) {
        self.shifter.reset();
    }

    fn gap_s(&self) -> f32 {
        (self.shifter.travel_frames() / self.rate_hz) as f32
    }
}

/// One tap that slides along the line, and jumps back to where the wave is most alike.
///
/// A jump of whole periods keeps the phase, and so the pitch. This is the waveform similarity of
/// Verhelst and Roelands's WSOLA (1993).
struct Splicer {
    ring: Ring,
    interpolator: Interpolator,
    jumps: [usize; 2],
    compared: usize,
    stride: usize,
    fade_frames: f32,
    /// The youngest age that leaves a tap room to fade out.
    nearest: f64,
    /// How much a tap ages in a frame.
    slide: f64,
    fade_step: f32,
    first_age: f64,
    age: f64,
    /// The age of the tap that fades out, and its share.
    leaving: (f64, f32),
}

impl Splicer {
    fn new(ring: Ring, rate_hz: f32) -> Self {
        let frames = |time_s| seconds_to_frames(time_s, rate_hz);
        // A tap passes its limits by up to one frame's slide.
        let nearest = (frames(FADE_TRAVEL_S) + 16 + Interpolator::REACH) as f64;
        // Until it slides, it is as late as the pieces of the default length are.
        let first_age = 1.0 + f64::from(rate_hz / USUAL_GRAIN_HZ);
        Self {
            ring,
            interpolator: Interpolator::new(),
            jumps: JUMP_S.map(frames),
            compared: frames(COMPARED_S),
            stride: (rate_hz / SEARCH_RATE_HZ).ceil() as usize,
            fade_frames: FADE_S * rate_hz,
            nearest,
            slide: 0.0,
            fade_step: 0.0,
            first_age,
            age: first_age,
            leaving: (0.0, 0.0),
        }
    }

    /// The age to jump to, among the older frames or the newer.
    #[inline(never)]
    fn splice(&self, is_older: bool) -> f64 {
        let from = self.age as usize;
        let likeness = |jump: usize| {
            let to = if is_older { from + jump } else { from.saturating_sub(jump) };
            let (mut product, mut power) = (0.0, f32::MIN_POSITIVE);
            for back in (0..self.compared).step_by(self.stride) {
                let there = self.ring.at(to + back);
                product += self.ring.at(from + back) * there;
                power += there * there;
            }
            product / power.sqrt()
        };
        let best = |first: usize, last: usize, step: usize| {
            let rated = (first..=last).step_by(step).map(|jump| (likeness(jump), jump));
            rated.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(first, |best| best.1)
        };
        let rough = best(self.jumps[0] + self.stride, self.jumps[1] - self.stride, self.stride);
        let jump = best(rough - self.stride, rough + self.stride, 1);
        let [before, top, after] = [jump - 1, jump, jump + 1].map(likeness);
        let vertex = 0.5 * (before - after) / (before - 2.0 * top + after);
        let jump = jump as f64 + if vertex.abs() <= 0.5 { f64::from(vertex) } else { 0.0 };
        if is_older { self.age + jump } else { self.age - jump }
    }
}

impl Frames<1, 1, 1> for Splicer {
    fn refresh(&mut self, [ratio]: [f32; 1]) {
        self.slide = f64::from(1.0 - ratio);
        self.fade_step = ((1.0 - ratio).abs() * FADE_S / FADE_TRAVEL_S).max(1.0) / self.fade_frames;
    }

    #[inline(always)]
    fn next(&mut self, [input]: [f32; 1]) -> [f32; 1] {
        self.ring.push(input);
        let is_early = self.slide < 0.0 && self.age < self.nearest;
        if self.leaving.1 <= 0.0 && (is_early || self.age > self.nearest + self.jumps[1] as f64) {
            self.leaving = (self.age, 1.0);
            self.age = self.splice(is_early);
        }
        let ratio = 1.0 - self.slide as f32;
        let read = |age| self.ring.read_passing(Age::of_frames(age), ratio, self.interpolator);
        let mut output = read(self.age);
        self.age += self.slide;
        if let (age, share @ f32::MIN_POSITIVE..) = self.leaving {
            output += (read(age) - output) * smoothstep(share);
            // A tap that set out too young has to be gone before it reaches the present.
            let haste = share * (-self.slide / age.max(1.0)) as f32;
            self.leaving = (age + self.slide, share - self.fade_step.max(haste));
        }
        [output]
    }

    fn reset(&mut self) {
        self.ring.reset();
        (self.age, self.leaving) = (self.first_age, (0.0, 0.0));
    }

    fn gap_s(&self) -> f32 {
        JUMP_S[1] + COMPARED_S + 2.0 * FADE_TRAVEL_S
    }
}
