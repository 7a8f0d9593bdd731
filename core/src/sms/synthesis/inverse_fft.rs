//! Partials summed as spectra, after Rodet and Depalle (1992).
//!
//! A windowed sinusoid is a few bins wide, so each partial adds just those. One inverse FFT gives
//! them all. The window is then traded for a triangle, and neighbouring frames overlap.

use super::super::block::{Block, Column, LANES, Vector, phasor};
use super::super::real_fft::{Bins, RealInverse, flush};
use crate::simd::Row;
use fearless_simd::{f32x8, f32x16, i32x16, prelude::*};
use std::f64::consts::{PI, TAU};

/// The four-term Blackman-Harris window, whose side lobes are 92 dB down.
const WINDOW: [f64; 4] = [0.35875, 0.48829, 0.14128, 0.01168];
/// Bins in the window's main lobe.
const LOBE: usize = 8;
/// Bins that a lobe reaches below the one that its frequency lies in.
const MARGIN: usize = LOBE / 2 - 1;
/// The lobe is tabulated at so many offsets within a bin.
const OFFSETS: usize = 128;
/// The FFT is this many hops long. Only its middle is used, where the window is not small.
const HOPS: usize = 3;
/// So many blocks are made ready, and then summed together.
const BATCH: usize = 16;

/// The lobe at one offset, and how much it changes up to the next.
#[repr(align(64))]
struct Lobe {
    shape: [f32; LOBE],
    change: [f32; LOBE],
}

/// A block of partials that is ready to be summed.
#[derive(Clone, Copy)]
struct Ready {
    real: Column,
    imaginary: Column,
    /// The frequency in whole offsets, and what is left over.
    offsets: [i32; LANES],
    rests: Column,
}

pub(super) struct InverseFft {
    fft: RealInverse,
    /// The number of the bin at the Nyquist frequency.
    last_bin: usize,
    bins_per_hz: f32,
    lobes: Box<[Lobe; OFFSETS]>,
    batch: Box<[Ready; BATCH]>,
    /// It has room for lobes that pass either end.
    sums: Bins,
}

impl InverseFft {
    pub fn new(hop_frames: usize, rate_hz: f32) -> Self {
        let size = HOPS * hop_frames;
        let height = |bin: usize, offset: usize| {
            0.5 * lobe_at(bin as f64 - MARGIN as f64 - offset as f64 / OFFSETS as f64) as f32
        };
        let lobe = |offset| Lobe {
            shape: std::array::from_fn(|bin| height(bin, offset)),
            change: std::array::from_fn(|bin| height(bin, offset + 1) - height(bin, offset)),
        };
        let weight = |frame: usize| {
            let hops = frame as f64 / hop_frames as f64 - 1.0;
            let terms = WINDOW.iter().enumerate();
            let window: f64 =
                terms.map(|(n, term)| term * (TAU * n as f64 * hops / HOPS as f64).cos()).sum();
            ((1.0 - hops.abs()) / window) as f32
        };
        let weights = (0..2 * hop_frames).map(weight).collect();
        let ready =
            Ready { real: Row::ZERO, imaginary: Row::ZERO, offsets: [0; LANES], rests: Row::ZERO };
        Self {
            fft: RealInverse::new(size, weights, [size - hop_frames, 0]),
            last_bin: size / 2,
            bins_per_hz: size as f32 / rate_hz,
            lobes: Box::new(std::array::from_fn(lobe)),
            batch: Box::new([ready; BATCH]),
            sums: Bins::zeros(size / 2 + LOBE),
        }
    }

