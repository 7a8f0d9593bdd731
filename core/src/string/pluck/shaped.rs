//! A stroke that gives each partial a level of its own, in each of a voice's two strings.
//!
//! It is one period of a sum of sines at the loop's own resonances. The period fades out as it
//! faded in, so the loop's first echo takes over without a seam, and no partial spills into others.

use super::profile::MOST_PARTIALS;
use crate::control::{Span, TICK, smoothstep};
use crate::random::Random;
use crate::string::Wire;
use crate::string::design::overtones;
use crate::string::phasors::Phasors;
use fearless_simd::prelude::*;

const ATTACK_S: f32 = 0.002;

/// The amplitude of each partial in each string.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub partials: usize,
    pub amplitudes: [[f32; MOST_PARTIALS]; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Shaped {
    sines: Phasors<MOST_PARTIALS>,
    /// The frame of this tick that is next to be written.
    frame: usize,
    /// In frames, at the start of this tick.
    age: f32,
    period: f32,
    attack: f32,
}

impl Shaped {
    pub const OVER: Self =
        Self { sines: Phasors::SILENT, frame: 0, age: 0.0, period: 0.0, attack: 0.0 };

    /// Starts on `frame` of this tick. `seed` scatters the phases, as a body does.
    pub fn start(&mut self, shape: &Shape, wire: &Wire, seed: u32, frame: usize, rate_hz: f32) {
        let (sines, mut random) = (&mut self.sines, Random::new(seed));
        *sines = Phasors::SILENT;
        let tangents = overtones(wire, rate_hz).take(shape.partials);
        for (index, tangent) in tangents.enumerate() {
            (sines.turn[0].0[index], sines.turn[1].0[index]) = on_circle(tangent);
            let (cos, sin) = on_circle(random.bipolar());
            (sines.state[0].0[index], sines.state[1].0[index]) =
                (cos * cos - sin * sin, 2.0 * cos * sin);
            sines.gains[0].0[index] = shape.amplitudes[0][index];
            sines.gains[1].0[index] = shape.amplitudes[1][index];
            sines.count = index + 1;
        }
        (self.frame, self.age) = (frame, -(frame as f32));
        (self.period, self.attack) = (rate_hz / wire.pitch_hz, ATTACK_S * rate_hz);
    }

    pub fn is_over(&self) -> bool {
        self.sines.count == 0
    }

    /// The force on each string in what is left of this tick.
    #[inline(always)]
    pub fn rest_of_tick<S: Simd>(&mut self, simd: S) -> Option<[Span; 2]> {
        if self.is_over() || self.frame == TICK {
            return None;
        }
        let [first, second] = self.sines.run(simd, &Span::ZERO, self.frame..TICK);
        let (mut window, per_frame) = (Span::ZERO, self.attack.recip());
        for (frame, weight) in window.iter_mut().enumerate() {
            let age = self.age + frame as f32 + 1.0;
            let [begun, ended] =
                [age, age - self.period].map(|at| (at * per_frame).clamp(0.0, 1.0));
            *weight = smoothstep(begun) - smoothstep(ended);
        }
        self.frame = TICK;
        Some([first * window, second * window])
    }

    /// Moves on to the next tick.
    pub fn advance(&mut self) {
        (self.frame, self.age) = (0, self.age + TICK as f32);
        if self.age >= self.period + self.attack {
            self.sines.count = 0;
        }
    }
}

/// The cosine and sine of the angle whose half has this tangent.
fn on_circle(tangent: f32) -> (f32, f32) {
    let scale = (1.0 + tangent * tangent).recip();
    ((1.0 - tangent * tangent) * scale, 2.0 * tangent * scale)
}
