//! A DC blocker. A loop also resonates at 0 Hz, which a real string does not.
//!
//! Its low-pass is a prefix sum over the tick (Hillis and Steele, 1986), so no frame waits on the last.

use crate::control::{Glide, Span, TICK};
use crate::dynamics::lag_share;
use fearless_simd::{f32x16, prelude::*};
use std::f32::consts::TAU;

const GLIDE_S: f32 = 0.03;
const HALF: usize = TICK / 2;

/// A stereo high-pass of 6 dB an octave.
#[derive(Clone, Debug)]
pub(super) struct OffsetCut {
    rate_hz: f32,
    /// How much of each frame goes into the offsets.
    share: Glide,
    /// How much of an offset is left after each number of frames.
    kept: [f32; HALF + 1],
    /// As they were when this tick began.
    offsets: [f32; 2],
    /// This tick's input, as far as it has come.
    heard: [Span; 2],
}

impl OffsetCut {
    pub fn new(corner_hz: f32, rate_hz: f32) -> Self {
        let mut cut = Self {
            rate_hz,
            share: Glide::new(0.0, GLIDE_S, rate_hz),
            kept: [1.0; HALF + 1],
            offsets: [0.0; 2],
            heard: [Span::ZERO; 2],
        };
        cut.set(corner_hz);
        cut.reset();
        cut
    }

    pub fn set(&mut self, corner_hz: f32) {
        self.share.set(lag_share((TAU * corner_hz).recip(), self.rate_hz));
    }

    pub fn reset(&mut self) {
        self.share.settle();
        self.refresh();
        self.offsets = [0.0; 2];
    }

    fn refresh(&mut self) {
        let mut power = 1.0;
        for kept in &mut self.kept[1..] {
            power *= 1.0 - f64::from(self.share.value());
            *kept = power as f32;
        }
    }

    /// Filters the part of a tick that starts at its frame `first`.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, first: usize, channels: [&mut [f32]; 2]) {
        if first == 0 && self.share.tick() {
            self.refresh();
        }
        for (side, channel) in channels.into_iter().enumerate() {
            if let Some(tick) = channel.first_chunk_mut() {
                (Span(*tick), self.offsets[side]) =
                    self.scan(simd, Span(*tick), self.offsets[side]);
                continue;
            }
            let frames = first..first + channel.len();
            self.heard[side][frames.clone()].copy_from_slice(channel);
            let (output, offset) = self.scan(simd, self.heard[side], self.offsets[side]);
            channel.copy_from_slice(&output[frames.clone()]);
            if frames.end == TICK {
                self.offsets[side] = offset;
            }
        }
    }

    /// A tick without its offset, and the offset after it.
    #[inline(always)]
    fn scan<S: Simd>(&self, simd: S, mut tick: Span, mut offset: f32) -> (Span, f32) {
        let (zero, kept) = (f32x16::splat(simd, 0.0), &self.kept);
        for start in [0, HALF] {
            let input = f32x16::from_slice(simd, &tick[start..][..HALF]);
            let mut sums = input * self.share.value();
            sums = zero.slide::<15>(sums).mul_add(kept[1], sums);
            sums = zero.slide::<14>(sums).mul_add(kept[2], sums);
            sums = zero.slide::<12>(sums).mul_add(kept[4], sums);
            sums = zero.slide::<8>(sums).mul_add(kept[8], sums);
            let before =
                f32x16::from_slice(simd, &kept[..HALF]).mul_add(offset, zero.slide::<15>(sums));
            (input - before).store_slice(&mut tick[start..][..HALF]);
            offset = offset * kept[HALF] + sums[HALF - 1];
        }
        (tick, offset)
    }
}

#[test]
fn the_scan_is_a_one_pole_high_pass_however_the_tick_is_divided() {
    for set in crate::simd::InstructionSet::available() {
        let (mut cut, mut random) = (OffsetCut::new(40.0, 48_000.0), crate::random::Random::new(1));
        let (share, mut offset) = (f64::from(cut.share.value()), 0.0);
        for tick in 0..200 {
            let input = [(); TICK].map(|()| 0.5 + random.bipolar());
            let (mut left, mut right) = (input, input);
            for part in [0..tick % TICK, tick % TICK..TICK] {
                let channels = [&mut left[part.clone()], &mut right[part.clone()]];
                fearless_simd::dispatch!(set.level, simd => cut.process(simd, part.start, channels));
            }
            for (input, output) in input.into_iter().zip(left) {
                let want = f64::from(input) - offset;
                offset += share * want;
                assert!(
                    (f64::from(output) - want).abs() < 1e-5,
                    "{}: {output} for {want}",
                    set.name()
                );
            }
        }
    }
}
