//! `windharp presets`.

use crate::console::Out;
use crate::find_plugin;
use anyhow::Result;
use std::io::{IsTerminal, Write};
use windharp_kit::preset::{Entry, Library};

/// List a plugin's presets by category, and your own. A pipe gets the names alone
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
        if !std::io::stdout().is_terminal() {
            return Ok(entries
                .iter()
                .try_for_each(|entry| writeln!(out, "{}", entry.full_name()))?);
        }
        let width = entries.iter().map(|it| it.full_name().chars().count()).max().unwrap_or(0);
        let mut headings = Vec::new();
        for heading in entries.iter().map(heading_of) {
            if headings.contains(&heading) {
                continue;
            }
            writeln!(out, "{}{heading}", if headings.is_empty() { "" } else { "\n" })?;
            headings.push(heading);
            for entry in entries.iter().filter(|entry| heading_of(entry) == heading) {
                let about =
                    entry.path().map_or(entry.about.clone(), |path| path.display().to_string());
                writeln!(out, "  {:width$}  {about}", entry.full_name())?;
            }
        }
        Ok(())
    }
}

fn heading_of(entry: &Entry) -> &str {
    if entry.path().is_some() { "Yours" } else { &entry.category }
}
