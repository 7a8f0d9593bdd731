//! Bypassed units, and macros as knobs show them.

use super::units::{harness, sounding_kinds, with_sound};
use super::*;
use windharp_core::patch::{Edit, Measure, Role};

#[test]
fn every_bypassed_unit_passes_its_input_or_nothing() {
    let input = noise(2000);
    for kind in sounding_kinds().filter(|kind| !["param", "inlet", "outlet"].contains(&kind.name)) {
        let commands =
            harness(kind, |role| (role == Role::Signal).then_some("in")) + "|set u bypass yes";
        let graph = Graph::parse(&text(&commands)).unwrap();
        assert!(graph.scopes[0].node("u").unwrap().is_bypassed(), "{commands}");
        let plan = Plan::new(&graph, &with_sound(&noise(20_000), RATE_HZ)).unwrap();
        let mut program = Program::new(&plan, None);
        program.note(press(57));
        let gain = f32::from(kind.ports.iter().any(|port| port.role == Role::Signal));
        let wanted = Vec::from_iter(input.iter().map(|sample| gain * sample));
        assert!(play(&mut program, &input, 500)[0] == wanted, "{commands}");
    }
}

#[test]
fn a_bypassed_source_leaves_a_port_its_constant() {
    for link in ["l -> a.gain", "new toparam t to=a.gain bypass=on|in -> t"] {
        let commands = format!("new lfo l bypass=yes|new amp a gain=0.5|{link}|in -> a -> out");
        assert_eq!(through(&commands, &[1.0]), [0.5]);
    }
}

#[test]
fn a_sub_patch_is_bypassed_unless_the_name_is_its_own() {
    let inner = "new inlet dry|new invert i|new outlet wet|dry -> i -> wet";
    for (more, wanted) in [("", 1.0), ("new param bypass|", -1.0)] {
        let value = if more.is_empty() { "yes" } else { "1" };
        let commands = format!("define d|{inner}|{more}end|new d u bypass={value}|in -> u -> out");
        assert_eq!(through(&commands, &[1.0]), [wanted]);
    }
    assert!(Graph::parse("new harmtable t bypass=yes").is_err());
}

#[test]
fn a_bypass_fades_in_and_out() {
    let mut text = text("new invert u|in -> u -> out");
    let plan = |text: &str| Plan::new(&Graph::parse(text).unwrap(), &Environment::stereo(RATE_HZ));
    let mut program = Program::new(&plan(&text).unwrap(), None);
    let mut heard = play(&mut program, &[1.0; 100], 500)[0].clone();
    for value in ["yes", "no"] {
        let edit = Edit::Set { unit: "u".into(), port: "bypass".into(), value: value.into() };
        let old = plan(&text).unwrap();
        text = Graph::parse(&text).unwrap().edited(&text, 0, &edit);
        assert!(program.adopt(&mut Program::new(&plan(&text).unwrap(), Some(&old))));
        heard.extend(&play(&mut program, &[1.0; 2000], 500)[0]);
    }
    assert_eq!([heard[99], heard[2099], heard[4099]], [-1.0, 1.0, -1.0]);
    assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.004));
}

#[test]
fn a_macro_has_the_unit_of_what_it_drives() {
    let commands = "new macro tone min=100 max=10k curve=exp|new macro pace number=3 min=4 max=2|\
        new lowpass f|new tempo t|tone -> f.freq|pace -> t.beats";
    let graph = Graph::parse(&text(commands)).unwrap();
    let [tone, pace] = &graph.macros()[..] else { panic!("there are two") };
    assert_eq!((tone.measure, pace.is_beats(), graph.free_macro()), (Measure::Hz, true, Some(2)));
    assert_near(tone.value_at(0.5), 1000.0, 0.01);
    assert_near(tone.share_of(1000.0), 0.5, 1e-6);
    assert_eq!(pace.share_of(2.5), 0.75);
}
