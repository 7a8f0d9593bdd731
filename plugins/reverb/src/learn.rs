//! Learning a room from a file.

use crate::{Reverb, room};
use std::path::PathBuf;
use windharp_core::reverb::{self, LEARNING_RATE_HZ};
use windharp_files::Result;
use windharp_kit::job::Progress;
use windharp_kit::learn::{Learner, Recording};
use windharp_kit::{Listed, Sound};

const LONGEST_S: u32 = 60;

pub(crate) static LEARNER: Learner =
    Learner { takes: "a room's impulse response", most_recordings: 1, learn };

fn learn(files: &[PathBuf], sound: &mut Sound, progress: &Progress) -> Result<()> {
    let path = &files[0];
    let recording = Recording::read(path, LEARNING_RATE_HZ, LONGEST_S, progress)?;
    let learned = reverb::learn(
        &recording.channels,
        &mut sound.values,
        |share| progress.report(share),
        |warning| progress.warn(warning.in_file(path)),
    );
    let text = room::write(&learned.map_err(|error| error.in_file(path))?);
    sound.set_document(Reverb::PLUGIN, room::INDEX, &text)
}
