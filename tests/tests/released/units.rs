//! Each release's patch units, at their defaults.

use crate::fingerprint::Fingerprint;
use crate::*;
use std::sync::Arc;
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::patch::{Environment, Graph, Kind, MACROS, Plan, Port, Program, Role, Samples};
use windharp_core::units::note_to_hz;

/// What every unit's patch has to hand.
const SURROUNDINGS: &str =
    "new input in|new output out|new metro clock freq=5|new harmtable saw shape=saw";

/// A patch, with bars between its commands, in which all that a unit makes is heard.
fn patch_for(kind: &Kind) -> String {
    let mut commands = vec![format!("new {} u", kind.name)];
    let mut sides = ["in.left", "in.right"].into_iter().cycle();
    for port in kind.ports {
        let name = port.name.replace('#', "1");
        commands.extend(match port.role {
            Role::Signal => sides.next().map(|side| format!("{side} -> u.{name}")),
            Role::Trigger => Some(format!("clock -> u.{name}")),
            Role::Table => Some(format!("set u.{name} saw")),
            Role::Sound => Some(format!("set u.{name} sound")),
            Role::List if kind.is_table() => Some(format!("set u.{name} [0 0.5 1 0.3 0.2]")),
            _ => None,
        });
    }
    commands.extend(
        kind.outputs.iter().map(|output| format!("u.{} -> out", output.name.replace('#', "1"))),
    );
    // These are silent otherwise.
    match kind.name {
        "constant" | "param" => commands.push("set u.value 0.5".into()),
        "mul" => commands.push("in.right -> u.in2".into()),
        "gate" => commands.push("set u.threshold -24dB".into()),
        _ => {}
    }
    if kind.is_table() {
        commands.push("new oscili player table=u|player -> out".into());
    }
    commands.join("|")
}

fn play(commands: &str) -> Fingerprint {
    let text = format!("{SURROUNDINGS}|{commands}").replace('|', "\n");
    let sound = Arc::new(Samples::interleaved(&input(220.0, 4)[..LIFT_FRAME], 1));
    let environment =
        Environment { sounds: [("sound".into(), sound)].into(), ..Environment::stereo(RATE_HZ) };
    let plan = Graph::parse(&text).and_then(|graph| Plan::new(&graph, &environment));
    let mut program =
        Program::new(&plan.unwrap_or_else(|fault| panic!("{commands}: {fault}")), None);
    let [mut left, mut right] = [(130.0, 1), (98.0, 2)].map(|(hz, seed)| input(hz, seed));
    let carrier = input(82.0, 3);
    program.set([0.3; MACROS], 120.0);
    for key in CHORD {
        let expression = Expression::at(note_to_hz(key.into()));
        program.note(Note::Start { id: NoteId(key.into()), key, velocity: 0.8, expression });
    }
    program.process_in_place(
        &mut [&mut left[..LIFT_FRAME], &mut right[..LIFT_FRAME]],
        &[&carrier, &carrier],
    );
    CHORD.into_iter().for_each(|key| program.note(Note::Release(NoteId(key.into()))));
    program.process_in_place(&mut [&mut left[LIFT_FRAME..], &mut right[LIFT_FRAME..]], &[]);
    Fingerprint::of(&[left, right])
}

#[test]
fn every_released_unit_sounds_as_it_did() {
    let record = |_: &Path| {
        let heard = Kind::all().filter(|kind| kind.is_table() || !kind.outputs.is_empty());
        let patches = heard.filter(|kind| kind.name != "toparam").map(patch_for);
        patches.map(|patch| format!("{patch}\t{}", play(&patch).text())).collect()
    };
    let (mut faults, mut count) = (Vec::new(), 0);
    for line in records("units.tsv", record).iter().flat_map(|(_, text)| text.lines()) {
        let (patch, recorded) = line.split_once('\t').unwrap();
        let (kind, recorded) = (patch.split(' ').nth(1).unwrap(), Fingerprint::parse(recorded));
        let now = play(patch).excusing_offset(kind, &recorded);
        faults.extend(now.departure(&recorded).map(|how| format!("{patch}: {how}")));
        count += 1;
    }
    assert!(count > 80 && faults.is_empty(), "{faults:#?}");
}

/// A line is a unit, one of a port's names, its unit, its default, and the values that it takes.
#[test]
fn every_released_port_keeps_its_names_unit_default_and_values() {
    let describe = |kind: &Kind, name: &str, port: &Port| {
        let values = match port.role {
            Role::Choice(words) => words.join(" "),
            _ => format!("{} {}", port.range[0], port.range[1]),
        };
        let (unit, live) = (port.measure.symbol(), if port.is_live() { "live" } else { "fixed" });
        format!("{}\t{name}\t{live} {}{unit}\t{values}", kind.name, port.default)
    };
    let names = |port: &Port| [&[port.name], port.aliases].concat();
    let record = |_: &Path| {
        let ports = Kind::all().flat_map(|kind| kind.ports.iter().map(move |port| (kind, port)));
        ports
            .flat_map(|(kind, port)| {
                names(port).into_iter().map(move |name| describe(kind, name, port))
            })
            .collect()
    };
    for line in records("ports.tsv", record).iter().flat_map(|(_, text)| text.lines()) {
        let [kind, name, default, values] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let graph = Graph::parse(&format!("new {kind} u")).unwrap();
        let kind = Kind::find(kind).unwrap();
        // Ports as a patch with no revision has them. A numbered one may have none to begin with.
        let written = graph.ports(&graph.scopes[0], &graph.scopes[0].nodes[0]);
        let mut ports = written.iter().map(|(_, port)| port).chain(kind.ports);
        let port =
            ports.find(|port| names(port).contains(&name)).unwrap_or_else(|| panic!("{line}"));
        let now = describe(kind, name, port);
        match (port.role, default.strip_prefix("fixed ").map(str::parse::<usize>)) {
            (Role::Choice(words), Some(Ok(index))) => {
                assert_eq!(
                    Some(words[port.default as usize]),
                    values.split(' ').nth(index),
                    "{line}"
                );
            }
            _ => assert_eq!(now.split('\t').nth(2), Some(default), "{line}"),
        }
        let takes = |value: &str| match port.role {
            Role::Choice(words) => words.contains(&value),
            _ => (port.range[0]..=port.range[1]).contains(&value.parse().unwrap()),
        };
        assert!(values.split(' ').all(takes), "{line}");
    }
}
