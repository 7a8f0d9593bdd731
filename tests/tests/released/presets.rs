//! Each release's factory presets, and the presets that were stored as fixtures.

use crate::fingerprint::Fingerprint;
use crate::*;
use windharp_kit::{Event, Plugin, Processor, Sound, preset};

fn play(plugin: &'static Plugin, path: &Path) -> Fingerprint {
    let sound = preset::apply_file(plugin, &Sound::new(plugin), path).unwrap();
    let mut processor = Processor::new(plugin, &sound, RATE_HZ).unwrap();
    let ([mut left, mut right], carrier) = ([1, 2].map(|seed| input(130.0, seed)), input(98.0, 3));
    processor.set_transport(120.0, Some(0.0));
    for (status, span) in [(0x90, 0..LIFT_FRAME), (0x80, LIFT_FRAME..FRAMES)] {
        for key in CHORD {
            processor.play(Event::from_midi(0, &[status, key, 100]).unwrap());
        }
        let main = [&mut left[span.clone()], &mut right[span.clone()]];
        processor.process(main, [&carrier[span]; 2], None);
    }
    Fingerprint::of(&[left, right])
}

/// A line is a plugin, a preset's path among the fixtures, and its fingerprint.
fn record(folder: &Path) -> Vec<String> {
    let mut lines = Vec::new();
    for plugin in windharp::plugins() {
        let kept = folder.join("presets").join(plugin.key);
        if !kept.exists() {
            fs::create_dir_all(&kept).unwrap();
            for preset in listing(&fixtures().join("../../presets").join(plugin.key)) {
                fs::copy(&preset, kept.join(preset.file_name().unwrap())).unwrap();
            }
        }
        let stored = listing(&fixtures().join(plugin.key)).into_iter();
        let stored = stored.filter(|path| path.extension().unwrap() == preset::ENDING);
        for path in listing(&kept).into_iter().chain(stored) {
            let name = path.strip_prefix(fixtures()).unwrap().display();
            lines.push(format!("{}\t{name}\t{}", plugin.key, play(plugin, &path).text()));
        }
    }
    lines
}

#[test]
fn every_released_preset_sounds_as_it_did() {
    let (mut faults, mut count) = (Vec::new(), 0);
    for line in records("presets.tsv", record).iter().flat_map(|(_, text)| text.lines()) {
        let [key, name, recorded] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let plugin = windharp::plugins().find(|plugin| plugin.key == key).unwrap();
        let recorded = Fingerprint::parse(recorded);
        let now = play(plugin, &fixtures().join(name)).excusing_offset(key, &recorded);
        faults.extend(now.departure(&recorded).map(|how| format!("{name}: {how}")));
        count += 1;
    }
    assert!(count > 100 && faults.is_empty(), "{faults:#?}");
}
