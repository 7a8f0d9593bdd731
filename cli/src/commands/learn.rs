//! `windharp learn`.

use crate::plugins::{find_listing, learning_plugins};
use crate::progress::wait_for;
use crate::sound::SoundOptions;
use anyhow::{Context, Result};
use std::path::PathBuf;
use windharp_files::write_whole;
use windharp_kit::job::Job;
use windharp_kit::preset;

/// Make a preset that sounds like a recording, and still answers every knob
///
/// It starts from the default sound, or from what --preset, --load and --set make of that.
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  windharp learn reverb church.wav -o church.whpreset")]
pub(crate) struct Arguments {
    #[arg(help = learning_plugins())]
    plugin: String,
    /// Audio files. Where a plugin takes several, a folder stands for those in it
    #[arg(value_name = "RECORDING", required = true)]
    recordings: Vec<PathBuf>,
    /// The preset to write
    #[arg(short, long, value_name = "PRESET")]
    output: PathBuf,
    /// The preset's name [default: the recording's]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    sound: SoundOptions,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let listing = find_listing(&self.plugin)?;
        let learner = listing.learner.with_context(|| {
            format!("{} does not learn; these do: {}", listing.plugin.key, learning_plugins())
        })?;
        let start = self.sound.sound(listing.plugin)?;
        let job = Job::start(move |progress| learner.run(&self.recordings, &start, progress));
        let mut sound = wait_for("Learning", job)?;
        sound.name = self.name.unwrap_or(sound.name);
        Ok(write_whole(&self.output, preset::write(listing.plugin, &sound).as_bytes())?)
    }
}
