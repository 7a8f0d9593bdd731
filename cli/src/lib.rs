//! The `windharp` command, and the list of plugins that it carries.

mod batch;
mod commands;
mod console;
mod input;
mod named;
mod output;
mod plugins;
mod progress;
mod render;
mod signals;
mod sound;
mod values;

pub use plugins::{find_plugin, plugins};

use clap::Parser;
use console::say;
use std::process::ExitCode;

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    let Err(error) = commands::Arguments::parse().run() else { return ExitCode::SUCCESS };
    say(format!("error: {error:#}"));
    ExitCode::FAILURE
}

fn warn(warning: impl std::fmt::Display) {
    say(format!("warning: {warning}"));
}
