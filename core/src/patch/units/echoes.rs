//! Effects that are made of one delay line.

use super::delays::{MAX, Ruler, delay, longest_frames, ring_bytes};
use super::{MAIN, either_way, measured, ranged, seconds};
use crate::delay::{Age, PitchShifter, Ring};
use crate::patch::compile::Setup;
use crate::patch::play::{Frames, Unit, per_frame};
use crate::patch::table::{Kind, Measure};
use crate::units::{HALVINGS_IN_60_DB, seconds_to_frames};

const LOWEST_GRAIN_HZ: f32 = 4.0;

pub(super) const KINDS: &[Kind] = &[
    Kind::new("echo", "Its input, followed by echoes that die away.")
        .ports(&[
            MAIN,
            delay(0.25, "The time between echoes"),
            either_way("decay", 0.5, "Each echo over the one before"),
            MAX,
        ])
        .bytes(ring_bytes)
        .unit(|setup| recirculating(setup, |[time_s, gain]| (time_s, [gain, gain, 1.0]))),
    Kind::new("comb", "The echoes alone: the first at full level.")
        .ports(&[
            MAIN,
            delay(0.03, "The time between echoes"),
            either_way("gain", 0.5, "Each echo over the one before").also(&["feedback"]),
            MAX,
        ])
        .bytes(ring_bytes)
        .unit(|setup| recirculating(setup, |[time_s, gain]| (time_s, [gain, 1.0, 0.0]))),
    Kind::new(
        "allpass",
        "Schroeder's allpass: smears a sound in time and leaves its spectrum flat.",
    )
    .ports(&[
        MAIN,
        delay(0.005, "The time between echoes"),
        either_way("gain", 0.7, "Each echo over the one before").also(&["feedback"]),
        MAX,
    ])
    .bytes(ring_bytes)
    .unit(|setup| {
        recirculating(setup, |[time_s, gain]| (time_s, [gain, 1.0 - gain * gain, -gain]))
    }),
    Kind::new(
        "vdelay",
        "A moving delay with feedback and a direct path: a flanger, a chorus or a vibrato.",
    )
    .ports(&[
        MAIN,
        delay(0.005, "The time"),
        either_way("feedback", 0.0, "The gain from the delay's output to its input"),
        either_way("feedforward", 1.0, "The gain of the delayed sound"),
        either_way("direct", 0.0, "The gain of the input"),
        MAX,
    ])
    .bytes(ring_bytes)
    .unit(|setup| {
        recirculating(setup, |[time_s, back, forward, direct]| (time_s, [back, forward, direct]))
    }),
    Kind::new(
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
            256.0,
            "Best at the sound's pitch, or a whole part of it",
        )
        .also(&["frequency"]),
    ])
    .bytes(|setup| Ring::bytes(grain_frames(setup)))
    .unit(|setup| {
        let (ring, rate_hz) = (Ring::new(grain_frames(setup)), setup.rate_hz.into());
        per_frame(setup, Shifter { shifter: PitchShifter::new(ring), rate_hz })
    }),
    Kind::new(
        "reverse",
        "Stores a stretch of sound, and plays it backwards while it stores the next.",
    )
    .ports(&[MAIN, seconds("time", [0.0, 300.0], 0.25, "The length of a stretch"), MAX])
    .bytes(|setup| Ring::bytes(2 * longest_frames(setup, "time")))
    .unit(|setup| {
        let longest = longest_frames(setup, "time");
        per_frame(
            setup,
            Reverser {
                ring: Ring::new(2 * longest),
                longest,
                rate_hz: setup.rate_hz,
                wanted: 1,
                length: 0,
                played: 0,
            },
        )
    }),
];

fn grain_frames(setup: &Setup) -> usize {
    seconds_to_frames(2.0 / LOWEST_GRAIN_HZ, setup.rate_hz) + 2
}

/// A line that feeds itself. Its gains are the feedback, the delayed sound's and the input's.
struct Recirculating<F> {
    ring: Ring,
    ruler: Ruler,
    settle: F,
    age: Age,
    gains: [f32; 3],
}

fn recirculating<const P: usize>(
    setup: &Setup,
    settle: impl Fn([f32; P]) -> (f32, [f32; 3]) + Send + 'static,
) -> Box<dyn Unit> {
    let longest = longest_frames(setup, "delay");
    let (ring, ruler) = (Ring::new(longest), Ruler::new(setup, longest));
    per_frame(setup, Recirculating { ring, ruler, settle, age: Age::default(), gains: [0.0; 3] })
}

impl<F: Fn([f32; P]) -> (f32, [f32; 3]) + Send + 'static, const P: usize> Frames<1, P, 1>
    for Recirculating<F>
{
    #[inline(always)]
    fn refresh(&mut self, values: [f32; P]) {
        let (time_s, gains) = (self.settle)(values);
        // The line is read before this frame goes in.
        self.age = self.ruler.age(time_s, 1);
        self.gains = gains;
    }

    #[inline(always)]
    fn next(&mut self, [input]: [f32; 1]) -> [f32; 1] {
        let (delayed, [back, forward, direct]) = (self.ring.read(self.age), self.gains);
        self.ring.push(input + back * delayed);
        [forward * delayed + direct * input]
    }

    fn reset(&mut self) {
        self.ring.reset();
    }

    fn gap_s(&self) -> f32 {
        self.ruler.seconds(self.age)
    }

    fn tail_s(&self) -> f32 {
        let rounds_in_60_db = (HALVINGS_IN_60_DB / self.gains[0].abs().log2()).abs();
        self.gap_s() * (1.0 + rounds_in_60_db)
    }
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

struct Reverser {
    ring: Ring,
    longest: usize,
    rate_hz: f32,
    wanted: usize,
    /// A new length waits for the end of the stretch.
    length: usize,
    played: usize,
}

impl Frames<1, 1, 1> for Reverser {
    fn refresh(&mut self, [time_s]: [f32; 1]) {
        self.wanted = seconds_to_frames(time_s, self.rate_hz).clamp(1, self.longest);
    }

    #[inline(always)]
    fn next(&mut self, [input]: [f32; 1]) -> [f32; 1] {
        if self.played == self.length {
            self.length = self.wanted;
            self.played = 0;
        }
        self.ring.push(input);
        self.played += 1;
        [self.ring.at(2 * self.played - 1)]
    }

    fn reset(&mut self) {
        self.ring.reset();
        self.length = 0;
        self.played = 0;
    }

    fn gap_s(&self) -> f32 {
        2.0 * self.length.max(self.wanted) as f32 / self.rate_hz
    }
}
