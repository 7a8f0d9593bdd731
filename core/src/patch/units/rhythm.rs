//! Controls that keep to the song's beat, wherever the audio began.

use super::host::{FEWEST_BEATS, MOST_BEATS};
use super::maths::{CURVE, between, is_exponential};
use super::{Edge, choice, measured, number, ranged, seconds, share, trigger};
use crate::control::{Lfo, Wave};
use crate::dynamics::lag_share;
use crate::patch::play::{Io, Unit, Watch};
use crate::patch::table::{Kind, Measure, Output};

pub(super) const KINDS: &[Kind] = &[
    Kind::new("lfo", "A slow wave between two values, free or on the song's beat.")
        .ports(&[
            measured("freq", Measure::Hz, [0.0, 200.0], 1.0, "Cycles a second")
                .also(&["frequency"]),
            ranged(
                "beats",
                [0.0, MOST_BEATS],
                0.0,
                "Above 0, a cycle lasts so many quarter notes instead",
            ),
            ranged("phase", [-1e3, 1e3], 0.0, "A shift, in cycles"),
            number("min", 0.0, "The lowest value"),
            number("max", 1.0, "The highest value"),
            seconds("smooth", [0.0, 10.0], 0.001, "The time constant that rounds off its steps"),
            trigger("trigger", "Starts a free cycle again"),
            choice(
                "shape",
                &["sine", "triangle", "rampup", "rampdown", "square", "random", "drift"],
                "The wave",
            ),
            CURVE,
        ])
        .generator(|setup| {
            Box::new(SlowWave {
                wave: setup.pick("shape", &Wave::ALL),
                is_exponential: is_exponential(setup),
                rate_hz: setup.rate_hz,
                watch: Watch::new(setup, 0),
                values: [0.0; 6],
                lag_share: 1.0,
                at: Default::default(),
            })
        }),
    Kind::new("steps", "A step sequencer on the song's beat, which goes round its values.")
        .also(&["sequencer"])
        .ports(&[
            ranged(
                "beats",
                [FEWEST_BEATS, MOST_BEATS],
                0.25,
                "The length of a step, in quarter notes",
            ),
            share("width", 0.5, "The part of a step for which the gate is open"),
            number("values", 0.0, "One for each step, as in [C3 G3 C4]").list(),
            number("gates", 0.0, "The gate's height at each step, and 0 for a rest. Left open, 1")
                .list(),
        ])
        .outputs(&[
            Output::new("main", "The value of this step"),
            Output::new("gate", "Opens at each step that is no rest"),
        ])
        .generator(|setup| {
            let list = |name, otherwise| match setup.list(name) {
                [] => vec![otherwise],
                given => given.to_vec(),
            };
            Box::new(Steps {
                values: list("values", 0.0),
                gates: list("gates", 1.0),
                rate_hz: setup.rate_hz,
                watch: Watch::new(setup, 0),
                song: Song::default(),
                step: None,
            })
        }),
];

/// The song position. It counts frames itself, so that the size of a block changes no rounding.
#[derive(Clone, Copy, Default)]
struct Song {
    beats: f64,
    beats_a_frame: f64,
}

impl Song {
    /// Takes the tempo, and the host's position if that is elsewhere.
    fn follow(&mut self, io: &Io, rate_hz: f32) {
        self.beats_a_frame = f64::from(io.host.tempo_bpm) / (60.0 * f64::from(rate_hz));
        let told = io.host.beats_at(io.range().start, rate_hz);
        let is_elsewhere = |told: &f64| (told - self.beats).abs() > 0.25 * self.beats_a_frame;
        self.beats = told.filter(is_elsewhere).unwrap_or(self.beats);
    }

    /// The position in the middle of this frame, so that a beat falls on the nearest. Then it steps.
    fn next(&mut self) -> f64 {
        self.beats += self.beats_a_frame;
        self.beats - 0.5 * self.beats_a_frame
    }
}

struct SlowWave {
    wave: Wave,
    is_exponential: bool,
    rate_hz: f32,
    watch: Watch<6>,
    values: [f32; 6],
    lag_share: f32,
    /// With the smoothed share of the way from `min` to `max`.
    at: (Song, Lfo, Edge, Option<f32>),
}

impl Unit for SlowWave {
    fn process(&mut self, io: &mut Io) {
        let (song, lfo, edge, smoothed) = &mut self.at;
        let (signals, triggers) = (self.watch.signals(io), io.inputs.get(6));
        song.follow(io, self.rate_hz);
        for (frame, trigger) in triggers.iter().enumerate() {
            if let Some(values) = self.watch.change(&signals, frame, io) {
                (self.values, self.lag_share) = (values, lag_share(values[5], self.rate_hz));
            }
            let ([hz, beats, phase, min, max, _], position) = (self.values, song.next());
            let restarts = edge.rises(*trigger);
            if beats > 0.0 {
                lfo.locate(position / f64::from(beats.max(FEWEST_BEATS)));
            } else if restarts {
                lfo.locate(0.0);
            }
            let share = 0.5 + 0.5 * lfo.value(self.wave, phase);
            let smoothed = smoothed.get_or_insert(share);
            *smoothed += (share - *smoothed) * self.lag_share;
            io.output(0)[frame] = between([min, max], *smoothed, self.is_exponential);
            lfo.advance(hz, f64::from(self.rate_hz).recip());
        }
    }

    fn reset(&mut self) {
        self.at = Default::default();
    }
}

struct Steps {
    values: Vec<f32>,
    gates: Vec<f32>,
    rate_hz: f32,
    watch: Watch<2>,
    song: Song,
    /// The last frame's step, if its gate was open.
    step: Option<i64>,
}

impl Unit for Steps {
    fn process(&mut self, io: &mut Io) {
        let signals = self.watch.signals(io);
        self.song.follow(io, self.rate_hz);
        for frame in 0..io.frames() {
            let [beats, width] = self.watch.limited(signals.map(|signal| signal[frame]));
            let place = self.song.next() / f64::from(beats);
            let step = place.floor() as i64;
            let of = |list: &[f32]| list[step.rem_euclid(list.len() as i64) as usize];
            // A gate that is still open drops for a frame, so that it can rise for the new step.
            let is_open = place - place.floor() < f64::from(width)
                && self.step.is_none_or(|last| last == step);
            self.step = is_open.then_some(step);
            io.output(0)[frame] = of(&self.values);
            io.output(1)[frame] = if is_open { of(&self.gates) } else { 0.0 };
        }
    }

    fn reset(&mut self) {
        (self.song, self.step) = (Song::default(), None);
    }
}
