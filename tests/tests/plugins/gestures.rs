//! The kit's controls, worked by hand in the Reverb's editor.

use crate::desk::{Desk, Told};
use egui::{Event, Key, Modifiers, MouseWheelUnit, TouchPhase, vec2};
use egui_kittest::kittest::Queryable;
use windharp_kit::{Command, Plugin};

fn reverb() -> &'static Plugin {
    windharp::find_plugin("reverb").unwrap()
}

fn gesture_on(id: &str) -> [Told; 3] {
    [Told::Begin, Told::Set, Told::End].map(|told| told(reverb().param_index(id).unwrap()))
}

#[track_caller]
fn assert_near(value: f32, expected: f32) {
    assert!((value - expected).abs() <= 0.002 * expected.abs(), "{value} is not {expected}");
}

#[test]
fn a_drag_is_one_gesture_and_one_undo_step() {
    let mut desk = Desk::new(reverb());
    desk.drag("Mix", vec2(0.0, -110.0));
    assert_near(desk.value("mix"), 80.0);
    assert_eq!(desk.told(), gesture_on("mix"));
    desk.click("Undo", 1);
    assert_eq!((desk.value("mix"), desk.told()), (30.0, gesture_on("mix").to_vec()));
    desk.click("Redo", 1);
    assert_near(desk.value("mix"), 80.0);
    desk.click("Mix", 2);
    assert_eq!(desk.value("mix"), 30.0);
}

#[test]
fn shift_makes_a_drag_fine() {
    let mut desk = Desk::new(reverb());
    desk.send(Event::ModifiersChanged(Modifiers::SHIFT));
    desk.drag("Mix", vec2(0.0, -110.0));
    assert_near(desk.value("mix"), 35.0);
}

#[test]
fn clicks_of_the_wheel_make_one_gesture() {
    let mut desk = Desk::new(reverb());
    desk.send(Event::PointerMoved(desk.rect("Mix").center()));
    for _ in 0..3 {
        desk.send(Event::MouseWheel {
            source: egui::MouseWheelSource::Wheel,
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, 1.0),
            phase: TouchPhase::Move,
            modifiers: Modifiers::NONE,
        });
    }
    desk.pause();
    assert_near(desk.value("mix"), 36.0);
    assert_eq!(desk.told(), gesture_on("mix"));
}

#[test]
fn a_value_can_be_typed_and_only_then_are_keys_taken() {
    let mut desk = Desk::new(reverb());
    assert!(!desk.harness.ctx.text_edit_focused());
    desk.click("Decay value", 1);
    assert!(desk.harness.ctx.text_edit_focused());
    desk.type_and_press("750 ms", Key::Enter);
    assert_near(desk.value("decay"), 0.75);
    assert!(!desk.harness.ctx.text_edit_focused());

    desk.click("Decay value", 1);
    desk.type_and_press("9", Key::Escape);
    desk.click("Decay value", 1);
    desk.type_and_press("long", Key::Enter);
    assert_near(desk.value("decay"), 0.75);
    desk.harness.get_by_label_contains("decay takes a value such as");
}

#[test]
fn a_choice_is_picked_from_a_list() {
    let mut desk = Desk::new(reverb());
    desk.click("Space page", 1);
    desk.click("Algorithm", 1);
    desk.click("Schroeder", 1);
    assert_eq!((desk.value("algorithm"), desk.told()), (1.0, gesture_on("algorithm").to_vec()));
}

#[test]
fn a_choice_is_picked_from_a_list_in_setup() {
    let mut desk = Desk::new(reverb());
    ["Setup", "Delay lines", "32"].into_iter().for_each(|name| desk.click(name, 1));
    assert_eq!((desk.value("lines"), desk.told()), (2.0, gesture_on("lines").to_vec()));
}

