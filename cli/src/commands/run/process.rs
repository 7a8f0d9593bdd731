//! The `run` command: playing a program into its files until it has died away.

use crate::output::Output;
use crate::warn;
use anyhow::{Result, bail};
use std::io::{BufWriter, Stdout, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use windharp_core::patch::{Fault, Graph, Place, Plan, Program, Scope, Sink};
use windharp_files::audio::{Container, Encoding, Format};
use windharp_files::patch::beside;

const BLOCK_FRAMES: usize = 1024;
/// Sound under this (-100 dBFS) has died away.
const QUIET: f32 = 1e-5;
/// Quiet counts only once it has lasted this much longer than every delay.
const QUIET_S: f32 = 0.25;
const LONGEST_TAIL_S: u64 = 120;

/// A run that has been checked, and has not yet touched a file.
pub(super) struct Job {
    /// Each sink, with its file unless it prints.
    sinks: Vec<(Sink, Option<PathBuf>)>,
    channels: usize,
    rate_hz: u32,
    frames: Option<u64>,
}

impl Job {
    pub fn new(
        graph: &Graph,
        plan: &Plan,
        rate_hz: u32,
        script: &Path,
        force: bool,
        at: Place,
    ) -> Result<Self, Fault> {
        let mut nodes = graph.scopes.iter().flat_map(|scope| &scope.nodes);
        let reads = nodes.clone().any(|node| node.is("read"));
        let is_retriggered = |scope: &Scope| {
            let triggered = scope.links.iter().filter(|link| link.to.port == "trigger");
            triggered
                .filter_map(|link| scope.find(&link.to.unit))
                .any(|unit| scope.nodes[unit].is("read"))
        };
        let loops = graph.scopes.iter().any(is_retriggered)
            || nodes.any(|node| node.is("read") && node.text("loop") == Some("yes"));
        if plan.sinks.is_empty() {
            let cause =
                "there is no write or print unit; `windharp render patch` plays input and output";
            return Err(Fault::new(at, cause));
        } else if graph.runtime_s.is_none() && (loops || (!reads && plan.is_endless())) {
            return Err(Fault::new(
                at,
                "this patch never ends by itself; give it a length, as in: set runtime 5",
            ));
        }
        let mut sinks: Vec<(Sink, Option<PathBuf>)> = Vec::new();
        for sink in &plan.sinks {
            let path = (sink.of == "write").then(|| beside(script, sink.text("file")));
            let complaint = path.as_ref().and_then(|file| match Container::for_path(file) {
                _ if sink.text("file").is_empty() => {
                    Some(format!("{} needs a file, as in file=\"out.wav\"", sink.name))
                }
                Err(error) => Some(error.to_string()),
                _ if sinks.iter().any(|other| other.1 == path) => {
                    Some(format!("{} is written twice", file.display()))
                }
                _ if file.exists() && !force && sink.text("overwrite") != "yes" => {
                    Some(format!("{} exists; overwrite=yes or --force replaces it", file.display()))
                }
                Ok(_) => None,
            });
            complaint.map_or(Ok(()), |cause| Err(Fault::new(sink.place, cause)))?;
            sinks.push((sink.clone(), path));
        }
        let frames =
            graph.runtime_s.map(|time_s| (f64::from(time_s) * f64::from(rate_hz)).round() as u64);
        Ok(Self { sinks, channels: plan.channels(), rate_hz, frames })
    }
}

enum Target {
    File(Output),
    Terminal { name: String, every: u64, out: BufWriter<Stdout> },
}

/// One sink at work. It holds quiet frames back until more sound shows that they are no tail.
struct Drain {
    target: Target,
    channels: Range<usize>,
    held: Vec<f32>,
    frames_taken: u64,
    awaits_sound: bool,
}

impl Drain {
    fn new(job: &Job, sink: &Sink, path: Option<&Path>, frames: Option<u64>) -> Result<Self> {
        let target = match path {
            Some(path) => {
                let depths = [("8", Encoding::S8), ("16", Encoding::S16), ("24", Encoding::S24)];
                let depth = depths.iter().find(|depth| depth.0 == sink.text("bits"));
                let encoding = Some(depth.map_or(Encoding::F32, |depth| depth.1));
                let format =
                    Format { rate_hz: job.rate_hz, channels: sink.channels.len(), encoding };
                Target::File(Output::create(path, format, None, false, frames)?)
            }
            None => {
                let (name, every) = (sink.name.clone(), sink.text("every").parse()?);
                Target::Terminal { name, every, out: BufWriter::new(std::io::stdout()) }
            }
        };
        let (channels, awaits_sound) = (sink.channels.clone(), sink.follows_vox);
        Ok(Self { target, channels, held: Vec::new(), frames_taken: 0, awaits_sound })
    }

    /// Takes a block, and passes on all that lies before frame `end`.
    fn take(&mut self, block: &[&mut [f32]], end: u64) -> Result<()> {
        let (own, width) = (&block[self.channels.clone()], self.channels.len());
        self.held.extend(
            (0..block[0].len()).flat_map(|frame| own.iter().map(move |channel| channel[frame])),
        );
        let count = ((end - self.frames_taken) as usize * width).min(self.held.len());
        let mut due = &self.held[..count];
        if self.awaits_sound {
            due = &due
                [due.iter().position(|sample| *sample != 0.0).unwrap_or(count) / width * width..];
            self.awaits_sound = due.is_empty();
        }
        match &mut self.target {
            Target::File(output) => output.write(due)?,
            Target::Terminal { name, every, out } => {
                let frames = (self.frames_taken..).zip(due.chunks(width));
                for (_, frame) in frames.filter(|(number, _)| number.is_multiple_of(*every)) {
                    writeln!(
                        out,
                        "{name} {}",
                        frame.iter().map(f32::to_string).collect::<Vec<_>>().join(" ")
                    )?;
                }
            }
        }
        self.held.drain(..count);
        self.frames_taken += (count / width) as u64;
        Ok(())
    }

    fn finish(self) -> Result<()> {
        match self.target {
            Target::File(output) => output.finish().map(drop),
            Target::Terminal { mut out, .. } => Ok(out.flush()?),
        }
    }
}

pub(super) fn run(job: &Job, program: &mut Program) -> Result<()> {
    let drains =
        job.sinks.iter().map(|(sink, path)| Drain::new(job, sink, path.as_deref(), job.frames));
    let mut drains = drains.collect::<Result<Vec<Drain>>>()?;
    let mut buffers = vec![[0.0; BLOCK_FRAMES]; job.channels];
    let to_frames = |time_s: f32| (f64::from(time_s) * f64::from(job.rate_hz)).round() as u64;
    let (mut done, mut read_until, mut loud_until) = (0_u64, 0_u64, 0);
    loop {
        // The first frame starts the readers, which can then say how long they will be.
        let most = if done == 0 { 1 } else { BLOCK_FRAMES as u64 };
        let frames = job.frames.map_or(most, |all| most.min(all - done));
        let mut block: Vec<&mut [f32]> =
            buffers.iter_mut().map(|buffer| &mut buffer[..frames as usize]).collect();
        program.process(&[], &[], &mut block);
        for channel in drains.iter().flat_map(|drain| &block[drain.channels.clone()]) {
            if channel.iter().any(|sample| !sample.is_finite()) {
                let time_s = done as f64 / f64::from(job.rate_hz);
                bail!(
                    "the sound grew without bound after {time_s:.2} s; a loop or a filter has too much gain"
                );
            }
            let last = channel.iter().rposition(|sample| sample.abs() > QUIET);
            loud_until = loud_until.max(last.map_or(0, |last| done + last as u64 + 1));
        }
        done += frames;
        let reading_s = program.reading_s();
        if reading_s > 0.0 && reading_s.is_finite() && done < 86_400 * u64::from(job.rate_hz) {
            read_until = done + to_frames(reading_s);
        }
        let end = if job.frames.is_some() { done } else { loud_until.max(read_until).min(done) };
        drains.iter_mut().try_for_each(|drain| drain.take(&block, end.max(drain.frames_taken)))?;
        let has_died = done
            > loud_until.max(read_until).saturating_add(to_frames(program.pending_s() + QUIET_S));
        let is_overlong = done
            > read_until
                + LONGEST_TAIL_S * u64::from(job.rate_hz)
                + to_frames(program.pending_s().min(3600.0));
        if job.frames.map_or(has_died, |all| done == all) {
            break;
        } else if job.frames.is_none() && is_overlong {
            warn(format!(
                "the sound was cut {LONGEST_TAIL_S} s after its sources; \"set runtime\" gives it a length"
            ));
            break;
        }
    }
    drains.into_iter().try_for_each(Drain::finish)
}
