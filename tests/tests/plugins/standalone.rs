//! What only the standalone's editor does.

use crate::desk::Desk;
use std::sync::Arc;
use windharp_kit::standalone::Console;

#[test]
fn undo_brings_back_a_sound_that_a_program_change_replaced() {
    let plugin = windharp::find_plugin("reverb").unwrap();
    let (mut desk, console) = (Desk::new(plugin), Arc::<Console>::default());
    desk.harness.state_mut().as_mut().unwrap().stand_alone(console.clone());
    let mut mine = desk.controls().sound();
    mine.values.set(plugin.param_index("size").unwrap(), 25.0);
    mine.documents[0] = Some("format 1\ntone 500 Hz 3 dB\n".into());
    let chosen_size = desk.value("size");
    console.leave_for_undo(mine.clone());
    desk.pause();
    desk.click("Undo", 1);
    assert_eq!((desk.value("size"), &desk.controls().sound().documents), (25.0, &mine.documents));
    desk.click("Redo", 1);
    assert!((desk.value("size") - chosen_size).abs() < 1e-3);
}
