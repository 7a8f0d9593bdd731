//! The delay lines of a bank: rings of one length, in one allocation, with one write position.
//!
//! The rings are only as long as the lowest string so far has needed, which keeps them in the cache.

use super::LOWEST_HZ;
use super::wire::GROUP;
use crate::control::TICK;
use crate::simd::CACHE_LINE;
use fearless_simd::{i32x16, prelude::*, u32x16};

/// A string that slides down reads a little further back than its period.
const MARGIN_FRAMES: usize = TICK;

/// After each ring comes a copy of its first tick, so that no read has to wrap. One more cache
/// line keeps the rings from sharing cache sets.
const GAP: usize = TICK + CACHE_LINE;

/// Lengthening the rings moves their contents, so it goes in steps.
const GROWTH_FRAMES: usize = 4 * TICK;

#[derive(Debug)]
pub(super) struct Lines {
    frames: Box<[f32]>,
    /// Where the first cache line starts.
    origin: usize,
    /// From one ring to the next: the greatest length, and the gap.
    stride: usize,
    length: usize,
    /// Where this tick is written.
    head: usize,
}

impl Lines {
    pub fn new(strings: usize, rate_hz: f32) -> Self {
        let stride = span_of(rate_hz / LOWEST_HZ).next_multiple_of(TICK) + GAP;
        // Writing every page now spares the audio thread the faults.
        let frames: Box<[f32]> = vec![-0.0; strings * stride + CACHE_LINE].into();
        let origin = frames.as_ptr().align_offset(size_of::<[f32; CACHE_LINE]>()).min(CACHE_LINE);
        Self { frames, origin, stride, length: GROWTH_FRAMES.min(stride - GAP), head: 0 }
    }

    /// Lengthens the rings to hold a string of this period, and keeps what is in them.
    pub fn make_room(&mut self, period_frames: f32) {
        let length = span_of(period_frames).next_multiple_of(GROWTH_FRAMES).min(self.stride - GAP);
        if length <= self.length {
            return;
        }
        let (oldest, added) = (self.head + TICK, length - self.length);
        for ring in self.frames[self.origin..].chunks_exact_mut(self.stride) {
            ring.copy_within(oldest..self.length, oldest + added);
            ring[oldest..oldest + added].fill(0.0);
            ring.copy_within(..TICK, length);
        }
        self.length = length;
    }

    pub fn advance(&mut self) {
        self.head = if self.head + TICK == self.length { 0 } else { self.head + TICK };
    }

    /// What a string wrote `delay` frames before `frame` of this tick.
    pub fn sample(&self, string: usize, frame: usize, delay: usize) -> f32 {
        let place = (self.head + frame + self.length - delay) % self.length;
        self.frames[self.origin + string * self.stride + place]
    }

    /// Scales all that a string of this period can still read, and this tick.
    pub fn scale(&mut self, string: usize, period_frames: f32, gain: f32) {
        let (length, end) = (self.length, self.head + TICK);
        let count = span_of(period_frames).min(length);
        let ring = &mut self.frames[self.origin + string * self.stride..];
        for part in [end.saturating_sub(count)..end, length - count.saturating_sub(end)..length] {
            ring[part].iter_mut().for_each(|sample| *sample = scaled(*sample, gain));
        }
        ring.copy_within(..TICK, length);
    }

    /// One group's rings, with two taps on each at these `delays`.
    #[inline(always)]
    pub fn rings<S: Simd>(
        &mut self,
        simd: S,
        group: usize,
        delays: [&[i32; GROUP]; 2],
    ) -> Rings<'_> {
        let (length, head) = (self.length as u32, self.head as u32);
        let origins = u32x16::from_fn(simd, |lane| lane as u32) * self.stride as u32;
        let mut taps = [[0; GROUP]; 2];
        for (starts, delays) in taps.iter_mut().zip(delays) {
            let delays: u32x16<S> = i32x16::load_array_ref(simd, delays).bitcast();
            let back = u32x16::splat(simd, head) - delays;
            (origins + back.min(back + length).min(length)).store_array(starts);
        }
        let size = GROUP * self.stride;
        let frames = &mut self.frames[self.origin + group * size..][..size];
        Rings { frames, stride: self.stride, length: self.length, head: self.head, taps }
    }
}

/// How many frames a string of this period can still read, with the tick that is being written.
fn span_of(period_frames: f32) -> usize {
    period_frames as usize + 1 + MARGIN_FRAMES + TICK
}

/// A gain of 0 clears even a sample that is not a number.
#[inline(always)]
pub(super) fn scaled(sample: f32, gain: f32) -> f32 {
    if gain == 0.0 { 0.0 } else { sample * gain }
}

/// The rings of one group, during one tick.
///
/// Checking the bounds of each access would take a third of the kernel's instructions.
pub(super) struct Rings<'a> {
    /// `GROUP` rings, `stride` frames apart.
    frames: &'a mut [f32],
    /// It is at least `length + GAP`.
    stride: usize,
    length: usize,
    /// It is at most `length`, and so is each tap's distance from the start of its ring.
    head: usize,
    taps: [[u32; GROUP]; 2],
}

#[allow(unsafe_code)]
impl Rings<'_> {
    /// A tick of a string, from one of its two taps on.
    #[inline(always)]
    pub fn read(&self, tap: usize, lane: usize) -> &[f32] {
        let start = self.taps[tap][lane % GROUP] as usize;
        // SAFETY: a tap is at most `length` into its ring, and the `GAP` after that holds a tick.
        unsafe { self.frames.get_unchecked(start..start + TICK) }
    }

    /// Where a string writes this tick.
    #[inline(always)]
    pub fn head(&mut self, lane: usize) -> &mut [f32] {
        let start = lane % GROUP * self.stride + self.head;
        // SAFETY: the same holds for the head.
        unsafe { self.frames.get_unchecked_mut(start..start + TICK) }
    }

    /// Brings the copy of each ring's first tick up to date, after writing.
    #[inline(always)]
    pub fn wrap(&mut self) {
        if self.head == 0 {
            for ring in self.frames.chunks_exact_mut(self.stride) {
                ring.copy_within(..TICK, self.length);
            }
        }
    }
}
