//! Building a patch with the pointer: finding, arranging and naming units, and their knobs.

use crate::desk::Desk;
use crate::workbench::{desk, playing};
use egui::accesskit::Role;
use egui::{Event, Key, Pos2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use windharp_core::measure::difference_db;
use windharp_core::patch::{Environment, Graph, Plan, Program};

fn desk_with(commands: &str) -> Desk {
    let mut desk = desk();
    let text = format!("new input in\nnew output out\n{}\n", commands.replace('|', "\n"));
    desk.controls().set_document(0, Some(text.into())).unwrap();
    desk.pause();
    desk
}

fn graph(desk: &mut Desk) -> Graph {
    Graph::parse(&playing(desk)).unwrap()
}

fn has(desk: &Desk, name: &str) -> bool {
    desk.harness.query_by_label(name).is_some()
}

fn add(desk: &mut Desk, category: &str, of: &str) {
    for name in ["Add unit", category, &format!("Pick {of}")] {
        desk.click(name, 1);
    }
}

fn drag_between(desk: &mut Desk, from: Pos2, to: Pos2) {
    desk.button(from, true);
    (1..=10).for_each(|step| desk.send(Event::PointerMoved(from.lerp(to, step as f32 / 10.0))));
    desk.button(to, false);
    desk.pause();
}

fn link(desk: &mut Desk, from: &str, to: &str) {
    let [from, to] = [format!("From {from}"), to.to_owned()].map(|name| desk.rect(&name).center());
    drag_between(desk, from, to);
}

/// Drags a box from beside one unit into another.
fn select(desk: &mut Desk, first: &str, last: &str) {
    let [first, last] = [first, last].map(|name| desk.rect(&format!("Unit {name}")));
    drag_between(desk, first.left_top() - vec2(3.0, 14.0), last.center());
}

/// Types over a macro's value, and returns what it showed.
fn type_value(desk: &mut Desk, number: usize, typed: &str) -> String {
    desk.click(&format!("Macro {number} value"), 1);
    let shown = desk.harness.get_by(|node| node.role() == Role::TextInput && node.is_focused());
    let shown = shown.value().unwrap();
    desk.type_and_press(typed, if typed.is_empty() { Key::Escape } else { Key::Enter });
    shown
}

#[test]
fn units_are_listed_by_category_and_found_by_their_words() {
    let mut desk = desk();
    desk.click("Add unit", 1);
    desk.click("Delays", 1);
    assert!(has(&desk, "Pick fbdelay") && !has(&desk, "Pick lowpass"));
    desk.type_and_press("LFO", Key::Enter);
    desk.click("Add unit", 1);
    desk.type_and_press("low pass", Key::Enter);
    let main = graph(&mut desk).scopes.remove(0);
    assert!(main.node("lfo1").unwrap().is("lfo") && main.node("lowpass1").is_some());
    assert!(!desk.rect("Unit lfo1").intersects(desk.rect("Unit lowpass1")));
}

#[test]
fn a_unit_is_renamed_duplicated_and_bypassed() {
    let mut desk = desk();
    let before = playing(&mut desk);
    desk.click("Unit trim", 2);
    desk.type_and_press("my level", Key::Enter);
    assert_eq!(playing(&mut desk), before.replace("trim", "my_level"));
    let quiet = desk.process(9600).split_off(4800);
    desk.click("Bypass units", 1);
    assert!(graph(&mut desk).scopes[0].node("my_level").unwrap().is_bypassed());
    let halved: Vec<f32> = desk.process(9600)[4800..].iter().map(|sample| 0.5 * sample).collect();
    assert!(difference_db(&halved, &quiet) < -100.0);
    desk.click("Bypass units", 1);
    desk.right_click("Unit my_level");
    desk.click("Duplicate", 1);
    let copy = graph(&mut desk).scopes[0].node("my_level2").unwrap().clone();
    assert_eq!((copy.number("gain"), copy.is_bypassed()), (Some(0.5), false));
    assert!(!desk.rect("Unit my_level").intersects(desk.rect("Unit my_level2")));
}

#[test]
fn a_refusal_leaves_the_banner_once_a_change_succeeds() {
    let mut desk = desk();
    desk.click("Unit trim", 1);
    for (name, is_refused) in [("out", true), ("soft", false)] {
        desk.click("Rename unit", 1);
        desk.type_and_press(name, Key::Enter);
        assert_eq!(playing(&mut desk).contains("trim"), is_refused);
        assert_eq!(has(&desk, "Dismiss"), is_refused);
    }
    for (typed, is_refused) in [("loud", true), ("-3", false)] {
        desk.click("Level value", 1);
        desk.type_and_press(typed, Key::Enter);
        assert_eq!(has(&desk, "Dismiss"), is_refused);
    }
}

#[test]
fn a_fold_that_would_stop_the_patch_is_refused_and_changes_nothing() {
    let mut desk = desk_with("new amp a|new toparam p to=a.gain");
    let before = playing(&mut desk);
    desk.right_click("Unit a");
    desk.click("Fold into a sub-patch", 1);
    assert_eq!(playing(&mut desk), before);
    assert!(has(&desk, "Dismiss"));
}

#[test]
fn boxed_units_move_together_and_fold_in_one_step() {
    let mut desk = desk_with("new amp a gain=0.5|new lowpass b|new amp c|in -> a -> b -> c -> out");
    let sound = desk.process(9600).split_off(4800);
    select(&mut desk, "a", "b");
    let corners = |desk: &Desk| ["Unit a", "Unit b", "Unit c"].map(|name| desk.rect(name).min);
    let before = corners(&desk);
    desk.drag("Unit b", vec2(0.0, 100.0));
    let [a, b, c] = [0, 1, 2].map(|at| (corners(&desk)[at] - before[at]).y.round());
    assert!(a == b && a >= 90.0 && c == 0.0, "{a} {b} {c}");

    let moved = playing(&mut desk);
    desk.click("Fold units", 1);
    desk.click("Rename unit", 1);
    desk.type_and_press("soften", Key::Enter);
    let inner = graph(&mut desk).scopes.remove(1);
    assert!(inner.name == "soften" && inner.node("b").is_some() && inner.node("c").is_none());
    // The old patch fades out in one block, and gives way in the next.
    desk.process(4800);
    assert!(difference_db(&desk.process(9600)[4800..], &sound) < -100.0);
    desk.click("Undo", 1);
    desk.click("Undo", 1);
    assert_eq!(playing(&mut desk), moved);
    select(&mut desk, "a", "b");
    desk.harness.key_press(Key::Delete);
    desk.pause();
    assert_eq!(graph(&mut desk).scopes[0].nodes.len(), 3);
}

#[test]
fn a_new_macro_takes_a_free_number_until_there_is_none() {
    let taken =
        (1..=16).filter(|number| *number != 3).map(|n| format!("new macro m{n} number={n}"));
    let mut desk = desk_with(&taken.collect::<Vec<_>>().join("|"));
    for is_refused in [false, true] {
        add(&mut desk, "In and out", "macro");
        let mut numbers: Vec<usize> =
            graph(&mut desk).macros().iter().map(|it| it.number).collect();
        numbers.sort_unstable();
        assert_eq!((numbers, has(&desk, "Dismiss")), ((1..=16).collect(), is_refused));
    }
}

#[test]
fn a_macros_knob_shows_and_takes_the_unit_of_its_port() {
    for (units, shown, typed, percent) in [
        ("min=100 max=10kHz curve=exp|new lowpass x|m -> x.freq", "1.00 kHz", "10", 100.0),
        ("min=100ms max=0.3|new delay x|m -> x.delay", "200 ms", "150", 25.0),
        (
            "max=12|define d|new inlet i|new transpose p|i -> p.interval|end|new d x|m -> x",
            "6.00 st",
            "3",
            25.0,
        ),
        ("max=0.8|new amp x|m -> x.gain", "40%", "20", 25.0),
        ("min=-24dB max=0dB curve=exp|new amp x|m -> x.gain", "-12.0 dB", "-6", 75.0),
        ("min=1/4 max=4 curve=notes|new tempo x|m -> x.beats", "1/4 note", "1/8", 25.0),
    ] {
        let mut desk = desk_with(&format!("new macro m {units}"));
        assert_eq!(type_value(&mut desk, 1, typed), shown);
        assert!((desk.value("macro1") - percent).abs() < 0.01, "{units}: {}", desk.value("macro1"));
    }
}

#[test]
fn a_port_gets_a_knob_that_has_its_name_and_its_value() {
    let mut desk = desk_with("new macro first|new lowpass tone freq=800|in -> tone -> out");
    desk.click("Unit tone", 1);
    desk.right_click("freq");
    desk.click("Give it a macro knob", 1);
    let made = graph(&mut desk).macros().remove(1);
    assert_eq!((made.name.as_str(), made.number), ("freq", 2));
    assert_eq!(type_value(&mut desk, 2, ""), "800 Hz");
    desk.click("Undo", 1);
    assert_eq!((graph(&mut desk).macros().len(), desk.value("macro2")), (1, 50.0));
}

#[test]
fn beats_turn_from_one_note_value_to_the_next() {
    let mut desk = desk_with("new tempo beat");
    desk.click("Unit beat", 1);
    for wanted in [0.75, 2.0 / 3.0, 0.5] {
        desk.drag("beats", vec2(0.0, 17.0));
        assert_eq!(graph(&mut desk).scopes[0].nodes[2].number("beats"), Some(wanted));
    }
    desk.harness
        .get_by(|node| {
            node.role() == Role::TextInput && node.value().as_deref() == Some("1/8 note")
        })
        .click();
    desk.pause();
    desk.type_and_press("1/4 D", Key::Enter);
    assert!(playing(&mut desk).contains("beats=1.5"));
}

#[test]
fn the_load_is_shown_while_sound_runs() {
    let mut desk = desk();
    assert!(has(&desk, "CPU –"));
    desk.process(48_000);
    desk.harness.step();
    let shown = desk.harness.get_by_label_contains("CPU").accesskit_node().label().unwrap();
    let percent: f32 = shown["CPU ".len()..].trim_end_matches('%').parse().unwrap();
    let load = desk.controls().monitor().readings().get(258);
    assert!(load > 0.0 && (percent - 100.0 * load).abs() <= 0.5, "{shown} for {load}");
}

#[test]
fn a_ping_pong_delay_with_a_synced_knob_is_built_without_a_key() {
    let mut desk = desk_with("");
    add(&mut desk, "Delays", "delay");
    desk.click("Duplicate units", 1);
    add(&mut desk, "In and out", "tempo");
    desk.right_click("beats");
    desk.click("Give it a macro knob", 1);
    add(&mut desk, "Arithmetic", "amp");
    desk.drag("gain", vec2(0.0, 28.0));
    add(&mut desk, "Delays", "feedback");
    for (from, to) in [
        ("in/1", "delay1"),
        ("delay1", "delay2"),
        ("delay2", "amp1"),
        ("amp1", "feedback1"),
        ("feedback1", "delay1"),
        ("delay1", "out/1"),
        ("delay2", "out/2"),
    ] {
        link(&mut desk, from, &format!("To {to}"));
    }
    for unit in ["Unit delay1", "Unit delay2"] {
        link(&mut desk, "tempo1.time", unit);
        desk.click("Pick delay", 1);
    }
    assert!(!desk.rect("Unit delay1").intersects(desk.rect("Unit delay2")));
    desk.drag("Macro 1", vec2(0.0, 78.0));
    assert_eq!(type_value(&mut desk, 1, ""), "1/8 note");

    let graph = graph(&mut desk);
    let gain = graph.scopes[0].node("amp1").unwrap().number("gain").unwrap();
    let mut program = Program::new(&Plan::new(&graph, &Environment::stereo(48e3)).unwrap(), None);
    program.set(windharp_patch::macros(desk.controls().values()), 100.0);
    let [mut left, mut right] = [vec![0.0; 60_000], vec![0.0; 60_000]];
    left[0] = 1.0;
    program.process_in_place(&mut [&mut left, &mut right], &[]);
    // An eighth note at 100 bpm lasts 14,400 frames.
    let echoes = |side: &[f32]| [1, 2, 3, 4].map(|n| side[14_400 * n - 20..][..40].iter().sum());
    let (heard, wanted) =
        ([echoes(&left), echoes(&right)], [[1.0, 0.0, gain, 0.0], [0.0, 1.0, 0.0, gain]]);
    assert!(
        gain < 0.9 && difference_db(heard.as_flattened(), wanted.as_flattened()) < -60.0,
        "{heard:?}"
    );
}
