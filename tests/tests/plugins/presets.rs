//! Factory presets, and the preset format.

use crate::support::*;
use proptest::prelude::*;
use windharp_core::dynamics::peak;
use windharp_core::measure::{difference_db, level_db};
use windharp_host::{Cue, Subject, Take, factory_sounds};
use windharp_kit::preset::{self, Library};
use windharp_kit::{Plugin, Sound};

/// How far a preset's loudness may lie from the median of its plugin's.
const LOUDNESS_SPREAD_DB: f32 = 6.0;

pub fn factory_presets_are_distinct_and_matched(plugin: &'static Plugin) {
    let sounds = factory_sounds(plugin);
    assert!(sounds.len() >= 12);
    assert_eq!(
        sounds[0].values,
        Sound::new(plugin).values,
        "the first preset is the default sound"
    );
    assert!(Library::new(plugin).factory().iter().all(|entry| !entry.about.is_empty()));
    assert!(plugin.key.starts_with("patch") || sounds.iter().any(|sound| sound.name == "Plain"));

    let take = phrase(2.0);
    let renders: Vec<Vec<f32>> =
        sounds.iter().map(|sound| play(plugin, sound, &take).samples()).collect();
    let mut levels_db: Vec<f32> = renders.iter().map(|render| level_db(render)).collect();
    levels_db.sort_by(f32::total_cmp);
    let (median_db, mut faults) = (levels_db[levels_db.len() / 2], Vec::new());
    assert!(
        (median_db - level_db(&take.main[0])).abs() < 8.0,
        "the presets lie around {median_db} dB"
    );
    for (index, (sound, render)) in sounds.iter().zip(&renders).enumerate() {
        let (name, offset_db) = (&sound.name, level_db(render) - median_db);
        // Plain is at unity gain, wherever that puts it.
        if name != "Plain" && (offset_db.abs() > LOUDNESS_SPREAD_DB || peak(render) > 1.0) {
            faults.push(format!(
                "{name} is {offset_db:+.1} dB from the median, and peaks at {}",
                peak(render)
            ));
        }
        for (other, earlier) in sounds.iter().zip(&renders[..index]) {
            if other.name == *name || difference_db(earlier, render) < -26.0 {
                faults.push(format!("{name} is much like {}", other.name));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

pub fn no_factory_preset_clips_on_a_chord(subject: Subject) {
    let plugin = subject.plugin;
    let chord = [52, 55, 59, 64].map(|key| (0, Cue::NoteOn { channel: 0, key, velocity: 0.7 }));
    let take = Take { cues: chord.into(), ..phrase(1.0) };
    let mut sounds = Vec::from_iter(subject.format.share(factory_sounds(plugin)));
    sounds.retain(|sound| {
        sound.name != "Plain" && peak(&play(subject, sound, &take).samples()) > 1.0
    });
    assert!(sounds.is_empty(), "{:?}", Vec::from_iter(sounds.iter().map(|sound| &sound.name)));
}

pub fn a_saved_preset_reads_back(plugin: &'static Plugin) {
    let (folder, sounds) = (tempfile::tempdir().unwrap(), factory_sounds(plugin));
    let library = Library::in_folder(plugin, folder.path());
    let positions = prop::collection::vec(0.0..=1.0_f32, plugin.params.len());
    for_cases(12, (positions, 0..sounds.len()), |(positions, preset)| {
        let mut sound = Sound { name: "Mine = Ünï #1".to_owned(), ..sounds[preset].clone() };
        for (index, param) in plugin.params.iter().enumerate().filter(|(_, param)| param.in_presets)
        {
            sound.values.set(index, param.value_at(positions[index]));
        }
        library.save(&sound).unwrap();
        let read = library.find(&sound.name).unwrap().apply(plugin, &Sound::new(plugin)).unwrap();
        assert_eq!(preset::write(plugin, &read), preset::write(plugin, &sound));
        for (index, param) in plugin.params.iter().enumerate() {
            let [read, saved] =
                [&read, &sound].map(|sound| param.scale.position(sound.values.get(index)));
            assert!((read - saved).abs() < 1e-3, "{}", param.id);
        }
    });
}

pub fn damaged_presets_get_a_message(plugin: &'static Plugin) {
    let edits = (
        prop::sample::select(plugin.presets),
        any::<prop::sample::Index>(),
        0..12_usize,
        "\\PC{0,6}|\n.{0,3}",
    );
    for_cases(64, edits, |(text, place, removed, added)| {
        let mut letters: Vec<char> = text.chars().collect();
        let start = place.index(letters.len());
        letters.splice(start..letters.len().min(start + removed), added.chars());
        if let Err(error) = preset::apply(plugin, &Sound::new(plugin), &String::from_iter(letters))
        {
            assert_eq!(error.to_string().lines().count(), 1);
        }
    });
    let misspelt = format!("format = 1\nplugin = {}\n\nlevle = 3 dB\n", plugin.key);
    let error = preset::apply(plugin, &Sound::new(plugin), &misspelt).unwrap_err().to_string();
    assert!(error.starts_with("line 4") && error.contains("level"), "{error}");
}

#[test]
fn a_category_is_part_of_the_heading() {
    let plugin = windharp::find_plugin("reverb").unwrap();
    let text = "format = 2\nplugin = reverb\nabout = For a snare.\ncategory = Drums\nmix = 12\n";
    let sound = preset::apply(plugin, &Sound::new(plugin), text).unwrap();
    assert_eq!(sound.values.get(plugin.param_index("mix").unwrap()), 12.0);
    assert!(Library::new(plugin).factory().iter().all(|entry| !entry.category.is_empty()));
}
