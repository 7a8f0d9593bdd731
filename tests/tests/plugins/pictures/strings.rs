//! The pictures of Strings and Pluck, worked by hand.

use crate::desk::Desk;
use crate::support::RATE_HZ;
use egui::{Event, Key, Modifiers, Pos2, lerp, pos2, vec2};
use egui_kittest::kittest::Queryable;
use windharp_core::measure::level_db;
use windharp_core::string::strings::Layout;
use windharp_core::string::strings::View;

const BY_HAND: f32 = Layout::ByHand as usize as f32;

/// Strings on C3, C4 and C5. The scale then shows 28 semitones, with C4 in the middle.
fn three_strings() -> Desk {
    let plugin = windharp::find_plugin("strings").unwrap();
    let mut desk = Desk::new(plugin);
    for (id, value) in [("tuning", Layout::Octaves as usize), ("count", 3), ("root", 48)] {
        let index = plugin.param_index(id).unwrap();
        desk.controls().set(index, value as f32);
        desk.running.processor.set(index, value as f32);
    }
    desk.pause();
    desk
}

fn place_of(desk: &Desk, note: f32) -> Pos2 {
    let rect = desk.rect("The strings").shrink(28.0);
    pos2(lerp(rect.x_range(), (note - 46.0) / 28.0), rect.bottom() - 40.0)
}

fn list(desk: &mut Desk) -> String {
    desk.controls().document(0).as_deref().unwrap_or_default().to_owned()
}

fn retype(desk: &mut Desk, field: &str, text: &str, key: Key) {
    desk.click(field, 1);
    desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    desk.harness.step();
    desk.type_and_press(text, key);
}

/// Which strings ring, and how loud the output is, with no input.
fn listen(desk: &mut Desk) -> ([bool; 3], f32) {
    let mut sound = [(); 2].map(|()| vec![0.0; (0.1 * RATE_HZ) as usize]);
    desk.running.receive(&desk.instance);
    let channels = sound.each_mut().map(Vec::as_mut_slice);
    desk.running.processor.process(channels, [&[], &[]], desk.instance.watched_monitor());
    let view: View = desk.controls().monitor().read();
    (
        [0, 1, 2].map(|number| view.string(number).is_some_and(|it| it.level > 0.01)),
        level_db(&sound[0]),
    )
}

#[test]
fn a_click_plucks_one_string_and_a_sweep_strums_those_it_crosses() {
    let mut desk = three_strings();
    desk.click("The strings", 1);
    let (ringing, level) = listen(&mut desk);
    assert!(ringing == [false, true, false] && level > -40.0, "{ringing:?} at {level} dB");

    desk.button(place_of(&desk, 66.0), true);
    for note in [68.0, 71.0, 73.0] {
        desk.send(Event::PointerMoved(place_of(&desk, note)));
    }
    desk.button(place_of(&desk, 73.0), false);
    assert_eq!(listen(&mut desk).0, [false, true, true]);
    assert_eq!(list(&mut desk), "");
}

#[test]
fn a_drag_retunes_by_keys_or_with_shift_by_cents_and_is_one_undo_step() {
    let mut desk = three_strings();
    desk.drag("The strings", place_of(&desk, 64.2) - place_of(&desk, 60.0));
    assert_eq!((list(&mut desk).as_str(), desk.value("tuning")), ("C3\nE4\nC5\n", BY_HAND));
    desk.click("Undo", 1);
    assert!(list(&mut desk).is_empty() && desk.value("tuning") != BY_HAND);

    desk.send(Event::ModifiersChanged(Modifiers::SHIFT));
    desk.drag("The strings", vec2(50.0, 0.0));
    assert!(list(&mut desk).starts_with("C3\n269.29"), "{}", list(&mut desk));
}

#[test]
fn strings_are_typed_added_and_removed() {
    let mut desk = three_strings();
    desk.click("The strings", 1);
    desk.click("Add a string", 1);
    assert_eq!(list(&mut desk), "C3\nC4\nC5\nG4\n");
    desk.click("Remove the string", 1);
    retype(&mut desk, "Pitch of the string", "111.5", Key::Enter);
    retype(&mut desk, "Level of the string", "-6", Key::Enter);
    retype(&mut desk, "Level of the string", "-20", Key::Escape);
    retype(&mut desk, "Pitch of the string", "H9", Key::Enter);
    assert_eq!(list(&mut desk), "C3\nC4\n111.5 Hz -6 dB\n");
    assert!(desk.harness.query_by_label_contains("a note takes a value").is_some());
}

#[test]
fn the_stroke_and_the_pickup_follow_their_handles() {
    let mut desk = Desk::new(windharp::find_plugin("pluck").unwrap());
    let [position, hardness] = ["position", "hardness"].map(|id| desk.value(id));
    let along = desk.rect("Stroke handle").center().x - desk.rect("Pickup handle").center().x;
    desk.drag("Pickup handle", vec2(2.0 * along, 0.0));
    desk.drag("Stroke handle", vec2(along, 20.0));
    for id in ["position", "pickup"] {
        assert!((desk.value(id) - 2.0 * position).abs() < 0.2, "{id} is {}", desk.value(id));
    }
    assert!(desk.value("hardness") < hardness - 20.0);
}
