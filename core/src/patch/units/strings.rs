//! Vibrating strings, each under the patch's own control.

use super::vectors::{Vectors, parts};
use super::{Edge, STEREO, choice, measured, ranged, seconds, share, trigger};
use crate::control::{Span, TICK};
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Unit};
use crate::patch::table::{Kind, Measure, Output};
use crate::string::{Bank, Exciter, LOWEST_HZ, Stroke, Wire};

const EXCITERS: [Exciter; 4] = [Exciter::Pick, Exciter::Finger, Exciter::Hammer, Exciter::Noise];
const EXCITER: crate::patch::Port = choice(
    "exciter",
    &["pick", "finger", "hammer", "noise"],
    "What plucks. Noise is Karplus and Strong's burst",
);
const PORTS: [&str; 9] =
    ["freq", "decay", "brightness", "stiffness", "pan", "level", "hardness", "position", "trigger"];
/// The RMS level of a pluck at a level of 1, which leaves its peaks near full scale.
const FULL_RMS: f32 = 0.25;
const SILENT_RMS: f32 = 1e-3;

pub(super) const KINDS: &[Kind] = &[Kind::new(
    "string",
    "Strings that ring with their input and can be plucked: one for each lane, added up, 32 samples late.",
)
.also(&["stringflt", "karplus"])
.ports(&[
    STEREO,
    trigger("trigger", "Plucks the string").vector(),
    measured("freq", Measure::Hz, [LOWEST_HZ, 20_000.0], 220.0, "The fundamental").also(&["frequency"]).vector(),
    seconds("decay", [0.005, 600.0], 3.0, "The time in which the fundamental falls 60 dB").vector(),
    share("brightness", 0.7, "How long the overtones last").vector(),
    share("stiffness", 0.0, "How far the overtones are stretched").vector(),
    ranged("pan", [-1.0, 1.0], 0.0, "From left to right").vector(),
    measured("level", Measure::Gain, [0.0, 4.0], 0.5, "The strength of a pluck").vector(),
    share("hardness", 0.5, "The treble of a pluck").vector(),
    ranged("position", [0.02, 0.5], 0.14, "Where it is plucked, from the bridge to the middle").vector(),
    EXCITER,
])
.outputs(&[Output::STEREO])
.bytes(|setup| Vectors::new(setup, PORTS).lanes.next_multiple_of(16) * (setup.rate_hz as usize / 4 + 2000))
.unit(|setup| Box::new(Strings::new(setup)))];

struct Strings {
    bank: Bank,
    ports: Vectors<9>,
    triggers: std::ops::Range<usize>,
    /// Each string's trigger, and the frame of this tick at which it rose.
    plucks: Vec<(Edge, Option<usize>)>,
    exciter: Exciter,
    /// Input up to `frame`, and from there the output of the last tick.
    held: [Span; 2],
    frame: usize,
}

impl Strings {
    fn new(setup: &Setup) -> Self {
        let ports = Vectors::new(setup, PORTS);
        Self {
            bank: Bank::new(ports.lanes, setup.rate_hz),
            triggers: setup.inputs("trigger"),
            plucks: vec![Default::default(); ports.lanes],
            exciter: setup.pick("exciter", &EXCITERS),
            held: [Span::ZERO; 2],
            frame: 0,
            ports,
        }
    }

    fn tick(&mut self, is_retuned: bool) {
        // Silent strings take a new note in tune, where a glide would be heard as a chirp.
        let is_silent =
            || (0..self.plucks.len()).all(|string| self.bank.level(string) < SILENT_RMS);
        if is_retuned && self.plucks.iter().any(|pluck| pluck.1.is_some()) && is_silent() {
            self.bank.reset();
        }
        for (string, (values, pluck)) in self.ports.values.iter().zip(&mut self.plucks).enumerate()
        {
            let [pitch_hz, decay_s, brightness, stiffness, pan, level, hardness, position, _] =
                *values;
            if is_retuned {
                self.bank.set(
                    string,
                    &Wire {
                        pitch_hz,
                        decay_s,
                        brightness,
                        stiffness,
                        pan,
                        glide_s: 0.0,
                        ..Wire::default()
                    },
                );
            }
            if let Some(frame) = pluck.1.take() {
                self.bank.strike(
                    string,
                    &Stroke { exciter: self.exciter, hardness, position, level: FULL_RMS * level },
                    frame,
                );
            }
        }
        self.bank.process(&mut self.held);
    }
}

impl Unit for Strings {
    fn process(&mut self, io: &mut Io) {
        for (at, part) in parts(&mut self.frame, TICK, io.frames()) {
            for (side, held) in self.held.iter_mut().enumerate() {
                let (held, input) = (&mut held[at..at + part.len()], io.inputs.get(side));
                io.output(side)[part.clone()].copy_from_slice(held);
                held.copy_from_slice(&input[part.clone()]);
            }
            for ((edge, pluck), input) in self.plucks.iter_mut().zip(self.triggers.clone().cycle())
            {
                for (frame, sample) in (at..).zip(&io.inputs.get(input)[part.clone()]) {
                    *pluck = if edge.rises(*sample) { Some(frame) } else { *pluck };
                }
            }
            if at + part.len() == TICK {
                let is_retuned = self.ports.read(io, part.end - 1);
                self.tick(is_retuned);
            }
        }
    }

    fn reset(&mut self) {
        self.bank.reset();
        self.ports.forget();
        self.plucks.fill(Default::default());
        (self.held, self.frame) = ([Span::ZERO; 2], 0);
    }

    fn gap_s(&self) -> f32 {
        LOWEST_HZ.recip()
    }

    fn tail_s(&self) -> f32 {
        self.ports.values.iter().map(|values| values[1]).fold(0.0, f32::max)
    }
}
