//! Which notes are held, and when they end.

use crate::*;

fn named(host_id: i32, key: u8) -> Event {
    Event::On { host_id: Some(host_id), channel: 0, key, velocity: 0.7 }
}

fn by_id(host_id: i32) -> Address {
    Address { host_id: Some(host_id), ..Address::default() }
}

#[test]
fn each_channel_has_its_own_pedals() {
    for (channel, pedal) in (0..16).flat_map(|channel| [(channel, 64), (channel, 66)]) {
        let (mut rig, other) = (Rig::default(), (channel + 5) % 16);
        rig.play(&[on(channel, 60), on(other, 62), cc(channel, pedal, 127)]);
        assert_eq!(rig.play(&[off(channel, 60), off(other, 62), cc(other, pedal, 0)]), [60]);
        assert_eq!(rig.play(&[cc(channel, pedal, 63)]), NONE);
    }
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let mut rig = Rig::default();
    rig.play(&[on(0, 40), cc(0, 66, 127), on(0, 64), cc(0, 66, 100)]);
    assert_eq!(rig.play(&[off(0, 40), off(0, 64)]), [40]);
    assert_eq!(rig.play(&[on(0, 40), off(0, 40)]), [40]);
    assert_eq!(rig.play(&[cc(0, 66, 0)]), NONE);
}

#[test]
fn all_notes_off_lifts_the_pedals_too() {
    assert_eq!(Rig::default().play(&[cc(3, 64, 127), on(3, 60), on(4, 61), cc(3, 123, 0)]), [61]);
}

#[test]
fn notes_on_one_key_end_in_order_or_by_their_ids() {
    let mut rig = Rig::default();
    let which = |rig: &Rig| Vec::from_iter(rig.listener.notes.values().map(|note| note.is_held));
    rig.play(&[on(0, 57), on(0, 57), off(0, 57)]);
    assert_eq!(which(&rig), [false, true]);
    rig.play(&[named(1, 57), named(2, 57), Event::Off(by_id(2)), Event::Off(by_id(9))]);
    assert_eq!(which(&rig), [false, true, true, false]);
    rig.play(&[off(0, 57)]);
    assert_eq!(which(&rig), [false, false, true, false]);
    assert_eq!(rig.play(&[named(3, 57), off(0, 57)]), NONE);
    assert_eq!(rig.play(&[on(1, 50), on(1, 50), Event::Off(Address::default())]), NONE);
}

#[test]
fn under_the_pedal_only_a_soft_repeat_adds_a_note() {
    let mut rig = Rig::default();
    let mut tap = |velocity| rig.play(&[cc(0, 64, 127), struck(0, 48, velocity), off(0, 48)]).len();
    assert_eq!([1.0, 0.9, 0.2, 0.2, 1.0].map(&mut tap), [1, 1, 2, 2, 1]);
}

#[test]
fn a_pedal_moves_the_dampers_of_its_channel_by_degrees_and_after_the_release() {
    let mut rig = Rig::default();
    rig.play(&[on(0, 50), on(1, 55), on(0, 60), off(0, 50), off(1, 55)]);
    let mut before = -1.0;
    for depth in 0..128 {
        rig.play(&[cc(0, 64, depth)]);
        let lifts = Vec::from_iter(rig.listener.notes.values().map(|note| note.lift));
        assert!(lifts[0] > before && lifts[0] == rig.listener.sustain && lifts[1..] == [0.0, 1.0]);
        before = lifts[0];
    }
    assert_eq!(before, 1.0);
}

#[test]
fn all_sound_off_spares_other_channels_and_keeps_the_pedal() {
    let mut rig = Rig::default();
    assert_eq!(rig.play(&[cc(1, 64, 127), on(0, 50), on(1, 55), cc(0, 120, 0)]), [55]);
    assert_eq!(rig.listener.silencings, 0);
    assert_eq!(rig.play(&[cc(1, 120, 0)]), NONE);
    assert_eq!(rig.listener.silencings, 1);
    assert_eq!((rig.play(&[on(1, 55), off(1, 55)]), rig.listener.sustain), (vec![55], 1.0));
}

#[test]
fn more_notes_than_the_list_holds_all_end_and_are_reported() {
    let mut rig = Rig::default();
    let every_key = |event: fn(u8, u8) -> Event| {
        Vec::from_iter((0..16).flat_map(|channel| (0..128).map(move |key| event(channel, key))))
    };
    assert_eq!(rig.play(&every_key(on)).len(), MOST_NOTES);
    assert_eq!(rig.play(&every_key(off)), NONE);
    rig.keyboard.reset();
    assert_eq!(rig.ended().len(), 16 * 128);
}

#[test]
fn a_long_pedal_never_pushes_out_a_key_that_is_down() {
    let mut rig = Rig::with_mpe();
    rig.play(&[cc(0, 64, 127), on(1, 20)]);
    for (channel, key) in (2..16).flat_map(|channel| (40..100).map(move |key| (channel, key))) {
        rig.play(&[on(channel, key), off(channel, key)]);
    }
    assert_eq!(rig.play(&[cc(0, 64, 0)]), [20]);
}

#[test]
fn a_note_is_reported_once_when_its_sound_ends_or_if_it_has_none() {
    let mut rig = Rig::default();
    rig.play(&[named(1, 50), named(2, 52), named(3, 200), Event::Off(by_id(1))]);
    assert_eq!(rig.ended(), [(Some(3), 0, 200)]);
    rig.play(&[Event::Choke(by_id(2))]);
    rig.listener.notes.clear();
    assert_eq!(rig.ended(), [(Some(2), 0, 52), (Some(1), 0, 50)]);
    rig.keyboard.reset();
    assert_eq!(rig.ended(), []);
}

#[test]
fn reports_that_nobody_takes_are_bounded() {
    let mut rig = Rig::default();
    rig.play(&Vec::from_iter((0..40_000).map(|id| named(id, 200))));
    let ended = rig.ended();
    assert!(ended.len() < 20_000 && ended.last() == Some(&(Some(39_999), 0, 200)));
}
