//! Units that follow the song and the controllers.

use super::units::source;
use super::*;
use windharp_core::notes::{Action, Controller, Instrument};
use windharp_core::patch::MACROS;

fn from_beat(commands: &str, bpm: f32, beats: f64, input: &[f32]) -> Vec<f32> {
    let mut program = program(commands);
    program.set([0.0; MACROS], bpm);
    program.locate(beats);
    let [left, _] = play(&mut program, input, 500);
    left
}

#[test]
fn an_lfo_keeps_its_range_its_rate_and_the_beat() {
    let free = source("lfo freq=2 min=100 max=400 curve=exp smooth=0", SECOND);
    for (frame, wanted) in [(0, 200.0), (6000, 400.0), (18_000, 100.0), (24_000, 200.0)] {
        assert_near(free[frame], wanted, 0.01);
    }
    let synced =
        from_beat("new lfo l shape=rampup beats=2 smooth=0|l -> out", 90.0, 1000.5, &[0.0; SECOND]);
    assert_near(synced[0], 0.25, 1e-4);
    assert_near(synced[SECOND / 2], 0.625, 1e-4);
}

#[test]
fn steps_fall_on_the_beat_and_rest() {
    let steps = "new steps s beats=1/2 values=[1 2 3] gates=[1 0 0.5] width=1";
    let values = from_beat(&format!("{steps}|s -> out"), 120.0, 2.25, &[0.0; SECOND]);
    assert_eq!([0, 5999, 6000, 18_000].map(|frame| values[frame]), [2.0, 2.0, 3.0, 1.0]);
    let gate = from_beat(&format!("{steps}|s.gate -> out"), 120.0, 2.25, &[0.0; SECOND]);
    assert_eq!([0, 6001, 18_000, 18_001].map(|frame| gate[frame]), [0.0, 0.5, 0.0, 1.0]);
}

#[test]
fn reverse_turns_on_its_trigger_without_a_click() {
    let commands =
        "new steps s beats=1|new reverse r max=1 fade=5ms|s.gate -> r.trigger|in -> r -> out";
    let mut click = vec![0.0; SECOND];
    click[1000] = 1.0;
    assert_eq!(from_beat(commands, 120.0, 0.75, &click)[10_999], 1.0);
    let turned = from_beat(commands, 133.0, 0.3, &tone(221.0, 1.0, 3 * SECOND)[..]);
    assert!(turned[SECOND..].windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.045));
}

#[test]
fn a_controller_glides_to_its_own_value() {
    let mut program = program("new controller c number=74 min=10 max=20|c -> out");
    program.act(Action::Control(Controller::Number(74), 0.0));
    assert_eq!(play(&mut program, &[0.0; 4800], 500)[0][4799], 10.0);
    program.act(Action::Control(Controller::Number(74), 1.0));
    program.act(Action::Control(Controller::Number(1), 0.3));
    let [left, _] = play(&mut program, &[0.0; 4800], 500);
    assert!(left[0] < 10.5 && left[4799] == 20.0);
}
