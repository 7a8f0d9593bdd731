//! `windharp completions`.

use crate::console::Out;
use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use std::io::Write;

/// Print a shell's completion script
#[derive(clap::Args, Debug)]
#[command(
    after_help = "Example:\n  windharp completions bash > ~/.local/share/bash-completion/completions/windharp"
)]
pub(crate) struct Arguments {
    shell: Shell,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let keys: Vec<&str> = crate::plugins().map(|plugin| plugin.key).collect();
        // Parsing takes any name, so that it can answer a slip with the nearest.
        let offer_keys = |argument: clap::Arg| match argument.get_id().as_str() {
            "plugin" => argument.value_parser(keys.clone()),
            _ => argument,
        };
        let mut command =
            super::Arguments::command().mut_subcommands(|command| command.mut_args(offer_keys));
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "windharp", &mut script);
        Ok(Out::default().write_all(&script)?)
    }
}
