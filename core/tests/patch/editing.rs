//! Text to graph to text, on patches that are made up at random.

use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use windharp_core::patch::{Edit, End, TokenKind, tokens};

const TYPES: [&str; 5] = ["lowpass", "Delay", "add", "voice", "AMP"];

/// A script in mixed spellings, with a comment at every place that can hold one.
pub fn script(choices: &[[usize; 4]]) -> String {
    let mut text = "// top\ndefine voice\n  new inlet main ; in\n  new outlet o\n  main -> o\nend\nnew amp u0\n".to_owned();
    let mut units = 1;
    for (line, &[command, a, b, style]) in choices.iter().enumerate() {
        let [a, b, c] = [a, b, a + b].map(|pick| format!("u{}", pick % units));
        let next = match command % 8 {
            0 | 1 => {
                units += 1;
                format!("new {} /* n{line} */ u{}", TYPES[style % TYPES.len()], units - 1)
            }
            2 => format!("link {a} main {} main", b.to_uppercase()),
            3 => format!("{a} -> /* c{line} /* deep */ */ {b}->{c}"),
            4 => format!("link {a}.left {b}/{}", 1 + style % 3),
            5 => format!("set {a} at [{line} // l{line}\n {style}]"),
            6 => format!("unlink {a} {b}"),
            _ => format!("list {a}"),
        };
        text += &[
            format!("{next}\n"),
            format!("  {next} ; e{line}\n\n"),
            format!("/* s{line} */{next}\n"),
        ][style % 3];
    }
    text + ["", "run // go\n", "/* */ run\nquit\nnot read", "// no line end"][choices.len() % 4]
}

pub fn comments(text: &str) -> Vec<&str> {
    tokens(text, 0)
        .filter(|token| token.kind == TokenKind::Comment)
        .map(|token| token.text)
        .collect()
}

/// An edit, and the command that means the same.
fn edit(graph: &Graph, scope: usize, [kind, a, b, value]: [usize; 4]) -> Option<(Edit, String)> {
    let scope = &graph.scopes[scope];
    let [from, to] = [a, b].map(|pick| scope.nodes.get(pick % scope.nodes.len().max(1)));
    let (from, to) = from.zip(to)?;
    let (port, _) = graph.ports(scope, to).into_iter().next()?;
    Some(match kind % 6 {
        0 => (
            Edit::Add { of: "sine".into(), name: format!("n{value}") },
            format!("new sine n{value}"),
        ),
        1 => (Edit::Delete(from.name.clone()), format!("delete {}", from.name)),
        2 => (
            Edit::Set { unit: to.name.clone(), port: port.clone(), value: format!("{value}ms") },
            format!("set {}.{port} {value}ms", to.name),
        ),
        3 => (
            Edit::Move(vec![(to.name.clone(), [value as f32, -3.0])]),
            format!("set {} at=[{value} -3]", to.name),
        ),
        4 => {
            let from = End {
                unit: from.name.clone(),
                port: graph.outputs(scope, from).into_iter().next()?.0,
                lane: None,
            };
            let to = End { unit: to.name.clone(), port, lane: [None, Some(2)][value % 2] };
            (Edit::Link(from.clone(), to.clone()), format!("link {from} {to}"))
        }
        _ => {
            let link = scope.links.get(a % scope.links.len().max(1))?;
            (Edit::Unlink(link.from.clone(), link.to.clone()), format!("unlink {link}"))
        }
    })
}

pub fn choices(most: usize) -> impl Strategy<Value = Vec<[usize; 4]>> {
    prop::collection::vec(prop::array::uniform4(0..1000_usize), 0..most)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_graph_prints_as_text_that_gives_the_same_graph(lines in choices(30)) {
        let printed = Graph::parse(&script(&lines)).unwrap().to_string();
        prop_assert_eq!(Graph::parse(&printed).unwrap().to_string(), printed);
    }

    #[test]
    fn an_edit_does_what_its_command_would_and_keeps_every_comment(lines in choices(30), edits in choices(8)) {
        let mut text = script(&lines);
        for choice in edits {
            let (graph, scope) = (Graph::parse(&text).unwrap(), usize::from(choice[3] % 5 == 0));
            let Some((edit, command)) = edit(&graph, scope, choice) else { continue };
            let before = graph.to_string();
            let wanted = if scope == 0 { format!("{before}{command}") } else { before.replacen("end\n", &format!("{command}\nend\n"), 1) };
            let Ok(wanted) = Graph::parse(&wanted) else { continue };
            let edited = graph.edited(&text, scope, &edit);
            let sorted = |graph: Graph| {
                let mut lines: Vec<String> = graph.to_string().lines().map(str::to_owned).collect();
                lines.sort();
                lines
            };
            // Taking a port from a sub-patch can leave a fault in its user, which the editor shows.
            let Ok(got) = Graph::parse(&edited) else {
                prop_assert_eq!(scope, 1, "{}", edited);
                continue;
            };
            prop_assert_eq!(sorted(got), sorted(wanted), "{:?} gave\n{}", edit, edited);
            prop_assert_eq!(comments(&edited), comments(&text));
            text = edited;
        }
    }

    #[test]
    fn no_text_panics(words in prop::collection::vec(prop::sample::select(vec![
        "new ", "set ", "link ", "get ", "copy ", "define ", "end", "delete ", "list ", "help ", "in", "out", "x", "sine ",
        "add ", "param ", ".", "/", "->", "=", "[", "]", "\"", "\n", "\n", " ", " ", "1", "0", "é", "main", "freq", "/*", "*/", "at",
    ]), 0..14)) {
        let commands = words.concat();
        if let Err(fault) = try_plan(&commands, &Environment::stereo(RATE_HZ)) {
            prop_assert!(text(&commands).get(fault.place.range()).is_some());
        }
    }
}

#[test]
fn an_edit_leaves_the_rest_of_the_text_byte_for_byte() {
    let text =
        "NEW  sine o // hum\nnew amp a\n\tset o.frequency   A4 ; tune\nnew amp b\no -> a -> b\n";
    let edited = |edit| Graph::parse(text).unwrap().edited(text, 0, &edit);
    let set = Edit::Set { unit: "o".into(), port: "freq".into(), value: "1kHz".into() };
    assert_eq!(edited(set), text.replace("A4", "1kHz"));
    assert_eq!(
        edited(Edit::Delete("b".into())),
        text.replace("new amp b\n", "").replace(" -> b", "")
    );
    assert_eq!(edited(Edit::Move(Vec::new())), text);
}
