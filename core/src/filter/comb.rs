//! A comb that can be tuned and swept: its delay is fractional, and may be under a tick.

use super::settings::{CUTOFF_RANGE_HZ, Point, Shape};
use crate::control::TICK;
use realfft::num_complex::Complex64;

/// Full resonance halves the loop's loss this many times, to a feedback of 0.984.
const LOSS_OCTAVES: f32 = 6.0;
/// The interpolator reads one frame ahead of the delay.
const SHORTEST_FRAMES: f32 = 2.0;

/// `(direct + echo z^-delay) / (1 - feedback z^-delay)`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Teeth {
    pub delay_frames: f32,
    pub feedback: f32,
    /// The gain of the echo, whose magnitude is that of the direct sound.
    echo: f32,
}

impl Teeth {
    pub fn new(shape: Shape, point: &Point, rate_hz: f32) -> Self {
        let (sign, periods) = if shape == Shape::NegativeComb { (-1.0, 0.5) } else { (1.0, 1.0) };
        let loss = (-LOSS_OCTAVES * point.resonance).exp2();
        Self {
            delay_frames: (periods * rate_hz / point.cutoff_hz).max(SHORTEST_FRAMES),
            feedback: sign * (1.0 - loss),
            // White noise keeps its level.
            echo: sign * (0.5 * loss).sqrt(),
        }
    }

    /// The gain and phase at a frequency in radians a frame.
    pub fn response(&self, angle: f64) -> Complex64 {
        let (newest, weights) = taps(self.delay_frames);
        let turn = |tap: usize| {
            Complex64::from_polar(weights[3 - tap].into(), -angle * (newest + tap) as f64)
        };
        let delayed: Complex64 = (0..weights.len()).map(turn).sum();
        let echo = f64::from(self.echo);
        (echo.abs() + echo * delayed) / (1.0 - f64::from(self.feedback) * delayed)
    }
}

/// The delay of the newest of four frames, and Lagrange's weights for them, oldest first.
#[inline(always)]
fn taps(delay_frames: f32) -> (usize, [f32; 4]) {
    let whole = (delay_frames as u32).max(1);
    let part = delay_frames - whole as f32;
    let (inner, outer) = (part * (part - 1.0) * (1.0 / 6.0), (part + 1.0) * (part - 2.0) * 0.5);
    (
        whole as usize - 1,
        [inner * (part + 1.0), -outer * part, outer * (part - 1.0), inner * (2.0 - part)],
    )
}

/// One channel of a comb.
#[derive(Clone, Debug)]
pub(super) struct SweptComb {
    /// A ring whose length is a power of two.
    past: Box<[f32]>,
    head: usize,
    origin: Teeth,
    target: Teeth,
    frames_left: usize,
}

impl SweptComb {
    pub fn new(rate_hz: f32) -> Self {
        let length = ((rate_hz / CUTOFF_RANGE_HZ.start()) as usize + 4).next_power_of_two();
        let teeth = Teeth::default();
        Self {
            past: vec![0.0; length].into(),
            head: 0,
            origin: teeth,
            target: teeth,
            frames_left: 0,
        }
    }

    /// Ramps to new teeth over the next tick.
    pub fn set_targets(&mut self, teeth: Teeth) {
        self.origin = self.target;
        self.target = teeth;
        self.frames_left = TICK;
    }

    pub fn reset(&mut self) {
        self.past.fill(0.0);
        self.frames_left = 0;
    }

    pub fn process(&mut self, samples: &mut [f32]) {
        let (ramped, resting) = samples.split_at_mut(self.frames_left.min(samples.len()));
        let (origin, target) = (self.origin, self.target);
        for sample in ramped {
            self.frames_left -= 1;
            let blend =
                |from: f32, to: f32| to + (from - to) * (self.frames_left as f32 / TICK as f32);
            let taps = taps(blend(origin.delay_frames, target.delay_frames));
            let (feedback, echo) =
                (blend(origin.feedback, target.feedback), blend(origin.echo, target.echo));
            *sample = self.next(*sample, taps, feedback, echo);
        }
        let taps = taps(target.delay_frames);
        for sample in resting {
            *sample = self.next(*sample, taps, target.feedback, target.echo);
        }
    }

    #[inline(always)]
    fn next(
        &mut self,
        input: f32,
        (newest, weights): (usize, [f32; 4]),
        feedback: f32,
        echo: f32,
    ) -> f32 {
        let (mask, oldest) = (self.past.len() - 1, self.head.wrapping_sub(newest + 3));
        let tap = |tap: usize| weights[tap] * self.past[oldest.wrapping_add(tap) & mask];
        let delayed = (tap(0) + tap(1)) + (tap(2) + tap(3));
        // With its gain ahead of the loop, less resonance cannot uncover what the loop holds.
        let now = echo.abs() * input + feedback * delayed;
        self.past[self.head & mask] = now;
        self.head = self.head.wrapping_add(1);
        now + echo.signum() * delayed
    }
}
