//! The state-variable filter, with trapezoidal integrators.
//!
//! Its states are the integrators' own, so it stays quiet when its corner moves fast and stays
//! accurate far below the rate, where a direct-form biquad does neither.

/// What one corner frequency and damping work out to.
#[derive(Clone, Copy, Debug, Default)]
pub struct SvfCoefficients {
    damping: f32,
    band_loss: f32,
    coupling: f32,
    low_gain: f32,
}

impl SvfCoefficients {
    /// `corner` comes from [`super::warp`], and `damping` is 1/Q.
    #[inline(always)]
    pub fn new(corner: f32, damping: f32) -> Self {
        let scale = 1.0 / (1.0 + corner * (corner + damping));
        Self {
            damping,
            band_loss: corner * (corner + damping) * scale,
            coupling: corner * scale,
            low_gain: corner * corner * scale,
        }
    }
}

/// The three responses that one step gives.
#[derive(Clone, Copy, Debug)]
pub struct SvfOutputs {
    /// Low-pass.
    pub low: f32,
    /// Band-pass, with a gain of Q at the corner.
    pub band: f32,
    /// High-pass.
    pub high: f32,
}

/// The state of one second-order section.
#[derive(Clone, Copy, Debug, Default)]
pub struct Svf {
    band: f32,
    low: f32,
}

impl Svf {
    /// Runs one frame.
    #[inline(always)]
    pub fn next(&mut self, input: f32, c: &SvfCoefficients) -> SvfOutputs {
        let drive = input - self.low;
        let band_step = c.coupling * drive - c.band_loss * self.band;
        let low_step = c.low_gain * drive + c.coupling * self.band;
        let (band, low) = (self.band + band_step, self.low + low_step);
        (self.band, self.low) = (band + band_step, low + low_step);
        SvfOutputs { low, band, high: input - c.damping * band - low }
    }
}
