//! Effects that are made of one delay line.

use super::delays::{MAX, Ruler, delay, longest_frames, ring_bytes};
use super::{MAIN, either_way};
use crate::delay::{Age, Ring};
use crate::patch::compile::Setup;
use crate::patch::play::{Frames, Unit, per_frame};
use crate::patch::table::Kind;
use crate::units::HALVINGS_IN_60_DB;

pub(super) const KINDS: &[Kind] = &[
    Kind::new("echo", "Its input, followed by echoes that die away.")
        .ports(&[
            MAIN,
            delay(0.25, "The time between echoes"),
            either_way("decay", 0.5, "Each echo over the one before"),
            MAX,
        ])
        .bytes(ring_bytes)
        .unit(|setup| {
            recirculating::<false, 2>(setup, |[time_s, gain]| (time_s, [gain, gain, 1.0]))
        }),
    Kind::new("comb", "The echoes alone: the first at full level.")
        .ports(&[
            MAIN,
            delay(0.03, "The time between echoes"),
            either_way("gain", 0.5, "Each echo over the one before").also(&["feedback"]),
            MAX,
        ])
        .bytes(ring_bytes)
        .unit(|setup| {
            recirculating::<false, 2>(setup, |[time_s, gain]| (time_s, [gain, 1.0, 0.0]))
        }),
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
        recirculating::<true, 2>(setup, |[time_s, gain]| (time_s, [gain, 1.0 - gain * gain, -gain]))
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
        recirculating::<false, 4>(setup, |[time_s, back, forward, direct]| {
            (time_s, [back, forward, direct])
        })
    }),
    super::shifter::PITCHSHIFT,
    super::reverser::REVERSE,
];

/// A line that feeds itself. Its gains are the feedback, the delayed sound's and the input's.
struct Recirculating<F, const IS_FLAT: bool> {
    ring: Ring,
    ruler: Ruler,
    settle: F,
    age: Age,
    gains: [f32; 3],
    delayed: f32,
}

fn recirculating<const IS_FLAT: bool, const P: usize>(
    setup: &Setup,
    settle: impl Fn([f32; P]) -> (f32, [f32; 3]) + Send + 'static,
) -> Box<dyn Unit> {
    let longest = longest_frames(setup, "delay");
    let (ring, ruler) = (Ring::new(longest), Ruler::new(setup, longest));
    let (age, gains, delayed) = Default::default();
    per_frame(setup, Recirculating::<_, IS_FLAT> { ring, ruler, settle, age, gains, delayed })
}

impl<F: Fn([f32; P]) -> (f32, [f32; 3]) + Send + 'static, const IS_FLAT: bool, const P: usize>
    Frames<1, P, 1> for Recirculating<F, IS_FLAT>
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
        if IS_FLAT {
            self.delayed = read_flat(&self.ring, self.age, self.delayed);
        }
        let delayed = if IS_FLAT { self.delayed } else { self.ring.read(self.age) };
        let [back, forward, direct] = self.gains;
        self.ring.push(input + back * delayed);
        [forward * delayed + direct * input]
    }

    fn reset(&mut self) {
        self.ring.reset();
        self.delayed = 0.0;
    }

    fn gap_s(&self) -> f32 {
        self.ruler.seconds(self.age)
    }

    fn tail_s(&self) -> f32 {
        let rounds_in_60_db = (HALVINGS_IN_60_DB / self.gains[0].abs().log2()).abs();
        self.gap_s() * (1.0 + rounds_in_60_db)
    }
}

/// Reads between frames through Thiran's first-order allpass, which unlike a cubic dulls nothing.
#[inline(always)]
fn read_flat(ring: &Ring, Age { whole, fraction }: Age, last: f32) -> f32 {
    // Its own delay is kept from 0.5 to 1.5 frames, where it rings least.
    let (near, frames) = match whole {
        _ if fraction >= 0.5 => (whole, fraction),
        0 => return ring.at(0),
        _ => (whole - 1, fraction + 1.0),
    };
    ring.at(near + 1) + (1.0 - frames) / (1.0 + frames) * (ring.at(near) - last)
}
