//! A DC blocker. A loop also resonates at 0 Hz, which a real string does not.

use crate::control::{Glide, TICK};
use crate::dynamics::lag_share;
use std::f32::consts::TAU;

const GLIDE_S: f32 = 0.03;

/// A stereo high-pass of 6 dB an octave.
#[derive(Clone, Debug)]
pub(super) struct OffsetCut {
    rate_hz: f32,
    /// How much of each frame goes into the offsets.
    share: Glide,
    offsets: [f32; 2],
}

impl OffsetCut {
    pub fn new(corner_hz: f32, rate_hz: f32) -> Self {
        let mut cut = Self { rate_hz, share: Glide::new(0.0, GLIDE_S, rate_hz), offsets: [0.0; 2] };
        cut.set(corner_hz);
        cut.reset();
        cut
    }

    pub fn set(&mut self, corner_hz: f32) {
        self.share.set(lag_share((TAU * corner_hz).recip(), self.rate_hz));
    }

    pub fn reset(&mut self) {
        self.share.settle();
        self.offsets = [0.0; 2];
    }

    /// Filters the part of a tick that starts at its frame `first`.
    #[inline(always)]
    pub fn process(&mut self, first: usize, [left, right]: [&mut [f32]; 2]) {
        if first == 0 {
            self.share.tick();
        }
        let (shares, mut offsets) = (self.share.span(), self.offsets);
        for ((left, right), share) in left.iter_mut().zip(right).zip(&shares[first.min(TICK)..]) {
            for (sample, offset) in [left, right].into_iter().zip(&mut offsets) {
                (*sample, *offset) = (*sample - *offset, *offset * (1.0 - share) + *sample * share);
            }
        }
        self.offsets = offsets;
    }
}
