//! Commands, their spellings, and their errors.

use super::*;
use windharp_core::patch::{Interpreter, Kind, Request, statements};

fn canonical(text: &str) -> String {
    Graph::parse(text).unwrap_or_else(|fault| panic!("{text}: {fault}")).to_string()
}

fn printed(text: &str) -> String {
    let mut interpreter = Interpreter::default();
    let requests =
        statements(text, 0).unwrap().into_iter().map(|s| interpreter.execute(&s).unwrap());
    requests
        .filter_map(
            |request| if let Some(Request::Print(text)) = request { Some(text) } else { None },
        )
        .collect()
}

#[test]
fn every_spelling_builds_the_same_patch() {
    let wanted = "new sine o freq=1200\nnew lowpass f\no -> f.freq\n";
    for text in [
        "new sine o\nnew lowpass f\nset o.frequency 1200\nlink o.main f.freq",
        "new sine o\nnew lowpass f\nset o freq 1.2e3\nlink o main f frequency",
        "NEW SINE o\nNew Low_Pass f\nSET O.FREQ 1.2 kHz\nLINK O F FREQ",
        ">> new sin o freq = 1.2kHz ; one\nnew /* a /* nested\n */ one */ buttlp f // two\n\to->f.freq\r\n",
        "new saw o\ndelete o\nnew sine o\nset o freq=1200\nnew lowpass f\no -> f\nunlink o f\no -> f/freq\nquit\nbad",
    ] {
        assert_eq!(canonical(text), wanted, "{text}");
    }
}

#[test]
fn ports_of_a_sub_patch_that_differ_in_an_underscore_are_told_apart() {
    let pair = "define pair|new param x_1|new param x1|new outlet y_1|new outlet y1|x_1 -> y_1|x1 -> y1|end";
    let commands = format!("{pair}|new pair p x_1=2 X1=3|p.y_1 -> out.left|p.y1 -> out.right");
    assert_eq!(play(&mut program(&commands), &[0.0], 1), [[2.0], [3.0]]);
}

#[test]
fn numbers_take_units() {
    let graph =
        Graph::parse("new constant c value=[A4 C#-1 250ms -6dB 50% 15ct -.5 2 kHz]").unwrap();
    let windharp_core::patch::Value::Numbers(numbers) = &graph.scopes[0].nodes[0].settings[0].value
    else {
        panic!()
    };
    for (got, wanted) in
        numbers.iter().zip([440.0, 8.661_957, 0.25, 0.501_187, 0.5, 0.15, -0.5, 2000.0])
    {
        assert_near(*got, wanted, 1e-4);
    }
    assert_eq!(numbers.len(), 8);
}

#[test]
fn get_list_help_and_globals_print() {
    assert_eq!(printed("new echo e\nget e.decay\nset e decay .25\nget e decay"), "0.5\n0.25\n");
    assert_eq!(
        printed("set . runtime 8\nset rate 22.05kHz\nget . runtime\nget rate"),
        "8\n22050\n"
    );
    assert_eq!(printed("new sine o\nset o rate 8000\nget rate"), "8000\n");
    assert_eq!(printed("new constant c\nset c 1.5\nlist *"), "new constant c value=1.5\n");
    assert!(printed("new sine o\nnew amp a\no -> a.gain\nlist a").contains("gain = from o"));
    assert!(Kind::all().all(|kind| printed("list .").contains(kind.name)));
    assert!(printed("help lowpass").contains("250Hz"));
}

#[test]
fn an_error_marks_its_place_and_says_why() {
    for (commands, marked, cause) in [
        ("new lowpas f", "lowpas", "no type"),
        ("new lowpass f|set f.frq 1", "frq", "no input or parameter of f"),
        ("link in.lft out.left", "lft", "no output of in"),
        ("in -> nowhere", "nowhere", "no unit"),
        ("new lowpass f freq=2ms", "2ms", "a frequency"),
        ("new lowpass f q=1000", "1000", "goes from 0.1 to 100"),
        ("new lowpass f freq=1,5", "1,5", "with a point"),
        ("new lowpass f freq=nan", "nan", "expected a number"),
        ("new lowpass f freq=[1 2] oops", "oops", "nothing after its list"),
        ("new lowpass .", ".", "a name starts"),
        ("new lowpass \"\"", "\"\"", "a name starts"),
        ("new lowpass IN", "IN", "already"),
        ("new add a|in -> a.inputs", "inputs", "takes no link"),
        ("/* /* */", "/*", "no \"*/\""),
        ("define a|new a b", "a", "cannot hold itself"),
        ("define a", "define a", "no \"end\""),
        ("new oscili o table=missing", "missing", "no table"),
        ("new read r file=\"/etc/hostname\"", "\"/etc/hostname\"", "holds no sound"),
        ("new toparam t to=out.frq", "out.frq", "no parameter of out"),
        ("in -> out/3", "in -> out/3", "no lane 3"),
    ] {
        let fault = try_plan(commands, &Environment::stereo(RATE_HZ)).expect_err(commands);
        assert_eq!(&text(commands)[fault.place.range()], marked, "{commands}");
        assert!(fault.message.contains(cause), "{commands}: {fault}");
    }
}

