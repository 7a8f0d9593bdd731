//! Scheduling, loops, vectors, copies and voices.

use super::*;
use windharp_core::dynamics::peak;
use windharp_core::patch::key_of;
use windharp_core::simd::InstructionSet;

fn recurrence(input: &[f32], delay: usize, gain: f32) -> Vec<f32> {
    let mut output = input.to_vec();
    (delay..input.len()).for_each(|n| output[n] += gain * output[n - delay]);
    output
}

#[test]
fn feedback_is_exactly_one_sample() {
    let commands = "new copy sum|new feedback back|new amp half gain=.5|in -> sum -> back -> half -> sum -> out";
    assert_eq!(through(commands, &noise(2000)), recurrence(&noise(2000), 1, 0.5));
    assert!(plan(commands).notices.is_empty());
}

#[test]
fn a_loop_without_feedback_gets_one_sample_at_a_stated_link() {
    let commands = "new copy sum|new amp half gain=.5|in -> sum -> half|link half sum|sum -> out";
    assert_eq!(through(commands, &noise(2000)), recurrence(&noise(2000), 1, 0.5));
    let notices = plan(commands).notices;
    assert_eq!(notices.len(), 1);
    assert_eq!(&text(commands)[notices[0].place.range()], "link half sum");
    assert!(notices[0].message.contains("from half to sum"));
}

#[test]
fn a_loop_through_a_delay_has_its_exact_length_however_short() {
    for frames in [1, 2, 3, 4, 50, 127, 128, 129, 480] {
        let time_s = frames as f32 / RATE_HZ;
        let commands = format!(
            "new copy s|new fbdelay d delay={time_s}|new feedback f|new amp g gain=.5|in -> s -> d -> g -> f -> s -> out"
        );
        assert_alike(
            &through(&commands, &noise(3000)),
            &recurrence(&noise(3000), frames, 0.5),
            -130.0,
        );
    }
}

#[test]
fn a_modulated_loop_is_the_same_in_blocks_and_by_the_frame() {
    let commands = "new sine lfo freq=30 amplitude=1ms|new amp time offset=1ms|new delay d|new feedback f|new lowpass l freq=3k\
        Hz|new amp g gain=.8|lfo -> time -> d.delay|in -> d -> l -> g -> f -> d -> out";
    let [whole, by_frame] =
        [4096, 1].map(|block| play(&mut program(commands), &noise(8000), block));
    assert_eq!(whole, by_frame);
}

#[test]
fn a_signal_sets_a_parameter_as_a_constant_does() {
    let wanted = through("new lowpass f freq=900|in -> f -> out", &noise(2000));
    for control in [
        "c -> f.freq",
        "new toparam t to=f.freq|c -> t",
        "new toparam t|set t to f|set t param frequency|c -> t",
    ] {
        let commands =
            format!("new lowpass f|new unit c mode=step amplitude=900|{control}|in -> f -> out");
        assert_eq!(through(&commands, &noise(2000)), wanted);
    }
}

#[test]
fn coefficients_are_computed_only_for_a_change() {
    let mut program = program(
        "new macro m max=2000|new lowpass f|new reverb r|new pan p|m -> f.freq|in -> f -> r -> p -> out",
    );
    let mut refreshes_in_a_second = |share| {
        let before = program.refreshes();
        program.set([share; 16], 120.0);
        play(&mut program, &noise(SECOND), 333);
        program.refreshes() - before
    };
    assert!(refreshes_in_a_second(0.5) < 10);
    assert_eq!(refreshes_in_a_second(0.5), 0);
    // Two channels glide for 20 ms, which is rounded up to whole blocks.
    let gliding = refreshes_in_a_second(0.7);
    assert!((2 * 960..2 * (960 + 128)).contains(&gliding), "{gliding} refreshes");
    assert_eq!(refreshes_in_a_second(0.7), 0);
}

#[test]
fn a_long_chain_reuses_its_buffers() {
    let chain: String = (1..2000).map(|n| format!("new invert u{n}|u{} -> u{n}|", n - 1)).collect();
    let mut program = program(&format!("new invert u0|in.left -> u0|{chain}u1999 -> out"));
    assert!(program.buffers() <= 4);
    assert_eq!(play(&mut program, &noise(300), 300)[1], noise(300));
}

#[test]
fn filters_in_lanes_match_filters_alone_on_every_instruction_set() {
    let freqs: Vec<String> = (0..21).map(|n| (200 + 350 * n).to_string()).collect();
    let bank =
        plan(&format!("new highpass f q=3 freq=[{}]|in.left -> f|f/20 -> out", freqs.join(" ")));
    let single = plan(&format!("new highpass f q=3 freq={}|in.left -> f -> out", freqs[19]));
    for set in InstructionSet::available() {
        let [bank, single] = [&bank, &single].map(|plan| {
            play(&mut Program::with_instruction_set(plan, None, set), &noise(1000), 77)
        });
        assert_eq!(bank, single, "{}", set.name());
    }
}

