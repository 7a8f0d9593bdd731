//! One file for each command.

mod analyze;
mod completions;
mod convert;
mod learn;
mod live;
mod menu;
mod params;
mod presets;
mod render;
mod resynth;
mod run;

use crate::output::protect_files;
use crate::signals::CtrlC;
use anyhow::Result;

/// Renders, plays and converts sound with Windharp's plugins.
#[derive(clap::Parser, Debug)]
#[command(name = "windharp", version, max_term_width = 100, after_help = EXAMPLE)]
pub(crate) enum Arguments {
    Render(Box<render::Arguments>),
    Live(Box<live::Arguments>),
    Params(params::Arguments),
    Presets(presets::Arguments),
    Convert(convert::Arguments),
    Analyze(analyze::Arguments),
    Resynth(resynth::Arguments),
    Learn(learn::Arguments),
    Run(run::Arguments),
    Completions(completions::Arguments),
    Menu(menu::Arguments),
}

const EXAMPLE: &str =
    "Example:\n  windharp render reverb -i voice.wav -o wet.wav --preset Cathedral";
const PLUGIN_HELP: &str = "filter, reverb, strings, pluck, vocoder, resynth, patch or patch-synth";

impl Arguments {
    pub fn run(self) -> Result<()> {
        if !matches!(self, Self::Live(_)) {
            windharp_files::accept_pipes();
        }
        match &self {
            // Its editor asks before it replaces a preset, and it has a sound to keep at Ctrl-C.
            Self::Live(_) => {}
            // The line editor takes Ctrl-C when it starts, so the prompt does this afterwards.
            Self::Run(command) if command.is_prompt() => {}
            _ => protect_files(CtrlC::Exits)?,
        }
        match self {
            Self::Render(command) => command.run(),
            Self::Live(command) => command.run(),
            Self::Menu(command) => command.run(),
            Self::Params(command) => command.run(),
            Self::Presets(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Analyze(command) => command.run(),
            Self::Resynth(command) => command.run(),
            Self::Learn(command) => command.run(),
            Self::Run(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
