//! One second-order section, described by what it does to the spectrum.

use super::SvfCoefficients;
use realfft::num_complex::Complex64;

/// The length of the longest cascade.
pub(crate) const MOST_SECTIONS: usize = 16;
/// The numbers that a section runs on.
pub(super) const COEFFICIENTS: usize = 7;

/// `(high s² + band s + low) / (s² + damping s + 1)`, where `s` is `j` at the warped corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Section {
    pub corner: f32,
    pub damping: f32,
    /// High, band and low.
    pub mix: [f32; 3],
}

impl Section {
    /// Passes its input exactly, and keeps no state.
    pub const THROUGH: Self = Self { corner: 0.0, damping: 0.0, mix: [1.0, 0.0, 0.0] };

    #[inline]
    pub fn amplify(&mut self, gain: f32) {
        self.mix = self.mix.map(|share| share * gain);
    }

    /// The three steps of the state, its inlet, and the output's share of the input and each state.
    #[inline(always)]
    pub fn coefficients(&self, inlet: f32) -> [f32; COEFFICIENTS] {
        let Self { corner, damping, mix: [high, band, low] } = *self;
        let steps = SvfCoefficients::new(corner, damping).steps();
        let scale = 1.0 / (1.0 + corner * (corner + damping));
        let past_high = band + low * corner;
        let of_input = scale * (high + corner * past_high);
        let of_band = scale * (past_high - high * (corner + damping));
        let outlet = inlet.recip();
        [steps[0], steps[1], steps[2], inlet, of_input, of_band * outlet, (low - of_input) * outlet]
    }

    /// The gain and phase at a warped frequency.
    pub fn response(&self, warped: f64) -> Complex64 {
        let [high, band, low] = self.mix.map(f64::from);
        if self.corner == 0.0 {
            return high.into();
        }
        let x = warped / f64::from(self.corner);
        Complex64::new(low - high * x * x, band * x)
            / Complex64::new(1.0 - x * x, f64::from(self.damping) * x)
    }
}

/// Sections in series.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chain {
    sections: [Section; MOST_SECTIONS],
    /// The gain into each one's state, which its output undoes. It changes no steady response.
    ///
    /// A sharp section rings at many times its input. If it is turned down on the way in, widening
    /// it cannot uncover that ringing as a burst.
    pub inlets: [f32; MOST_SECTIONS],
    count: usize,
}

impl Chain {
    pub const EMPTY: Self = Self {
        sections: [Section::THROUGH; MOST_SECTIONS],
        inlets: [1.0; MOST_SECTIONS],
        count: 0,
    };

    #[inline]
    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[inline]
    pub fn push(&mut self, corner: f32, damping: f32, mix: [f32; 3]) {
        if let Some(section) = self.sections.get_mut(self.count) {
            *section = Section { corner, damping, mix };
            self.count += 1;
        }
    }

    #[inline]
    pub fn sections(&self) -> &[Section] {
        &self.sections[..self.count]
    }

    #[inline]
    pub fn sections_mut(&mut self) -> &mut [Section] {
        &mut self.sections[..self.count]
    }
}
