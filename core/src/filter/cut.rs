//! A tone control that removes one end of the spectrum.

use super::{Svf, SvfCoefficients, warp};
use crate::control::{Glide, Ramp, Span, TICK};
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
    corner: Ramp,
    coefficients: SvfCoefficients,
    channels: [Svf; 2],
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
            corner: Ramp::at(0.0),
            coefficients: SvfCoefficients::default(),
            channels: Default::default(),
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
        self.channels = Default::default();
        self.refresh();
    }

    /// How often coefficients have been computed.
    pub fn refreshes(&self) -> u64 {
        self.refreshes
    }

    fn refresh(&mut self) {
        self.corner.advance(warp(self.corner_log2_hz.value().exp2(), self.rate_hz));
        self.coefficients = SvfCoefficients::new(self.corner.value(), SQRT_2);
        self.refreshes += 1;
    }

    /// Filters one tick in place.
    #[inline(always)]
    pub fn process(&mut self, stereo: &mut [Span; 2]) {
        self.engaged.tick();
        let sweeping = self.corner_log2_hz.tick();
        if sweeping {
            self.refresh();
        }
        if self.engaged.rests_at(0.0) {
            self.channels = Default::default();
            return;
        }
        let filtered = if sweeping {
            let corners = self.corner.span();
            self.filter(stereo, |frame| SvfCoefficients::new(corners[frame], SQRT_2))
        } else {
            let coefficients = self.coefficients;
            self.filter(stereo, |_| coefficients)
        };
        for (span, filtered) in stereo.iter_mut().zip(filtered) {
            *span = span.blend(filtered, self.engaged.span());
        }
    }

    #[inline(always)]
    fn filter(&mut self, input: &[Span; 2], at: impl Fn(usize) -> SvfCoefficients) -> [Span; 2] {
        let (mut output, mut channels) = ([Span::ZERO; 2], self.channels);
        for frame in 0..TICK {
            let coefficients = at(frame);
            for channel in 0..2 {
                let bands = channels[channel].next(input[channel][frame], &coefficients);
                output[channel][frame] =
                    if self.side == Side::Low { bands.high } else { bands.low };
            }
        }
        self.channels = channels;
        output
    }
}
