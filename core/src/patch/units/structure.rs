//! Units that only say where signals go. Most cost nothing when the patch runs.

use super::maths::{CURVE, between, is_exponential};
use super::{MAIN, count, number, signal};
use crate::control::{LinearRamp, smoothstep};
use crate::patch::limits::MOST_LANES;
use crate::patch::play::{CHANGE_S, Io, Unit, VoiceOutlet};
use crate::patch::table::{Kind, LaneCount, Output, Port, Role};

pub(super) const SOME: [f32; 2] = [1.0, MOST_LANES as f32];

pub(crate) const WIRE: Kind = Kind::new("copy", "Its input, unchanged.").ports(&[MAIN]);

pub(crate) const JOIN: Kind =
    Kind::new("join", "One vector of all the lanes of its inputs, in order.")
        .ports(&[
            signal("in#", "A signal or a vector").vector().counted_by("inputs"),
            count("inputs", SOME, 2.0, "How many inputs there are"),
        ])
        .outputs(&[Output::MAIN.lanes(LaneCount::Rule(|setup| setup.ranges().len()))]);

pub(crate) const VOICE_OUTLET: Kind =
    Kind::new("voice", "").ports(&[MAIN]).unit(|setup| Box::new(VoiceOutlet::new(setup.rate_hz)));

pub(super) const KINDS: &[Kind] = &[
    Kind::new("param", "A named parameter: a port of its sub-patch, and an OSC address.").ports(&[
        number("value", 0.0, "Its value, unless the sub-patch's user gives another"),
        number("min", Port::ANY[0], "The lowest constant").fixed(),
        number("max", Port::ANY[1], "The highest constant").fixed(),
    ]),
    Kind::new("inlet", "An input of its sub-patch, under this unit's name.").ports(&[MAIN]),
    Kind::new("outlet", "An output of its sub-patch, under this unit's name.").ports(&[MAIN]),
    WIRE,
    Kind::new("split", "Its input at each output. Any output can also feed several links.")
        .ports(&[MAIN, count("outputs", SOME, 2.0, "How many outputs there are")])
        .outputs(&[Output::new("out#", "The input").counted_by("outputs")]),
    Kind::new("toparam", "Links its input to the parameter that it names.").ports(&[
        MAIN,
        Port::new(Role::Text, "to", "A unit, or unit.parameter"),
        Port::new(Role::Text, "param", "The parameter, if `to` names only the unit"),
    ]),
    JOIN,
    Kind::new("slice", "Some lanes of a vector. Past its end, the vector starts again.")
        .ports(&[
            MAIN.vector(),
            count("first", SOME, 1.0, "The first lane taken"),
            count("count", SOME, 1.0, "How many are taken"),
            count("step", [-255.0, 255.0], 1.0, "The distance between them. -1 runs backwards"),
        ])
        .outputs(&[Output::MAIN.lanes(LaneCount::Rule(|setup| setup.count("count")))])
        .wire(|setup, lane| {
            let from =
                setup.count("first") as isize - 1 + lane as isize * setup.number("step") as isize;
            from.rem_euclid(setup.width("main") as isize) as usize
        }),
    Kind::new("sum", "All the lanes of a vector, added into one.")
        .ports(&[MAIN.lanes(1)])
        .outputs(&[Output::MAIN.lanes(LaneCount::Exactly(1))]),
    Kind::new("series", "A vector of evenly spaced values, for tuning a bank.")
        .ports(&[
            number("from", 1.0, "The first value").lanes(1),
            number("to", 8.0, "The last value").lanes(1),
            count("count", SOME, 8.0, "How many there are"),
            CURVE,
        ])
        .outputs(&[Output::MAIN.lanes(LaneCount::Rule(|setup| setup.count("count")))])
        .unit(|setup| Box::new(Series { is_exponential: is_exponential(setup) })),
];

struct Series {
    is_exponential: bool,
}

impl Unit for Series {
    fn process(&mut self, io: &mut Io) {
        let (inputs, lanes) = (io.inputs, io.output_count());
        let steady = inputs.steady(0).zip(inputs.steady(1));
        for lane in 0..lanes {
            let share = lane as f32 / (lanes - 1).max(1) as f32;
            let value = |from, to| between([from, to], share, self.is_exponential);
            match steady {
                Some((from, to)) => io.output(lane).fill(value(from, to)),
                None => {
                    let frames = io.output(lane).iter_mut().zip(inputs.get(0)).zip(inputs.get(1));
                    frames.for_each(|((sample, from), to)| *sample = value(*from, *to));
                }
            }
        }
    }

    fn reset(&mut self) {}
}

/// Fades once from its first input to its second.
pub(crate) struct Blend(LinearRamp);

impl Blend {
    pub fn new(rate_hz: f32) -> Self {
        let mut progress = LinearRamp::new(0.0, CHANGE_S, rate_hz);
        progress.set(1.0);
        Self(progress)
    }
}

impl Unit for Blend {
    fn process(&mut self, io: &mut Io) {
        let pairs = io.inputs.get(0).iter().zip(io.inputs.get(1));
        for (sample, (from, to)) in io.output(0).iter_mut().zip(pairs) {
            *sample = from + (to - from) * smoothstep(self.0.next());
        }
    }

    fn reset(&mut self) {}
}
