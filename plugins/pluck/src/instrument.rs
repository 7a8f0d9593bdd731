//! The document that holds a learned instrument, and learning one from files.

use crate::{INSTRUMENT_SLOT, Pluck};
use std::path::{Path, PathBuf};
use windharp_core::string::LEARNING_RATE_HZ;
use windharp_core::string::pluck::{MOST_NOTES, Profile, Tone, learn};
use windharp_files::{Result, refuse, text};
use windharp_kit::job::Progress;
use windharp_kit::learn::{Learner, Recording};
use windharp_kit::{Asset, Listed, Slot, Sound};

const MOST_BYTES: u64 = 200_000;
const LONGEST_S: u32 = 60;

pub(crate) const SLOT: Slot = Slot {
    id: "instrument",
    outlives_presets: false,
    prepare: |text, _, _| Ok(Box::new(from_document(text)?) as Asset),
    import: |path, _| {
        text::read(path, MOST_BYTES, |text| text.parse::<Profile>().map(|_| text.to_owned()))
    },
    loaded: |text, values| text.parse::<Profile>().iter().for_each(|it| it.set_controls(values)),
};

pub(crate) static LEARNER: Learner =
    Learner { takes: "recorded notes of one instrument", most_recordings: MOST_NOTES, learn };

pub(crate) fn from_document(text: Option<&str>) -> Result<Option<Profile>> {
    text.map(str::parse).transpose()
}

fn tone(path: &Path, progress: &Progress) -> Result<Tone> {
    let recording = Recording::read(path, LEARNING_RATE_HZ as u32, LONGEST_S, progress)?;
    learn::tone(&recording.mono()).map_err(|error| error.in_file(path))
}

fn learn(files: &[PathBuf], sound: &mut Sound, progress: &Progress) -> Result<()> {
    let mut tones = Vec::new();
    for (index, path) in files.iter().enumerate() {
        let tone = tone(path, progress);
        progress.advance_to((index + 1) as f32 / files.len() as f32)?;
        match tone {
            Ok(tone) => tones.push(tone),
            Err(error) if files.len() == 1 => return Err(error),
            Err(error) => progress.leave_out(&error),
        }
    }
    if tones.is_empty() {
        refuse!("none of the {} recordings is a single note to learn from", files.len());
    }
    let profile = learn::profile(&tones, &sound.values)?;
    profile.set_controls(&mut sound.values);
    sound.set_document(Pluck::PLUGIN, INSTRUMENT_SLOT, &profile.to_string())
}
