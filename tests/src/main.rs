//! Tasks that need a host. `cargo xtask` runs them.

mod demo;

use anyhow::Result;
use clap::Parser;
use std::path::PathBuf;

#[derive(Parser)]
enum Task {
    /// Play a short tune through each plugin in these bundles, into a folder
    Demo { folder: PathBuf, bundles: Vec<PathBuf> },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo { folder, bundles } => demo::demo(&folder, &bundles),
    }
}
