//! The preset format.

use crate::support::*;
use proptest::prelude::*;
use windharp_host::factory_sounds;
use windharp_kit::preset::{self, Library};
use windharp_kit::{Plugin, Sound};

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
