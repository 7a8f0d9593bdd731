//! An active plugin, as its host's audio thread sees it.

use crate::block::Block;
use crate::format::Audio;
use crate::{Cue, Layout, Setup, Take, Wire, count_allocator_calls};
use std::ops::Range;
use std::time::{Duration, Instant};

/// -140 dBFS, under which a plugin stops its work.
const SILENCE: f32 = 1e-7;

/// What came of a take.
#[derive(Clone, Debug, Default)]
pub struct Played {
    /// Both channels. A mono output fills both, and one that is switched off is silent.
    pub output: [Vec<f32>; 2],
    /// How often the plugin allocated or freed.
    pub allocator_calls: u64,
    /// The tail that it reported at the end, unless that was endless.
    pub tail_frames: Option<u32>,
    /// Whether it ever let the host stop calling. Only CLAP can.
    pub invited_sleep: bool,
    /// Whether it ever left sound marked as silence. Only VST3 can.
    pub hid_sound: bool,
    /// The channel and the key of each note that it reported as over. Only CLAP can.
    pub ended_notes: Vec<(u8, u8)>,
    /// The id and the value of each parameter that it reported as moved.
    pub moved_params: Vec<(u32, f64)>,
    /// How long each call took.
    pub block_times: Vec<Duration>,
}

impl Played {
    /// The left channel, and then the right.
    pub fn samples(&self) -> Vec<f32> {
        self.output.concat()
    }

    /// The same for some of the frames.
    pub fn during(&self, frames: Range<usize>) -> Vec<f32> {
        self.output.each_ref().map(|channel| &channel[frames.clone()]).concat()
    }

    /// Whether nothing sounded at all.
    pub fn is_silent(&self) -> bool {
        self.output.iter().flatten().all(|sample| sample.abs() < SILENCE)
    }

    /// Times and guards one call into the plugin.
    pub(crate) fn watch<T>(&mut self, call: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let (result, calls) = count_allocator_calls(call);
        self.block_times.push(started.elapsed());
        self.allocator_calls += calls;
        result
    }
}

/// How events reach a plugin while no audio does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flush {
    /// In a block of no frames.
    EmptyBlock,
    /// In CLAP's call for that, or in a VST3 block that has no buses either.
    EventsOnly,
}

pub(crate) struct Stream {
    pub audio: Box<dyn Audio>,
    layout: Layout,
    setup: Setup,
    beats: f64,
}

impl Stream {
    pub fn new(audio: Box<dyn Audio>, layout: Layout, setup: Setup) -> Self {
        Self { audio, layout, setup, beats: 0.0 }
    }

    pub fn play(&mut self, take: &Take) -> Played {
        let mut played =
            Played { output: [(); 2].map(|()| vec![0.0; take.frames()]), ..Played::default() };
        let mut cues = take.cues.clone();
        cues.sort_by_key(|(frame, _)| *frame);
        let (mut cues, mut start) = (cues.into_iter().peekable(), 0);
        for &frames in take.blocks.iter().cycle() {
            if start == take.frames() {
                break;
            }
            let span = start..take.frames().min(start + frames.min(self.setup.largest_block));
            let mut block = self.block(take, span.clone());
            while let Some((frame, cue)) = cues.next_if(|(frame, _)| *frame < span.end) {
                block.cues.push(((frame - start) as u32, cue));
            }
            self.audio.process(&mut block, &mut played);
            if self.setup.output == Wire::Connected {
                let channels = block.output.channels.iter().cycle();
                for (whole, part) in played.output.iter_mut().zip(channels) {
                    whole[span.clone()].copy_from_slice(part);
                }
            }
            self.beats += span.len() as f64 / f64::from(self.setup.rate_hz) * take.tempo_bpm / 60.0;
            start = span.end;
        }
        played
    }

    pub fn flush(&mut self, how: Flush, cues: &[Cue]) -> Played {
        let mut played = Played::default();
        let mut block = self.block(&Take::silence(0.0, self.setup.rate_hz), 0..0);
        block.cues.extend(cues.iter().map(|&cue| (0, cue)));
        match how {
            Flush::EmptyBlock => self.audio.process(&mut block, &mut played),
            Flush::EventsOnly => self.audio.flush(&block.cues, &mut played),
        }
        played
    }

    fn block(&self, take: &Take, span: Range<usize>) -> Block {
        Block { beats: self.beats, ..Block::new(take, span, self.layout, &self.setup) }
    }
}
