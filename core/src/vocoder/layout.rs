//! Where the bands lie, and the sections that make them.

use super::settings::{BandFilter, MOST_BANDS, Settings};
use crate::filter::{SvfCoefficients, split_pair, warp};
use crate::simd::{Lanes, MOST_LANES, Row, exp2};
use fearless_simd::prelude::*;
use realfft::num_complex::Complex32;
use std::f32::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

/// One value for each band.
pub(super) type Bands = Row<MOST_BANDS>;

/// No band reaches above this share of the rate.
const TOP: f32 = 0.47;
/// Bands are even in the logarithm of the frequency plus an offset, which the spacing sets.
const OFFSET_HZ: f32 = 20.0;
const OFFSET_OCTAVES: f32 = 10.0;
/// Uneven gains keep about this share of the bands' power from cancelling.
const UNCANCELLED: f32 = 0.05;

/// What cannot glide, and so changes by a crossfade to another bank.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Structure {
    pub count: usize,
    pub filter: BandFilter,
}

impl Structure {
    pub fn of(settings: &Settings) -> Self {
        Self { count: settings.bands_in_use(), filter: settings.filter }
    }
}

/// The continuous settings that move the bands, on scales on which they glide evenly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Layout {
    pub low_log2_hz: f32,
    pub high_log2_hz: f32,
    pub spacing: f32,
    pub bandwidth: f32,
    pub formant_octaves: f32,
}

impl Layout {
    pub fn of(settings: &Settings) -> Self {
        Self {
            low_log2_hz: settings.low_hz.clamp(20.0, 1000.0).log2(),
            high_log2_hz: settings.high_hz.clamp(1500.0, 20_000.0).log2(),
            spacing: settings.spacing.clamp(0.0, 1.0),
            bandwidth: settings.bandwidth.clamp(0.25, 2.0),
            formant_octaves: settings.formant_semitones.clamp(-24.0, 24.0) / 12.0,
        }
    }

    /// What the edges of the voice's bands depend on.
    pub fn range(&self) -> [f32; 3] {
        [self.low_log2_hz, self.high_log2_hz, self.spacing]
    }

    /// Gives the frequency at each place from 0 to 1.
    pub fn scale(&self, rate_hz: f32) -> Scale {
        let offset_hz = OFFSET_HZ * ((OFFSET_OCTAVES * self.spacing).exp2() - 1.0);
        let bottom_hz = self.low_log2_hz.exp2() + offset_hz;
        let octaves =
            ((self.high_log2_hz.exp2().min(TOP * rate_hz) + offset_hz) / bottom_hz).log2();
        Scale { offset_hz, bottom_hz, octaves }
    }

    /// The power that a bank with equal gains passes, with alternating signs and then without.
    ///
    /// Summing evenly spaced bands samples the impulse response that they share.
    pub fn summed_powers(&self, filter: BandFilter) -> [f32; 2] {
        let corner = PI * self.bandwidth;
        // The response is the imaginary part of one decaying mode, taken at each half step.
        let (mut mode, pole, first) = match filter {
            BandFilter::Resonator => {
                (Complex32::I * corner, Complex32::from(-corner), 0.5 * corner)
            }
            BandFilter::Butterworth => (
                Complex32::from(SQRT_2 * corner),
                Complex32::new(-corner, corner) * FRAC_1_SQRT_2,
                0.0,
            ),
        };
        let (half_step, mut powers) = ((0.5 * pole).exp(), [0.0, first * first]);
        for step in 0..11 {
            mode *= half_step;
            powers[step % 2] += mode.im * mode.im;
        }
        powers.map(|power| power + UNCANCELLED * self.overlap(filter))
    }

    /// How many times over the bands together count the power of a sound.
    pub fn overlap(&self, filter: BandFilter) -> f32 {
        self.bandwidth * PI * if filter == BandFilter::Resonator { 0.5 } else { 0.25 * SQRT_2 }
    }
}

/// The frequency axis on which the bands are equally wide.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    offset_hz: f32,
    bottom_hz: f32,
    octaves: f32,
}

