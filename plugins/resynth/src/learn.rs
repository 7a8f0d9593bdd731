//! One instrument from recordings of its notes.

use crate::instrument::{self, Take};
use crate::{Resynth, sounds};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use windharp_core::sms::params::Id;
use windharp_core::sms::{EDITS_SLOT, FIRST_SLOT, LONGEST_S, MOST_ZONES, Multisample, Options};
use windharp_core::units::{gain_to_db, note_to_hz};
use windharp_files::model::{self, Excerpt, sfz};
use windharp_files::{Error, Result, refuse};
use windharp_kit::job::{Progress, in_parallel};
use windharp_kit::learn::Learner;
use windharp_kit::param::Values;
use windharp_kit::{Listed, Sound};

pub(crate) static LEARNER: Learner =
    Learner { takes: "recordings of notes, or an SFZ file", most_recordings: MOST_ZONES, learn };

/// The recordings share this time evenly, which keeps an instrument within memory and a preset's size.
const SHARED_S: u32 = 1280;
/// Sounds with no pitch are laid out from this key up, as a drum kit is.
const FIRST_DRUM_KEY: usize = 36;
/// The level is lowered until no note is louder than this, which leaves room for a chord.
const LOUDEST_DB: f32 = -18.0;
const STEPS: u32 = 1000;

/// What is kept of a recording.
struct Analysed {
    name: String,
    root_hz: Option<f32>,
    text: String,
}

/// Whether a path stands for several recordings.
pub(crate) fn is_collection(path: &Path) -> bool {
    path.is_dir() || sfz::is_named(path)
}

fn learn(paths: &[PathBuf], sound: &mut Sound, progress: &Progress) -> Result<()> {
    let mut files = Vec::new();
    for path in paths {
        files.extend(if sfz::is_named(path) {
            sfz::recordings(path)?
        } else {
            vec![Excerpt::whole(path)]
        });
    }
    let text = match &files[..] {
        [file] => sounds::import_one(file, &Options::default(), progress)?,
        _ if files.len() > MOST_ZONES => {
            refuse!("it learns from up to {MOST_ZONES} files, not from {}", files.len())
        }
        _ => document(&sound.name, &files, progress)?,
    };
    // While this is held, the document is not decoded again.
    let learned = sounds::sound_of(&text)?;
    leave_room(&learned, &mut sound.values);
    sound.set_document(Resynth::PLUGIN, FIRST_SLOT, &text)?;
    sound.documents[EDITS_SLOT] = None;
    (sounds::FIRST.loaded)(&text, &mut sound.values);
    Ok(())
}

/// Sets the level at which a chord of the loudest notes does not clip.
pub(crate) fn leave_room(sound: &Multisample, values: &mut Values) {
    let loudness = sound.zones().iter().map(|zone| zone.model.loudness()).fold(0.0, f32::max);
    values.set(Id::Level, (LOUDEST_DB - gain_to_db(loudness)).min(0.0));
}

fn document(name: &str, files: &[Excerpt], progress: &Progress) -> Result<String> {
    let (longest_s, done) = ((SHARED_S / files.len() as u32).min(LONGEST_S), AtomicU32::new(0));
    let results = in_parallel(files, None, |file| {
        let mut own = 0;
        let report = |share: f32| {
            let steps = ((share * STEPS as f32) as u32).saturating_sub(own);
            own += steps;
            let all = done.fetch_add(steps, Relaxed) + steps;
            progress.report(all as f32 / (STEPS as usize * files.len()) as f32)
        };
        progress.advance_to(progress.share())?;
        let loaded = model::load_note(file, &Options::default(), Some(longest_s), report)?;
        loaded.warnings.into_iter().for_each(|warning| progress.warn(warning));
        let root_hz = loaded.model.has_pitch().then(|| loaded.model.about().root_hz);
        Ok(Analysed {
            name: sounds::name_for(&file.path),
            root_hz,
            text: model::to_text(&loaded.model),
        })
    });
    progress.advance_to(1.0)?;
    if let Some(Err(error)) = results.first().filter(|_| results.iter().all(Result::is_err)) {
        refuse!("none of the {} recordings can be used: {error}", files.len());
    }

    let pitched = results.iter().flatten().filter(|take| take.root_hz.is_some()).count();
    let is_kit = 2 * pitched < results.iter().flatten().count();
    let mut takes = Vec::new();
    for (result, Excerpt { path, .. }) in results.iter().zip(files) {
        match result {
            Ok(Analysed { name, text, .. }) if is_kit => {
                let key = (FIRST_DRUM_KEY + takes.len()).min(127);
                takes.push(Take { name, root_hz: note_to_hz(key as f32), model: text });
            }
            Ok(Analysed { name, root_hz: Some(root_hz), text }) => {
                takes.push(Take { name, root_hz: *root_hz, model: text });
            }
            Ok(_) => progress.leave_out(&Error::new("it has no pitch").in_file(path)),
            Err(error) => progress.leave_out(error),
        }
    }
    takes.sort_by(|a, b| a.root_hz.total_cmp(&b.root_hz));
    Ok(instrument::write(&name.replace(char::is_control, " "), &takes))
}
