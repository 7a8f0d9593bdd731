//! Partials summed as spectra, after Rodet and Depalle.
//!
//! A windowed sinusoid is a few bins wide, so each partial adds just those. One inverse FFT gives
//! them all. The window is then traded for a triangle, and neighbouring frames overlap.

use super::super::block::{Block, Column, LANES, Vector, cosine, sine};
use super::real_fft::RealInverse;
use crate::simd::Row;
use fearless_simd::{f32x16, prelude::*};
use std::f64::consts::{PI, TAU};

/// The four-term Blackman-Harris window, whose side lobes are 92 dB down.
const WINDOW: [f64; 4] = [0.35875, 0.48829, 0.14128, 0.01168];
/// Bins in the window's main lobe. As complex numbers they fill one vector.
const LOBE: usize = LANES / 2;
/// Bins that a lobe reaches below the one that its frequency lies in.
const MARGIN: usize = LOBE / 2 - 1;
/// The lobe is tabulated at so many offsets within a bin.
const OFFSETS: usize = 128;
/// The FFT is this many hops long. Only its middle is used, where the window is not small.
const HOPS: usize = 4;
/// Partials take turns among so many spectra. A processor stalls if it reads back part of what it
/// has just written, as it would for neighbouring partials in one spectrum.
const COPIES: usize = 4;

pub(super) struct InverseFft {
    fft: RealInverse,
    /// The number of the bin at the Nyquist frequency.
    last_bin: usize,
    bins_per_hz: f32,
    lobes: Vec<Column>,
    /// Real and imaginary parts in turn, with room for lobes that pass either end.
    sums: [Vec<f32>; COPIES],
    /// How much of the sums has been written to.
    used: usize,
    /// The triangle over the window, for the hop before the centre and the one after.
    weights: Vec<f32>,
}

impl InverseFft {
    pub fn new(hop_frames: usize, rate_hz: f32) -> Self {
        let size = HOPS * hop_frames;
        let lobe = |offset: usize| {
            let distance =
                |lane| (lane / 2) as f64 - MARGIN as f64 - offset as f64 / OFFSETS as f64;
            Row(std::array::from_fn(|lane| 0.5 * lobe_at(distance(lane)) as f32))
        };
        let weight = |frame: usize| {
            let hops = frame as f64 / hop_frames as f64 - 1.0;
            let terms = WINDOW.iter().enumerate();
            let window: f64 =
                terms.map(|(n, term)| term * (TAU * n as f64 * hops / HOPS as f64).cos()).sum();
            ((1.0 - hops.abs()) / window) as f32
        };
        Self {
            fft: RealInverse::new(size),
            last_bin: size / 2,
            bins_per_hz: size as f32 / rate_hz,
            lobes: (0..=OFFSETS).map(lobe).collect(),
            sums: std::array::from_fn(|_| vec![0.0; 2 * (size / 2 + LOBE)]),
            used: 0,
            weights: (0..2 * hop_frames).map(weight).collect(),
        }
    }

    /// Adds one channel of some partials to the spectrum.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, blocks: &[Block], channel: usize) {
        let highest = self.last_bin as f32;
        for block in blocks {
            let (level, phase) = (block.level[channel].get(simd), block.phase[channel].get(simd));
            let mut audible = level.simd_ne(0.0).to_bitmask();
            let (real, imaginary) =
                ((level * cosine(phase)).to_array(), (level * sine(phase)).to_array());
            let steps =
                (block.hz.get(simd) * self.bins_per_hz).max(0.0).min(highest) * OFFSETS as f32;
            if audible != 0 {
                self.used = self.used.max(2 * (steps.reduce_max() as usize / OFFSETS + LOBE));
            }
            let whole = steps.to_int::<fearless_simd::i32x16<S>>();
            let (rests, whole) =
                ((steps - whole.to_float::<f32x16<S>>()).to_array(), whole.to_array());
            while audible != 0 {
                let lane = audible.trailing_zeros() as usize % LANES;
                audible &= audible - 1;
                let (bin, offset) =
                    (whole[lane] as usize / OFFSETS, whole[lane] as usize % OFFSETS);
                let (near, far) = (self.lobes[offset].get(simd), self.lobes[offset + 1].get(simd));
                let value =
                    f32x16::splat(simd, real[lane]).zip_low(f32x16::splat(simd, imaginary[lane]));
                if let Some(sums) = self.sums[lane % COPIES]
                    .get_mut(2 * bin..)
                    .and_then(|rest| rest.first_chunk_mut())
                {
                    let lobe = (far - near).mul_add(rests[lane], near);
                    lobe.mul_add(value, f32x16::load_array_ref(simd, sums)).store_array(sums);
                }
            }
        }
    }

    /// Completes `hop` from `tail` and the spectrum, leaves the next tail, and clears the spectrum.
    #[inline(always)]
    pub fn overlap<S: Simd>(&mut self, simd: S, hop: &mut [f32], tail: &mut [f32]) {
        let used = std::mem::take(&mut self.used);
        if used == 0 {
            hop.copy_from_slice(tail);
            tail.fill(0.0);
            return;
        }
        let [total, copies @ ..] = &mut self.sums;
        for copy in copies {
            for (total, part) in total[..used].iter_mut().zip(copy) {
                *total += std::mem::take(part);
            }
        }
        // What passes 0 Hz or Nyquist belongs to the mirror image, which a real signal also has.
        let (bins, first, last) = (total.as_chunks_mut().0, MARGIN, MARGIN + self.last_bin);
        for beyond in 0..=MARGIN {
            for (inside, outside) in
                [(first + beyond, first - beyond), (last - beyond, last + beyond)]
            {
                let ([real, imaginary], image) = (bins[inside], bins[outside]);
                bins[inside] = [real + image[0], imaginary - image[1]];
            }
        }
        let frame = self.fft.run(simd, &total[2 * first..]);
        total.fill(0.0);
        let (rise, fall) = self.weights.split_at(hop.len());
        let before_centre = &frame[frame.len() - hop.len()..];
        for (((out, tail), sample), weight) in
            hop.iter_mut().zip(&*tail).zip(before_centre).zip(rise)
        {
            *out = tail + sample * weight;
        }
        for ((tail, sample), weight) in tail.iter_mut().zip(frame).zip(fall) {
            *tail = sample * weight;
        }
    }
}

/// The window's spectrum, `bins` from its centre.
fn lobe_at(bins: f64) -> f64 {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    let terms = WINDOW.iter().enumerate();
    terms.map(|(n, term)| 0.5 * term * (sinc(bins - n as f64) + sinc(bins + n as f64))).sum()
}
