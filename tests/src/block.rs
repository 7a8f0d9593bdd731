//! The memory of one call to process.

use crate::{Cue, Layout, Setup, Take, Wire};
use std::ops::Range;
use std::ptr::null_mut;

pub(crate) struct Bus {
    pub channels: Vec<Vec<f32>>,
    pointers: Vec<*mut f32>,
    wire: Wire,
}

impl Bus {
    fn new(mut channels: Vec<Vec<f32>>, wire: Wire) -> Self {
        let pointer = |channel: &mut Vec<f32>| match wire {
            Wire::NullChannels => null_mut(),
            _ => channel.as_mut_ptr(),
        };
        Self { pointers: channels.iter_mut().map(pointer).collect(), channels, wire }
    }

    /// The list of channels, and its length.
    pub fn raw(&mut self) -> (*mut *mut f32, u32) {
        let list =
            if self.wire == Wire::NullList { null_mut() } else { self.pointers.as_mut_ptr() };
        (list, if self.wire == Wire::NoChannels { 0 } else { self.pointers.len() as u32 })
    }
}

pub(crate) struct Block {
    pub frames: u32,
    /// Absent ones keep their sound, so a plugin that reads past the count is heard.
    pub inputs: Vec<Bus>,
    pub output: Bus,
    /// Each event with its frame in the block.
    pub cues: Vec<(u32, Cue)>,
    pub tempo_bpm: f64,
    pub beats: f64,
}

impl Block {
    /// It has no events yet, and stands at the start of the song.
    pub fn new(take: &Take, span: Range<usize>, layout: Layout, setup: &Setup) -> Self {
        let copy = |source: &[Vec<f32>], wire| {
            Bus::new(source.iter().map(|channel| channel[span.clone()].to_vec()).collect(), wire)
        };
        let mut inputs = vec![
            copy(&take.main[..layout.input], setup.input),
            copy(&take.sidechain[..layout.sidechain], setup.sidechain),
        ];
        // Hosts do not clear an output, so what a plugin leaves unwritten has to show.
        let mut output = Bus::new(vec![vec![f32::NAN; span.len()]; layout.output], setup.output);
        if setup.is_in_place && [setup.input, setup.output] == [Wire::Connected; 2] {
            for channel in 0..layout.input.min(layout.output) {
                std::mem::swap(&mut output.channels[channel], &mut inputs[0].channels[channel]);
                output.pointers[channel] = inputs[0].pointers[channel];
            }
        }
        inputs.retain(|bus| !bus.channels.is_empty());
        let (frames, tempo_bpm) = (span.len() as u32, take.tempo_bpm);
        Self { frames, inputs, output, cues: Vec::new(), tempo_bpm, beats: 0.0 }
    }

    /// How many inputs and outputs the plugin is told of.
    pub fn bus_counts(&self) -> [usize; 2] {
        let is_there = |bus: &&Bus| bus.wire != Wire::Absent;
        [self.inputs.iter().take_while(is_there).count(), is_there(&&self.output).into()]
    }

    /// Whether a channel of the output has sound, and yet has its bit in `silence_flags`.
    pub fn belies(&self, silence_flags: u64) -> bool {
        let has_sound = |channel: &[f32]| channel.iter().any(|sample| sample.abs() > 0.0);
        let mut channels = self.output.channels.iter().enumerate();
        channels.any(|(bit, channel)| silence_flags >> bit & 1 == 1 && has_sound(channel))
    }
}
