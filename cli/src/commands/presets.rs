//! `windharp presets`.

use crate::console::Out;
use crate::find_plugin;
use anyhow::Result;
use std::io::{IsTerminal, Write};
use windharp_kit::preset::Library;

/// List a plugin's presets, and your own. A pipe gets the names alone
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  windharp presets reverb")]
pub(crate) struct Arguments {
    #[arg(help = super::PLUGIN_HELP)]
    plugin: String,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (entries, mut out) =
            (Library::new(find_plugin(&self.plugin)?).entries(), Out::default());
        let width = entries.iter().map(|entry| entry.name.chars().count()).max().unwrap_or(0);
        for entry in &entries {
            if std::io::stdout().is_terminal() {
                let about =
                    entry.path().map_or(entry.about.clone(), |path| path.display().to_string());
                writeln!(out, "{:width$}  {about}", entry.name)?;
            } else {
                writeln!(out, "{}", entry.name)?;
            }
        }
        Ok(())
    }
}
