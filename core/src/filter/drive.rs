//! Saturation with little aliasing.
//!
//! The curve is `x / sqrt(1 + x²)`. It runs at twice the rate, and each output is its mean over
//! the line between two inputs, which weakens most the harmonics that would fold down furthest.

use crate::control::{Glide, Ramp, Span, TICK};
use crate::units::db_to_gain;
use realfft::num_complex::Complex64;
use std::ops::Range;

const GLIDE_S: f32 = 0.03;
const MOST_DB: f32 = 36.0;
/// A peak of this height (-12 dBFS) keeps its height at any drive.
const PIVOT: f32 = 0.25;
/// The allpasses of an elliptic half-band filter: flat to 0.455 of the rate, then 77 dB down.
/// It delays by under three frames, where a linear-phase one would need a reported latency.
const HALF_BAND: [[f32; 2]; 3] =
    [[0.063_968_38, 0.227_341_46], [0.429_655_1, 0.621_937_2], [0.785_891_06, 0.929_044_4]];

/// What the drive does besides saturating, at a frequency in radians a frame.
pub(super) fn linear_response(angle: f64) -> Complex64 {
    let delay = Complex64::from_polar(1.0, -angle);
    let [even, odd]: [Complex64; 2] = [0, 1].map(|branch| {
        let gains = HALF_BAND.iter().map(|pair| f64::from(pair[branch]));
        gains.map(|gain| (gain + delay) / (1.0 + gain * delay)).product()
    });
    0.25 * (even * even + 2.0 * even * odd + delay * odd * odd)
}

/// The two phases of the left channel, then of the right.
type Quad = [f32; 4];

#[derive(Clone, Copy, Debug, Default)]
struct HalfBand([Quad; 4]);

impl HalfBand {
    /// `swap` gives the first phase to the second branch, as halving the rate needs.
    #[inline(always)]
    fn run(&mut self, quads: &mut [Quad], swap: usize) {
        let mut last = self.0;
        for quad in quads {
            for (stage, pair) in HALF_BAND.iter().enumerate() {
                let gains: Quad = std::array::from_fn(|lane| pair[(lane + swap) % 2]);
                let output = std::array::from_fn(|lane| {
                    (quad[lane] - last[stage + 1][lane]) * gains[lane] + last[stage][lane]
                });
                last[stage] = std::mem::replace(quad, output);
            }
            last[HALF_BAND.len()] = *quad;
        }
        self.0 = last;
    }
}

#[derive(Clone, Debug)]
pub(super) struct Drive {
    level_db: Glide,
    engaged: Glide,
    /// The gain into the curve. At 0 the curve is straight.
    gain: Ramp,
    doubler: HalfBand,
    halver: HalfBand,
    /// Each channel's last input to the curve, and the curve's integral there.
    last: [[f32; 2]; 2],
}

impl Drive {
    pub fn new(rate_hz: f32) -> Self {
        let (glide, filter) = (Glide::new(0.0, GLIDE_S, rate_hz), HalfBand::default());
        let gain = Ramp::at(0.0);
        Self {
            level_db: glide,
            engaged: glide,
            gain,
            doubler: filter,
            halver: filter,
            last: [[0.0, 1.0]; 2],
        }
    }

    pub fn set(&mut self, drive_db: f32) {
        self.level_db.set(drive_db.clamp(0.0, MOST_DB));
        self.engaged.set(f32::from(drive_db > 0.0));
    }

    pub fn reset(&mut self) {
        self.level_db.settle();
        self.engaged.settle();
        self.gain = Ramp::at(db_to_gain(self.level_db.value()) - 1.0);
        (self.doubler, self.halver, self.last) =
            (HalfBand::default(), HalfBand::default(), [[0.0, 1.0]; 2]);
    }

    /// Starts a tick, and tells whether there is anything to do in it.
    pub fn tick(&mut self) -> bool {
        let was_on = !self.engaged.rests_at(0.0);
        self.engaged.tick();
        let moved = self.level_db.tick();
        self.gain.advance(if moved {
            db_to_gain(self.level_db.value()) - 1.0
        } else {
            self.gain.value()
        });
        let on = !self.engaged.rests_at(0.0);
        if was_on && !on {
            self.reset();
        }
        on
    }

    /// Saturates the given frames of this tick in place.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32], frames: Range<usize>) {
        if self.engaged.rests_at(0.0) {
            return;
        }
        let mut quads = [[0.0; 4]; TICK];
        let quads = &mut quads[frames.clone()];
        for (quad, (&left, &right)) in quads.iter_mut().zip(left.iter().zip(&*right)) {
            *quad = [left, left, right, right];
        }
        self.doubler.run(quads, 0);
        let gains = self.gain.span();
        let mut last = self.last;
        for (quad, gain) in quads.iter_mut().zip(&gains[frames.clone()]) {
            let integrals = quad.map(|x| (1.0 + (gain * x).powi(2)).sqrt());
            let before = [last[0][0], quad[0], last[1][0], quad[2]];
            let integrals_before = [last[0][1], integrals[0], last[1][1], integrals[2]];
            last = [[quad[1], integrals[1]], [quad[3], integrals[3]]];
            // The difference of the integrals over that of the inputs, with nothing left to cancel.
            *quad = std::array::from_fn(|i| {
                (quad[i] + before[i]) / (integrals[i] + integrals_before[i])
            });
        }
        self.last = last;
        self.halver.run(quads, 1);
        let makeups = Span(gains.map(|gain| 0.5 * (1.0 + (gain * PIVOT).powi(2)).sqrt()));
        let shares = self.engaged.span();
        for ((quad, frame), (left, right)) in
            quads.iter().zip(frames).zip(left.iter_mut().zip(right))
        {
            *left += ((quad[0] + quad[1]) * makeups[frame] - *left) * shares[frame];
            *right += ((quad[2] + quad[3]) * makeups[frame] - *right) * shares[frame];
        }
    }
}
