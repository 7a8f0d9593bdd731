//! Learning a set of strings from a recording of a struck object.

use crate::{LIST_SLOT, Strings, list};
use std::path::PathBuf;
use windharp_core::string::LEARNING_RATE_HZ;
use windharp_core::string::strings::params::Id;
use windharp_core::string::strings::{self, DECAY, Ring};
use windharp_core::units::hz_to_note;
use windharp_files::Result;
use windharp_kit::job::Progress;
use windharp_kit::learn::{Learner, Recording};
use windharp_kit::{Listed, Sound};

const LONGEST_S: u32 = 60;

pub(crate) static LEARNER: Learner = Learner {
    takes: "one stroke on a bell, a bar, a glass or a string",
    most_recordings: 1,
    learn,
};

fn learn(files: &[PathBuf], sound: &mut Sound, progress: &Progress) -> Result<()> {
    let recording = Recording::read(&files[0], LEARNING_RATE_HZ as u32, LONGEST_S, progress)?;
    let struck = strings::learn(&recording.mono()).map_err(|error| error.in_file(&files[0]))?;
    progress.advance_to(1.0)?;
    let text = struck.list.to_string();
    list::loaded(&text, &mut sound.values);
    for (id, value) in [
        (Id::Decay, DECAY.default),
        (Id::KeyScaling, 100.0 * Ring::TILT),
        (Id::Detune, 0.0),
        (Id::Root, hz_to_note(struck.pitch_hz).round()),
        (Id::Transpose, 1.0),
    ] {
        sound.values.set(id, value);
    }
    sound.set_document(Strings::PLUGIN, LIST_SLOT, &text)
}
