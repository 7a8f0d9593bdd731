//! Notes as signals.

use super::{ranged, seconds};
use crate::control::LinearRamp;
use crate::dynamics::lag_share;
use crate::notes::{Action, Expression, Press, Solo};
use crate::patch::compile::Setup;
use crate::patch::play::{Io, Unit, Watch};
use crate::patch::table::{Kind, Output};

pub(super) const NOTE: Kind =
    Kind::new("note", "The note of this voice. Outside a voice, the latest note that is held.")
        .ports(&[
            seconds("glide", [0.0, 10.0], 0.0, "The time constant of a change of pitch"),
            ranged(
                "only",
                [0.0, 16.0],
                0.0,
                "Above 0, and outside a voice, the one MIDI channel that it hears",
            ),
        ])
        .outputs(&[
            Output::new("freq", "The pitch in Hz, with tuning and bend"),
            Output::new("gate", "1 while the note is held. It drops for one sample between notes"),
            Output::new("velocity", "From 0 to 1"),
            Output::new("key", "The MIDI number"),
            Output::new("pressure", "From 0 to 1"),
            Output::new("timbre", "From 0 to 1, and at rest in the middle"),
            Output::new(
                "gain",
                "Volume and expression, at rest at 1. Unless it is linked, the sound follows it",
            ),
            Output::new("pan", "From -1 to 1"),
            Output::new("sustain", "How far the key or a pedal lifts the damper, from 0 to 1"),
            Output::new("channel", "The MIDI channel, from 1 to 16"),
        ])
        .unit(|setup| Box::new(Notes::new(setup)));

// Where each output stands in that list.
const FREQ: usize = 0;
const GATE: usize = 1;
const VELOCITY: usize = 2;
const KEY: usize = 3;
const FIRST_EXPRESSION: usize = 4;
const SUSTAIN: usize = 8;
const CHANNEL: usize = 9;

/// Short enough to be unheard as a glide, and long enough to take the click from a step.
const EXPRESSION_S: f32 = 0.004;

struct Notes {
    rate_hz: f32,
    watch: Watch<1>,
    glide_share: f32,
    /// The channel that it hears, or 0 for all.
    only: u8,
    keys: Solo,
    hz: f32,
    velocity: LinearRamp,
    /// Pressure, timbre, gain and pan.
    expressions: [LinearRamp; 4],
    was_open: bool,
    /// Whether the gate drops for the next frame, so that it rises for a new note.
    dips: bool,
    /// Whether the gate has yet to rise for a new note, which it does even for one of no length.
    rises: bool,
}

impl Notes {
    fn new(setup: &Setup) -> Self {
        let ramp = LinearRamp::new(0.0, EXPRESSION_S, setup.rate_hz);
        Self {
            rate_hz: setup.rate_hz,
            watch: Watch::new(setup, 0),
            glide_share: 1.0,
            only: setup.number("only").round() as u8,
            keys: Solo::SILENT,
            hz: 0.0,
            velocity: ramp,
            expressions: [ramp; 4],
            was_open: false,
            dips: false,
            rises: false,
        }
    }

    fn follow(&mut self, press: Press, jumps: bool) {
        let Expression { pitch_hz, pressure, timbre, gain, pan } = press.expression;
        let ramps = self.expressions.iter_mut().chain([&mut self.velocity]);
        for (ramp, value) in ramps.zip([pressure, timbre, gain, pan, press.velocity]) {
            ramp.reach(value, jumps);
        }
        if jumps {
            self.hz = pitch_hz;
        }
    }

    fn gate(&mut self, gate: &mut [f32]) {
        gate.fill(self.keys.is_held().into());
        let (dip, rest) = gate.split_at_mut(std::mem::take(&mut self.dips).into());
        dip.fill(0.0);
        if let Some(first) = rest.first_mut().filter(|_| std::mem::take(&mut self.rises)) {
            *first = 1.0;
        }
        self.was_open = gate.last() == Some(&1.0);
    }

    fn glide(&mut self, io: &mut Io) {
        let target_hz = self.keys.note().map_or(self.hz, |note| note.expression.pitch_hz);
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
        if let Some(note) = self.keys.settle() {
            self.follow(note, false);
        }
        self.glide(io);
        self.gate(io.output(GATE));
        self.velocity.fill(io.output(VELOCITY));
        let Press { id, key, lift, .. } = *self.keys.note().unwrap_or(&Press::NONE);
        io.output(KEY).fill(key.into());
        io.output(SUSTAIN).fill(lift);
        let channel = io.host.channel_of(id);
        io.output(CHANNEL).fill(channel.into());
        self.only = io.inputs.get(1)[io.frames() - 1].round() as u8;
        for (ramp, output) in self.expressions.iter_mut().zip(FIRST_EXPRESSION..) {
            ramp.fill(io.output(output));
        }
    }

    fn reset(&mut self) {
        self.keys = Solo::SILENT;
        self.was_open = false;
        self.dips = false;
        self.rises = false;
        self.follow(Press::NONE, true);
    }

    fn takes_notes(&self) -> bool {
        true
    }

    fn takes_channel(&self, channel: u8) -> bool {
        self.only == 0 || self.only == channel
    }

    fn act(&mut self, action: Action) {
        if let Some(press) = Press::started_by(action) {
            self.dips = self.was_open;
            self.rises = true;
            if self.keys.note().is_none() {
                self.follow(press, true);
            } else if !self.was_open {
                // A strike is over before a ramp is. Only a held note is loud enough to click.
                self.velocity.jump(press.velocity);
            }
        }
        self.keys.act(action);
    }
}
