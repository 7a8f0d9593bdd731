//! Plain delays, which can stand in loops.

use super::{MAIN, choice, count, seconds};
use crate::delay::{Age, Ring};
use crate::patch::compile::Setup;
use crate::patch::play::{Inputs, Io, Unit};
use crate::patch::table::{Kind, Output, Port, Timing};

const LONGEST_S: f32 = 600.0;
/// With no `max`, a line holds at least this much for a constant, and this much for a signal.
const LEAST_FOR_CONSTANT_S: f32 = 0.25;
const LEAST_FOR_SIGNAL_S: f32 = 2.0;
/// What a ring keeps beyond its longest age, for the cubic.
const SPARE_FRAMES: usize = 4;
pub(super) const MAX: Port = seconds(
    "max",
    [0.0, LONGEST_S],
    0.0,
    "The longest time. At 0 it fits the constant, or is 2 s for a signal",
)
.fixed();
const TAP: &[Port] = &[
    MAIN,
    delay(0.1, "The time"),
    MAX,
    choice("interpolation", &["cubic", "none"], "With none, the time is rounded to whole samples"),
];

pub(super) const fn delay(default: f32, help: &'static str) -> Port {
    seconds("delay", [0.0, LONGEST_S], default, help).also(&["time"])
}

pub(super) const KINDS: &[Kind] = &[
    Kind::new("delay", "Its input, later. A time that moves bends the pitch.")
        .also(&["delayline"])
        .ports(TAP)
        .timing(Timing::Delay)
        .bytes(ring_bytes)
        .unit(|setup| Box::new(Delay::new(setup, 0))),
    Kind::new("fbdelay", "A delay that is one sample short, to make up for a loop's `feedback`.")
        .ports(TAP)
        .timing(Timing::Delay)
        .bytes(ring_bytes)
        .unit(|setup| Box::new(Delay::new(setup, 1))),
    Kind::new("feedback", "Its input, exactly one sample later. Each loop needs one.")
        .ports(&[MAIN])
        .timing(Timing::Feedback)
        .unit(|_| Box::new(Feedback::default())),
    Kind::new("multidelay", "One delay line with several taps.")
        .ports(&[
            MAIN,
            seconds("delay#", [0.0, LONGEST_S], 0.1, "The time of a tap").counted_by("outputs"),
            count("outputs", [1.0, 64.0], 2.0, "How many taps there are"),
            MAX,
        ])
        .outputs(&[Output::new("out#", "A tap").counted_by("outputs")])
        .bytes(|setup| Ring::bytes(longest_tap(setup)))
        .unit(|setup| {
            let longest = longest_tap(setup);
            Box::new(Taps {
                ring: Ring::new(longest),
                ruler: Ruler::new(setup, longest),
                gap_s: 0.0,
            })
        }),
];

/// How many frames a unit keeps for a time. It grows in steps, so most changes keep the line.
pub(super) fn longest_frames(setup: &Setup, port: &str) -> usize {
    let least_s = if setup.is_linked(port) { LEAST_FOR_SIGNAL_S } else { LEAST_FOR_CONSTANT_S };
    let fitting_s = if setup.number("max") > 0.0 { setup.number("max") } else { least_s };
    let frames = (fitting_s.max(setup.number(port)) * setup.rate_hz).ceil() as usize;
    Ring::bytes(frames) / size_of::<f32>() - SPARE_FRAMES
}

pub(super) fn ring_bytes(setup: &Setup) -> usize {
    Ring::bytes(longest_frames(setup, "delay"))
}

fn longest_tap(setup: &Setup) -> usize {
    (1..=setup.numbered("delay#"))
        .map(|tap| longest_frames(setup, &format!("delay{tap}")))
        .max()
        .unwrap_or(0)
}

/// Turns times into places in a ring.
#[derive(Clone, Copy)]
pub(super) struct Ruler {
    rate_hz: f64,
    longest: f64,
    rounds: bool,
}

impl Ruler {
    pub fn new(setup: &Setup, longest_frames: usize) -> Self {
        Self {
            rate_hz: setup.rate_hz.into(),
            longest: longest_frames as f64,
            rounds: setup.word("interpolation") == "none",
        }
    }

