//! The `windharp` command, and the list of plugins that it carries.

mod commands;
mod input;
mod output;
mod plugins;
mod progress;
mod render;
mod sound;

pub use plugins::{find_plugin, plugins};

use clap::Parser;
use std::io::ErrorKind;
use std::process::ExitCode;

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    let Err(error) = commands::Arguments::parse().run() else { return ExitCode::SUCCESS };
    // A reader such as `head` has seen enough.
    if error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn warn(warning: impl std::fmt::Display) {
    eprintln!("warning: {warning}");
}
