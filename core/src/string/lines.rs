//! The delay lines of a bank: rings of one length, in one allocation, with one write position.

use super::LOWEST_HZ;
use super::wire::GROUP;
use crate::control::TICK;
use crate::simd::{Lanes, MOST_LANES};
use fearless_simd::{i32x16, prelude::*, u32x16};

/// A string that slides down reads a little further back than its period.
const MARGIN_FRAMES: usize = TICK;

/// A place in each ring of a group.
pub(super) type Starts = [u32; GROUP];

#[derive(Debug)]
pub(super) struct Lines {
    /// Each ring is followed by a copy of its first vector, so that no read has to wrap. That also
    /// keeps the rings from sharing cache sets.
    frames: Box<[f32]>,
    /// Where the first cache line starts.
    origin: usize,
    length: usize,
    /// Where this tick is written.
    head: usize,
}

impl Lines {
    pub fn new(strings: usize, rate_hz: f32) -> Self {
        let longest = (rate_hz / LOWEST_HZ) as usize + 1;
        let length = (longest + MARGIN_FRAMES + TICK).next_multiple_of(TICK);
        // Writing every page now spares the audio thread the faults.
        let size = strings * (length + MOST_LANES) + MOST_LANES;
        let frames: Box<[f32]> = vec![-0.0; size].into();
        let origin = frames.as_ptr().align_offset(size_of::<[f32; MOST_LANES]>()).min(MOST_LANES);
        Self { frames, origin, length, head: 0 }
    }

    pub fn advance(&mut self) {
        self.head = if self.head + TICK == self.length { 0 } else { self.head + TICK };
    }

    /// What a string wrote `delay` frames before `frame` of this tick.
    pub fn sample(&self, string: usize, frame: usize, delay: usize) -> f32 {
        let place = (self.head + frame + self.length - delay) % self.length;
        self.frames[self.origin + string * (self.length + MOST_LANES) + place]
    }

    /// Scales all that a string of this period can still read, and this tick.
    pub fn scale(&mut self, string: usize, period_frames: f32, gain: f32) {
        let (length, end) = (self.length, self.head + TICK);
        let count = (period_frames as usize + 1 + MARGIN_FRAMES + TICK).min(length);
        let ring = &mut self.frames[self.origin + string * (length + MOST_LANES)..];
        for part in [end.saturating_sub(count)..end, length - count.saturating_sub(end)..length] {
            ring[part].iter_mut().for_each(|sample| *sample = scaled(*sample, gain));
        }
        ring.copy_within(..MOST_LANES, length);
    }

    /// One group's rings, from `frame` of this tick on.
    #[inline(always)]
    pub fn window(&mut self, group: usize, frame: usize) -> Window<'_> {
        let size = GROUP * (self.length + MOST_LANES);
        let frames = &mut self.frames[self.origin + group * size..][..size];
        Window { frames, length: self.length, place: self.head + frame }
    }
}

/// A gain of 0 clears even a sample that is not a number.
#[inline(always)]
pub(super) fn scaled(sample: f32, gain: f32) -> f32 {
    if gain == 0.0 { 0.0 } else { sample * gain }
}

/// A vector's worth of frames in each ring of a group.
pub(super) struct Window<'a> {
    frames: &'a mut [f32],
    length: usize,
    place: usize,
}

impl Window<'_> {
    /// Where each string's wave of `delays` frames ago starts.
    #[inline(always)]
    pub fn starts<S: Simd>(&self, simd: S, delays: &[i32; GROUP]) -> Starts {
        let lanes = u32x16::from_fn(simd, |lane| lane as u32);
        let delays: u32x16<S> = i32x16::from_slice(simd, delays).bitcast();
        let back = u32x16::splat(simd, self.place as u32) - delays;
        let stride = (self.length + MOST_LANES) as u32;
        (back.min(back + self.length as u32) + lanes * stride).into()
    }

    #[inline(always)]
    pub fn read<S: Simd, V: Lanes<S>>(&self, simd: S, start: u32) -> V {
        V::from_slice(simd, &self.frames[start as usize..start as usize + V::LEN])
    }

    #[inline(always)]
    pub fn write<S: Simd, V: Lanes<S>>(&mut self, start: u32, vector: V) {
        vector.store_slice(&mut self.frames[start as usize..start as usize + V::LEN]);
    }

    /// Brings the copy of each ring's first vector up to date, after writing.
    #[inline(always)]
    pub fn wrap(&mut self) {
        if self.place < MOST_LANES {
            for ring in self.frames.chunks_exact_mut(self.length + MOST_LANES) {
                ring.copy_within(..MOST_LANES, self.length);
            }
        }
    }
}
