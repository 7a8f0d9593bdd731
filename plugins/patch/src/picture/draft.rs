//! The text that is being edited. It reaches the engine once it has no fault.

use crate::SLOT;
use std::time::{Duration, Instant};
use windharp_core::patch::{Edit, Fault, Graph, Setting};
use windharp_files::patch::{explain, prune, split};
use windharp_kit::Document;
use windharp_kit::editor::Controls;

/// Typing is left alone until it pauses for this long.
const TYPING_PAUSE: Duration = Duration::from_millis(400);
/// A patch that is slow to compile rests this many times as long before the next try.
const REST_RATIO: u32 = 3;

#[derive(Default)]
pub(super) struct Draft {
    /// The commands, without the sounds.
    pub script: String,
    /// That of the last script that could be read.
    pub graph: Graph,
    pub fault: Option<Fault>,
    pub notices: Vec<Fault>,
    /// The document that the script was taken from, or last became.
    playing: Option<Document>,
    sounds: String,
    is_drawn: bool,
    /// When the changes so far are to be compiled.
    due: Option<Instant>,
    rests_until: Option<Instant>,
    drops_sounds: bool,
}

impl Draft {
    /// Takes a document that something else has changed, and tells whether the graph may be new.
    pub fn follow(&mut self, controls: &Controls) -> bool {
        let document = controls.document(SLOT);
        let address = |document: &Document| document.as_ref().map(|text| text.as_ptr());
        if self.playing.as_ref().is_some_and(|playing| address(playing) == address(&document)) {
            return false;
        }
        let text = crate::text(controls.plugin(), &document);
        let (script, sounds) = split(text);
        (self.script, self.sounds, self.due) = (script.to_owned(), sounds.to_owned(), None);
        self.read();
        self.check(text, controls);
        self.playing = Some(document);
        true
    }

    /// Drops what has not reached the engine.
    pub fn revert(&mut self) {
        (self.playing, self.due) = (None, None);
    }

    /// Whether the graph is that of the script, and so can be edited.
    pub fn is_drawn(&self) -> bool {
        self.is_drawn
    }

    /// The script with its sounds.
    pub fn document(&self) -> String {
        let end = if self.sounds.is_empty() || self.script.ends_with('\n') { "" } else { "\n" };
        [&self.script, end, &self.sounds].concat()
    }

    /// A constant as it is written, with its unit.
    pub fn written(&self, setting: &Setting) -> String {
        let text = self
            .script
            .get(setting.place.range())
            .filter(|text| self.is_drawn && !text.contains('\n'));
        text.map_or_else(|| setting.value.to_string(), str::to_owned)
    }

    pub fn note_typing(&mut self) {
        // The places of old faults no longer fit the text.
        (self.fault, self.is_drawn, self.due) = (None, false, Some(Instant::now() + TYPING_PAUSE));
        self.notices.clear();
    }

    /// Makes a change in the graph, unless it would leave text that cannot be read.
    pub fn edit(&mut self, scope: usize, edit: &Edit) -> Result<(), Fault> {
        if self.is_drawn {
            let script = self.graph.edited(&self.script, scope, edit);
            match Graph::parse(&script) {
                Ok(graph) => (self.script, self.graph) = (script, graph),
                Err(fault) => return Err(fault),
            }
            self.due = Some(self.rests_until.unwrap_or_else(Instant::now));
            self.drops_sounds |= matches!(edit, Edit::Delete(_));
        }
        Ok(())
    }

    /// The same for a change that has to be made whatever else it breaks.
    pub fn force(&mut self, scope: usize, edit: &Edit) {
        if self.edit(scope, edit).is_err() {
            self.script = self.graph.edited(&self.script, scope, edit);
            self.read();
        }
    }

    /// Hands the script to the engine, if it is due and has no fault.
    pub fn commit(&mut self, controls: &mut Controls, context: &egui::Context) {
        let (Some(due), start) = (self.due, Instant::now()) else { return };
        if start < due {
            controls.linger((due - start).as_secs_f64() + 0.1);
            return context.request_repaint_after(due - start);
        }
        self.due = None;
        self.read();
        let document = if std::mem::take(&mut self.drops_sounds) {
            prune(&self.document())
        } else {
            self.document()
        };
        if self.is_drawn && self.check(&document, controls) {
            self.sounds = split(&document).1.to_owned();
            match controls.set_document(SLOT, Some(document.into())) {
                Ok(()) => self.playing = Some(controls.document(SLOT)),
                Err(error) => controls.report(&error),
            }
        }
        self.rests_until = Some(Instant::now() + REST_RATIO * start.elapsed());
        context.request_repaint();
    }

    /// The error or the first notice, and whether it is an error.
    pub fn message(&self) -> Option<(String, bool)> {
        let fault = self.fault.as_ref().or(self.notices.first())?;
        Some((
            format!("Line {}: {}", fault.place.line_and_column(&self.script).0, explain(fault)),
            self.fault.is_some(),
        ))
    }

    fn read(&mut self) {
        self.fault = Graph::parse(&self.script).map(|graph| self.graph = graph).err();
        self.is_drawn = self.fault.is_none();
    }

    fn check(&mut self, document: &str, controls: &Controls) -> bool {
        (self.notices, self.fault) = match crate::plan(document, controls.rate_hz()) {
            Ok((_, plan)) => {
                let idle = plan.sinks.iter().map(|sink| {
                    Fault::new(sink.place, format!("{} does nothing in a plugin", sink.of))
                });
                (idle.chain(plan.notices).collect(), None)
            }
            Err(fault) => (Vec::new(), Some(fault)),
        };
        self.fault.is_none()
    }
}
