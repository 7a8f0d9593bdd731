//! Placing and mixing signals among channels.

use super::maths::Stateless;
use super::vbap::{self, Vbap};
use super::{MAIN, STEREO, count, measured, ranged, signal};
use crate::patch::limits::MOST_LANES;
use crate::patch::play::{Io, Unit, Watch, stateful};
use crate::patch::table::{Kind, LaneCount, Measure, Output};
use std::f32::consts::FRAC_PI_4;

pub(super) const KINDS: &[Kind] = &[
    Kind::new("pan", "Places each lane between left and right at equal power, and adds them up.")
        .also(&["panner"])
        .ports(&[
            MAIN.vector(),
            ranged("position", [-1.0, 1.0], 0.0, "From left to right").vector(),
        ])
        .outputs(&[Output::STEREO])
        .unit(|setup| {
            let (signals, positions) = (setup.inputs("main"), setup.inputs("position"));
            let lanes = signals.len().max(positions.len());
            let pairs = signals.cycle().zip(positions.cycle()).take(lanes);
            Box::new(Pan(pairs
                .map(|(signal, position)| (signal, Watch::new(setup, position), [0.0; 2]))
                .collect()))
        }),
    Kind::new("widen", "Changes the width of a stereo pair.")
        .ports(&[
            STEREO,
            ranged(
                "width",
                [-4.0, 4.0],
                1.0,
                "0 is mono, 1 changes nothing and -1 swaps the sides",
            )
            .lanes(1),
        ])
        .outputs(&[Output::STEREO])
        .unit(|setup| {
            stateful(
                setup,
                1.0,
                |kept, [width]| *kept = width,
                |width, [left, right]| {
                    let (mid, side) = (0.5 * (left + right), 0.5 * (left - right) * *width);
                    [mid + side, mid - side]
                },
            )
        }),
    Kind::new(
        "hadamard",
        "Mixes every lane into every other and keeps their energy: the heart of an FDN.",
    )
    .ports(&[signal("main", "A vector, padded with silence to a power of two").vector()])
    .outputs(
        &[Output::MAIN.lanes(LaneCount::Rule(|setup| setup.width("main").next_power_of_two()))],
    )
    .unit(|_| Box::new(Stateless(hadamard))),
    Kind::new(
        "vbap",
        "Pans each lane among the nearest two or three loudspeakers, and adds them up.",
    )
    .ports(&[
        MAIN.vector(),
        measured("azimuth", Measure::Degrees, [-1e5, 1e5], 0.0, "Clockwise from the front")
            .vector(),
        measured("elevation", Measure::Degrees, [-90.0, 90.0], 0.0, "Upwards from ear level")
            .vector(),
        ranged("distance", [0.0, 1000.0], 1.0, "Beyond 1, the level falls in proportion").vector(),
        count(
            "speakers",
            [2.0, MOST_LANES as f32],
            8.0,
            "How many stand evenly in a ring, the first in front",
        ),
        measured(
            "azimuths",
            Measure::Degrees,
            [-360.0, 360.0],
            0.0,
            "Their directions, in place of the ring",
        )
        .list(),
        measured(
            "elevations",
            Measure::Degrees,
            [-90.0, 90.0],
            0.0,
            "Their heights, for up to 64 of them",
        )
        .list(),
    ])
    .outputs(&[Output::new("main", "A lane for each loudspeaker")
        .lanes(LaneCount::Rule(vbap::speaker_count))])
    .check(vbap::check)
    .unit(|setup| Box::new(Vbap::new(setup))),
];

/// Each source's input, position and gains.
struct Pan(Vec<(usize, Watch<1>, [f32; 2])>);

impl Unit for Pan {
    fn process(&mut self, io: &mut Io) {
        io.outputs::<2>().into_iter().for_each(|output| output.fill(0.0));
        for (input, watch, gains) in &mut self.0 {
            let (samples, positions) = (io.inputs.get(*input), watch.signals(io));
            let stride = if watch.steady(io).is_some() { samples.len() } else { 1 };
            for (start, samples) in (0..).step_by(stride).zip(samples.chunks(stride)) {
                if let Some([position]) = watch.change(&positions, start, io) {
                    *gains = [1.0 - position, 1.0 + position].map(|turn| (FRAC_PI_4 * turn).sin());
                }
                for (output, gain) in io.outputs::<2>().into_iter().zip(*gains) {
                    output[start..]
                        .iter_mut()
                        .zip(samples)
                        .for_each(|(sum, sample)| *sum += gain * sample);
                }
            }
        }
    }

    fn reset(&mut self) {}
}

fn hadamard(io: &mut Io) {
    let (inputs, lanes) = (io.inputs, io.output_count());
    let scale = (lanes as f32).sqrt().recip();
    for lane in 0..lanes {
        match lane < inputs.count() {
            true => io
                .output(lane)
                .iter_mut()
                .zip(inputs.get(lane))
                .for_each(|(out, x)| *out = scale * x),
            false => io.output(lane).fill(0.0),
        }
    }
    for distance in (0..lanes.ilog2()).map(|stage| 1 << stage) {
        for lane in (0..lanes).filter(|lane| lane & distance == 0) {
            let [sums, differences] = io.output_pair(lane, lane + distance);
            sums.iter_mut().zip(differences).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        }
    }
}
