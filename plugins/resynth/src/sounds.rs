//! The two sounds as documents: `name = NAME` and then a model as text, or `factory = NAME`.
//!
//! One of several recordings is an [`instrument`].
//! In a project the factory's model follows its name too, in case a later release changes it.

use crate::{Resynth, factory, instrument, learn};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use windharp_core::sms::params::Id;
use windharp_core::sms::{FIRST_SLOT, Model, Multisample, Options};
use windharp_files::model::{self, Excerpt};
use windharp_files::{Result, names, refuse};
use windharp_kit::job::Progress;
use windharp_kit::param::Values;
use windharp_kit::{Listed, Slot, Sound};

pub(crate) const FIRST: Slot = Slot {
    id: "sound",
    outlives_presets: false,
    prepare: |text, _, _| Ok(Box::new(Some(Arc::new(sound_of(text.unwrap_or(USUAL))?)))),
    import: |path, progress| import(path, &Options::default(), progress),
    loaded: |text, values| {
        values.set(Id::Root, 0.0);
        let Ok(sound) = sound_of(text) else { return };
        if sound.zones().len() > 1 {
            learn::leave_room(&sound, values);
        }
        if sound.zones().iter().all(|zone| zone.model.stated_loop().is_some()) {
            values.set(Id::Looping, values.get(Id::Looping).max(1.0));
            values.set(Id::AutoLoop, 1.0);
        }
    },
};

pub(crate) const SECOND: Slot = Slot {
    id: "second",
    prepare: |text, _, _| Ok(Box::new(text.map(model_of).transpose()?)),
    loaded: |_, values| {
        if !blends(values) {
            values.set(Id::Morph, FIRST_MORPH);
        }
    },
    ..FIRST
};

/// Where Morph goes when a new second sound would not be heard otherwise.
const FIRST_MORPH: f32 = 50.0;
/// The first sound when its slot is empty.
pub(crate) const USUAL: &str = "factory = Voice";

/// The models that are in use, by a hash of their text. Engines and editors share them.
static LIVE: Mutex<Vec<(u64, Weak<Model>)>> = Mutex::new(Vec::new());

/// Whether the second sound has any effect.
fn blends(values: &Values) -> bool {
    values.is_on(Id::Hybrid) || values.is_on(Id::Morph)
}

/// The document for a recording, a file of partials, a folder or an SFZ file.
pub(crate) fn import(path: &Path, options: &Options, progress: &Progress) -> Result<String> {
    if learn::is_collection(path) {
        let sound =
            learn::LEARNER.run(&[path.to_owned()], &Sound::new(Resynth::PLUGIN), progress)?;
        return Ok(sound.documents[FIRST_SLOT].as_deref().unwrap_or(USUAL).to_owned());
    }
    import_one(&Excerpt::whole(path), options, progress)
}

/// The document for one recording or file of partials.
pub(crate) fn import_one(file: &Excerpt, options: &Options, progress: &Progress) -> Result<String> {
    let loaded = model::load_note(file, options, None, |share| progress.report(share))?;
    loaded.warnings.into_iter().for_each(|warning| progress.warn(warning));
    Ok(format!("name = {}\n{}", name_for(&file.path), model::to_text(&loaded.model)))
}

/// What a file's sound is called.
pub(crate) fn name_for(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, " ")
}

/// The document for a factory sound.
pub(crate) fn factory_text(name: &str) -> String {
    format!("factory = {name}\n")
}

/// A document with its model, also if that is the factory's.
pub(crate) fn whole(text: Arc<str>) -> Arc<str> {
    match split(&text) {
        Some((_, name, rest)) if rest.trim().is_empty() => model_of(&text)
            .map_or(text.clone(), |model| (factory_text(name) + &model::to_text(&model)).into()),
        _ => text,
    }
}

/// What a document's sound is called.
pub(crate) fn name_of(text: &str) -> &str {
    split(text).map_or("", |(_, name, _)| name)
}

