//! The editor, under a pointer and a keyboard.

use crate::desk::Desk;
use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use windharp_core::dynamics::peak;

const PATCH: &str =
    "// my patch\nnew input in\nnew amp trim gain=0.5 ; quiet\nnew output out\nin -> trim -> out\n";

fn desk() -> Desk {
    let mut desk = Desk::new(windharp::find_plugin("patch").unwrap());
    desk.controls().set_document(0, Some(PATCH.into())).unwrap();
    desk.pause();
    desk
}

/// The patch that is playing, once the editor's own clock has let it compile.
fn playing(desk: &mut Desk) -> String {
    std::thread::sleep(std::time::Duration::from_millis(450));
    desk.pause();
    desk.controls().document(0).unwrap().to_string()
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
fn a_broken_edit_leaves_the_last_good_patch_playing() {
    let mut desk = desk();
    desk.click("Text", 1);
    desk.harness.get_by_role(Role::MultilineTextInput).focus();
    desk.pause();
    desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::End);
    desk.send(Event::Text("set trim.gai".into()));
    assert_eq!(playing(&mut desk), PATCH);
    assert!(desk.rect("Revert").is_positive() && peak(&desk.process(4800)) > 0.05);
    desk.send(Event::Text("n 0".into()));
    assert_eq!(playing(&mut desk), format!("{PATCH}set trim.gain 0"));
    assert_eq!(peak(&desk.process(4800)[2400..]), 0.0);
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
