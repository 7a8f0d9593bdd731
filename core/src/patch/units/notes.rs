//! Notes as signals.

use super::seconds;
use crate::dynamics::lag_share;
use crate::notes::{Expression, Note, NoteId};
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Slide, Unit, Watch};
use crate::patch::table::{Kind, Output};
use crate::units::{A4_NOTE, CONCERT_A_HZ};

pub(super) const NOTE: Kind =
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
        .unit(|setup| Box::new(Notes::new(setup)));

// Where each output stands in that list.
const FREQ: usize = 0;
const GATE: usize = 1;
const VELOCITY: usize = 2;
const KEY: usize = 3;
const FIRST_EXPRESSION: usize = 4;

/// Keys that are remembered, so that letting one go returns to the one before.
const MOST_HELD: usize = 16;
/// Short enough to be unheard as a glide, and long enough to take the click from a step.
const EXPRESSION_S: f32 = 0.004;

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
    velocity: Slide,
    /// Pressure, timbre, gain and pan.
    expressions: [Slide; 4],
    was_open: bool,
    /// Whether the gate drops for the next frame, so that it rises for a new note.
    dips: bool,
}

impl Notes {
    fn new(setup: &Setup) -> Self {
        let slide = Slide::new(0.0, EXPRESSION_S, setup.rate_hz);
        Self {
            rate_hz: setup.rate_hz,
            watch: Watch::new(setup, 0),
            glide_share: 1.0,
            held: Vec::with_capacity(MOST_HELD),
            last: None,
            hz: 0.0,
            velocity: slide,
            expressions: [slide; 4],
            was_open: false,
            dips: false,
        }
    }

    fn follow(&mut self, press: Press, jumps: bool) {
        let Expression { pitch_hz, pressure, timbre, gain, pan } = press.expression;
        let slides = self.expressions.iter_mut().chain([&mut self.velocity]);
        for (slide, value) in slides.zip([pressure, timbre, gain, pan, press.velocity]) {
            if jumps { slide.jump(value) } else { slide.set(value) }
        }
        if jumps {
            self.hz = pitch_hz;
        }
    }

    fn glide(&mut self, io: &mut Io) {
        let target_hz = self.last.map_or(self.hz, |last| last.expression.pitch_hz);
        if self.hz == target_hz {
            return io.output(FREQ).fill(target_hz);
        }
        let signals = self.watch.signals(io);
        for frame in 0..io.frames() {
            if let Some([glide_s]) = self.watch.change(&signals, frame, io) {
                self.glide_share = lag_share(glide_s, self.rate_hz);
            }
            let next_hz = self.hz + (target_hz - self.hz) * self.glide_share;
            let arrives = next_hz == self.hz || self.glide_share == 1.0;
            self.hz = if arrives { target_hz } else { next_hz };
            io.output(FREQ)[frame] = self.hz;
        }
    }
}

impl Unit for Notes {
    fn process(&mut self, io: &mut Io) {
        self.glide(io);
        self.was_open = !self.held.is_empty();
        io.output(GATE).fill(f32::from(self.was_open));
        if std::mem::take(&mut self.dips) {
            io.output(GATE)[0] = 0.0;
        }
        self.velocity.fill(io.output(VELOCITY));
        io.output(KEY).fill(self.last.map_or(A4_NOTE, |last| last.key.into()));
        for (slide, output) in self.expressions.iter_mut().zip(FIRST_EXPRESSION..) {
            slide.fill(io.output(output));
        }
    }

    fn reset(&mut self) {
        self.held.clear();
        (self.last, self.was_open, self.dips) = (None, false, false);
        let expression = Expression::at(CONCERT_A_HZ);
        self.follow(Press { id: NoteId(0), key: A4_NOTE as u8, velocity: 0.0, expression }, true);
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
                // A strike is over before a slide is. Only a held note is loud enough to click.
                if !self.was_open {
                    self.velocity.jump(velocity);
                }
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
