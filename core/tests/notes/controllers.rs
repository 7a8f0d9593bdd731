//! What controllers do to a note's pitch, level and tone.

use crate::*;
use windharp_core::units::{gain_to_db, hz_to_note};

#[track_caller]
fn assert_notes(rig: &Rig, value: fn(&Expression) -> f32, wanted: &[f32]) {
    let heard = Vec::from_iter(rig.held().map(|note| value(&note.expression)));
    let agree = heard.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.002);
    assert!(agree && heard.len() == wanted.len(), "{heard:?}");
}

fn pitch(note: &Expression) -> f32 {
    hz_to_note(note.pitch_hz)
}

fn level_db(note: &Expression) -> f32 {
    gain_to_db(note.gain)
}

#[test]
fn the_wheel_bends_its_channel_by_the_range_that_midi_sets() {
    let mut rig = Rig::default();
    rig.play(&[on(0, 60), on(1, 72), Event::Wheel(0, 1.0)]);
    assert_notes(&rig, pitch, &[62.0, 72.0]);
    rig.play(&rpn(0, 0, [12, 50]));
    assert_notes(&rig, pitch, &[72.5, 72.0]);
    // Data for a parameter that is not registered changes nothing.
    rig.play(&[cc(0, 99, 0), cc(0, 6, 1), Event::Wheel(0, -1.0)]);
    assert_notes(&rig, pitch, &[47.5, 72.0]);
}

#[test]
fn fine_and_coarse_tuning_move_their_channel() {
    let mut rig = Rig::default();
    rig.play(&[on(4, 60), on(5, 60)]);
    rig.play(&[rpn(4, 1, [96, 64]), rpn(4, 2, [61, 0])].concat());
    assert_notes(&rig, pitch, &[57.0 + 4160.0 / 8192.0, 60.0]);
}

#[test]
fn volume_and_expression_follow_general_midi_and_start_at_unity() {
    let mut rig = Rig::default();
    rig.play(&[on(0, 60), on(1, 60), on(2, 60), cc(1, 7, 127), cc(1, 11, 127), cc(2, 7, 64)]);
    assert!(rig.held().take(2).all(|note| note.expression.gain == 1.0));
    rig.play(&[cc(2, 11, 32), Event::Shade(at(2, 60), Shade::Gain(2.0))]);
    assert_notes(&rig, level_db, &[0.0, 0.0, -11.905 - 23.946 + 6.021]);
    rig.play(&[cc(2, 121, 0)]);
    assert_notes(&rig, level_db, &[0.0, 0.0, -11.905 + 6.021]);
}

#[test]
fn under_mpe_each_note_has_its_channel_and_the_master_acts_on_all() {
    let zones =
        [(Rig::with_mpe(), None, 0), (Rig::default(), Some(15), 0), (Rig::default(), Some(14), 15)];
    for (mut rig, members, master) in zones {
        members.inspect(|count| _ = rig.play(&rpn(master, 6, [*count, 0])));
        rig.play(&[Event::Pressure(master, 0.25), cc(master, 74, 80), cc(master, 11, 64)]);
        rig.play(&[Event::Pressure(2, 0.5), cc(2, 74, 96), on(1, 60), on(2, 60)]);
        rig.play(&[Event::Wheel(1, -0.25), Event::Wheel(master, 1.0)]);
        assert_notes(&rig, pitch, &[50.0, 62.0]);
        assert_notes(&rig, |note| note.pressure, &[0.25, 0.75]);
        assert_notes(&rig, |note| note.timbre, &[0.625, 0.875]);
        assert_notes(&rig, level_db, &[-11.905; 2]);

        rig.play(&[cc(master, 121, 0)]);
        assert!(rig.held().all(|note| note.expression == Expression::at(note.expression.pitch_hz)));
        assert_notes(&rig, pitch, &[60.0, 60.0]);

        // A pedalled note is not bent by the next finger on its channel.
        rig.play(&[cc(master, 64, 127), off(1, 60), off(2, 60), Event::Wheel(1, 0.5), on(1, 40)]);
        assert_notes(&rig, pitch, &[60.0, 60.0, 64.0]);
    }
}

#[test]
fn a_note_expression_reaches_its_own_note_and_adds_to_the_channel() {
    let mut rig = Rig::default();
    let named = Event::On { host_id: Some(7), channel: 0, key: 60, velocity: 1.0 };
    rig.play(&[on(0, 60), named, Event::Wheel(0, 0.5), Event::Pressure(0, 0.25)]);
    let shades = [Shade::Bend(3.0), Shade::Pressure(0.5), Shade::Timbre(0.1), Shade::Pan(-1.0)];
    let address = Address { host_id: Some(7), ..Address::default() };
    rig.play(&shades.map(|shade| Event::Shade(address, shade)));
    assert_notes(&rig, pitch, &[61.0, 64.0]);
    assert_notes(&rig, |note| note.pressure, &[0.25, 0.5]);
    assert_notes(&rig, |note| note.timbre, &[0.5, 0.1]);
    assert_notes(&rig, |note| note.pan, &[0.0, -1.0]);
}

#[test]
fn what_was_announced_outlasts_a_reset_and_passes_to_a_new_keyboard() {
    let (mut old, mut new, mut changed) = (Rig::default(), Rig::default(), Rig::default());
    old.play(&[rpn(0, 6, [15, 0]), rpn(1, 0, [24, 0]), rpn(0, 2, [65, 0])].concat());
    old.play(&[Event::Wheel(0, 1.0), cc(0, 7, 64)]);
    new.keyboard.inherit_channels(&old.keyboard);
    changed.keyboard.set_up(5.0, false, &mut changed.listener);
    changed.keyboard.inherit_channels(&old.keyboard);
    old.keyboard.reset();
    for mut rig in [old, new] {
        rig.play(&[Event::Wheel(3, 0.5), on(3, 60)]);
        assert_notes(&rig, pitch, &[73.0]);
        assert_notes(&rig, level_db, &[-11.905]);
    }
    changed.play(&[Event::Wheel(0, 1.0), on(3, 60)]);
    assert_notes(&changed, pitch, &[66.0]);
}

#[test]
fn senseless_values_leave_a_note_playable() {
    for value in [f32::NAN, f32::INFINITY, -1e30] {
        let mut rig = Rig::with_mpe();
        rig.play(&[
            struck(1, 127, value),
            on(99, 60),
            cc(16, 64, 127),
            cc(1, 200, 0),
            cc(0, 7, 255),
        ]);
        rig.play(&[Event::Wheel(1, value), Event::Wheel(200, value), Event::Pressure(0, value)]);
        let shades = [Shade::Bend, Shade::Pressure, Shade::Timbre, Shade::Gain, Shade::Pan];
        assert_eq!(rig.play(&shades.map(|it| Event::Shade(Address::default(), it(value)))), [127]);
        let Expression { pitch_hz, pressure, timbre, gain, pan } =
            rig.held().next().unwrap().expression;
        let shares = [pressure, timbre, gain / 4.0, pan.abs()];
        assert!(pitch_hz.is_normal() && shares.iter().all(|share| (0.0..=1.0).contains(share)));
    }
}
