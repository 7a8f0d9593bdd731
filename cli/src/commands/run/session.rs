//! One script or conversation: its commands so far, and the patch that they have built.

use super::drain::Tapes;
use super::job::{Destination, Job};
use super::process;
use crate::console::{Out, say};
use crate::warn;
use anyhow::{Error, Result, anyhow};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;
use windharp_core::patch::{
    Environment, Fault, Graph, Happening, Interpreter, Place, Plan, Program, Request, statements,
    tokens,
};
use windharp_files::midi::Song;
use windharp_files::patch::{self, snippet};
use windharp_patch::{presets, song};

pub(super) struct Session {
    /// Paths are relative to it, and errors name it.
    script: PathBuf,
    force: bool,
    text: String,
    pub interpreter: Interpreter,
    /// Where the last `run` stopped at its `runtime`.
    paused: Option<Paused>,
    has_run: bool,
    /// Where a script's last `run` starts. At a prompt there may always be another.
    last_run: usize,
}

struct Paused {
    plan: Plan,
    program: Program,
    rate_hz: u32,
    tapes: Tapes,
}

impl Session {
    pub fn new(script: PathBuf, force: bool) -> Self {
        Self {
            script,
            force,
            text: String::new(),
            interpreter: Interpreter::default(),
            paused: None,
            has_run: false,
            last_run: usize::MAX,
        }
    }

    /// A slip anywhere in the script is found before any of it runs.
    pub fn run_script(mut self, text: &str) -> Result<()> {
        let graph = Graph::parse(patch::split(text).0);
        let graph = graph
            .map_err(|fault| anyhow!(snippet(&fault, text, &self.script.to_string_lossy())))?;
        let runs =
            tokens(patch::split(text).0, 0).filter(|word| word.text.eq_ignore_ascii_case("run"));
        self.last_run = runs.last().map_or(0, |word| word.place.start);
        _ = self.take(text)?;
        if !self.has_run && graph.scopes[0].nodes.iter().any(|node| node.is("write")) {
            warn("the script has no \"run\", so nothing was written");
        }
        Ok(())
    }

    /// Carries out more commands, up to the first that fails or quits.
    pub fn take(&mut self, more: &str) -> Result<ControlFlow<()>> {
        let start = self.text.len();
        self.text.extend([more, "\n"]);
        let script = patch::split(&self.text).0.to_owned();
        for statement in
            statements(&script, start.min(script.len())).map_err(|fault| self.error(&fault))?
        {
            match self.interpreter.execute(&statement).map_err(|fault| self.error(&fault))? {
                Some(Request::Print(text)) => Out::default().write_all(text.as_bytes())?,
                Some(Request::Run) => self.run(statement.place())?,
                Some(Request::Reset) => self.paused = None,
                Some(Request::Save(name)) => self.save(&name, statement.place())?,
                Some(Request::Quit) => return Ok(ControlFlow::Break(())),
                None => {}
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn error(&self, fault: &Fault) -> Error {
        anyhow!(snippet(fault, &self.text, &self.script.to_string_lossy()))
    }

    fn save(&self, name: &str, place: Place) -> Result<()> {
        let path = patch::beside(&self.script, name);
        if path.exists() && !self.force {
            return Err(self.error(&Fault::new(
                place,
                format!("{} exists; --force replaces it", path.display()),
            )));
        }
        let held_sounds = patch::split(&self.text).1;
        let document = patch::prune(&format!("{}{held_sounds}", self.interpreter.graph()));
        Ok(windharp_files::write_whole(&path, document.as_bytes())?)
    }

    /// A MIDI file, from the text or from beside it.
    fn song(&self, name: &str) -> windharp_files::Result<Vec<(f64, Happening)>> {
        let (song, oddities) = match patch::held_song(&self.text, name)? {
            Some(bytes) => Song::parse_with_oddities(&bytes)?,
            None => Song::read_with_oddities(&patch::beside(&self.script, name))?,
        };
        oddities.iter().for_each(|oddity| warn(format!("{name}: {oddity}")));
        Ok(song::happenings(&song))
    }

    fn run(&mut self, place: Place) -> Result<()> {
        self.has_run = true;
        let graph = self.interpreter.graph();
        let loaded = patch::load_sounds(&self.text, graph, &self.script);
        let (sounds, rate_hz) = loaded.map_err(|fault| self.error(&fault))?;
        let environment = Environment { sounds, ..Environment::stereo(rate_hz as f32) };
        let plan = Plan::with_presets(
            graph,
            &environment,
            &presets::finder(&self.text, Some(&self.script)),
        );
        let mut plan = plan.map_err(|fault| self.error(&fault))?;
        plan.add_score(graph, &|name| self.song(name)).map_err(|fault| self.error(&fault))?;
        for notice in &plan.notices {
            say(format!("notice: {}", self.error(notice)));
        }
        let (goes_on, none) = (|paused: &Paused| paused.rate_hz == rate_hz, Tapes::new());
        let tapes =
            self.paused.as_ref().filter(|it| goes_on(it)).map_or(&none, |paused| &paused.tapes);
        let destination = Destination { script: &self.script, force: self.force, tapes };
        let job = Job::new(graph, &plan, rate_hz, &destination, place);
        let job = job.map_err(|fault| self.error(&fault))?;

        let paused = self.paused.take().filter(goes_on);
        let mut program = Program::new(&plan, paused.as_ref().map(|paused| &paused.plan));
        let mut tapes = Tapes::new();
        match paused {
            Some(mut before) => {
                program.cue(before.program.score_frame());
                if before.program.adopt(&mut program) {
                    program = before.program;
                }
                tapes = before.tapes;
            }
            None => program.begin_score(),
        }
        let may_go_on = graph.runtime_s.is_some() && place.start < self.last_run;
        process::run(&job, &mut program, &mut tapes, may_go_on)?;
        self.paused = may_go_on.then_some(Paused { plan, program, rate_hz, tapes });
        Ok(())
    }
}
