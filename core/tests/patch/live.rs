//! Changing a patch while it plays.

use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use windharp_core::dynamics::peak;
use windharp_core::measure::{above, level_db};
use windharp_core::patch::key_of;

/// The left channel, with a change of patch in the middle.
fn changed(before: &str, after: &str, input: &[f32], is_bridged: bool) -> Vec<f32> {
    let (mut playing, (first, rest)) = (program(before), input.split_at(input.len() / 2));
    let [mut sound, _] = play(&mut playing, first, 100);
    let mut next =
        Some(Program::new(&plan(after), Some(plan(before)).as_ref().filter(|_| is_bridged)));
    for block in rest.chunks(100) {
        next.take_if(|next| playing.adopt(next));
        sound.extend(&play(&mut playing, block, 100)[0]);
    }
    sound
}

#[test]
fn an_unchanged_unit_keeps_its_state() {
    let kept = "new reverb r|new echo e|new sine o|in -> r -> e -> out|o -> out";
    let input = noise(SECOND);
    let wanted = through(kept, &input);
    assert_eq!(changed(kept, &format!("// a comment|{kept}"), &input, false), wanted);
    assert_eq!(changed(kept, &format!("new pinknoise unheard|{kept}"), &input, true), wanted);
    assert_alike(
        &changed(kept, &format!("{kept}|new amp mute gain=0|in -> mute -> r"), &input, true),
        &wanted,
        -120.0,
    );
}

#[test]
fn every_kind_of_change_is_free_of_clicks_and_arrives() {
    let input = tone(210.0, 0.5, SECOND);
    for (before, after) in [
        ("in -> out", "new invert i|in -> i -> out"),
        ("new amp a|in -> a -> out", "new amp a gain=.1|in -> a -> out"),
        (
            "new delay d delay=10ms|in -> d -> out",
            "new delay d delay=10ms|new invert i|in -> i -> d -> out",
        ),
        ("new lowpass f|in -> f -> out", "new highpass f freq=300|in -> f -> out"),
        (
            "new lowpass f|in -> f -> out",
            "new lowpass f|new constant c value=900|c -> f.freq|in -> f -> out",
        ),
        (
            "new amp a gain=.5|new lowpass b|in -> a -> b -> out",
            "new amp a gain=.5|new lowpass b|in -> b -> a -> out",
        ),
        ("new sine o freq=100|o -> out", ""),
    ] {
        for is_bridged in [true, false] {
            let sound = changed(before, after, &input, is_bridged);
            // Without a bridge only the output is faded, so a step can still travel down a delay.
            if is_bridged || !before.contains("delay") {
                // Units that change places make a loop during the fade, and slip by one sample.
                let most = if after.contains("b -> a") { 5e-3 } else { 1e-3 };
                assert!(peak(&above(&sound, 4000.0, RATE_HZ)[SECOND / 4..]) < most, "{after}");
            }
            assert_alike(&sound[40_000..], &through(after, &input)[40_000..], -90.0);
        }
    }
}

#[test]
fn a_bridge_crossfades_without_a_dip() {
    let sound = changed("in -> out", "new amp a|in -> a -> out", &[1.0; 4000], true);
    assert_eq!(sound, [1.0; 4000]);
}

#[test]
fn held_notes_play_on_through_an_edit_of_their_voice() {
    let organ = |more: &str| {
        format!(
            "define v|new note n|new sine o|new outlet main|n.freq -> o.freq|{more}|end|new v x voices=4|x -> out"
        )
    };
    let (before, after) = (organ("o -> main"), organ("new amp a gain=.5|o -> a -> main"));
    let mut playing = program(&before);
    playing.note(press(69));
    play(&mut playing, &[0.0; 4800], 128);
    assert!(playing.adopt(&mut Program::new(&plan(&after), Some(&plan(&before)))));
    let [sound, _] = play(&mut playing, &[0.0; 9600], 128);
    assert_alike(&sound[4800..], &tone(440.0, 0.5, 4800), -70.0);
    assert!(level_db(&sound[..960]) > -9.0);
}

#[test]
fn a_message_outlasts_an_edit_elsewhere_and_a_trigger_fires_each_time() {
    let commands = "new constant c value=1|new line l time=1|c -> out.left|l -> out.right";
    let mut playing = program(commands);
    playing.receive(key_of("/c/value"), 3.0);
    playing.receive(key_of("/c/value"), f32::NAN);
    play(&mut playing, &[0.0; 4800], 128);
    assert!(playing.adopt(&mut program(&commands.replace("time=1", "time=2"))));
    playing.receive(key_of("/l/trigger"), 1.0);
    let [left, right] = play(&mut playing, &[0.0; 2], 128);
    assert_eq!((left[1], right[1]), (3.0, 0.0));
    assert!(right[0] > 0.09);
}

#[test]
fn the_scope_shows_any_output_although_buffers_are_reused() {
    let mut playing = program(
        "new amp a gain=2|new amp b gain=3|new amp c gain=5|new amp d|in -> a -> b -> c -> d -> out",
    );
    playing.receive(key_of("/a.main/2"), 0.0);
    play(&mut playing, &noise(3000), 100);
    assert!(playing.scope().eq(noise(3000)[952..].iter().map(|sample| 2.0 * sample)));
}

/// Units of every timing, linked in any way at all, loops and parameters included.
fn tangles() -> impl Strategy<Value = String> {
    const UNITS: [&str; 8] = [
        "copy a",
        "lowpass b freq=5kHz",
        "delay c delay=0.3ms",
        "feedback d",
        "v e voices=2",
        "amp f gain=[.1 .2]",
        "highpass g",
        "saturate h",
    ];
    const ENDS: [&str; 12] =
        ["in", "a", "b", "c", "d", "e", "f", "g", "h", "c.delay", "b.freq", "out"];
    prop::collection::vec((0..9_usize, 1..12_usize), 0..16).prop_map(|links| {
        let voice = "define v|new inlet main|new onepole p gain=.1|new outlet o|main -> p -> o|end";
        let units = UNITS.iter().fold(voice.to_owned(), |all, unit| format!("{all}|new {unit}"));
        links
            .iter()
            .fold(units, |all, (from, to)| format!("{all}|{} -> {}", ENDS[*from], ENDS[*to]))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_patch_gives_way_to_any_other_alike_in_any_blocks(before in tangles(), after in tangles()) {
        let [whole, by_frame] = [4096, 1].map(|block| {
            let mut playing = program(&before);
            playing.note(press(60));
            play(&mut playing, &noise(50), block);
            assert!(playing.adopt(&mut Program::new(&plan(&after), Some(&plan(&before)))));
            play(&mut playing, &noise(1100), block).concat()
        });
        prop_assert!(whole.iter().zip(by_frame).all(|(a, b)| *a == b || (a.is_nan() && b.is_nan())));
    }
}
