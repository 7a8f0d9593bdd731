//! Routes and learned controllers, made by hand in an editor.

use crate::desk::{Desk, Told};
use egui::{Event, Key, vec2};
use egui_kittest::kittest::Queryable;
use windharp_kit::modulation::{DRAWN, Route, Routes, SLOT_ID, Source};

/// With no routes, and the panel open.
fn desk(key: &str) -> Desk {
    let mut desk = Desk::new(windharp::find_plugin(key).unwrap());
    set_routes(&mut desk, "");
    desk.click("Modulation", 1);
    desk
}

fn set_routes(desk: &mut Desk, text: &str) {
    let slot = desk.controls().plugin().find_slot(SLOT_ID).unwrap();
    desk.controls().set_document(slot, Some(text.into())).unwrap();
    desk.pause();
    desk.told();
}

fn routes(desk: &mut Desk) -> Routes {
    let plugin = desk.controls().plugin();
    let document = desk.controls().document(plugin.find_slot(SLOT_ID).unwrap());
    Routes::parse(plugin.params, document.as_deref().unwrap_or_default()).unwrap()
}

fn text(desk: &mut Desk) -> String {
    routes(desk).to_string()
}

fn drag_onto(desk: &mut Desk, source: &str, control: &str) {
    desk.drag(source, desk.rect(control).center() - desk.rect(source).center());
}

/// Clicks the last that is drawn under each name, which is the one in a menu.
fn pick(desk: &mut Desk, names: &[&str]) {
    for name in names {
        let at = desk.harness.get_all_by_label_contains(name).last().unwrap().rect().center();
        [true, false].into_iter().for_each(|pressed| desk.button(at, pressed));
        desk.pause();
    }
}

#[test]
fn a_dragged_source_makes_a_route_as_one_step_and_moves_no_knob() {
    let mut desk = desk("reverb");
    drag_onto(&mut desk, "Source LFO 2", "Size");
    assert_eq!(
        (text(&mut desk), desk.told()),
        ("lfo2 -> size 25%\n".to_owned(), vec![Told::Dirty])
    );
    // A list takes no route, and a second drop leaves the first as it is.
    drag_onto(&mut desk, "Source LFO 2", "Pre-delay sync");
    drag_onto(&mut desk, "Source LFO 2", "Size");
    desk.click("Undo", 1);
    assert_eq!(text(&mut desk), "");
}

#[test]
fn a_tab_opens_under_a_dragged_source() {
    let mut desk = desk("reverb");
    desk.button(desk.rect("Source Wheel").center(), true);
    for name in ["Size", "Tone page", "Tone page", "Low cut"] {
        desk.send(Event::PointerMoved(desk.rect(name).center()));
    }
    desk.button(desk.rect("Low cut").center(), false);
    assert_eq!(text(&mut desk), "wheel -> low_cut 25%\n");
}

#[test]
fn a_knobs_menu_adds_a_route_that_can_be_heard_and_removes_it() {
    let mut desk = desk("filter");
    desk.click("Modulation", 1);
    desk.right_click("Mix");
    pick(&mut desk, &["Modulate with", "Pressure"]);
    assert_eq!(text(&mut desk), "pressure -> mix -25%\n");
    desk.right_click("Mix");
    desk.click("Remove route 1", 1);
    assert_eq!(text(&mut desk), "");
}

#[test]
fn a_vibrato_goes_on_the_wheel() {
    let mut desk = desk("pluck");
    desk.click("String page", 1);
    drag_onto(&mut desk, "Source LFO 3", "Pitch");
    desk.click("Route 1 scaling", 1);
    desk.click("Wheel", 1);
    let Route { source, target, depth, by } = routes(&mut desk).list()[0];
    let semitones = desk.controls().param(target).value_at(0.5 + depth);
    assert_eq!((source, by), (Source::Lfo(2), Some(Source::WHEEL)));
    assert!((semitones - 0.5).abs() < 0.01, "{semitones}");
}

#[test]
fn a_depth_is_dragged_or_typed() {
    let mut desk = desk("reverb");
    set_routes(&mut desk, "lfo1 -> size 25%");
    desk.drag("Route 1 depth", vec2(40.0, 0.0));
    assert!((0.3..0.5).contains(&routes(&mut desk).list()[0].depth));
    desk.click("Undo", 1);
    desk.click("Route 1 depth", 1);
    desk.type_and_press("-0.25", Key::Enter);
    assert_eq!(text(&mut desk), "lfo1 -> size -0.25%\n");
}

#[test]
fn a_named_macro_gets_a_knob_on_the_deck_and_its_target_shows_where_it_sounds() {
    let mut desk = desk("reverb");
    assert!(!desk.pages().contains(&"Macros page".to_owned()));
    drag_onto(&mut desk, "Source Macro 2", "Mix");
    desk.click("Macro name", 1);
    desk.type_and_press("Wash", Key::Enter);
    assert_eq!(text(&mut desk), "name macro2 = Wash\nmacro2 -> mix 25%\n");
    assert!(desk.pages().contains(&"Macros page".to_owned()));

    let [knob, mix] = ["macro2", "mix"].map(|id| desk.controls().plugin().param_index(id).unwrap());
    desk.running.processor.set(knob, 100.0);
    desk.process(4096);
    desk.harness.step();
    assert!((desk.controls().sounding().get(mix) - 55.0).abs() < 0.1);
    assert_eq!(desk.controls().values().get(mix), 30.0);
}

#[test]
fn a_stroke_across_the_wave_draws_every_step() {
    let mut desk = desk("filter");
    let area = desk.rect("LFO steps").shrink(6.0);
    desk.button(area.left_bottom(), true);
    desk.send(Event::PointerMoved(area.lerp_inside([0.1, 1.0])));
    desk.send(Event::PointerMoved(area.right_top()));
    desk.button(area.right_top(), false);
    desk.pause();
    let steps = routes(&mut desk).steps(Source::Lfo(0)).to_vec();
    assert_eq!((desk.value("lfo1_wave"), steps[0], steps[7]), (DRAWN, -1.0, 1.0));
    assert!(steps.is_sorted(), "{steps:?}");
    desk.click("Undo", 1);
    assert_eq!((desk.value("lfo1_wave"), text(&mut desk)), (0.0, String::new()));
}

#[test]
fn any_control_waits_for_a_controller_until_that_is_called_off() {
    let mut desk = desk("reverb");
    let call_offs: [fn(&mut Desk); 3] =
        [|desk| desk.click("Cancel", 1), |desk| desk.type_and_press("", Key::Escape), Desk::close];
    for (name, call_off) in ["Size", "Pre-delay sync", "Bypass"].into_iter().zip(call_offs) {
        desk.right_click(name);
        desk.click("MIDI learn", 1);
        let armed = desk.instance.bindings().armed().unwrap();
        assert_eq!(desk.controls().param(armed).name, name);
        call_off(&mut desk);
        assert_eq!(desk.instance.bindings().armed(), None, "{name}");
    }
    assert_eq!(desk.told(), []);
}
