//! The delay lines of a bank: rings of one length, in one allocation, with one write position.

use super::LOWEST_HZ;
use super::wire::GROUP;
use crate::control::TICK;
use crate::simd::{Lanes, MOST_LANES};
use fearless_simd::Simd;

/// A string that slides down reads a little further back than its period.
const MARGIN_FRAMES: usize = TICK;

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
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, lane: usize, delay: i32) -> S::f32s {
        let back = (self.place as u32).wrapping_sub(delay as u32);
        let start = back.min(back.wrapping_add(self.length as u32)) as usize;
        S::f32s::load(simd, self.frames, lane * (self.length + MOST_LANES) + start)
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, lane: usize, vector: S::f32s) {
        let ring = lane * (self.length + MOST_LANES);
        vector.save(self.frames, ring + self.place);
        if self.place == 0 {
            vector.save(self.frames, ring + self.length);
        }
    }
}
