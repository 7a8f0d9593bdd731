//! The text that is being edited. It plays once it has no fault, and is kept until then.

use super::unfinished;
use crate::SLOT;
use std::time::{Duration, Instant};
use windharp_core::patch::{Edit, Fault, Graph, Node, Port, Presets, Scope, Setting};
use windharp_files::patch::{explain, prune, split};
use windharp_kit::editor::Controls;
use windharp_kit::{Document, is_same_allocation};

/// Typing is left alone until it pauses for this long.
const TYPING_PAUSE: Duration = Duration::from_millis(400);
/// A patch that is slow to compile rests this many times as long before the next try.
const REST_RATIO: u32 = 3;
/// A patch that is stored faster than this is stored with every letter, and not only at a pause.
const UNNOTICED: Duration = Duration::from_millis(30);

#[derive(Clone, Default)]
pub(super) struct Draft {
    /// The commands, without the sounds.
    pub script: String,
    /// That of the last script that could be read.
    pub graph: Graph,
    pub fault: Option<Fault>,
    pub notices: Vec<Fault>,
    /// Those of the last script that had no fault.
    presets: Presets,
    /// The document that the script was taken from, or last went into.
    stored: Option<Document>,
    /// The last script that had no fault.
    playing: String,
    sounds: String,
    is_drawn: bool,
    has_new_typing: bool,
    /// When the changes so far are to be compiled.
    due: Option<Instant>,
    /// How long the last storing took.
    effort: Duration,
    rests_until: Option<Instant>,
    drops_sounds: bool,
}

impl Draft {
    /// Takes a document that something else has changed, and tells whether the graph may be new.
    pub fn follow(&mut self, controls: &Controls) -> bool {
        let document = controls.document(SLOT);
        if self.stored.as_ref().is_some_and(|stored| is_same_allocation(stored, &document)) {
            return false;
        }
        let (script, sounds) = split(crate::text(controls.plugin(), &document));
        let (playing, unfinished) = unfinished::detach(script);
        self.playing = playing.to_owned();
        self.sounds = sounds.to_owned();
        // The graph that plays stands in for text that cannot be read.
        self.script = self.playing.clone();
        self.read();
        if let Some(unfinished) = unfinished {
            self.script = unfinished;
            self.read();
        }
        // The editor may have closed before good text had its turn.
        let is_ready = self.check(controls) && self.script != self.playing;
        self.due = is_ready.then(Instant::now);
        self.stored = Some(document);
        true
    }

    /// Returns to the script that is playing.
    pub fn revert(&mut self) {
        self.script.clone_from(&self.playing);
        self.read();
        self.schedule();
    }

    /// Whether the graph is that of the script, and so can be edited.
    pub fn is_drawn(&self) -> bool {
        self.is_drawn
    }

    /// The script with its sounds.
    pub fn document(&self) -> String {
        self.with_sounds(&self.script)
    }

    /// The script that is playing, with any unfinished one and the sounds of both.
    pub fn playable_document(&self) -> String {
        self.with_sounds(&unfinished::attach(&self.playing, &self.script))
    }

    /// A constant as it is written, with its unit.
    pub fn written(&self, setting: &Setting) -> String {
        let text = self
            .script
            .get(setting.place.range())
            .filter(|text| self.is_drawn && !text.contains('\n'));
        text.map_or_else(|| setting.value.to_string(), str::to_owned)
    }

    /// A unit's ports, with the defaults of the preset that it plays.
    pub fn ports(&self, scope: &Scope, node: &Node) -> Vec<(String, Port)> {
        let preset =
            node.preset().and_then(|(kind, name, _)| self.presets.get(&(kind, name.to_owned())));
        let own = |port: Port| preset.map_or(port, |preset| port.with_preset(preset));
        self.graph.ports(scope, node).into_iter().map(|(name, port)| (name, own(port))).collect()
    }

    pub fn note_typing(&mut self) {
        // The places of old faults no longer fit the text.
        self.fault = None;
        self.is_drawn = false;
        self.due = Some(Instant::now() + TYPING_PAUSE);
        self.notices.clear();
        self.has_new_typing = true;
    }

    /// Makes a change in the graph, unless it would leave text that cannot be read.
    pub fn edit(&mut self, scope: usize, edit: &Edit) -> Result<(), Fault> {
        if self.is_drawn {
            let script = self.graph.edited(&self.script, scope, edit);
            (self.graph, self.script) = (Graph::parse(&script)?, script);
            self.schedule();
            self.drops_sounds |= matches!(edit, Edit::Delete(_));
        }
        Ok(())
    }

    /// The same for a change that has to be made whatever else it breaks.
    pub fn force(&mut self, scope: usize, edit: &Edit) {
        if self.edit(scope, edit).is_err() {
            self.script = self.graph.edited(&self.script, scope, edit);
            self.read();
            self.schedule();
        }
    }

    /// Takes a rearranged script, unless that would stop a patch that plays.
    pub fn rewrite(&mut self, script: String, controls: &Controls) -> Result<(), Fault> {
        let graph = Graph::parse(&script)?;
        let plan = |script| crate::plan(&self.with_sounds(script), controls.rate_hz());
        if let Some(fault) = plan(&script).err().filter(|_| plan(&self.script).is_ok()) {
            return Err(fault);
        }
        if self.is_drawn {
            (self.graph, self.script) = (graph, script);
            self.schedule();
        }
        Ok(())
    }

    /// Stores the script, and has it play if it is due and has no fault.
    pub fn commit(&mut self, controls: &mut Controls, context: &egui::Context) {
        let (Some(due), start) = (self.due, Instant::now()) else { return };
        if start < due {
            if std::mem::take(&mut self.has_new_typing) && self.effort < UNNOTICED {
                self.store(controls);
            }
            controls.linger((due - start).as_secs_f64() + 0.1);
            return context.request_repaint_after(due - start);
        }
        self.due = None;
        self.read();
        if self.check(controls) {
            self.playing.clone_from(&self.script);
            if std::mem::take(&mut self.drops_sounds) {
                self.sounds = split(&prune(&self.document())).1.to_owned();
            }
        }
        self.store(controls);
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

    fn schedule(&mut self) {
        self.due = Some(self.rests_until.unwrap_or_else(Instant::now));
    }

    fn with_sounds(&self, script: &str) -> String {
        let end = if self.sounds.is_empty() || script.ends_with('\n') { "" } else { "\n" };
        [script, end, &self.sounds].concat()
    }

    fn store(&mut self, controls: &mut Controls) {
        let start = Instant::now();
        match controls.set_document(SLOT, Some(self.playable_document().into())) {
            Ok(()) => self.stored = Some(controls.document(SLOT)),
            Err(error) => controls.report(&error),
        }
        self.effort = start.elapsed();
    }

    fn read(&mut self) {
        self.fault = Graph::parse(&self.script).map(|graph| self.graph = graph).err();
        self.is_drawn = self.fault.is_none();
        self.notices.clear();
    }

    /// Whether the script that has just been read can play.
    fn check(&mut self, controls: &Controls) -> bool {
        if !self.is_drawn {
            return false;
        }
        (self.notices, self.fault) = match crate::plan(&self.document(), controls.rate_hz()) {
            Ok((_, plan)) => {
                self.presets = plan.presets;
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
