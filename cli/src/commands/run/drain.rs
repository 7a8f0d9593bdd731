//! The `write` and `print` units at work.

use super::job::{Job, kind};
use crate::console::Out;
use crate::output::{self, Output};
use crate::warn;
use anyhow::Result;
use std::collections::HashMap;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use windharp_core::patch::Sink;
use windharp_files::audio::{Encoding, Format, Kind};

/// The most samples that are kept in memory for one file, which is 400 MB.
const MOST_KEPT: usize = 100_000_000;

/// What has been written to each file since the last start, for the next run to go on from.
pub(super) type Tapes = HashMap<PathBuf, Tape>;

/// The samples of one file. Each run leaves a whole file, so the next writes them again.
pub(super) struct Tape {
    channels: usize,
    /// None once there are too many.
    samples: Option<Vec<f32>>,
}

impl Tape {
    /// Why it cannot go on with so many channels.
    pub fn objection(&self, channels: usize) -> Option<&'static str> {
        match &self.samples {
            None => Some("it is too long"),
            Some(_) => (channels != self.channels).then_some("its channels have changed"),
        }
    }
}

/// A file that is begun at the first sample which its depth cannot hold, so that it gets dither
/// only if it needs any.
struct File {
    path: PathBuf,
    kind: Kind,
    format: Format,
    frames: Option<u64>,
    waiting: Vec<f32>,
    output: Option<Output>,
}

impl File {
    fn write(&mut self, samples: &[f32]) -> Result<()> {
        if let Some(output) = &mut self.output {
            return output.write(samples);
        }
        self.waiting.extend(samples);
        let bytes = self.kind.nearest_encoding(self.format.encoding).bytes();
        let steps = (8.0 * bytes as f32 - 1.0).exp2();
        let fit = bytes <= 2 && samples.iter().all(|sample| (sample * steps).fract() == 0.0);
        if !fit || self.waiting.len() > MOST_KEPT {
            self.output = Some(self.begin(fit)?);
        }
        Ok(())
    }

    fn begin(&mut self, is_exact: bool) -> Result<Output> {
        let Self { path, kind, frames, .. } = self;
        let format =
            Format { encoding: Some(kind.nearest_encoding(self.format.encoding)), ..self.format };
        let target = output::Target { kind: Some(*kind), ..output::Target::new(path) };
        let mut output = Output::start(target, format, None, is_exact, *frames)?;
        output.write(&std::mem::take(&mut self.waiting)).map(|()| output)
    }

    fn finish(mut self) -> Result<()> {
        self.output.take().map_or_else(|| self.begin(true), Ok)?.finish().map(drop)
    }
}

enum Target {
    File(Box<File>, Option<Tape>),
    Terminal { name: String, every: u64, out: BufWriter<Out> },
}

/// One sink at work. It holds quiet frames back until more sound shows that they are no tail.
pub(super) struct Drain {
    target: Target,
    pub channels: Range<usize>,
    held: Vec<f32>,
    frames_taken: u64,
    awaits_sound: bool,
    /// What to say if it takes only silence.
    silence_warning: Option<String>,
}

impl Drain {
    /// A file goes on from its tape among `tapes`, and `keeps` one for the next run.
    pub fn new(
        job: &Job,
        sink: &Sink,
        path: Option<&Path>,
        tapes: &Tapes,
        keeps: bool,
    ) -> Result<Self> {
        let earlier = path.and_then(|path| tapes.get(path)?.samples.as_deref()).unwrap_or_default();
        let target = match path {
            Some(path) => {
                let depths = [("8", Encoding::S8), ("16", Encoding::S16), ("24", Encoding::S24)];
                let depth = depths.iter().find(|depth| depth.0 == sink.text("bits"));
                let encoding = Some(depth.map_or(Encoding::F32, |depth| depth.1));
                let channels = sink.channels.len();
                let mut file = File {
                    path: path.to_owned(),
                    kind: kind(sink, path)?,
                    format: Format { rate_hz: job.rate_hz, channels, encoding },
                    frames: job.frames.map(|frames| frames + (earlier.len() / channels) as u64),
                    waiting: Vec::new(),
                    output: None,
                };
                file.write(earlier)?;
                Target::File(
                    file.into(),
                    keeps.then(|| Tape { channels, samples: Some(earlier.to_vec()) }),
                )
            }
            None => {
                let (name, every) = (sink.name.clone(), sink.text("every").parse()?);
                Target::Terminal { name, every, out: BufWriter::new(Out::default()) }
            }
        };
        let cause = match (sink.is_fed, job.lacks_notes) {
            (false, _) => ", as nothing is linked to it",
            (true, true) => "; an instrument needs notes, as in: at 0 note C4",
            (true, false) => "",
        };
        let can_be_silent = !earlier.is_empty() || (path.is_none() && sink.is_fed);
        Ok(Self {
            target,
            channels: sink.channels.clone(),
            held: Vec::new(),
            frames_taken: 0,
            awaits_sound: sink.follows_vox && earlier.is_empty(),
            silence_warning: (!can_be_silent)
                .then(|| format!("{} got only silence{cause}", sink.name)),
        })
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
        self.silence_warning.take_if(|_| due.iter().any(|sample| *sample != 0.0));
        match &mut self.target {
            Target::File(file, tape) => {
                file.write(due)?;
                if let Some(Tape { samples, .. }) = tape {
                    samples.take_if(|samples| samples.len() > MOST_KEPT);
                    samples.iter_mut().for_each(|samples| samples.extend(due));
                }
            }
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

    pub fn finish(self, tapes: &mut Tapes) -> Result<()> {
        self.silence_warning.into_iter().for_each(warn);
        match self.target {
            Target::File(file, tape) => {
                tapes.extend(tape.map(|tape| (file.path.clone(), tape)));
                file.finish()
            }
            Target::Terminal { mut out, .. } => Ok(out.flush()?),
        }
    }
}
