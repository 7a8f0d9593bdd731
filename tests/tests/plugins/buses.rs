//! Buses as hosts arrange them, and as they switch them off.

use crate::support::*;
use windharp_core::measure::level_db;
use windharp_host::{Format, Hosted, Layout, Setup, Subject, Take, Wire};

pub fn a_bus_that_is_off_is_silence(subject: Subject) {
    let (mut hosted, usual) = (Hosted::new(subject), Setup::at(RATE_HZ));
    if subject.plugin.sidechain {
        assert!(load_a_sound_with_sidechain(&mut hosted, subject.plugin));
    }
    let (take, nothing) = (phrase(0.03).in_blocks(&[100, 0, 700]), silence(0.03).main);
    let no_sidechain = Take { sidechain: nothing.clone(), ..take.clone() };
    let no_input = Take { main: nothing.clone(), ..take.clone() };
    let neither = Take { main: nothing, ..no_sidechain.clone() };
    for layout in layouts(&mut hosted) {
        assert!(hosted.select_layout(layout));
        let mut play = |setup: Setup, take: &Take| {
            hosted.activate_with(setup);
            let played = hosted.play(take);
            assert_eq!(played.allocator_calls, 0, "{layout:?}, {setup:?}");
            played
        };
        let [whole, no_sidechain, no_input, neither] =
            [&take, &no_sidechain, &no_input, &neither].map(|take| play(usual, take));
        let mut cases = vec![(Setup { is_in_place: true, ..usual }, &whole)];
        for wire in Wire::OFF {
            play(Setup { output: wire, ..usual }, &take);
            let without_input = if wire == Wire::Absent { &neither } else { &no_input };
            cases.extend(
                (layout.input > 0).then_some((Setup { input: wire, ..usual }, without_input)),
            );
            cases.extend(
                (layout.sidechain > 0)
                    .then_some((Setup { sidechain: wire, ..usual }, &no_sidechain)),
            );
        }
        for (setup, expected) in cases {
            assert_same(&play(setup, &take), expected, &format!("{layout:?}, {setup:?}"));
        }
    }
}

pub fn an_accepted_layout_is_the_one_reported(subject: Subject) {
    let mut hosted = Hosted::new(subject);
    let usual = hosted.layout();
    for layout in Layout::all() {
        let (before, is_accepted) = (hosted.layout(), hosted.select_layout(layout));
        assert_eq!(hosted.layout(), if is_accepted { layout } else { before }, "after {layout:?}");

        let buses = |layout: Layout| (layout.input > 0, layout.sidechain > 0);
        let is_sensible = buses(layout) == buses(usual) && layout.input <= layout.output;
        let is_mixed = layout.sidechain > 0 && layout.sidechain != layout.input;
        if !(is_mixed && subject.format == Format::Vst3) {
            assert_eq!(is_accepted, is_sensible, "{layout:?}");
        }
    }
}

pub fn sound_is_not_left_marked_as_silence(subject: Subject) {
    let played = usual(subject).play(&phrase(0.2));
    assert!(level_db(&played.samples()) > AUDIBLE_DB && !played.hid_sound);
}
