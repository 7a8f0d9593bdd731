//! Commands typed at a terminal, with history and completion.

use super::session::Session;
use crate::console::{Out, say};
use crate::output::protect_files;
use crate::signals::{CtrlC, take_interruption};
use anyhow::Result;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor};
use std::io::Write;
use std::ops::ControlFlow;
use windharp_core::patch::{Interpreter, is_unfinished};

pub(super) fn converse(mut session: Session) -> Result<()> {
    let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List);
    let mut editor: Editor<Assistant, DefaultHistory> = Editor::with_config(config.build())?;
    protect_files(CtrlC::Interrupts)?;
    writeln!(
        Out::default(),
        "Windharp Patch. \"help\" lists the commands, \"list .\" the units, and Tab completes."
    )?;
    loop {
        // A Ctrl-C that came too late for one command is not meant for the next.
        take_interruption();
        editor.set_helper(Some(Assistant(session.interpreter.clone())));
        match editor.readline(">> ").map(|line| session.take(&line)) {
            Ok(Ok(ControlFlow::Break(()))) | Err(ReadlineError::Eof) => return Ok(()),
            Ok(Ok(ControlFlow::Continue(()))) | Err(ReadlineError::Interrupted) => {}
            Ok(Err(error)) => say(format!("error: {error:#}")),
            Err(error) => return Err(error.into()),
        }
    }
}

struct Assistant(Interpreter);

impl Completer for Assistant {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.0.completions(&line[..at]))
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Assistant {}

impl rustyline::Helper for Assistant {}
