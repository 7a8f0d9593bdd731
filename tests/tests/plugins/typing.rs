//! Numbers that are typed under a knob.

use crate::desk::Desk;
use egui::Key;

#[test]
fn a_bare_number_takes_the_unit_under_the_knob() {
    let mut desk = Desk::new(windharp::find_plugin("reverb").unwrap());
    for (typed, meant_s) in
        [("750 ms", 0.75), ("400", 0.4), ("1500", 1.5), ("3", 3.0), ("250", 0.25)]
    {
        desk.click("Decay value", 1);
        desk.type_and_press(typed, Key::Enter);
        let decay_s = desk.value("decay");
        assert!((decay_s / meant_s - 1.0).abs() < 1e-4, "{typed} gives {decay_s} s");
    }
}

#[test]
fn a_click_on_another_page_confirms_what_is_typed() {
    let mut desk = Desk::new(windharp::find_plugin("reverb").unwrap());
    desk.click("Space page", 1);
    desk.click("Motion rate value", 1);
    desk.send(egui::Event::Text("2 Hz".into()));
    desk.click("Tone page", 1);
    assert!((desk.value("mod_rate") - 2.0).abs() < 1e-3);
}