#[test]
fn keys_undo_and_redo_unless_a_value_is_being_typed() {
    let mut desk = Desk::new(reverb());
    desk.drag("Mix", vec2(0.0, -110.0));
    let (undo, redo) = (Modifiers::COMMAND, Modifiers::COMMAND | Modifiers::SHIFT);
    for (modifiers, key, mix) in [
        (Modifiers::NONE, Key::Z, 80.0),
        (undo, Key::Z, 30.0),
        (redo, Key::Z, 80.0),
        (undo, Key::Z, 30.0),
        (undo, Key::Y, 80.0),
    ] {
        desk.harness.key_press_modifiers(modifiers, key);
        desk.pause();
        assert_near(desk.value("mix"), mix);
    }
    desk.click("Decay value", 1);
    desk.harness.key_press_modifiers(undo, Key::Z);
    desk.pause();
    assert_near(desk.value("mix"), 80.0);
}

#[test]
fn the_filters_order_is_typed_as_a_slope() {
    let mut desk = Desk::new(windharp::find_plugin("filter").unwrap());
    for (typed, order) in [("12", 2.0), ("36 dB/oct", 6.0), ("96", 8.0), ("1", 1.0)] {
        desk.click("Order value", 1);
        desk.type_and_press(typed, Key::Enter);
        assert_eq!(desk.value("order"), order, "{typed}");
    }
}

#[test]
fn a_handle_moves_two_parameters_in_one_step() {
    let mut desk = Desk::new(reverb());
    let start = desk.rect("Treble handle").center();
    desk.drag("Treble handle", vec2(-60.0, 30.0));
    assert!(desk.value("high_crossover") < 3000.0 && desk.value("high_ratio") < 0.3);
    assert!(desk.rect("Treble handle").center().distance(start + vec2(-60.0, 30.0)) < 1.0);
    desk.click("Undo", 1);
    assert_eq!((desk.value("high_crossover"), desk.value("high_ratio")), (4000.0, 0.45));
}

#[test]
fn undo_leaves_what_the_host_automated() {
    let mut desk = Desk::new(reverb());
    desk.drag("Mix", vec2(0.0, -50.0));
    desk.lanes.lock().unwrap().positions[reverb().param_index("size").unwrap()] = 0.25;
    desk.click("Undo", 1);
    assert_eq!((desk.value("mix"), desk.value("size")), (30.0, 25.0));
}

#[test]
fn modulation_shows_and_moves_no_knob() {
    let (mut desk, mix) = (Desk::new(reverb()), reverb().param_index("mix").unwrap());
    desk.lanes.lock().unwrap().modulation = 0.2;
    desk.pause();
    assert_near(desk.controls().sounding().get(mix), 50.0);
    assert_eq!(desk.controls().values().get(mix), 30.0);
}

#[test]
fn a_and_b_keep_their_own_sounds_also_while_closed() {
    let mut desk = Desk::new(reverb());
    desk.click("Side B", 1);
    desk.click("Next preset", 1);
    desk.close();
    desk.open();
    desk.click("Side A", 1);
    assert_eq!(desk.value("mix"), 30.0);
    desk.click("Copy side", 1);
    desk.click("Side B", 1);
    assert_eq!(desk.value("mix"), 30.0);
    desk.click("Undo", 1);
    assert_eq!((desk.value("mix"), desk.controls().sound().name), (100.0, "Plain".to_owned()));
}

#[test]
fn a_locked_mix_outlasts_presets() {
    let mut desk = Desk::new(reverb());
    desk.click("Mix lock", 1);
    desk.click("Presets", 1);
    desk.type_and_press("Cathedral", Key::Enter);
    assert_near(desk.value("decay"), 7.5);
    assert_eq!(desk.value("mix"), 30.0);
}

#[test]
fn saving_over_a_preset_takes_a_click() {
    let mut desk = Desk::new(reverb());
    let path = desk.presets.path().join("Stairwell.whpreset");
    desk.click("Save preset", 1);
    desk.type_and_press("Stairwell", Key::Enter);
    let first = std::fs::read_to_string(&path).unwrap();
    assert!(first.contains("mix = 30%"));

    desk.drag("Mix", vec2(0.0, -110.0));
    desk.click("Save preset", 1);
    desk.type_and_press("Stairwell", Key::Enter);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), first);
    desk.click("Replace", 1);
    assert!(std::fs::read_to_string(&path).unwrap().contains("mix = 80%"));
}

