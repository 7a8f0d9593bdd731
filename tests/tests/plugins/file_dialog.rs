//! Opening and saving files in the editor, and the work in the background that follows.

use crate::desk::Desk;
use egui::accesskit::Role;
use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use std::fs;
use std::path::PathBuf;
use windharp_core::sms::Options;
use windharp_files::model;

const SPEECH: &str = "/usr/share/sounds/alsa/Front_Center.wav";
const FIFTHS: &str = "Fifths\n1\n3/2\n";

fn desk(key: &str) -> Desk {
    Desk::new(windharp::find_plugin(key).unwrap())
}

fn in_folder(desk: &Desk, name: &str) -> PathBuf {
    desk.presets.path().join(name)
}

/// Replaces the text in one of the dialog's fields, counted from the top, and presses Enter.
fn enter(desk: &mut Desk, field: usize, text: &str) {
    desk.harness.get_all_by_role(Role::TextInput).nth(field).unwrap().focus();
    desk.pause();
    desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    desk.type_and_press(text, Key::Enter);
}

/// Types the desk's own folder, with the quotes that a file manager adds.
fn go_to_folder(desk: &mut Desk) {
    let quoted = format!("\"{}\"", desk.presets.path().display());
    enter(desk, 0, &quoted);
}

fn finish_work(desk: &mut Desk) {
    while desk.controls().is_busy() {
        desk.harness.step();
    }
    desk.pause();
}

/// The dialog, in a folder that holds a folder that holds a preset.
fn preset_dialog() -> Desk {
    let mut desk = desk("reverb");
    let folder = in_folder(&desk, "from a friend");
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join("cave.txt"), "format = 1\nplugin = reverb\nmix = 50\n").unwrap();
    desk.click("Presets", 1);
    desk.click("Open a preset file\u{2026}", 1);
    go_to_folder(&mut desk);
    desk
}

#[test]
fn a_file_is_picked_by_typing_a_folder_and_clicking() {
    let mut desk = preset_dialog();
    desk.click("from a friend/", 1);
    desk.click("cave.txt", 1);
    desk.click("Open", 1);
    assert_eq!((desk.value("mix"), desk.controls().sound().name), (50.0, "cave".to_owned()));
}

#[test]
fn a_double_click_on_a_folder_opens_nothing_inside_it() {
    let mut desk = preset_dialog();
    desk.click("from a friend/", 2);
    assert_eq!(desk.value("mix"), 30.0);
    desk.click("cave.txt", 2);
    assert_eq!(desk.value("mix"), 50.0);
}

#[test]
fn a_later_editor_starts_in_the_last_folder_and_offers_those_before() {
    let mut desk = preset_dialog();
    fs::write(in_folder(&desk, "well.txt"), "format = 1\nplugin = reverb\nmix = 70\n").unwrap();
    desk.click("from a friend/", 1);
    desk.click("cave.txt", 2);
    let reopen = |desk: &mut Desk| {
        desk.close();
        desk.open();
        desk.click("Presets", 1);
        desk.click("Open a preset file\u{2026}", 1);
    };
    reopen(&mut desk);
    desk.harness.get_by_label("cave.txt");
    desk.click("Up", 1);
    desk.click("well.txt", 2);
    assert_eq!(desk.value("mix"), 70.0);
    reopen(&mut desk);
    desk.harness.get_by_label("well.txt");
    desk.click("from a friend", 1);
    desk.click("cave.txt", 2);
    assert_eq!(desk.value("mix"), 50.0);
}

#[test]
fn slow_work_can_be_cancelled() {
    let mut desk = desk("pluck");
    desk.controls().make_document(0, "Reading", |progress| {
        while progress.report(0.5) {
            std::thread::yield_now();
        }
        Ok(FIFTHS.to_owned())
    });
    desk.pause();
    desk.click("Cancel", 1);
    assert!(!desk.controls().is_busy() && desk.controls().document(0).is_none());
}

#[test]
fn work_for_one_slot_outlasts_work_for_another() {
    let mut desk = desk("pluck");
    desk.controls().make_document(0, "Reading", |_| Ok(FIFTHS.to_owned()));
    desk.controls().make_document(1, "Reading", |_| Ok("0\n0\n127\n60\n69\n432\n0\n".to_owned()));
    finish_work(&mut desk);
    assert!(desk.controls().document(0).is_some() && desk.controls().document(1).is_some());
}

#[test]
fn a_second_sound_from_a_file_is_heard_and_its_warnings_show() {
    let mut desk = desk("resynth");
    fs::write(in_folder(&desk, "torn.wav"), &fs::read(SPEECH).unwrap()[..20_000]).unwrap();
    desk.click("Second sound", 1);
    desk.click("Open a file\u{2026}", 1);
    go_to_folder(&mut desk);
    desk.click("torn.wav", 2);
    finish_work(&mut desk);
    desk.harness.get_by_label_contains("torn.wav: the length in its header is wrong");
    assert_eq!(desk.value("morph"), 50.0);
    desk.click("Undo", 1);
    assert_eq!((desk.value("morph"), desk.controls().document(1)), (0.0, None));
}

#[test]
fn a_sound_is_exported_and_replaces_only_a_model_and_only_on_a_click() {
    let mut desk = desk("resynth");
    let export = |desk: &mut Desk, name: &str| {
        desk.click("First sound", 1);
        desk.click("Export\u{2026}", 1);
        go_to_folder(desk);
        enter(desk, 1, name);
        finish_work(desk);
    };
    let load = |desk: &Desk, name: &str| {
        model::load(&in_folder(desk, name), &Options::default(), |_| true).map(|file| file.model)
    };
    for name in ["take.wav", "old.sdif"] {
        fs::write(in_folder(&desk, name), "mine").unwrap();
    }
    export(&mut desk, "take.wav");
    assert_eq!(fs::read(in_folder(&desk, "take.wav")).unwrap(), b"mine");
    assert_eq!(load(&desk, "take.wav.whmodel").unwrap().about().root_hz, 196.0);

    export(&mut desk, "old.sdif");
    assert_eq!(fs::read(in_folder(&desk, "old.sdif")).unwrap(), b"mine");
    desk.click("Replace", 1);
    finish_work(&mut desk);
    assert!(fs::read(in_folder(&desk, "old.sdif")).unwrap().starts_with(b"SDIF"));
    assert!((load(&desk, "old.sdif").unwrap().duration_s() - 6.0).abs() < 0.01);
}
