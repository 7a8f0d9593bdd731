//! Sound, notes and controls from the host, and sound to it.

use super::{count, number, ranged, seconds, signal};
use crate::dynamics::lag_share;
use crate::notes::{Expression, Note, NoteId};
use crate::patch::compile::Setup;
use crate::patch::play::{CHANGE_S, Io, MACROS, Slide, Unit, Watch};
use crate::patch::table::{Build, Kind, Lanes, Output};

pub(super) const KINDS: &[Kind] = &[
    Kind::new("input", "The sound that comes in, with a lane for each channel.")
        .also(&["sndin"])
        .outputs(&[Output::STEREO.lanes(Lanes::Rule(|setup| setup.environment.inputs.max(1)))])
        .unit(|_| Box::new(Input { sidechain: false })),
    Kind::new("sidechain", "The effect's second input.")
        .outputs(&[Output::STEREO])
        .unit(|_| Box::new(Input { sidechain: true })),
    Kind::new("output", "The sound that goes out. Several outputs add up.")
        .ports(&[signal("main", "A lane for each channel. One lane goes to all of them").lanes(2), seconds("tail", [0.0, 3600.0], 0.0, "Above 0, the tail that the host is told. Otherwise it is worked out, and endless if there is a loop").fixed()])
        .ending(Build::Output),
    Kind::new("note", "The note of this voice. Outside a voice, the latest note that is held.")
        .ports(&[seconds("glide", [0.0, 10.0], 0.0, "The time constant of a change of pitch")])
        .outputs(&[
            Output::new("freq", "The pitch in Hz, with tuning and bend"),
            Output::new("gate", "1 while the note is held. It drops for one sample between notes"),
            Output::new("velocity", "From 0 to 1"),
            Output::new("key", "The MIDI number"),
            Output::new("pressure", "From 0 to 1"),
            Output::new("timbre", "From 0 to 1, and at rest in the middle"),
            Output::new("gain", "The note's volume expression, and at rest at 1"),
            Output::new("pan", "From -1 to 1"),
        ])
        .unit(|setup| Box::new(Notes::new(setup))),
    Kind::new("macro", "One of the 16 parameters that the host automates.")
        .ports(&[
            count("number", [1.0, MACROS as f32], 1.0, "Which one"),
            number("min", 0.0, "The value at 0%"),
            number("max", 1.0, "The value at 100%"),
            super::maths::CURVE,
        ])
        .unit(|setup| {
            let slide = Slide::new(0.0, CHANGE_S, setup.rate_hz);
            let is_exponential = setup.word("curve") == "exp";
            Box::new(Macro {
                index: setup.count("number") - 1,
                is_exponential,
                slide,
                is_fresh: true,
            })
        }),
    Kind::new("tempo", "A note length at the host's tempo, which is 120 without a host.")
        .ports(&[ranged("beats", [0.01, 256.0], 1.0, "The length, in quarter notes")])
        .outputs(&[
            Output::new("time", "In seconds, for a delay"),
            Output::new("freq", "In Hz, for an oscillator"),
        ])
        .unit(|setup| Box::new(Tempo { bpm: Slide::new(0.0, CHANGE_S, setup.rate_hz) })),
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

struct Macro {
    index: usize,
    is_exponential: bool,
    slide: Slide,
    is_fresh: bool,
}

impl Unit for Macro {
    fn process(&mut self, io: &mut Io) {
        let target = io.host.macros[self.index];
        if std::mem::take(&mut self.is_fresh) {
            self.slide.jump(target)
        } else {
            self.slide.set(target)
        }
        let (inputs, output) = (io.inputs, io.output(0));
        let value = |share, ends| super::maths::between(ends, share, self.is_exponential);
        match (inputs.steady(0), inputs.steady(1), self.slide.is_moving()) {
            (Some(min), Some(max), false) => output.fill(value(self.slide.value(), [min, max])),
            _ => {
                for ((sample, min), max) in output.iter_mut().zip(inputs.get(0)).zip(inputs.get(1))
                {
                    *sample = value(self.slide.next(), [*min, *max]);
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
    bpm: Slide,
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
        for ((time_s, hz), beats) in times.iter_mut().zip(freqs).zip(beats) {
            *time_s = 60.0 * beats.max(0.01) / self.bpm.next();
            *hz = time_s.recip();
        }
    }

    fn reset(&mut self) {
        self.bpm.jump(0.0);
    }
}

/// Keys that are remembered, so that letting one go returns to the one before.
const MOST_HELD: usize = 16;
/// Short enough to be unheard as a glide, and long enough to take the click from a step.
const EXPRESSION_S: f32 = 0.004;
const SHADES: [usize; 5] = [2, 4, 5, 6, 7];

#[derive(Clone, Copy)]
struct Press {
    id: NoteId,
    key: u8,
    velocity: f32,
    expression: Expression,
}

struct Notes {
    rate_hz: f32,
    watch: Watch<1>,
    glide_share: f32,
    held: Vec<Press>,
    /// The note that sounds, or last did.
    last: Option<Press>,
    hz: f32,
    /// The outputs in [`SHADES`].
    shades: [Slide; 5],
    was_open: bool,
    dips: bool,
}

impl Notes {
    fn new(setup: &Setup) -> Self {
        Self {
            rate_hz: setup.rate_hz,
            watch: Watch::new(setup, 0),
            glide_share: 1.0,
            held: Vec::with_capacity(MOST_HELD),
            last: None,
            hz: 0.0,
            shades: [Slide::new(0.0, EXPRESSION_S, setup.rate_hz); 5],
            was_open: false,
            dips: false,
        }
    }

    fn follow(&mut self, press: Press, jumps: bool) {
        let Expression { pitch_hz, pressure, timbre, gain, pan } = press.expression;
        for (slide, value) in
            self.shades.iter_mut().zip([press.velocity, pressure, timbre, gain, pan])
        {
            if jumps { slide.jump(value) } else { slide.set(value) }
        }
        if jumps {
            self.hz = pitch_hz;
        }
    }
}

impl Unit for Notes {
    fn process(&mut self, io: &mut Io) {
        let (signals, target) =
            (self.watch.signals(io), self.last.map_or(self.hz, |last| last.expression.pitch_hz));
        if self.hz == target {
            io.output(0).fill(target);
        }
        for frame in 0..if self.hz == target { 0 } else { io.frames() } {
            if let Some([glide_s]) = self.watch.change(&signals, frame, io) {
                self.glide_share = lag_share(glide_s, self.rate_hz);
            }
            let next = self.hz + (target - self.hz) * self.glide_share;
            self.hz = if next == self.hz || self.glide_share == 1.0 { target } else { next };
            io.output(0)[frame] = self.hz;
        }
        self.was_open = !self.held.is_empty();
        io.output(1).fill(f32::from(self.was_open));
        if std::mem::take(&mut self.dips) {
            io.output(1)[0] = 0.0;
        }
        io.output(3).fill(self.last.map_or(69.0, |last| last.key.into()));
        self.shades
            .iter_mut()
            .zip(SHADES)
            .for_each(|(slide, output)| slide.fill(io.output(output)));
    }

    fn reset(&mut self) {
        self.held.clear();
        (self.last, self.was_open, self.dips) = (None, false, false);
        let expression = Expression::at(crate::units::CONCERT_A_HZ);
        self.follow(Press { id: NoteId(0), key: 69, velocity: 0.0, expression }, true);
    }

    fn note(&mut self, note: Note) {
        let is_first = self.last.is_none();
        match note {
            Note::Start { id, key, velocity, expression } => {
                if self.held.len() == MOST_HELD {
                    self.held.remove(0);
                }
                self.held.push(Press { id, key, velocity, expression });
                self.dips = self.was_open;
            }
            Note::Change(id, expression) => {
                let presses = self.held.iter_mut().chain(&mut self.last);
                presses
                    .filter(|press| press.id == id)
                    .for_each(|press| press.expression = expression);
            }
            Note::Release(id) | Note::Choke(id) => self.held.retain(|press| press.id != id),
            Note::ChokeAll => self.held.clear(),
            Note::Pedal(_) => {}
        }
        self.last = self.held.last().copied().or(self.last);
        self.last.inspect(|last| self.follow(*last, is_first));
    }
}
