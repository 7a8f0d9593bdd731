//! Sound and controls from the host, and sound to it.

use super::maths::{CURVE, between, is_exponential, share_between};
use super::{choice, count, number, ranged, seconds, signal};
use crate::control::{LinearRamp, Pace};
use crate::param::nearest_note_length;
use crate::patch::compile::Setup;
use crate::patch::play::{CHANGE_S, Host, Io, MACROS, Unit};
use crate::patch::table::{Build, Kind, LaneCount, Output, Port};

const TAIL: Port = seconds(
    "tail",
    [0.0, 3600.0],
    0.0,
    "Above 0, the tail that the host is told. Otherwise it is worked out, and endless if there is \
     a loop",
)
.fixed();
pub(super) const FEWEST_BEATS: f32 = 0.01;
pub(super) const MOST_BEATS: f32 = 256.0;

pub(super) const KINDS: &[Kind] = &[
    Kind::new("input", "The sound that comes in, with a lane for each channel.")
        .also(&["sndin"])
        .outputs(&[Output::STEREO.lanes(LaneCount::Rule(|setup| setup.environment.inputs.max(1)))])
        .unit(|_| Box::new(Input { sidechain: false })),
    Kind::new("sidechain", "The effect's second input.")
        .outputs(&[Output::STEREO])
        .unit(|_| Box::new(Input { sidechain: true })),
    Kind::new("output", "The sound that goes out. Several outputs add up.")
        .ports(&[
            signal("main", "A lane for each channel. One lane goes to all of them").lanes(2),
            TAIL,
        ])
        .ending(Build::Output),
    super::notes::NOTE,
    Kind::new("macro", "One of the 16 parameters that the host automates.")
        .ports(&[
            count("number", [1.0, MACROS as f32], 1.0, "Which one"),
            number("min", 0.0, "The value at 0%"),
            number("max", 1.0, "The value at 100%"),
            choice(
                CURVE.name,
                &["lin", "exp", "notes"],
                "Equal differences, equal ratios as pitches need, or steps from one note length to \
                 the next for a `beats` port",
            ),
        ])
        .unit(|setup| Macro::boxed(setup, setup.count("number") - 1, |host| &host.macros)),
    Kind::new("controller", "A MIDI controller, on any channel.")
        .also(&["cc"])
        .ports(&[
            count("number", [0.0, 119.0], 1.0, "Which one. 1 is the modulation wheel"),
            number("min", 0.0, "The value at 0"),
            number("max", 1.0, "The value at 127"),
            CURVE,
        ])
        .unit(|setup| Macro::boxed(setup, setup.count("number"), |host| &host.controllers.values)),
    Kind::new("tempo", "A note length at the host's tempo, which is 120 without a host.")
        .ports(&[ranged("beats", [FEWEST_BEATS, MOST_BEATS], 1.0, "The length, in quarter notes")])
        .outputs(&[
            Output::new("time", "In seconds, for a delay"),
            Output::new("freq", "In Hz, for an oscillator"),
        ])
        .unit(|setup| Box::new(Tempo { bpm: LinearRamp::new(0.0, CHANGE_S, setup.rate_hz) })),
];

struct Input {
    sidechain: bool,
}

impl Unit for Input {
    fn process(&mut self, io: &mut Io) {
        let (host, range) = (io.host, io.range());
        let channels = if self.sidechain { &host.sidechain[..] } else { &host.inputs };
        for (lane, channel) in channels.iter().enumerate() {
            io.output(lane).copy_from_slice(&channel.0[range.clone()]);
        }
    }

    fn reset(&mut self) {}
}

/// Follows one of the host's controls.
struct Macro {
    controls: fn(&Host) -> &[f32],
    index: usize,
    is_exponential: bool,
    /// Whether it rests only on note lengths.
    snaps: bool,
    ramp: LinearRamp,
    pace: Pace,
    is_fresh: bool,
}

impl Macro {
    fn boxed(setup: &Setup, index: usize, controls: fn(&Host) -> &[f32]) -> Box<dyn Unit> {
        let snaps = setup.word(CURVE.name) == "notes";
        Box::new(Self {
            controls,
            index,
            is_exponential: snaps || is_exponential(setup),
            snaps,
            ramp: LinearRamp::new(0.0, CHANGE_S, setup.rate_hz),
            pace: Pace::STILL,
            is_fresh: true,
        })
    }
}

impl Unit for Macro {
    fn process(&mut self, io: &mut Io) {
        let mut target = (self.controls)(io.host)[self.index];
        if self.snaps {
            // It snaps before it slides, so that a delay's time does not jump.
            let ends = [0, 1].map(|end| io.inputs.get(end).first().copied().unwrap_or(1.0));
            let (_, beats) = nearest_note_length(between(ends, target, true));
            target = share_between(ends, beats, true);
        }
        if std::mem::take(&mut self.is_fresh) {
            self.ramp.jump(target);
            self.pace = Pace::STILL;
        } else {
            self.ramp.follow(target, &mut self.pace);
        }
        self.pace.wait(io.frames() as u32);
        let (inputs, output) = (io.inputs, io.output(0));
        let value = |share, ends| between(ends, share, self.is_exponential);
        match (inputs.steady(0), inputs.steady(1), self.ramp.is_moving()) {
            (Some(min), Some(max), false) => {
                let value = value(self.ramp.value(), [min, max]);
                output.fill(if self.snaps { nearest_note_length(value).1 } else { value });
            }
            _ => {
                for ((sample, min), max) in output.iter_mut().zip(inputs.get(0)).zip(inputs.get(1))
                {
                    *sample = value(self.ramp.next(), [*min, *max]);
                }
            }
        }
    }

    fn reset(&mut self) {
        self.is_fresh = true;
    }
}

struct Tempo {
    /// 0 until the host's is known.
    bpm: LinearRamp,
}

impl Unit for Tempo {
    fn process(&mut self, io: &mut Io) {
        let bpm = io.host.tempo_bpm;
        if self.bpm.value() == 0.0 {
            self.bpm.jump(bpm)
        } else {
            self.bpm.set(bpm)
        }
        let (beats, [times, freqs]) = (io.inputs.get(0), io.outputs());
        // The tempos wait in an output, so that the loop has nothing to carry from frame to frame.
        self.bpm.fill(freqs);
        for ((time_s, hz), beats) in times.iter_mut().zip(freqs).zip(beats) {
            *time_s = 60.0 * beats.max(FEWEST_BEATS) / *hz;
            *hz = time_s.recip();
        }
    }

    fn reset(&mut self) {
        self.bpm.jump(0.0);
    }
}