    /// Writes `hop` from `tail` and one channel of the partials at its end, and leaves the next tail.
    #[inline(always)]
    pub fn render<'a, S: Simd>(
        &mut self,
        simd: S,
        banks: impl Iterator<Item = &'a [Block]>,
        channel: usize,
        hop: &mut [f32],
        tail: &mut [f32],
    ) {
        let (mut count, mut is_silent, none) = (0, true, i32x16::splat(simd, 0));
        // Each lane has a bit for each block of the batch in which it sounds.
        let mut audible = none;
        for bank in banks {
            for block in bank {
                if count == BATCH {
                    self.sum(simd, audible.into());
                    (count, audible) = (0, none);
                }
                let silent = block.level[channel].get(simd).simd_eq(0.0);
                audible = silent.select(audible, audible | 1 << count);
                is_silent &= silent.all_true();
                self.prepare(simd, count, block, channel);
                count += 1;
            }
        }
        self.sum(simd, audible.into());
        hop.fill(0.0);
        if is_silent {
            return flush(hop, tail);
        }
        self.reflect();
        self.fft.overlap(simd, (&self.sums, MARGIN), hop, tail);
        self.sums.real.fill(0.0);
        self.sums.imaginary.fill(0.0);
    }

    /// Puts a block at `index` of the batch.
    #[inline(always)]
    fn prepare<S: Simd>(&mut self, simd: S, index: usize, block: &Block, channel: usize) {
        let (ready, level) = (&mut self.batch[index], block.level[channel].get(simd));
        let [cosine, sine] = phasor(block.phase[channel].get(simd));
        ready.real.put(level * cosine);
        ready.imaginary.put(level * sine);
        let bins = (block.hz.get(simd) * self.bins_per_hz).max(0.0).min(self.last_bin as f32);
        let offsets = bins * OFFSETS as f32;
        let whole: i32x16<S> = offsets.to_int();
        ready.rests.put(offsets - whole.to_float::<f32x16<S>>());
        ready.offsets = whole.into();
    }

    /// Adds the batch to the spectrum, a lane at a time.
    ///
    /// Partials in one block are often neighbours, whose lobes overlap. A processor stalls if it
    /// reads back part of what it has just written. For the same reason, banks share a batch.
    #[inline(always)]
    fn sum<S: Simd>(&mut self, simd: S, audible: [i32; LANES]) {
        let (batch, lobes) = (&*self.batch, &*self.lobes);
        let real = &mut self.sums.real[..];
        let imaginary = &mut self.sums.imaginary[..real.len()];
        for (lane, mut blocks) in audible.into_iter().enumerate() {
            while blocks != 0 {
                let ready = &batch[blocks.trailing_zeros() as usize % BATCH];
                blocks &= blocks - 1;
                let offsets = ready.offsets[lane] as u32 as usize;
                let (bin, lobe) = (offsets / OFFSETS, &lobes[offsets % OFFSETS]);
                let lobe = f32x8::load_array_ref(simd, &lobe.change)
                    .mul_add(ready.rests.0[lane], f32x8::load_array_ref(simd, &lobe.shape));
                let bins = bin..bin + LOBE;
                if let (Some(real), Some(imaginary)) =
                    (real.get_mut(bins.clone()), imaginary.get_mut(bins))
                {
                    // Both are read before either is written, so that their waits overlap.
                    let sums = [f32x8::from_slice(simd, real), f32x8::from_slice(simd, imaginary)];
                    let parts = [ready.real.0[lane], ready.imaginary.0[lane]];
                    lobe.mul_add(parts[0], sums[0]).store_slice(real);
                    lobe.mul_add(parts[1], sums[1]).store_slice(imaginary);
                }
            }
        }
    }

    /// What passes 0 Hz or Nyquist belongs to the mirror image, which a real signal also has.
    #[inline(always)]
    fn reflect(&mut self) {
        let (first, last) = (MARGIN, MARGIN + self.last_bin);
        for beyond in 0..=MARGIN {
            for (inside, outside) in
                [(first + beyond, first - beyond), (last - beyond, last + beyond)]
            {
                self.sums.real[inside] += self.sums.real[outside];
                self.sums.imaginary[inside] -= self.sums.imaginary[outside];
            }
        }
    }
}

/// The window's spectrum, `bins` from its centre.
fn lobe_at(bins: f64) -> f64 {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    let terms = WINDOW.iter().enumerate();
    terms.map(|(n, term)| 0.5 * term * (sinc(bins - n as f64) + sinc(bins + n as f64))).sum()
}
