//! The state-variable filter, with trapezoidal integrators.
//!
//! Its states are the integrators' own, so it stays quiet when its corner moves fast and stays
//! accurate far below the rate, where a direct-form biquad does neither.
//!
//! This is Simper's linear trapezoidal form (Cytomic, 2013), a topology-preserving transform in
//! Zavalishin's terms. With `g` the warped corner, `k` the damping, and `s1` and `s2` the states:
//!
//! ```text
//! band = (s1 + g (input - s2)) / (1 + g (g + k))     s1 <- 2 band - s1
//! low  = s2 + g band                                 s2 <- 2 low - s2
//! high = input - k band - low
//! ```

use crate::simd::Lanes;
use fearless_simd::Simd;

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

    /// The form that [`advance`] takes.
    ///
    /// No such set lets the state grow, and so no blend of two does: they are safe to ramp.
    #[inline(always)]
    pub(crate) fn steps(&self) -> [f32; 3] {
        [-2.0 * self.band_loss, 2.0 * self.coupling, 2.0 * self.low_gain]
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
        self.band = band + band_step;
        self.low = low + low_step;
        SvfOutputs { low, band, high: input - c.damping * band - low }
    }
}

/// Runs one frame of a section in each lane, and returns twice its band-pass output.
///
/// `state` is the band and low integrators, and `drive` is the input less the low one.
#[inline(always)]
pub(crate) fn advance<S: Simd, V: Lanes<S>>(state: &mut [V; 2], drive: V, steps: [V; 3]) -> V {
    let ([band, low], [band_gain, coupling, low_gain]) = (*state, steps);
    state[0] = coupling.mul_add(drive, band_gain.mul_add(band, band));
    state[1] = low_gain.mul_add(drive, coupling.mul_add(band, low));
    band + state[0]
}
