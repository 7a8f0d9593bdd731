//! The `write` and `print` units at work.

use super::job::Job;
use crate::console::Out;
use crate::output::Output;
use anyhow::Result;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::Path;
use windharp_core::patch::Sink;
use windharp_files::audio::{Encoding, Format};

enum Target {
    File(Output),
    Terminal { name: String, every: u64, out: BufWriter<Out> },
}

/// One sink at work. It holds quiet frames back until more sound shows that they are no tail.
pub(super) struct Drain {
    target: Target,
    pub channels: Range<usize>,
    held: Vec<f32>,
    frames_taken: u64,
    awaits_sound: bool,
}

impl Drain {
    pub fn new(job: &Job, sink: &Sink, path: Option<&Path>) -> Result<Self> {
        let target = match path {
            Some(path) => {
                let depths = [("8", Encoding::S8), ("16", Encoding::S16), ("24", Encoding::S24)];
                let depth = depths.iter().find(|depth| depth.0 == sink.text("bits"));
                let encoding = Some(depth.map_or(Encoding::F32, |depth| depth.1));
                let format =
                    Format { rate_hz: job.rate_hz, channels: sink.channels.len(), encoding };
                Target::File(Output::create(path, format, None, false, job.frames)?)
            }
            None => {
                let (name, every) = (sink.name.clone(), sink.text("every").parse()?);
                Target::Terminal { name, every, out: BufWriter::new(Out::default()) }
            }
        };
        let (channels, awaits_sound) = (sink.channels.clone(), sink.follows_vox);
        Ok(Self { target, channels, held: Vec::new(), frames_taken: 0, awaits_sound })
    }

    /// Takes a block, and passes on all that lies before frame `end`.
    pub fn take(&mut self, block: &[&mut [f32]], end: u64) -> Result<()> {
        let (own, width) = (&block[self.channels.clone()], self.channels.len());
        self.held.extend(
            (0..block[0].len()).flat_map(|frame| own.iter().map(move |channel| channel[frame])),
        );
        let count = (end.saturating_sub(self.frames_taken) as usize * width).min(self.held.len());
        let mut due = &self.held[..count];
        if self.awaits_sound {
            let silent = due.iter().position(|sample| *sample != 0.0).unwrap_or(count);
            due = &due[silent / width * width..];
            self.awaits_sound = due.is_empty();
        }
        match &mut self.target {
            Target::File(output) => output.write(due)?,
            Target::Terminal { name, every, out } => {
                let frames = (self.frames_taken..).zip(due.chunks(width));
                for (_, frame) in frames.filter(|(number, _)| number.is_multiple_of(*every)) {
                    let values: Vec<String> = frame.iter().map(f32::to_string).collect();
                    writeln!(out, "{name} {}", values.join(" "))?;
                }
            }
        }
        self.held.drain(..count);
        self.frames_taken += (count / width) as u64;
        Ok(())
    }

    /// Whether it prints for a reader who has left.
    pub fn is_unread(&self) -> bool {
        matches!(&self.target, Target::Terminal { out, .. } if out.get_ref().is_closed())
    }

    pub fn finish(self) -> Result<()> {
        match self.target {
            Target::File(output) => output.finish().map(drop),
            Target::Terminal { mut out, .. } => Ok(out.flush()?),
        }
    }
}
