//! What a `run` will write, and the reasons to refuse one.

use super::drain::Tapes;
use crate::console::say;
use crate::output::resolved;
use std::path::{Path, PathBuf};
use windharp_core::patch::{Fault, Graph, Place, Plan, Scope, Sink};
use windharp_files::audio::Kind;
use windharp_files::patch::beside;

/// A run that has been checked, and has not yet touched a file.
pub(super) struct Job {
    /// Each sink, with its file unless it prints.
    pub sinks: Vec<(Sink, Option<PathBuf>)>,
    pub channels: usize,
    pub rate_hz: u32,
    /// None for a run that ends when its sound does.
    pub frames: Option<u64>,
    /// When the score ends, counted from the first run.
    pub score_frames: u64,
    /// No silence ends it before its envelopes have run.
    pub envelopes_s: f32,
    /// Whether it has an instrument and plays no note.
    pub lacks_notes: bool,
}

/// Where a run writes, and what it may do to files that exist.
pub(super) struct Destination<'a> {
    pub script: &'a Path,
    pub force: bool,
    /// What earlier runs wrote, which this one goes on from.
    pub tapes: &'a Tapes,
}

impl Job {
    pub fn new(
        graph: &Graph,
        plan: &Plan,
        rate_hz: u32,
        destination: &Destination,
        at: Place,
    ) -> Result<Self, Fault> {
        let score = plan.score();
        if plan.sinks.is_empty() {
            let cause =
                "there is no write or print unit; `windharp render patch` plays input and output";
            return Err(Fault::new(at, cause));
        }
        let is_endless = graph.runtime_s.is_none() && never_ends(graph, plan);
        if is_endless && score.frames() == 0 {
            let cause = "this patch never ends by itself; give it a length, as in: set runtime 5";
            return Err(Fault::new(at, cause));
        }
        let frames =
            graph.runtime_s.map(|time_s| (f64::from(time_s) * f64::from(rate_hz)).round() as u64);
        if is_endless {
            say("notice: this patch never ends by itself, so it stops with its score");
        }
        let frames = frames.or(is_endless.then_some(score.frames()));
        let mut job = Self {
            sinks: Vec::new(),
            channels: plan.channels(),
            rate_hz,
            frames,
            envelopes_s: plan.ends_after_s().unwrap_or(0.0),
            lacks_notes: plan.awaits_notes() && !score.has_notes(),
            score_frames: score.frames(),
        };
        for sink in &plan.sinks {
            let path = (sink.of == "write").then(|| beside(destination.script, sink.text("file")));
            if let Some(cause) =
                path.as_deref().and_then(|path| job.objection(sink, path, destination))
            {
                return Err(Fault::new(sink.place, cause));
            }
            job.sinks.push((sink.clone(), path));
        }
        Ok(job)
    }

    /// Why `sink` may not write to `path`.
    fn objection(&self, sink: &Sink, path: &Path, destination: &Destination) -> Option<String> {
        let mut others = self.sinks.iter().filter_map(|(_, path)| path.as_deref());
        let tape = destination.tapes.get(path);
        if sink.text("file").is_empty() {
            Some(format!("{} needs a file, as in file=\"out.wav\"", sink.name))
        } else if let Err(error) = kind(sink, path) {
            Some(error.to_string())
        } else if others.any(|other| resolved(other) == resolved(path)) {
            Some(format!("{} is written twice", path.display()))
        } else if let Some(tape) = tape {
            let cause = tape.objection(sink.channels.len())?;
            Some(format!(
                "{} cannot be continued, as {cause}; reset starts it afresh",
                path.display()
            ))
        } else if path.exists() && !destination.force && sink.text("overwrite") != "yes" {
            Some(format!("{} exists; overwrite=yes or --force replaces it", path.display()))
        } else {
            None
        }
    }
}

/// The format that a file's name asks for, or else its writer's own.
pub(super) fn kind(sink: &Sink, path: &Path) -> windharp_files::Result<Kind> {
    let own = Kind::named_by(&Path::new("own").with_extension(sink.text("format")));
    Kind::named_by(path).or(own).map_or_else(|| Kind::for_path(path), Ok)
}

/// Sound files set the length of a patch that reads any, whatever oscillators it has.
fn never_ends(graph: &Graph, plan: &Plan) -> bool {
    let nodes = graph.scopes.iter().flat_map(|scope| &scope.nodes);
    let mut readers = nodes.filter(|node| node.is("read")).peekable();
    if readers.peek().is_none() {
        return plan.ends_after_s().is_none();
    }
    let retriggers = |scope: &Scope| {
        let triggers = scope.links.iter().filter(|link| link.to.port == "trigger");
        triggers.filter_map(|link| scope.node(&link.to.unit)).any(|node| node.is("read"))
    };
    readers.any(|node| node.text("loop") == Some("yes")) || graph.scopes.iter().any(retriggers)
}
