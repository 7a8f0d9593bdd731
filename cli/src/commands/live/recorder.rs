//! Writing what is played to the disk.

use super::audio::{Line, Shared};
use anyhow::Result;
use std::sync::atomic::Ordering::Relaxed;
use windharp_files::audio::Tape;
use windharp_kit::disk;
use windharp_kit::standalone::{Console, Stage};

#[derive(Default)]
pub(super) struct Recorder {
    tape: Option<Tape>,
}

impl Recorder {
    /// Follows the Record button, and writes what is waiting.
    pub fn tend(&mut self, line: &mut Line, shared: &Shared, console: &Console, stage: &Stage) {
        let records = console.records();
        shared.records.store(records, Relaxed);
        if let Err(error) = self.write(line, records, stage) {
            stage.tell(format!("The recording stopped: {error:#}"));
            console.set_recording(false);
            self.tape = None;
        }
        console.status().recorded_s =
            self.tape.as_ref().map(|tape| tape.frames() as f32 / line.rate_hz as f32);
        if !records || self.tape.as_ref().is_some_and(Tape::is_full) {
            self.close(shared, stage);
        }
    }

    /// Ends the file. A recording that goes on starts another.
    pub fn close(&mut self, shared: &Shared, stage: &Stage) {
        let has_gaps = shared.has_overflowed.swap(false, Relaxed);
        if let Some(tape) = self.tape.take() {
            let gaps =
                if has_gaps { ". It has gaps, since the disk could not keep up" } else { "" };
            stage.tell(format!("The recording is in {}{gaps}", tape.path().display()));
        }
    }

    fn write(&mut self, line: &mut Line, records: bool, stage: &Stage) -> Result<()> {
        if records && self.tape.is_none() {
            let home = dirs::audio_dir().or_else(|| Some(dirs::home_dir()?.join("Music")));
            let folder = home.ok_or_else(disk::no_home)?.join("Windharp");
            self.tape = Some(Tape::create(&folder, stage.plugin().short_name(), line.rate_hz)?);
        }
        let waiting = line.played.read_chunk(line.played.slots())?;
        match &mut self.tape {
            Some(tape) => tape.write(waiting.into_iter())?,
            None => waiting.commit_all(),
        }
        Ok(())
    }
}
