//! A tone control that removes one end of the spectrum.

use super::cascade::Cascade;
use super::section::Section;
use super::warp;
use crate::control::{Glide, Span};
use crate::simd::InstructionSet;
use std::f32::consts::SQRT_2;

const GLIDE_S: f32 = 0.03;

/// The end of the spectrum that a [`Cut`] removes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The bass.
    Low,
    /// The treble.
    High,
}

/// A stereo Butterworth filter of 12 dB an octave, which costs nothing while it is off.
#[derive(Clone, Debug)]
pub struct Cut {
    side: Side,
    rate_hz: f32,
    corner_log2_hz: Glide,
    engaged: Glide,
    cascade: Box<Cascade<1>>,
    refreshes: u64,
}

impl Cut {
    /// A cut that is off.
    pub fn new(side: Side, rate_hz: f32) -> Self {
        let open_hz: f32 = if side == Side::Low { 20.0 } else { 20_000.0 };
        let mut cut = Self {
            side,
            rate_hz,
            corner_log2_hz: Glide::new(open_hz.log2(), GLIDE_S, rate_hz),
            engaged: Glide::new(0.0, GLIDE_S, rate_hz),
            cascade: Box::new(Cascade::new(InstructionSet::best())),
            refreshes: 0,
        };
        cut.reset();
        cut
    }

    /// Sets the -3 dB frequency, or turns the cut off.
    pub fn set(&mut self, corner_hz: Option<f32>) {
        self.engaged.set(f32::from(corner_hz.is_some()));
        if let Some(hz) = corner_hz {
            self.corner_log2_hz.set(hz.max(1.0).log2());
        }
    }

    /// Falls silent and jumps to the settings.
    pub fn reset(&mut self) {
        self.corner_log2_hz.settle();
        self.engaged.settle();
        self.refresh();
        self.cascade.reset();
    }

    /// How often coefficients have been computed.
    pub fn refreshes(&self) -> u64 {
        self.refreshes
    }

    fn refresh(&mut self) {
        let corner = warp(self.corner_log2_hz.value().exp2(), self.rate_hz);
        let dry = 1.0 - self.engaged.value();
        let (high, low) = if self.side == Side::Low { (1.0, dry) } else { (dry, 1.0) };
        self.cascade
            .aim(&[Section { corner, damping: SQRT_2, mix: [high, SQRT_2 * dry, low] }], None);
        self.refreshes += 1;
    }

    /// Filters one tick in place.
    #[inline]
    pub fn process(&mut self, [left, right]: &mut [Span; 2]) {
        self.process_part(0, [&mut left.0, &mut right.0]);
    }

    /// Filters in place the part of a tick that starts at its frame `first`.
    #[inline]
    pub fn process_part(&mut self, first: usize, [left, right]: [&mut [f32]; 2]) {
        if first == 0 {
            self.tick();
        }
        if !self.engaged.rests_at(0.0) {
            self.cascade.process(left, right);
        }
    }

    #[inline]
    fn tick(&mut self) {
        let was_on = !self.engaged.rests_at(0.0);
        if Glide::tick_all([&mut self.engaged, &mut self.corner_log2_hz]) {
            self.refresh();
        }
        if was_on && self.engaged.rests_at(0.0) {
            self.cascade.reset();
        }
    }
}
