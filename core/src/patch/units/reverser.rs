//! Playing stretches of a sound backwards.

use super::delays::{MAX, longest_frames};
use super::{Edge, MAIN, seconds, trigger};
use crate::control::smoothstep;
use crate::delay::Ring;
use crate::patch::play::{Io, Unit};
use crate::patch::table::Kind;
use crate::units::seconds_to_frames;

pub(super) const REVERSE: Kind = Kind::new(
    "reverse",
    "Stores a stretch of sound, and plays it backwards while it stores the next.",
)
.ports(&[
    MAIN,
    seconds("time", [0.0, 300.0], 0.25, "The length of a stretch"),
    MAX,
    seconds("fade", [0.0, 1.0], 0.005, "The crossfade from one stretch to the next")
        .was(&[(1, 0.0)]),
    trigger("trigger", "Once linked, it starts each stretch, which may then last up to `max`")
        .optional(),
])
.bytes(|setup| Ring::bytes(2 * longest_frames(setup, "time")))
.unit(|setup| {
    let longest = longest_frames(setup, "time");
    Box::new(Reverser {
        ring: Ring::new(2 * longest),
        longest,
        rate_hz: setup.rate_hz,
        is_triggered: setup.is_given("trigger"),
        reach: seconds_to_frames(setup.number("time"), setup.rate_hz),
        at: Progress::default(),
    })
});

#[derive(Default)]
struct Progress {
    edge: Edge,
    /// A new length waits for the end of the stretch.
    length: usize,
    played: usize,
    /// The length that the last stretch came to. It plays on while it fades.
    last_length: usize,
    fade_frames: usize,
}

struct Reverser {
    ring: Ring,
    longest: usize,
    rate_hz: f32,
    is_triggered: bool,
    /// The frames of the latest stretch with its fade. A reset keeps it, for the tail.
    reach: usize,
    at: Progress,
}

impl Unit for Reverser {
    fn process(&mut self, io: &mut Io) {
        let [inputs, times, fades, triggers] = [0, 1, 2, 3].map(|input| io.inputs.get(input));
        let frames = |time_s: f32| seconds_to_frames(time_s, self.rate_hz).min(self.longest);
        let at = &mut self.at;
        for (frame, output) in io.output(0).iter_mut().enumerate() {
            let is_cut = at.edge.rises(triggers[frame]) && at.played >= at.fade_frames;
            if is_cut || at.played == at.length {
                at.length =
                    if self.is_triggered { self.longest } else { frames(times[frame]).max(1) };
                at.fade_frames = frames(fades[frame]).min(at.length);
                self.reach = at.length + at.fade_frames;
                at.last_length = std::mem::take(&mut at.played);
            }
            self.ring.push(inputs[frame]);
            at.played += 1;
            *output = self.ring.at(2 * at.played - 1);
            if at.played < at.fade_frames {
                let last = self.ring.at(2 * (at.last_length + at.played).min(self.longest) - 1);
                let share = smoothstep(at.played as f32 / at.fade_frames as f32);
                *output = last + (*output - last) * share;
            }
        }
    }

    fn reset(&mut self) {
        self.ring.reset();
        self.at = Progress::default();
    }

    fn gap_s(&self) -> f32 {
        2.0 * self.reach as f32 / self.rate_hz
    }
}