/// The recordings in a document, of which there may be just one.
pub(crate) fn sound_of(text: &str) -> Result<Multisample> {
    let model = match split(text) {
        Some((key, _, rest)) if names::same(key, instrument::HEADING) => {
            return instrument::parse(rest);
        }
        Some((key, name, stored)) if names::same(key, "factory") => {
            shared(text, || factory_model(name, stored))?
        }
        Some((key, _, rest)) if names::same(key, "name") => {
            shared(rest, || model::from_text(rest))?
        }
        _ => refuse!(
            "the first line is not \"factory = ...\", \"name = ...\" or \"instrument = ...\""
        ),
    };
    Ok(Multisample::from(model))
}

/// The one model that stands for a document.
pub(crate) fn model_of(text: &str) -> Result<Arc<Model>> {
    let sound = sound_of(text)?;
    Ok(sound.zones()[sound.typical()].model.clone())
}

/// The model that is in use for some text, or else the one that `make` gives.
pub(crate) fn shared(text: &str, make: impl FnOnce() -> Result<Model>) -> Result<Arc<Model>> {
    let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(text.trim());
    let live = || LIVE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(model) =
        live().iter().filter(|entry| entry.0 == hash).find_map(|entry| entry.1.upgrade())
    {
        return Ok(model);
    }
    let model = Arc::new(make()?);
    let mut live = live();
    live.retain(|entry| entry.1.strong_count() > 0);
    live.push((hash, Arc::downgrade(&model)));
    Ok(model)
}

/// The stored model, unless the factory still makes the same, which is free of the file's rounding.
fn factory_model(name: &str, stored: &str) -> Result<Model> {
    match factory::model(name) {
        made if stored.trim().is_empty() => made,
        Ok(made) if model::to_text(&made).trim() == stored.trim() => Ok(made),
        _ => model::from_text(stored),
    }
}

/// The key and value of the first line, and the lines after it.
pub(crate) fn split(text: &str) -> Option<(&str, &str, &str)> {
    let text = text.trim_start();
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let (key, value) = first.split_once('=')?;
    Some((key.trim(), value.trim(), rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use windharp_core::units::gain_to_db;

    #[test]
    fn every_factory_sound_peaks_at_one_level_and_ends_in_silence() {
        for recipe in factory::RECIPES {
            let model = model_of(&factory_text(recipe.name)).unwrap();
            let power = |frame: usize| {
                let partials: f32 = model.points(frame).map(|(_, point)| 0.5 * point.power()).sum();
                partials + model.frames()[frame].noise.total_power()
            };
            let loudest = (0..model.frames().len()).map(power).fold(0.0, f32::max);
            assert!((gain_to_db(loudest.sqrt()) + 19.0).abs() < 0.1, "{}", recipe.name);
            assert_eq!(power(model.frames().len() - 1), 0.0, "{}", recipe.name);
        }
    }

    #[test]
    fn a_project_keeps_a_factory_sound_that_a_later_release_changes_or_drops() {
        let stored = whole(factory_text("Voice").into());
        let voice = model::to_text(&factory::model("Voice").unwrap());
        assert!(stored.ends_with(&voice) && whole(stored.clone()) == stored);
        let powers = |model: &Model| -> Vec<f32> {
            model.points(20).map(|(_, point)| point.power()).collect()
        };
        let exact = powers(&factory::model("Voice").unwrap());
        let rounded = powers(&model::from_text(&voice).unwrap());
        assert!(powers(&model_of(&stored).unwrap()) == exact && exact != rounded);
        for now_called in [factory::RECIPES[1].name, "Kazoo"] {
            assert_eq!(powers(&model_of(&(factory_text(now_called) + &voice)).unwrap()), rounded);
        }
    }

    #[test]
    fn a_document_holds_the_whole_sound_and_its_model_is_shared() {
        let path = Path::new("/usr/share/sounds/alsa/Front_Center.wav");
        let text = import(path, &Options::default(), &Progress::default()).unwrap();
        let model = model_of(&text).unwrap();
        // The file has 68,545 frames, of which the first 12 ms are lead-in.
        assert_eq!((name_of(&text), model.about().length), ("Front_Center", 68_545 - 576));
        assert!(Arc::ptr_eq(&model, &model_of(&text).unwrap()));
        for (text, cause) in
            [(&text[..text.len() / 2], "damaged"), ("factory = Kazoo", "Kazoo"), ("", "first line")]
        {
            assert!(model_of(text).unwrap_err().to_string().contains(cause));
        }
    }
}
