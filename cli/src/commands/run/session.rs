//! One script or conversation: its commands so far, and the patch that they have built.

use super::job::Job;
use super::process;
use crate::console::{Out, say};
use crate::warn;
use anyhow::{Error, Result, anyhow};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;
use windharp_core::patch::{
    Environment, Fault, Graph, Interpreter, Place, Plan, Program, Request, statements,
};
use windharp_files::patch::{self, snippet};
use windharp_patch::presets;

pub(super) struct Session {
    /// Paths are relative to it, and errors name it.
    script: PathBuf,
    force: bool,
    text: String,
    pub interpreter: Interpreter,
    /// Where the last `run` stopped at its `runtime`.
    paused: Option<(Plan, Program, u32)>,
    has_run: bool,
}

impl Session {
    pub fn new(script: PathBuf, force: bool) -> Self {
        let (text, interpreter) = Default::default();
        Self { script, force, text, interpreter, paused: None, has_run: false }
    }

    /// A slip anywhere in the script is found before any of it runs.
    pub fn run_script(mut self, text: &str) -> Result<()> {
        let graph = Graph::parse(patch::split(text).0);
        let graph = graph
            .map_err(|fault| anyhow!(snippet(&fault, text, &self.script.to_string_lossy())))?;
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
        let plan = plan.map_err(|fault| self.error(&fault))?;
        for notice in &plan.notices {
            say(format!("notice: {}", self.error(notice)));
        }
        let job = Job::new(graph, &plan, rate_hz, &self.script, self.force, place);
        let job = job.map_err(|fault| self.error(&fault))?;

        let paused = self.paused.take().filter(|paused| paused.2 == rate_hz);
        let mut program = Program::new(&plan, paused.as_ref().map(|paused| &paused.0));
        if let Some((_, mut before, _)) = paused
            && before.adopt(&mut program)
        {
            program = before;
        }
        process::run(&job, &mut program)?;
        self.paused = graph.runtime_s.map(|_| (plan, program, rate_hz));
        Ok(())
    }
}