impl Scale {
    /// The frequency at a place from 0 to 1.
    pub fn hz(&self, place: f32) -> f32 {
        self.bottom_hz * (place * self.octaves).exp2() - self.offset_hz
    }

    /// The inverse of [`Self::hz`].
    pub fn place(&self, hz: f32) -> f32 {
        ((hz + self.offset_hz) / self.bottom_hz).log2() / self.octaves
    }

    /// The lower edges of `count` bands, and the upper ones. Spare lanes repeat the last band.
    #[inline(always)]
    pub fn edges_hz<S: Simd>(&self, simd: S, count: usize) -> [Bands; 2] {
        let mut edges_hz = [Row::ZERO; 2];
        for first in (0..count.next_multiple_of(MOST_LANES)).step_by(S::f32s::LEN) {
            let band =
                (S::f32s::from_fn(simd, |lane| lane as f32) + first as f32).min((count - 1) as f32);
            for (edge, row) in edges_hz.iter_mut().enumerate() {
                let ratio = exp2(simd, (band + edge as f32) * (self.octaves / count as f32));
                (ratio * self.bottom_hz - self.offset_hz).save(&mut row.0, first);
            }
        }
        edges_hz
    }
}

/// The coefficients of one bank of band-passes.
#[derive(Clone, Debug)]
pub(super) struct BandPasses {
    /// For each of up to two sections in series.
    pub steps: [[Bands; 3]; 2],
    /// The gain into each section that gives the band a gain of 1. A narrow band rings at many times
    /// its input, and with this gain after it, widening it would uncover that as a burst.
    pub inlet: Bands,
    /// Fades a band that is shifted past the top. It is 0 for a band that is absent.
    pub trim: Bands,
}

impl BandPasses {
    pub const ABSENT: Self = Self { steps: [[Row::ZERO; 3]; 2], inlet: Row::ZERO, trim: Row::ZERO };

    /// Puts a band between each two edges, which are multiplied by `shift`.
    #[inline(always)]
    pub fn tune(
        &mut self,
        [lows_hz, highs_hz]: &[Bands; 2],
        shift: f32,
        Structure { count, filter }: Structure,
        bandwidth: f32,
        rate_hz: f32,
    ) {
        // Whole vectors with no branch are what the compiler can run in lanes.
        for first in (0..count.min(MOST_BANDS)).step_by(MOST_LANES) {
            for band in first..first + MOST_LANES {
                let edges_hz = [shift * lows_hz.0[band], shift * highs_hz.0[band]];
                let (inlet, trim, steps) = band_pass(edges_hz, filter, bandwidth, rate_hz);
                let present = f32::from(band < count);
                self.inlet.0[band] = inlet;
                self.trim.0[band] = trim * present;
                for (rows, steps) in self.steps.iter_mut().zip(steps) {
                    for (row, step) in rows.iter_mut().zip(steps) {
                        row.0[band] = step * present;
                    }
                }
            }
        }
    }
}

/// One band's inlet and trim, and the steps of its two sections.
#[inline(always)]
fn band_pass(
    [low_hz, high_hz]: [f32; 2],
    filter: BandFilter,
    bandwidth: f32,
    rate_hz: f32,
) -> (f32, f32, [[f32; 3]; 2]) {
    // A band that is shifted past the top stops there, and fades.
    let top_hz = TOP * rate_hz;
    let squeeze = (top_hz / high_hz).min(1.0);
    let audible = ((top_hz - low_hz) / (high_hz - low_hz)).clamp(0.0, 1.0);
    let (low, high) = (warp(low_hz * squeeze, rate_hz), warp(high_hz * squeeze, rate_hz));
    let corner = (low * high).sqrt();
    let width = bandwidth * (high - low) / corner;
    let (ratio, damping) = match filter {
        BandFilter::Resonator => (1.0, width),
        BandFilter::Butterworth => split_pair(SQRT_2, width),
    };
    let above = SvfCoefficients::new(corner * ratio, damping).steps();
    (0.5 * width, audible, [above, SvfCoefficients::new(corner / ratio, damping).steps()])
}
