//! `windharp run`.

mod drain;
mod job;
mod process;
mod prompt;
mod session;

use anyhow::{Result, ensure};
use session::Session;
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};
use windharp_files::{patch, text};

/// Run a patch script, or type patch commands at a prompt
#[derive(clap::Args, Debug)]
#[command(
    after_help = "Example:\n  windharp run examples/tone.whp\n  echo 'help lowpass' | windharp run"
)]
pub(crate) struct Arguments {
    /// The script. Without one, commands come from standard input
    script: Option<PathBuf>,
    /// Let the script replace files that exist
    #[arg(long, short)]
    force: bool,
}

impl Arguments {
    pub fn is_prompt(&self) -> bool {
        self.script().is_none() && std::io::stdin().is_terminal()
    }

    fn script(&self) -> Option<&Path> {
        self.script.as_deref().filter(|script| *script != Path::new("-"))
    }

    pub fn run(self) -> Result<()> {
        match self.script() {
            Some(script) => {
                let text = text::read(script, patch::MOST_BYTES, |text| Ok(text.to_owned()))?;
                Session::new(script.to_owned(), self.force).run_script(&text)
            }
            None if self.is_prompt() => prompt::converse(Session::new("prompt".into(), self.force)),
            None => {
                let mut bytes = Vec::new();
                std::io::stdin().take(patch::MOST_BYTES + 1).read_to_end(&mut bytes)?;
                ensure!(
                    bytes.len() as u64 <= patch::MOST_BYTES,
                    "the input is larger than the limit of a patch"
                );
                Session::new("standard input".into(), self.force).run_script(&text::decode(&bytes)?)
            }
        }
    }
}
