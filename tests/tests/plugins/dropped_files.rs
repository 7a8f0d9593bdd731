//! Files that are dropped on an editor. `window.rs` drops one on a real window.

use crate::desk::Desk;
use egui_kittest::kittest::Queryable;
use std::path::PathBuf;

const SPEECH: &str = "/usr/share/sounds/alsa/Front_Center.wav";

fn desk(key: &str) -> Desk {
    Desk::new(windharp::find_plugin(key).unwrap())
}

fn file(desk: &Desk, name: &str, text: &str) -> PathBuf {
    let path = desk.presets.path().join(name);
    std::fs::write(&path, text).unwrap();
    path
}

fn document(desk: &mut Desk, slot: &str) -> String {
    let slot = desk.controls().plugin().find_slot(slot).unwrap();
    desk.controls().document(slot).as_deref().unwrap_or_default().to_owned()
}

#[test]
fn a_preset_loads_as_one_step_and_a_second_is_named_as_left_out() {
    let mut desk = desk("reverb");
    let presets = [("Attic.WHPRESET", 11), ("Barn.whpreset", 22)].map(|(name, mix)| {
        file(&desk, name, &format!("format = 1\nplugin = reverb\nmix = {mix}\n"))
    });
    desk.drop_files(&presets);
    assert_eq!(desk.value("mix").round(), 11.0);
    desk.harness.get_by_label_contains("Barn.whpreset: not opened");
    desk.click("Undo", 1);
    assert_eq!(desk.value("mix"), 30.0);
}

#[test]
fn each_file_goes_to_the_slot_that_takes_it() {
    let mut desk = desk("strings");
    let (scale, list) = ("Fifths\n2\n3/2\n2/1\n", "A2\nE3\n");
    desk.drop_files(&[file(&desk, "open.txt", list), file(&desk, "fifths.scl", scale)]);
    assert_eq!(document(&mut desk, "scale"), scale);
    assert!(document(&mut desk, "strings").contains("E3"));
}

#[test]
fn a_recording_becomes_resynths_sound() {
    let mut desk = desk("resynth");
    desk.drop_files(&[SPEECH.into()]);
    assert!(document(&mut desk, "sound").starts_with("name = Front_Center\n"));
}

#[test]
fn a_patch_replaces_the_patch_and_a_sound_joins_it() {
    let mut desk = desk("patch");
    let patch = "new input in\nnew amp trim\nnew output out\nin -> trim -> out\n";
    desk.drop_files(&[file(&desk, "trim.whp", patch)]);
    desk.drop_files(&[SPEECH.into()]);
    let held = document(&mut desk, "patch");
    assert!(held.contains("new amp trim") && held.contains("Front_Center.wav"));
}

#[test]
fn a_file_of_no_use_is_named_and_the_sound_stays() {
    for plugin in windharp::plugins() {
        let mut desk = Desk::new(plugin);
        let before = desk.controls().sound();
        desk.drop_files(&[file(&desk, "letter.doc", "Dear all,\n")]);
        desk.harness.get_by_label_contains("letter.doc");
        assert_eq!(desk.controls().sound(), before, "{}", plugin.name);
    }
}
