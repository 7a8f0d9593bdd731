//! A model's partials in blocks, where each track keeps one lane from frame to frame.

use super::super::block::{Block, LANES, NO_TRACK};
use super::super::{Point, Track};
use super::{Frame, MOST_PARTIALS};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone)]
pub(super) struct Layout {
    blocks: Vec<Block>,
    /// Where each frame's blocks begin, and where the last end.
    starts: Vec<usize>,
}

impl Layout {
    /// Gives each track the lowest lane that is free for its whole life. They come in order of birth.
    pub fn new(frames: &[Frame], tracks: Vec<Track>) -> Self {
        let mut free: BinaryHeap<_> = (0..MOST_PARTIALS).map(Reverse).collect();
        let mut taken = BinaryHeap::new();
        let (mut widths, mut slots) = (vec![0; frames.len()], Vec::new());
        for track in &tracks {
            while let Some(&Reverse((end, slot))) = taken.peek()
                && end <= track.first_frame
            {
                taken.pop();
                free.push(Reverse(slot));
            }
            let Reverse(slot) = free.pop().expect("the overlap of tracks has been limited");
            taken.push(Reverse((track.frames().end, slot)));
            widths[track.frames()]
                .iter_mut()
                .for_each(|width| *width = (slot / LANES + 1).max(*width));
            slots.push(slot);
        }
        let mut starts = vec![0];
        for width in widths {
            starts.push(starts[starts.len() - 1] + width);
        }
        let mut layout = Self { blocks: vec![Block::SILENT; starts[frames.len()]], starts };
        for (track, &slot) in tracks.iter().zip(&slots) {
            for (frame, point) in track.frames().zip(&track.points) {
                let (block, lane) =
                    (&mut layout.blocks[layout.starts[frame] + slot / LANES], slot % LANES);
                block.hz.0[lane] = point.hz;
                for channel in 0..2 {
                    block.level[channel].0[lane] = point.level[channel];
                    block.phase[channel].0[lane] = point.phase[channel];
                }
            }
        }
        for (index, (track, slot)) in tracks.into_iter().zip(slots).enumerate() {
            let number = 2 * index + layout.rank(frames, &track) % 2;
            for frame in track.frames() {
                layout.blocks[layout.starts[frame] + slot / LANES].track.0[slot % LANES] =
                    number as f32;
            }
        }
        layout
    }

    /// A track's harmonic number where it is loudest, or else its place from the bottom there.
    fn rank(&self, frames: &[Frame], track: &Track) -> usize {
        let points = track.frames().zip(&track.points);
        let Some((frame, point)) = points.max_by(|a, b| a.1.power().total_cmp(&b.1.power())) else {
            return 0;
        };
        match frames[frame].fundamental_hz {
            0.0 => {
                let all_hz = self.blocks(frame).iter().flat_map(|block| block.hz.0);
                all_hz.filter(|&hz| hz > 0.0 && hz <= point.hz).count()
            }
            fundamental_hz => (point.hz / fundamental_hz).round() as usize,
        }
    }

    #[inline]
    pub fn blocks(&self, frame: usize) -> &[Block] {
        &self.blocks[self.starts[frame]..self.starts[frame + 1]]
    }

    pub fn track_in(&self, frame: usize, slot: usize) -> f32 {
        self.blocks(frame).get(slot / LANES).map_or(NO_TRACK, |block| block.track.0[slot % LANES])
    }

    pub fn point(&self, frame: usize, slot: usize) -> Point {
        let (block, lane) = (&self.blocks(frame)[slot / LANES], slot % LANES);
        Point {
            hz: block.hz.0[lane],
            level: block.level.each_ref().map(|level| level.0[lane]),
            phase: block.phase.each_ref().map(|phase| phase.0[lane]),
        }
    }
}