    /// The age of a time, less `early` frames.
    #[inline(always)]
    pub fn age(&self, time_s: f32, early: usize) -> Age {
        let frames = (f64::from(time_s) * self.rate_hz).max(early as f64).min(self.longest);
        let age = Age::of_frames(if self.rounds { frames.round() } else { frames });
        Age { whole: age.whole - early, ..age }
    }

    pub fn seconds(&self, age: Age) -> f32 {
        ((age.whole + 3) as f64 / self.rate_hz) as f32
    }
}

struct Delay {
    ring: Ring,
    ruler: Ruler,
    early: usize,
    last: Age,
}

impl Delay {
    fn new(setup: &Setup, early: usize) -> Self {
        let longest = longest_frames(setup, "delay");
        Self {
            ring: Ring::new(longest),
            ruler: Ruler::new(setup, longest),
            early,
            last: Age::default(),
        }
    }

    /// Fills the output with what `read` makes of each frame and its age.
    #[inline(always)]
    fn each_frame(&mut self, io: &mut Io, read: impl Fn(&mut Ring, usize, Age) -> f32) {
        let (times, steady) = (io.inputs.get(1), io.inputs.steady(1));
        let steady = steady.map(|time_s| self.ruler.age(time_s, self.early));
        for (frame, (sample, time_s)) in io.output(0).iter_mut().zip(times).enumerate() {
            self.last = steady.unwrap_or_else(|| self.ruler.age(*time_s, self.early));
            *sample = read(&mut self.ring, frame, self.last);
        }
    }
}

impl Unit for Delay {
    fn process(&mut self, io: &mut Io) {
        let input = io.inputs.get(0);
        self.each_frame(io, |ring, frame, age| {
            ring.push(input[frame]);
            ring.read(age)
        });
    }

    fn reset(&mut self) {
        self.ring.reset();
    }

    fn gap_s(&self) -> f32 {
        self.ruler.seconds(self.last)
    }

    fn lead(&self, inputs: Inputs) -> usize {
        let least =
            || inputs.get(1).iter().fold(f32::INFINITY, |least, time_s| least.min(time_s.max(0.0)));
        // The cubic reads one frame on the near side.
        self.ruler.age(inputs.steady(1).unwrap_or_else(least), self.early).whole.saturating_sub(1)
    }

    fn emit(&mut self, io: &mut Io) {
        self.each_frame(io, |ring, frame, age| {
            ring.read(Age { whole: age.whole.saturating_sub(frame + 1), ..age })
        });
    }

    fn absorb(&mut self, io: &mut Io) {
        io.inputs.get(0).iter().for_each(|sample| self.ring.push(*sample));
    }
}

/// The last frame of its input.
#[derive(Default)]
pub(crate) struct Feedback(f32);

impl Unit for Feedback {
    fn process(&mut self, io: &mut Io) {
        let (input, output) = (io.inputs.get(0), io.output(0));
        output[0] = self.0;
        output[1..].copy_from_slice(&input[..input.len() - 1]);
        self.0 = input[input.len() - 1];
    }

    fn reset(&mut self) {
        self.0 = 0.0;
    }

    fn emit(&mut self, io: &mut Io) {
        io.output(0)[0] = self.0;
    }

    fn absorb(&mut self, io: &mut Io) {
        self.0 = io.inputs.get(0)[0];
    }
}

struct Taps {
    ring: Ring,
    ruler: Ruler,
    gap_s: f32,
}

impl Unit for Taps {
    fn process(&mut self, io: &mut Io) {
        for (frame, sample) in io.inputs.get(0).iter().enumerate() {
            self.ring.push(*sample);
            self.gap_s = 0.0;
            for tap in 0..io.output_count() {
                let time_s = io.inputs.get(1 + tap)[frame];
                io.output(tap)[frame] = self.ring.read(self.ruler.age(time_s, 0));
                self.gap_s = self.gap_s.max(time_s.min(LONGEST_S));
            }
        }
    }

    fn reset(&mut self) {
        self.ring.reset();
    }

    fn gap_s(&self) -> f32 {
        self.gap_s
    }
}
