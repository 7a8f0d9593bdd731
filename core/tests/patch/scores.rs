//! Timed notes, settings and ramps.

use super::*;
use windharp_core::notes::Instrument;
use windharp_core::patch::MACROS;

fn try_score(commands: &str) -> Result<Plan, Fault> {
    let graph = Graph::parse(&text(commands))?;
    let mut plan = Plan::new(&graph, &Environment::stereo(RATE_HZ))?;
    plan.add_score(&graph, &|_| Ok(Vec::new())).map(|()| plan)
}

fn scored(commands: &str) -> Program {
    Program::new(&try_score(commands).unwrap(), None)
}

fn performed(commands: &str, block: usize) -> [Vec<f32>; 2] {
    let mut program = scored(commands);
    program.begin_score();
    play(&mut program, &[0.0; SECOND], block)
}

/// The last of some frames, on each side.
fn after(program: &mut Program, frames: usize) -> [f32; 2] {
    play(program, &vec![0.0; frames], 500).map(|side| side[frames - 1])
}

const SONG: &str = "new param p value=1|new note n|p -> out.left|n.gate -> out.right|\
    at 1 ramp p 3 time=2|at 2 ramp p 0 time=2|at 1 note C4 length=9|at 600.00025 set p 7";

#[test]
fn a_score_follows_the_song_through_jumps_and_stops() {
    let mut program = scored(SONG);
    program.set([0.0; MACROS], 60.0);
    assert_eq!(after(&mut program, 2 * SECOND), [1.0, 0.0]);
    program.locate(-0.5);
    assert!(program.longest_gap_s() > 600.0);
    assert_eq!(after(&mut program, 2 * SECOND), [1.5, 1.0]);
    // A new tempo is no jump.
    program.set([0.0; MACROS], 90.0);
    program.locate(1.5);
    assert_eq!(after(&mut program, SECOND / 2), [2.0, 1.0]);
    program.cue(None);
    assert_eq!(after(&mut program, SECOND), [3.0, 0.0]);
    for (time_s, frames, wanted) in [(2.5, SECOND / 2, 1.0), (600.0, 12, 0.0), (0.0, 1, 1.0)] {
        program.locate(1.5 * time_s);
        assert_eq!(after(&mut program, frames), [wanted, 0.0]);
    }
}

#[test]
fn an_edit_keeps_a_scores_notes_or_ends_them() {
    for (edited, wanted) in [
        (format!("{SONG}|at 5 note D4"), [1.75, 1.0]),
        (SONG.replace("p 3", "p 5").replace("C4", "D4"), [2.5, 0.0]),
        (SONG[..SONG.find("|at").unwrap()].to_owned(), [1.0, 0.0]),
    ] {
        let mut program = scored(SONG);
        program.begin_score();
        after(&mut program, SECOND * 3 / 2);
        assert!(program.adopt(&mut scored(&edited)));
        assert_eq!(after(&mut program, SECOND / 4), wanted, "{edited}");
    }
}

#[test]
fn a_player_and_a_score_do_not_end_each_others_notes() {
    let voices = "define v|new note n|new outlet main|n.gate -> main|end|new v all voices=2";
    let mut program = scored(&format!("{voices}|all -> out|at 0 note C4 length=0.1"));
    program.begin_score();
    program.act(press(1).into());
    assert_eq!([after(&mut program, 100)[0], after(&mut program, SECOND)[0]], [2.0, 1.0]);
}

#[test]
fn settings_and_ramps_fall_on_their_samples_and_lanes() {
    let commands = "define one|new param freq value=1|new outlet main|freq -> main|end|copy one pair 2|\
        pair -> out|at 1/2 ramp pair.freq 5 time=250ms|at 10 ms set pair/2/freq 3";
    let [left, right] = performed(commands, 1000);
    assert_eq!([left[480], right[479], right[480]], [1.0, 1.0, 3.0]);
    assert_near(left[29_999], 3.0, 1e-5);
    assert_near(right[29_999], 4.0, 1e-5);
    assert_eq!([left[35_999], right[47_999]], [5.0; 2]);
    assert_eq!(performed(commands, 77), [left, right]);
    assert_eq!(try_score(commands).unwrap().score().frames(), 36_000);
}

#[test]
fn a_channel_chooses_who_hears_a_note() {
    let notes = "at 0 note A4 length=0.5 channel=3|at 0.25 note A3 channel=2 velocity=50%";
    let both = format!("new constant c value=[2 3]|new note n|c -> n.only|{notes}");
    let [left, right] = performed(&format!("{both}|n.gate -> out"), 500);
    assert_eq!(
        [left[11_999], left[12_000], right[0], right[23_999], right[24_000]],
        [0.0, 1.0, 1.0, 1.0, 0.0]
    );
    assert_eq!(
        performed(&format!("{both}|n.freq -> out"), 500).map(|side| side[20_000]),
        [220.0, 440.0]
    );
    let voices =
        "define v|new note n|new outlet main|n.channel -> main|end|new v all voices=2|all -> out";
    let [sum, _] = performed(&format!("{voices}|{notes}"), 500);
    assert_eq!([sum[100], sum[20_000]], [3.0, 5.0]);
}

#[test]
fn a_score_is_saved_and_loses_the_cues_of_a_deleted_unit() {
    let cues = "at 1 note [C4 E4] length=2|at 2 set s.frequency A3|at 3 ramp s/freq 1 kHz time=2|at 0 midi \"a b.mid\"";
    let saved = Graph::parse(&text(&format!("new sine s|{cues}"))).unwrap().to_string();
    assert_eq!(Graph::parse(&saved).unwrap().to_string(), saved);
    assert_eq!(try_score(&format!("new sine s|{cues}")).unwrap().score().frames(), 240_000);
    assert_eq!(
        try_score(&format!("new sine s|{cues}|delete s")).unwrap().score().frames(),
        144_000
    );
}

#[test]
fn a_wrong_cue_is_refused_with_its_cause() {
    for (cue, cause) in [
        ("at 1", "note, set, ramp or midi"),
        ("at -1 note C4", "goes from"),
        ("at 1 play C4", "no cue"),
        ("at 1 note C4 E4", "a chord as"),
        ("at 1 note C4 channel=17", "1 to 16"),
        ("at 1 note C4 loud=1", "no parameter"),
        ("at 1 set t.freq 3", "no unit"),
        ("at 1 set s.freak 3", "no parameter"),
        ("at 1 set s/2/freq 3", "no parameter"),
        ("at 1 set s.freq 3ms", "a frequency"),
        ("at 1 ramp s.freq 1e6", "goes from"),
    ] {
        let message = try_score(&format!("new sine s|{cue}")).err().unwrap().message;
        assert!(message.contains(cause), "{cue}: {message}");
    }
}
