//! Levels that follow a course in time.

use super::maths::between;
use super::{Edge, choice, number, seconds, share, signal, trigger};
use crate::control::{Adsr, Envelope, smoothstep};
use crate::patch::compile::Setup;
use crate::patch::play::{Frames, Unit, per_frame, stateful};
use crate::patch::table::{Kind, Port};

const LENGTHS: [f32; 2] = [0.0, 3600.0];
const SCALED: Port = signal("main", "A signal that the envelope multiplies").or(1.0);
const RESTART: Port =
    trigger("trigger", "Starts it from the beginning. Left open, it starts with the patch").or(1.0);
const SHAPE: Port =
    choice("curve", &["lin", "exp", "cubic"], "Straight, in equal ratios, or eased at both ends");

pub(super) const KINDS: &[Kind] = &[
    Kind::new(
        "adsr",
        "Attack, decay, sustain and release. A new attack starts from the present level.",
    )
    .also(&["iadsr"])
    .ports(&[
        SCALED,
        trigger("gate", "Holds the note while it is above 0. Left open, it is held from the start")
            .or(1.0),
        seconds("attack", [0.0, 60.0], 0.005, "The time to rise to 1"),
        seconds("decay", [0.001, 60.0], 0.3, "The time to fall 60 dB towards the sustain"),
        share("sustain", 0.7, "The level while the note is held"),
        seconds("release", [0.001, 60.0], 0.3, "The time to fall 60 dB after it"),
        seconds("duration", LENGTHS, 0.0, "Above 0, each note is held for this long instead"),
        share("start", 0.0, "The level that the attack starts from"),
        share("end", 0.0, "The level that the release ends on"),
    ])
    .unit(adsr),
    Kind::new("envelope", "Joins up points in time, and then stays on the last.")
        .also(&["breakpoints"])
        .ports(&[
            SCALED,
            RESTART,
            seconds("duration", LENGTHS, 0.0, "Above 0, the times are stretched to last this long"),
            number("points", 0.0, "A time and a value for each point, as in [0 0 10ms 1 2 0]")
                .list(),
            SHAPE,
        ])
        .check(|setup| {
            let (points, rest) = setup.list("points").as_chunks::<2>();
            let is_in_order =
                points.is_sorted_by(|a, b| a[0] <= b[0]) && points.iter().all(|p| p[0] >= 0.0);
            (!rest.is_empty() || !is_in_order)
                .then_some("needs points as pairs of time and value, in order of time")
        })
        .unit(|setup| {
            let given = setup.list("points").as_chunks().0;
            let points = if given.is_empty() {
                vec![[0.0, 0.0], [0.01, 1.0], [1.0, 0.0]]
            } else {
                given.to_vec()
            };
            let frame_s = f64::from(setup.rate_hz).recip();
            per_frame(
                setup,
                Breakpoints {
                    points,
                    curve: Curve::of(setup),
                    frame_s,
                    step_s: frame_s,
                    at: Progress::default(),
                },
            )
        }),
    Kind::new("line", "Moves from one value to another, and stays there.")
        .also(&["interp", "linesegment"])
        .ports(&[
            RESTART,
            number("from", 0.0, "The first value"),
            number("to", 1.0, "The last value"),
            seconds("time", LENGTHS, 1.0, "How long it takes"),
            SHAPE,
        ])
        .unit(|setup| {
            let (curve, rate_hz) = (Curve::of(setup), f64::from(setup.rate_hz));
            stateful(
                setup,
                (Edge::default(), None::<f64>, 0.0),
                move |(_, _, step), [time_s]| *step = (f64::from(time_s) * rate_hz).recip(),
                move |(edge, share, step), [trigger, from, to]| {
                    let onward = share.map(|share| (share + *step).min(1.0));
                    *share = if edge.rises(trigger) { Some(0.0) } else { onward };
                    [curve.between([from, to], share.unwrap_or(0.0) as f32)]
                },
            )
        }),
];

#[derive(Clone, Copy, PartialEq)]
enum Curve {
    Straight,
    Exponential,
    Eased,
}

