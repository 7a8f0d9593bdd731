//! The sound and the setup that a standalone comes back with.

use anyhow::Result;
use std::path::PathBuf;
use windharp_kit::standalone::{Choices, Stage};
use windharp_kit::{Sound, disk};

const SOUND: &str = "state";
const SETUP: &str = "setup";

pub(super) struct Autosave {
    /// The files' path, but for their endings.
    stem: PathBuf,
    /// What was last kept, or started with.
    sound: Sound,
    choices: Choices,
    /// Whether the sound that plays is the one that is kept, as opposed to one that options asked for.
    is_own: bool,
}

impl Autosave {
    pub fn new(stage: &Stage) -> Option<Self> {
        let stem = disk::data_folder("Standalone")?.join(stage.plugin().short_name());
        Some(Self { stem, sound: stage.sound(), choices: Choices::default(), is_own: false })
    }

    pub fn choices(&self) -> Choices {
        Choices::read(&std::fs::read_to_string(self.stem.with_extension(SETUP)).unwrap_or_default())
    }

    /// Options hold for one run, so only what changes after this is kept.
    pub fn start_from(&mut self, choices: &Choices) {
        self.choices = choices.clone();
    }

    /// Brings the last sound back. One that does not load is copied aside, and the editor says why.
    pub fn restore(&mut self, stage: &Stage) {
        let path = self.stem.with_extension(SOUND);
        if std::fs::read(&path).is_ok_and(|state| !stage.restore(&state)) {
            _ = std::fs::copy(&path, path.with_added_extension("refused"));
        }
        (self.sound, self.is_own) = (stage.sound(), true);
    }

    /// Keeps what has changed. At the `end`, that includes the window's size and the other side of A/B.
    pub fn keep(&mut self, stage: &Stage, choices: &Choices, end: bool) -> Result<()> {
        if std::mem::replace(&mut self.choices, choices.clone()) != *choices {
            self.write(SETUP, choices.to_string().as_bytes())?;
        }
        let before = std::mem::replace(&mut self.sound, stage.sound());
        if before != self.sound || end && self.is_own {
            self.is_own = true;
            self.write(SOUND, &stage.state())?;
        }
        Ok(())
    }

    fn write(&self, ending: &str, bytes: &[u8]) -> Result<()> {
        Ok(disk::write_with_folders(&self.stem.with_extension(ending), bytes)?)
    }
}
