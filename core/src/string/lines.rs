//! The delay lines of a bank: rings of one length, in one allocation, with one write position.

use super::LOWEST_HZ;
use super::wire::GROUP;
use crate::control::TICK;
use crate::simd::CACHE_LINE;

/// A string that slides down reads a little further back than its period.
const MARGIN_FRAMES: usize = TICK;

/// After each ring comes a copy of its first tick, so that no read has to wrap. One more cache
/// line keeps the rings from sharing cache sets.
const GAP: usize = TICK + CACHE_LINE;

/// A place in each ring of a group.
pub(super) type Starts = [u32; GROUP];

#[derive(Debug)]
pub(super) struct Lines {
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
        let size = strings * (length + GAP) + CACHE_LINE;
        let frames: Box<[f32]> = vec![-0.0; size].into();
        let origin = frames.as_ptr().align_offset(size_of::<[f32; CACHE_LINE]>()).min(CACHE_LINE);
        Self { frames, origin, length, head: 0 }
    }

    pub fn advance(&mut self) {
        self.head = if self.head + TICK == self.length { 0 } else { self.head + TICK };
    }

    /// What a string wrote `delay` frames before `frame` of this tick.
    pub fn sample(&self, string: usize, frame: usize, delay: usize) -> f32 {
        let place = (self.head + frame + self.length - delay) % self.length;
        self.frames[self.origin + string * (self.length + GAP) + place]
    }

    /// Scales all that a string of this period can still read, and this tick.
    pub fn scale(&mut self, string: usize, period_frames: f32, gain: f32) {
        let (length, end) = (self.length, self.head + TICK);
        let count = (period_frames as usize + 1 + MARGIN_FRAMES + TICK).min(length);
        let ring = &mut self.frames[self.origin + string * (length + GAP)..];
        for part in [end.saturating_sub(count)..end, length - count.saturating_sub(end)..length] {
            ring[part].iter_mut().for_each(|sample| *sample = scaled(*sample, gain));
        }
        ring.copy_within(..TICK, length);
    }

    /// One group's rings.
    #[inline(always)]
    pub fn rings(&mut self, group: usize) -> Rings<'_> {
        let size = GROUP * (self.length + GAP);
        let frames = &mut self.frames[self.origin + group * size..][..size];
        Rings { frames, length: self.length, head: self.head }
    }
}

/// A gain of 0 clears even a sample that is not a number.
#[inline(always)]
pub(super) fn scaled(sample: f32, gain: f32) -> f32 {
    if gain == 0.0 { 0.0 } else { sample * gain }
}

/// The rings of one group, during one tick.
pub(super) struct Rings<'a> {
    frames: &'a mut [f32],
    length: usize,
    head: usize,
}

impl Rings<'_> {
    /// Where each string's tick of `delays` frames ago starts.
    #[inline(always)]
    pub fn starts(&self, delays: &[i32; GROUP]) -> Starts {
        let (mut starts, length) = ([0; GROUP], self.length as u32);
        for lane in 0..GROUP {
            let back = (self.head as u32).wrapping_sub(delays[lane] as u32);
            starts[lane] =
                back.min(back.wrapping_add(length)) + lane as u32 * (length + GAP as u32);
        }
        starts
    }

    #[inline(always)]
    pub fn read(&self, start: u32) -> &[f32] {
        &self.frames[start as usize..start as usize + TICK]
    }

    /// Where a string writes this tick.
    #[inline(always)]
    pub fn head(&mut self, lane: usize) -> &mut [f32] {
        let start = lane * (self.length + GAP) + self.head;
        &mut self.frames[start..start + TICK]
    }

    /// Brings the copy of each ring's first tick up to date, after writing.
    #[inline(always)]
    pub fn wrap(&mut self) {
        if self.head == 0 {
            for ring in self.frames.chunks_exact_mut(self.length + GAP) {
                ring.copy_within(..TICK, self.length);
            }
        }
    }
}
