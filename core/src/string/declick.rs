//! A declicker: hides the step that is left when a ringing string is caught.

use crate::control::{Span, TICK};
use crate::dynamics::lag_share;

const TIME_CONSTANT_S: f32 = 0.001;
const INAUDIBLE: f32 = 1e-9;

/// Steps that die away smoothly.
#[derive(Clone, Debug)]
pub(super) struct Declicker {
    keep: f32,
    pub spans: [Span; 2],
}

impl Declicker {
    pub fn new(rate_hz: f32) -> Self {
        Self { keep: 1.0 - lag_share(TIME_CONSTANT_S, rate_hz), spans: [Span::ZERO; 2] }
    }

    /// Carries on from `lost`, the last frame of a sound that ends before `frame`.
    pub fn add(&mut self, frame: usize, lost: [f32; 2]) {
        for (span, mut value) in self.spans.iter_mut().zip(lost) {
            for sample in &mut span[frame..] {
                value *= self.keep;
                *sample += value;
            }
        }
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        let last = [self.spans[0][TICK - 1], self.spans[1][TICK - 1]];
        self.spans = [Span::ZERO; 2];
        if last[0].abs() + last[1].abs() > INAUDIBLE {
            self.add(0, last);
        }
    }
}
