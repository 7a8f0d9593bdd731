//! The editor, under a pointer and a keyboard.

use crate::desk::Desk;
use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use std::path::Path;
use windharp_core::dynamics::peak;
use windharp_core::patch::Graph;
use windharp_files::audio::{Container, Encoding, Format, Writer};
use windharp_files::patch;
use windharp_kit::{Sound, preset};

const PATCH: &str =
    "// my patch\nnew input in\nnew amp trim gain=0.5 ; quiet\nnew output out\nin -> trim -> out\n";

pub fn desk() -> Desk {
    let mut desk = Desk::new(windharp::find_plugin("patch").unwrap());
    desk.controls().set_document(0, Some(PATCH.into())).unwrap();
    desk.pause();
    desk
}

/// The patch that is playing, once the editor's own clock has let it compile.
pub fn playing(desk: &mut Desk) -> String {
    std::thread::sleep(std::time::Duration::from_millis(450));
    desk.pause();
    desk.controls().document(0).unwrap().to_string()
}

fn focus_text(desk: &mut Desk) {
    desk.click("Text", 1);
    desk.harness.get_by_role(Role::MultilineTextInput).focus();
    desk.pause();
}

fn type_at_end(desk: &mut Desk, text: &str) {
    focus_text(desk);
    desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::End);
    desk.send(Event::Paste(text.into()));
}

fn shown_text(desk: &Desk) -> String {
    desk.harness.get_by_role(Role::MultilineTextInput).value().unwrap()
}

#[test]
fn a_unit_is_found_added_linked_and_deleted_and_comments_stay() {
    let mut desk = desk();
    desk.click("Add unit", 1);
    desk.type_and_press("buttlp", Key::Enter);
    let by = desk.rect("To lowpass1").center() - desk.rect("From in").center();
    desk.drag("From in", by);
    let by = desk.rect("Unit trim").center() - desk.rect("From lowpass1").center();
    desk.drag("From lowpass1", by);
    desk.type_and_press("gain", Key::Enter);
    let text = playing(&mut desk);
    for line in [
        "// my patch\n",
        "; quiet\n",
        "new lowpass lowpass1 at=",
        "in -> lowpass1\n",
        "lowpass1 -> trim.gain\n",
    ] {
        assert!(text.contains(line), "{text}");
    }
    desk.click("Unit lowpass1", 1);
    desk.harness.key_press(Key::Delete);
    desk.pause();
    assert!(!playing(&mut desk).contains("lowpass"));
    desk.click("Undo", 1);
    assert_eq!(playing(&mut desk), text);
}

#[test]
fn a_turn_of_a_knob_changes_one_number_and_is_one_step_to_undo() {
    let mut desk = desk();
    desk.click("Unit trim", 1);
    desk.drag("gain", vec2(0.0, 150.0));
    assert_eq!(playing(&mut desk), PATCH.replace("0.5", "0"));
    desk.click("Undo", 1);
    assert_eq!(playing(&mut desk), PATCH);
}

#[test]
fn a_bare_number_takes_the_unit_that_the_inspector_shows() {
    for (unit, shown, typed, meant) in [
        ("lowpass x freq", "15kHz", "12", "12kHz"),
        ("lowpass x freq", "1.2kHz", "800", "800Hz"),
        ("lowpass x freq", "1.2kHz", "A4", "A4"),
        ("lowpass x freq", "[2kHz 500Hz]", "[3, 600 700 1 kHz]", "[3kHz, 600Hz 700Hz 1 kHz]"),
        ("amp x gain", "40ms", "20", "20ms"),
        ("amp x gain", "1.5s", "250", "250ms"),
        ("amp x gain", "-6dB", "-12", "-12dB"),
        ("amp x gain", "0.5", "2", "2"),
    ] {
        let (mut desk, patch) = (desk(), |value: &str| format!("{PATCH}new {unit}={value}\n"));
        desk.controls().set_document(0, Some(patch(shown).into())).unwrap();
        desk.pause();
        desk.click("Unit x", 1);
        let fields = desk.harness.get_all_by_role(Role::TextInput);
        let mut fields = fields.filter(|field| field.value().as_deref() == Some(shown));
        fields.next().unwrap().click();
        drop(fields);
        desk.pause();
        desk.type_and_press(typed, Key::Enter);
        assert_eq!(playing(&mut desk), patch(meant));
    }
}

#[test]
fn a_click_on_another_unit_confirms_what_is_typed() {
    let mut desk = desk();
    desk.click("Unit trim", 1);
    let is_gain = |field: &egui_kittest::Node| field.value().as_deref() == Some("0.5");
    desk.harness.get_all_by_role(Role::TextInput).find(is_gain).unwrap().click();
    desk.pause();
    desk.send(Event::Text("0.25".into()));
    desk.click("Unit out", 1);
    assert_eq!(playing(&mut desk), PATCH.replace("0.5", "0.25"));
}

#[test]
fn a_broken_edit_leaves_the_last_good_patch_playing() {
    let mut desk = desk();
    type_at_end(&mut desk, "set trim.gai");
    assert!(playing(&mut desk).starts_with(PATCH));
    assert!(desk.rect("Revert").is_positive() && peak(&desk.process(4800)) > 0.05);
    desk.send(Event::Text("n 0".into()));
    assert_eq!(playing(&mut desk), format!("{PATCH}set trim.gain 0"));
    assert_eq!(peak(&desk.process(4800)[2400..]), 0.0);
}

