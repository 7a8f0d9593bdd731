//! Renaming, duplicating and folding, which change the text and not the sound.

use super::editing::{choices, comments, script};
use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn parsed(text: &str) -> Graph {
    Graph::parse(text).unwrap_or_else(|fault| panic!("{fault} in\n{text}"))
}

/// Both sides, for noise on the left and a tone on the right.
fn sound(text: &str) -> Option<[Vec<f32>; 2]> {
    let plan = Plan::new(&parsed(text), &Environment::stereo(RATE_HZ)).ok()?;
    let [mut left, mut right] = [noise(600), tone(900.0, 0.2, 600)];
    // Where a loop has no `feedback`, the place of its delay follows the order of the text.
    plan.notices.is_empty().then(|| {
        Program::new(&plan, None).process_in_place(&mut [&mut left, &mut right], &[]);
        [left, right]
    })
}

fn names(list: &str) -> Vec<String> {
    list.split(' ').map(str::to_owned).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_rename_changes_every_use_of_the_name_and_nothing_else(lines in choices(30), pick in 0..30_usize) {
        let text = script(&lines);
        let graph = parsed(&text);
        let old = &graph.scopes[0].nodes[pick % graph.scopes[0].nodes.len()].name;
        let renamed = graph.with_unit_renamed(&text, 0, old, "écho").unwrap();
        let pieces = text.split_inclusive(|c: char| !c.is_alphanumeric()).map(|piece| {
            let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
            if word.eq_ignore_ascii_case(old) { piece.replace(word, "écho") } else { piece.to_owned() }
        });
        prop_assert_eq!(renamed, pieces.collect::<String>());
    }

    #[test]
    fn a_fold_keeps_the_sound_and_every_comment(lines in choices(16), chosen in 1..256_usize) {
        let mut text = script(&lines);
        let units: Vec<String> = parsed(&text).scopes[0].nodes.iter().map(|node| node.name.clone()).collect();
        let mut commands = vec!["new input in".to_owned(), "new output out".into(), "in -> u0".into()];
        commands.extend(units.iter().map(|unit| format!("{unit} -> out")));
        for command in commands {
            text = parsed(&text).with_command(&text, &command);
        }
        let chosen: Vec<String> = (0..).zip(units).filter(|(at, _)| chosen >> (at % 8) & 1 == 1).map(|it| it.1).collect();
        prop_assume!(!chosen.is_empty());
        let (once, name) = parsed(&text).with_units_folded(&text, 0, &chosen).unwrap();
        let (twice, _) = parsed(&once).with_units_folded(&once, 2, &chosen[..1]).unwrap();
        prop_assert!(parsed(&twice).scopes[3].name == name && parsed(&twice).scopes[2].node(&chosen[0]).is_some());
        let sorted = |text| { let mut all = comments(text); all.sort_unstable(); all };
        prop_assert_eq!(sorted(&twice), sorted(&text));
        if let Some(before) = sound(&text) {
            // Sums may be taken in another order.
            let after = sound(&twice).unwrap().concat();
            prop_assert!(before.concat().iter().zip(after).all(|(a, b)| (a - b).abs() < 1e-5), "{}\n{}", text, twice);
        }
    }
}

#[test]
fn a_rename_tells_units_from_ports_and_reaches_tables_scores_and_a_sub_patchs_users() {
    for (scope, old, marked) in [
        (0, "freq", "new constant @|new sine s freq=3 // freq|link @ s freq|@ -> s.freq|get @"),
        (0, "t", "new harmtable @|define d|new oscili o table=@|end|new oscili o table=\"@\""),
        (0, "a", "new amp @|new toparam p to=@.gain|at 1 set @/gain 2|quit|a"),
        (
            1,
            "hz",
            "define d|new param @|new sine s|@ -> s.freq|end|new amp hz|new d x @=3|hz -> x.@",
        ),
        (0, "d", "define @|end|new @ @|copy @ more 2"),
    ] {
        let with = |name| marked.replace('@', name).replace('|', "\n");
        let renamed = parsed(&with(old)).with_unit_renamed(&with(old), scope, old, "other");
        assert_eq!(renamed, Ok(with("other")));
    }
}

#[test]
fn a_name_is_refused_if_it_is_taken_malformed_or_changes_a_command() {
    let text = "new constant a\nnew amp b\nset rate 44100\n";
    for (name, cause) in [("B", "already"), ("a b", "letters"), ("", "letters"), ("rate", "means")]
    {
        let fault = parsed(text).with_unit_renamed(text, 0, "a", name).unwrap_err();
        assert!(fault.message.contains(cause), "{name}: {fault}");
    }
}

#[test]
fn copies_keep_their_written_values_and_inner_links_and_take_free_macros() {
    let text = "new input in\nnew macro m max=2kHz at=[0 0]\nnew buttlp tone1\nset tone1/2/freq A4\nin -> tone1\nm -> tone1.freq\n";
    let copied = parsed(text).with_units_duplicated(text, 0, &names("m tone1"), [10.0, 20.0]);
    let added = "new macro m2 max=2kHz at=[10 20] number=2\nnew buttlp tone2\nset tone2/2/freq A4\nm2 -> tone2.freq\n";
    assert_eq!(copied, Ok((format!("{text}{added}"), names("m2 tone2"))));
}

#[test]
fn a_fold_reads_as_a_sub_patch_that_was_typed() {
    let before = text("new amp a gain=-6dB // soft|new lowpass b|in.left -> a -> b -> out");
    let (after, _) = parsed(&before).with_units_folded(&before, 0, &names("in a b")).unwrap();
    let wanted = "define group1|  new amp a gain=-6dB // soft|  new lowpass b|  new inlet in_left|  in_left -> a|  a -> b\
        |  new outlet out|  b -> out|end|new group1 group1|in/1 -> group1.in_left|group1.out -> out";
    assert_eq!(after, text(wanted));
    let scored = text("new amp a|at 1 set a.gain 0");
    assert!(parsed(&scored).with_units_folded(&scored, 0, &names("a")).is_err());
}

#[test]
fn a_macro_of_notes_rests_on_note_lengths_and_glides_between_them() {
    let commands = "new macro m min=1/4 max=1 curve=notes|m -> out";
    let (mut program, mut heard) = (program(commands), Vec::new());
    let knob = parsed(&text(commands)).macros().remove(0);
    for step in 0..=40 {
        let share = step as f32 / 40.0;
        program.set([share; windharp_core::patch::MACROS], 120.0);
        let [left, _] = play(&mut program, &[0.0; 4800], 128);
        assert_eq!(left[4799], knob.value_at(share));
        heard.extend(left);
    }
    assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1e-3));
    let mut rests: Vec<f32> = heard.into_iter().skip(4799).step_by(4800).collect();
    rests.dedup();
    assert_eq!(rests, [0.25, 1.0 / 3.0, 0.375, 0.5, 2.0 / 3.0, 0.75, 1.0]);
}
