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
    ///
    /// What could not be written is tried again by the next call.
    pub fn keep(&mut self, stage: &Stage, choices: &Choices, end: bool) -> Result<()> {
        let sound = stage.sound();
        if sound != self.sound || end && self.is_own {
            self.write(SOUND, &stage.state())?;
            self.sound = sound;
            self.is_own = true;
        }
        if *choices != self.choices {
            let mut kept = self.choices();
            kept.take_changes(&self.choices, choices);
            self.write(SETUP, kept.to_string().as_bytes())?;
            self.choices.clone_from(choices);
        }
        Ok(())
    }

    fn write(&self, ending: &str, bytes: &[u8]) -> Result<()> {
        Ok(disk::write_with_folders(&self.stem.with_extension(ending), bytes)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::path::Path;
    use windharp_kit::Listed;
    use windharp_kit::standalone::Backend;
    use windharp_reverb::Reverb;

    fn start_in(folder: &Path) -> (Stage, Autosave) {
        let stage = Stage::new::<Reverb>(&Sound::new(Reverb::PLUGIN));
        let autosave = Autosave { stem: folder.join("Reverb"), ..Autosave::new(&stage).unwrap() };
        (stage, autosave)
    }

    #[test]
    fn an_option_is_not_kept_along_with_a_change_in_setup() {
        let folder = tempfile::tempdir().unwrap();
        let (stage, mut autosave) = start_in(folder.path());
        autosave.write(SETUP, b"backend = system\noutput = Card").unwrap();
        let mut choices = Choices::read("backend = dummy\ninput = Microphone");
        autosave.start_from(&choices);
        choices.tempo_bpm = 90.0;
        autosave.keep(&stage, &choices, false).unwrap();
        assert_eq!(
            autosave.choices(),
            Choices::read("backend = system\noutput = Card\ntempo = 90")
        );
        choices.backend = Backend::Jack;
        autosave.keep(&stage, &choices, false).unwrap();
        assert_eq!(autosave.choices(), Choices::read("backend = jack\ntempo = 90"));
    }

    #[test]
    fn a_sound_that_could_not_be_written_is_kept_once_it_can() {
        let home = tempfile::tempdir().unwrap();
        let folder = home.path().join("Standalone");
        std::fs::write(&folder, "in the way").unwrap();
        let (stage, mut autosave) = start_in(&folder);
        stage.load(&Sound { name: "Mine".into(), ..stage.sound() });
        assert!(autosave.keep(&stage, &Choices::default(), false).is_err());
        std::fs::remove_file(&folder).unwrap();
        autosave.keep(&stage, &Choices::default(), false).unwrap();

        let (next, mut autosave) = start_in(&folder);
        autosave.restore(&next);
        assert_eq!(next.sound().name, "Mine");
    }
}