#[test]
fn unfinished_text_outlives_the_editor_and_travels_with_the_sound() {
    const UNFINISHED: &str = "\n  set trim.gain 0\n/* not \"closed [";
    let mut desk = desk();
    type_at_end(&mut desk, UNFINISHED);
    desk.close();
    desk.open();
    assert_eq!(shown_text(&desk), format!("{PATCH}{UNFINISHED}"));
    assert!(peak(&desk.process(4800)[2400..]) > 0.05);

    let plugin = desk.controls().plugin();
    let saved = preset::write(plugin, &desk.controls().sound());
    let mut other = Desk::new(plugin);
    other.controls().load(preset::apply(plugin, &Sound::new(plugin), &saved));
    other.pause();
    assert_eq!(shown_text(&other), format!("{PATCH}{UNFINISHED}"));
    other.click("Revert", 1);
    assert_eq!(playing(&mut other), PATCH);
    other.click("Undo", 1);
    assert_eq!(shown_text(&other), format!("{PATCH}{UNFINISHED}"));
}

#[test]
fn good_text_that_had_no_time_to_compile_plays_when_the_editor_opens_again() {
    let mut desk = desk();
    type_at_end(&mut desk, "set trim.gain 0");
    desk.close();
    desk.open();
    assert_eq!(playing(&mut desk), format!("{PATCH}set trim.gain 0"));
}

#[test]
fn the_graph_returns_to_the_main_patch_when_the_text_deletes_the_open_sub_patch() {
    let mut desk = desk();
    let nested = "define inner\nnew sine tone\nend\nnew inner part\n";
    desk.controls().set_document(0, Some(nested.into())).unwrap();
    desk.pause();
    desk.click("Unit part", 2);
    assert!(desk.rect("Unit tone").is_positive());
    focus_text(&mut desk);
    desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    desk.send(Event::Paste(PATCH.into()));
    assert_eq!(playing(&mut desk), PATCH);
    desk.click("Graph", 1);
    assert!(desk.rect("Unit trim").is_positive());
}

fn add_sound(desk: &mut Desk, path: &Path) {
    desk.click("Add sound", 1);
    desk.harness.get_all_by_role(Role::TextInput).last().unwrap().focus();
    desk.pause();
    desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    desk.type_and_press(path.to_str().unwrap(), Key::Enter);
    while desk.controls().is_busy() {
        desk.pause();
    }
    desk.pause();
}

fn write_sound(path: &Path, level: f32) {
    let format = Format { rate_hz: 48_000, channels: 1, encoding: Some(Encoding::F32) };
    let mut writer = Writer::create(path, Container::Wav, format).unwrap();
    writer.write(&[level; 4]).unwrap();
    writer.finish().unwrap();
}

#[test]
fn units_that_each_lack_a_sound_get_them_one_after_the_other() {
    let (mut desk, folder) = (desk(), tempfile::tempdir().unwrap());
    type_at_end(&mut desk, "new convolve near\nnew convolve far\ntrim -> near -> far -> out\n");
    playing(&mut desk);
    desk.click("Graph", 1);
    for (unit, level) in [("near", 0.25), ("far", 0.5)] {
        let path = folder.path().join(format!("{unit}.wav"));
        write_sound(&path, level);
        desk.click(&format!("Unit {unit}"), 1);
        add_sound(&mut desk, &path);
    }
    let document = playing(&mut desk);
    let graph = Graph::parse(patch::split(&document).0).unwrap();
    let sounds = patch::held_sounds(&document, &graph, 48_000).unwrap();
    assert_eq!(["near.wav", "far.wav"].map(|name| sounds[name].channel(0)[0]), [0.25, 0.5]);
}

#[test]
fn two_sounds_of_one_name_are_both_kept_and_a_bad_file_loses_no_text() {
    let (mut desk, folder) = (desk(), tempfile::tempdir().unwrap());
    let path = folder.path().join("take.wav");
    desk.click("Text", 1);
    for level in [0.25, 0.5] {
        write_sound(&path, level);
        add_sound(&mut desk, &path);
        // With no player selected, the next sound gets its own.
        desk.close();
        desk.open();
        desk.click("Text", 1);
    }
    let document = playing(&mut desk);
    let graph = Graph::parse(patch::split(&document).0).unwrap();
    let sounds = patch::held_sounds(&document, &graph, 48_000).unwrap();
    assert_eq!(["take.wav", "take 2.wav"].map(|name| sounds[name].channel(0)[0]), [0.25, 0.5]);

    type_at_end(&mut desk, "new convolve room");
    playing(&mut desk);
    let typed = shown_text(&desk);
    std::fs::write(&path, "no sound at all").unwrap();
    add_sound(&mut desk, &path);
    assert!(desk.rect("Dismiss").is_positive());
    assert_eq!(shown_text(&desk), typed);
}

#[test]
fn a_clicked_link_shows_its_signal() {
    let mut desk = desk();
    let middle = desk.rect("From in").center().lerp(desk.rect("To trim").center(), 0.5);
    [true, false].into_iter().for_each(|pressed| desk.button(middle, pressed));
    desk.pause();
    let heard = peak(&desk.process(2048));
    assert_eq!(desk.controls().monitor().readings().get(256), 2.0 * heard);
}

#[test]
fn a_link_that_the_text_has_lost_is_no_longer_selected() {
    let mut desk = desk();
    let middle = desk.rect("From in").center().lerp(desk.rect("To trim").center(), 0.5);
    [true, false].into_iter().for_each(|pressed| desk.button(middle, pressed));
    for text in [&PATCH.replace("in -> trim", "trim"), PATCH] {
        desk.controls().set_document(0, Some(text.into())).unwrap();
        desk.pause();
    }
    desk.harness.key_press(Key::Delete);
    assert_eq!(playing(&mut desk), PATCH);
}