#[test]
fn a_broken_preset_is_reported_and_the_sound_stays() {
    let mut desk = Desk::new(reverb());
    std::fs::write(
        desk.presets.path().join("Torn.whpreset"),
        "format = 1\nplugin = reverb\nmix = 5\ndecay = soon\n",
    )
    .unwrap();
    desk.click("Previous preset", 1);
    desk.harness.get_by_label_contains("Torn.whpreset, line 4");
    assert_eq!((desk.value("mix"), desk.told()), (30.0, Vec::new()));
}

#[test]
fn the_arrows_get_past_a_broken_preset_and_a_repeated_name() {
    let mut desk = Desk::new(reverb());
    for (name, line) in [("Attic", "mix = 11"), ("Plain", "mix = 22"), ("Torn", "decay = soon")] {
        let path = desk.presets.path().join(format!("{name}.whpreset"));
        std::fs::write(path, format!("format = 1\nplugin = reverb\n{line}\n")).unwrap();
    }
    for mix in [30.0, 22.0, 11.0] {
        desk.click("Previous preset", 1);
        assert_near(desk.value("mix"), mix);
    }
}

#[test]
fn copying_a_side_marks_the_project_as_changed() {
    let mut desk = Desk::new(reverb());
    desk.click("Copy side", 1);
    assert_eq!(desk.told(), [Told::Dirty]);
}

#[test]
fn closing_in_the_middle_of_a_drag_ends_the_gesture() {
    let mut desk = Desk::new(reverb());
    let knob = desk.rect("Mix").center();
    desk.button(knob, true);
    desk.send(Event::PointerMoved(knob - vec2(0.0, 40.0)));
    desk.close();
    assert_eq!(desk.told(), gesture_on("mix"));
}

#[test]
fn a_new_tuning_reaches_the_engine_and_marks_the_project_as_changed() {
    let pluck = windharp::find_plugin("pluck").unwrap();
    let (mut desk, slot) = (Desk::new(pluck), pluck.find_slot("scale").unwrap());
    // Every key but the reference lies out of hearing in this scale.
    desk.controls().make_document(slot, "Reading", |_| Ok("Huge steps\n1\n24000.0\n".to_owned()));
    while desk.controls().is_busy() {
        desk.harness.step();
    }
    desk.pause();
    assert_eq!(desk.told(), [Told::Dirty]);
    let sounds = |desk: &mut Desk, key: u8| {
        desk.instance
            .send(Command::Play(windharp_kit::Event::from_midi(0, &[0x90, key, 100]).unwrap()));
        desk.process(1024).iter().any(|sample| *sample != 0.0)
    };
    assert!(!sounds(&mut desk, 60));
    desk.click("Undo", 1);
    assert!(sounds(&mut desk, 60));
}

#[test]
fn a_region_of_the_sonogram_is_drawn_changed_and_undone() {
    let mut desk = Desk::new(windharp::find_plugin("resynth").unwrap());
    let edits = |desk: &mut Desk| desk.controls().document(2).as_deref().map(str::to_owned);
    while desk.harness.query_by_label("Sonogram").is_none() {
        desk.harness.step();
    }
    desk.click("Edit", 1);
    desk.drag("Sonogram", vec2(151.0, -40.0));
    let drawn = edits(&mut desk).unwrap();
    let start_s = drawn.strip_prefix("transpose 5 on all from ").unwrap().split(' ').next();
    assert!((start_s.unwrap().parse::<f32>().unwrap() - 3.0).abs() < 0.01, "{drawn}");
    desk.click("Edited tracks", 1);
    desk.click("Odd tracks", 1);
    assert_eq!(edits(&mut desk), Some(drawn.replace("all", "odd")));
    for expected in [Some(drawn), None] {
        desk.click("Undo", 1);
        assert_eq!(edits(&mut desk), expected);
    }
}