#[test]
fn each_limit_is_refused_before_anything_is_built() {
    let units: String = (0..3000).map(|n| format!("new copy c{n}|")).collect();
    let nest = |depth: usize, copies: usize| {
        let levels: String =
            (1..=depth).map(|n| format!("define d{n}|copy d{} a {copies}|end|", n - 1)).collect();
        format!("define d0|new sine o|end|{levels}new d{depth} top")
    };
    for (commands, limit) in [
        (units.as_str(), "2048 units"),
        (&nest(9, 1), "8 sub-patches inside"),
        (&nest(6, 256), "16384 running units"),
        (&nest(6, 256).replace("sine", "usertable"), "131072 ports"),
        ("define d|new delay l delay=600|end|copy d many 200", "512 MB"),
        ("new join j|new feedback f|in -> j.in1|j -> f -> j.in2", "256 lanes"),
        (&" ".repeat(1_000_001), "1000000 bytes"),
    ] {
        let fault = try_plan(commands, &Environment::stereo(RATE_HZ)).expect_err(limit);
        assert!(fault.message.contains(limit), "{fault}");
    }
}

#[test]
fn a_failed_command_changes_nothing() {
    let mut interpreter = Interpreter::default();
    for statement in
        statements("new sine o\nnew amp a gain=1 x=2\nset o freq=3 phase=x\no -> o.phase -> b", 0)
            .unwrap()
    {
        _ = interpreter.execute(&statement);
    }
    assert_eq!(interpreter.graph().to_string(), "new sine o\n");
    assert_eq!(interpreter.completions("set O.fr"), (6, vec!["freq".to_owned()]));
    assert_eq!(interpreter.completions("new lowp"), (4, vec!["lowpass".to_owned()]));
}

#[test]
fn the_table_is_consistent() {
    for kind in Kind::all() {
        assert!(
            kind.names().all(|name| Kind::find(name).unwrap().name == kind.name),
            "{}",
            kind.name
        );
        assert!(kind.help.ends_with('.'), "{}", kind.name);
        for port in kind.ports {
            assert!(
                (port.range[0]..=port.range[1]).contains(&port.default),
                "{}.{}",
                kind.name,
                port.name
            );
            assert!(!port.help.is_empty() && port.name != "at", "{}.{}", kind.name, port.name);
        }
    }
}

/// `WINDHARP_RECORD=1` writes the page anew.
#[test]
fn the_reference_page_is_the_table() {
    const MARK: &str = "<!-- units -->\n";
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/units.md");
    let page = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let wanted = format!("{}{MARK}{}", page.split_once(MARK).unwrap().0, Kind::reference());
    if std::env::var_os("WINDHARP_RECORD").is_some() {
        std::fs::write(path, &wanted).unwrap();
    } else {
        assert!(
            page == wanted,
            "docs/units.md is out of date; run this test with WINDHARP_RECORD=1"
        );
    }
}

#[test]
fn the_patches_in_the_manual_compile() {
    let pages = [
        include_str!("../../../docs/patch-tutorial.md"),
        include_str!("../../../docs/patch-language.md"),
    ];
    let blocks = pages.iter().flat_map(|page| page.split("```text").skip(1));
    let patches = blocks.filter_map(|block| block.split("```").next());
    let mut environment = Environment::stereo(RATE_HZ);
    let voice = windharp_core::patch::Samples::interleaved(&[0.0], 1);
    environment.sounds.insert("voice.wav".to_owned(), voice.into());
    let plans = patches.filter(|patch| patch.contains("new ")).map(|patch| {
        let plan = Graph::parse(patch).and_then(|graph| Plan::new(&graph, &environment));
        assert_eq!(plan.map(|plan| plan.notices), Ok(Vec::new()), "{patch}");
    });
    assert_eq!(plans.count(), 4);
}