#[test]
fn vectors_repeat_fold_split_and_join() {
    let first_frame = |commands: &str| {
        play(&mut program(&format!("new constant v value=[1 2 4 8]|{commands}")), &[0.0], 1)
            .map(|side| side[0])
    };
    assert_eq!(first_frame("v -> out"), [5.0, 10.0]);
    assert_eq!(first_frame("v -> out.right"), [0.0, 15.0]);
    assert_eq!(first_frame("v/3 -> out"), [4.0, 4.0]);
    assert_eq!(first_frame("new sum s|v -> s -> out"), [15.0, 15.0]);
    assert_eq!(first_frame("new amp a gain=[1 10]|v -> a -> out"), [5.0, 100.0]);
    assert_eq!(first_frame("new amp a|set a/4/gain 0|v -> a -> out"), [5.0, 2.0]);
    assert_eq!(first_frame("new slice s first=4 count=2 step=-1|v -> s -> out"), [8.0, 4.0]);
    assert_eq!(first_frame("new join j in1=100|v -> j.in2|j -> out"), [110.0, 5.0]);
    assert_eq!(first_frame("new amp a|v/1 -> a.left|a -> out"), [1.0, 0.0]);
    assert_eq!(first_frame("new hadamard h|v -> h|h/1 -> out.left|h/4 -> out.right"), [7.5, 1.5]);
    assert_eq!(
        first_frame("new series s from=1 to=100 count=3 curve=exp|s/2 -> out"),
        [10.0, 10.0]
    );
}

#[test]
fn copies_have_paths_and_can_stand_in_series() {
    let define = "define stage|new inlet main|new param gain value=2|new amp a|new outlet o|gain -> a.gain|main -> a -> o|end";
    let commands = format!(
        "{define}|copy stage chain 3|set chain/3/gain 5|in.left -> chain/1|chain/1 -> chain/2 -> chain/3|chain/3 -> out"
    );
    let plan = plan(&commands);
    assert!(plan.notices.is_empty());
    let paths: Vec<&str> = plan.addresses.iter().map(|address| address.path.as_str()).collect();
    assert_eq!(paths, ["/chain/1/gain", "/chain/2/gain", "/chain/3/gain"]);
    let mut program = Program::new(&plan, None);
    assert_eq!(play(&mut program, &[1.0], 1)[0], [20.0]);
    program.receive(key_of("/chain/2/GAIN"), 3.0);
    let glide = &play(&mut program, &[1.0; 2000], 100)[0];
    assert!(glide.is_sorted() && glide[0] < 20.1 && glide[1999] == 30.0);
}

const ORGAN: &str = "define v|new note n|new sine o amplitude=.2|new adsr e attack=2ms sustain=1 release=.05|new outlet main|\
    n.freq -> o.freq|n.gate -> e.gate|o -> e -> main|end|new v organ voices=2|organ -> out";

#[test]
fn voices_play_chords_steal_without_a_click_and_sleep() {
    let mut organ = program(ORGAN);
    assert!(organ.longest_gap_s() < 1.0);
    [57, 69].into_iter().for_each(|key| organ.note(press(key)));
    let [mut sound, _] = play(&mut organ, &[0.0; 24_077], 100);
    assert!(organ.longest_gap_s().is_infinite());
    organ.note(press(81));
    sound.extend(&play(&mut organ, &[0.0; 24_000], 100)[0]);
    for (start, wanted) in [(4800, [0.2, 0.2, 0.0]), (28_800, [0.0, 0.2, 0.2])] {
        for (hz, wanted) in [220.0, 440.0, 880.0].into_iter().zip(wanted) {
            assert_near(amplitude(&sound[start..][..4800], hz), wanted, 1e-3);
        }
    }
    assert!(sound.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.04));
    [57, 69, 81].into_iter().for_each(|key| organ.note(Note::Release(NoteId(key))));
    assert_eq!(peak(&play(&mut organ, &[0.0; 12_000], 100)[0][11_000..]), 0.0);
    assert!(organ.longest_gap_s() < 1.0);
}

#[test]
fn a_note_lands_on_its_sample_and_a_choke_ends_any_voice() {
    let mut drone = program(
        "define v|new constant c value=1|new outlet main|c -> main|end|new v d voices=3|d -> out",
    );
    assert_eq!(play(&mut drone, &[0.0; 77], 77)[0], [0.0; 77]);
    drone.note(press(60));
    assert_eq!(play(&mut drone, &[0.0], 1)[0], [1.0]);
    drone.note(Note::ChokeAll);
    assert_eq!(play(&mut drone, &[0.0; 9000], 64)[0][300..], [0.0; 8700]);
    assert_eq!(drone.longest_gap_s(), 0.0);
}

#[test]
fn outside_a_voice_the_latest_held_note_sounds() {
    let mut mono = program("new note n|n.key -> out.left|n.gate -> out.right");
    let mut after = |note| {
        mono.note(note);
        play(&mut mono, &[0.0; 2], 2)
    };
    assert_eq!(after(press(60)), [[60.0; 2], [1.0; 2]]);
    assert_eq!(after(press(64)), [[64.0; 2], [0.0, 1.0]]);
    assert_eq!(after(Note::Release(NoteId(64))), [[60.0; 2], [1.0; 2]]);
    assert_eq!(after(Note::Release(NoteId(60))), [[60.0; 2], [0.0; 2]]);
}

#[test]
fn a_strike_has_its_own_velocity_and_not_that_of_the_note_before() {
    let mut mono = program("new note n|new hold h|n.velocity -> h -> out|n.gate -> h.trigger");
    for velocity in [1.0, 0.2, 0.7] {
        let (id, expression) = (NoteId(1), Expression::at(220.0));
        mono.note(Note::Start { id, key: 57, velocity, expression });
        assert_eq!(play(&mut mono, &[0.0; 2], 2)[0], [velocity; 2]);
        mono.note(Note::Release(id));
        play(&mut mono, &[0.0; 1000], 100);
    }
}

#[test]
fn only_a_patch_that_sounds_alone_is_endless() {
    assert!(plan("new sine o|o -> out").is_endless());
    assert!(!plan("new sine o|new lowpass f|o -> f.freq|in -> f -> out").is_endless());
    assert!(!plan("new sine o|new mul m|o -> m.in2|in -> m -> out").is_endless());
}