impl Curve {
    fn of(setup: &Setup) -> Self {
        setup.pick("curve", &[Self::Straight, Self::Exponential, Self::Eased])
    }

    #[inline]
    fn between(self, ends: [f32; 2], share: f32) -> f32 {
        let share = if self == Self::Eased { smoothstep(share) } else { share };
        between(ends, share, self == Self::Exponential)
    }
}

#[derive(Clone, Copy)]
struct Gated {
    steps: Adsr,
    hold_frames: u32,
    ends: [f32; 2],
    envelope: Envelope,
    edge: Edge,
    frames_left: u32,
    has_peaked: bool,
    /// The envelope and the output when the note was last held.
    released_from: [f32; 2],
}

fn adsr(setup: &Setup) -> Box<dyn Unit> {
    let rate_hz = setup.rate_hz;
    let start = Gated {
        steps: Adsr::default(),
        hold_frames: 0,
        ends: [0.0; 2],
        envelope: Envelope::SILENT,
        edge: Edge::default(),
        frames_left: 0,
        has_peaked: false,
        released_from: [0.0; 2],
    };
    let refresh =
        move |unit: &mut Gated,
              [attack_s, decay_s, sustain, release_s, hold_s, start, end]: [f32; 7]| {
            // It steps every frame, so that a note lands on its sample.
            unit.steps = Adsr::with_step(attack_s, decay_s, sustain, release_s, rate_hz.recip());
            unit.hold_frames = (hold_s * rate_hz) as u32;
            unit.ends = [start, end];
        };
    stateful(setup, start, refresh, |unit, [input, gate]| {
        if unit.edge.rises(gate) {
            unit.envelope.trigger();
            unit.frames_left = unit.hold_frames;
            unit.has_peaked = false;
        }
        let is_held = if unit.hold_frames > 0 { unit.frames_left > 0 } else { gate > 0.0 };
        unit.frames_left = unit.frames_left.saturating_sub(1);
        let (level, [start, end]) = (unit.envelope.tick(&unit.steps, is_held), unit.ends);
        unit.has_peaked |= level >= 1.0;
        if is_held {
            let output = if unit.has_peaked { level } else { start + (1.0 - start) * level };
            unit.released_from = [level, output];
            return [input * output];
        }
        let [from_level, from] = unit.released_from;
        let share_left = if from_level > 0.0 { level / from_level } else { 0.0 };
        [input * (end + (from - end) * share_left)]
    })
}

#[derive(Clone, Copy, Default)]
struct Progress {
    edge: Edge,
    time_s: Option<f64>,
    /// The first point that is still ahead.
    next: usize,
}

struct Breakpoints {
    points: Vec<[f32; 2]>,
    curve: Curve,
    frame_s: f64,
    step_s: f64,
    at: Progress,
}

impl Frames<2, 1, 1> for Breakpoints {
    fn refresh(&mut self, [duration_s]: [f32; 1]) {
        let written_s = self.points[self.points.len() - 1][0];
        self.step_s =
            self.frame_s * if duration_s > 0.0 { f64::from(written_s / duration_s) } else { 1.0 };
    }

    #[inline(always)]
    fn next(&mut self, [input, trigger]: [f32; 2]) -> [f32; 1] {
        let at = &mut self.at;
        if at.edge.rises(trigger) {
            at.time_s = Some(0.0);
            at.next = 0;
        }
        let Some(time_s) = at.time_s else { return [input * self.points[0][1]] };
        at.time_s = Some(time_s + self.step_s);
        while self.points.get(at.next).is_some_and(|point| f64::from(point[0]) <= time_s) {
            at.next += 1;
        }
        let [from_s, from] = self.points[at.next.saturating_sub(1)];
        let Some(&[to_s, to]) = self.points.get(at.next).filter(|_| at.next > 0) else {
            return [input * from];
        };
        let share = (time_s - f64::from(from_s)) as f32 / (to_s - from_s);
        [input * self.curve.between([from, to], share)]
    }

    fn reset(&mut self) {
        self.at = Progress::default();
    }
}
