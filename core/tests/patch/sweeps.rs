//! Faults that any unit could have, sought in all of them, and the right values where one had.

use super::units::{harness, sounding_kinds, source, unit, with_sound};
use super::*;
use std::sync::Arc;
use windharp_core::dynamics::peak;
use windharp_core::measure::{aliasing_db, below, energy, level_db};
use windharp_core::patch::{Kind, Role, Samples};
use windharp_core::units::gain_to_db;

/// Its gain control acts once a tick, so a chord swells 1 dB faster at a high rate.
const UNMENDED: &str = "strings";

/// Three partials that swell in, at any rate.
fn chord(time_s: f32, rate_hz: f32) -> Vec<f32> {
    let sample = |frame: usize| {
        let time_s = frame as f64 / f64::from(rate_hz);
        let partial = |hz: f64| 0.2 * (std::f64::consts::TAU * hz * time_s).sin();
        ((50.0 * time_s).min(1.0) * (partial(220.0) + partial(440.0) + partial(1130.0))) as f32
    };
    (0..(time_s * rate_hz) as usize).map(sample).collect()
}

/// A second of each unit at today's defaults, with the chord at its inputs and for its sound.
fn each_unit(rate_hz: f32) -> Vec<(&'static str, Vec<f32>)> {
    let (input, mut environment) = (chord(1.0, rate_hz), with_sound(&[], rate_hz));
    let mut sound = Samples::interleaved(&chord(0.25, rate_hz), 1);
    sound.origin.rate_hz = 48_000;
    environment.sounds.insert("s".to_owned(), Arc::new(sound));
    let heard = sounding_kinds().map(|kind| {
        let commands = harness(kind, |role| (role == Role::Signal).then_some("in.left"));
        let plan = try_plan(&format!("set revision 2|{commands}"), &environment).unwrap();
        let mut program = Program::new(&plan, None);
        program.note(press(57));
        let [left, _] = play(&mut program, &input, 512);
        (kind.name, left)
    });
    heard.collect()
}

fn largest_kink(sound: &[f32]) -> f32 {
    peak(&Vec::from_iter(sound.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2])))
}

#[test]
fn every_unit_is_as_loud_at_any_rate() {
    // These are defined in samples.
    let in_samples = ["unit", "fir", UNMENDED];
    let levels = [44_100.0, 96_000.0].map(|rate_hz| {
        let level =
            |(name, sound): (_, Vec<f32>)| (name, level_db(&below(&sound, 5000.0, rate_hz)));
        Vec::from_iter(each_unit(rate_hz).into_iter().map(level))
    });
    let mut faults = Vec::from_iter(levels[0].iter().zip(&levels[1]));
    faults.retain(|(low, high)| !in_samples.contains(&low.0) && (low.1 - high.1).abs() > 1.0);
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn no_unit_adds_clicks_bursts_or_an_offset_to_a_smooth_sound() {
    let is_effect = |name| {
        let ports = Kind::find(name).unwrap().ports;
        ports.iter().any(|port| port.name == "main" && port.role == Role::Signal)
    };
    // Each of these is for making a corner, a control or a resonance.
    let meant = [
        "rectify",
        "halfrectify",
        "envfollow",
        "pitch",
        "scale",
        "lookup",
        "lookupi",
        "fir",
        "convolve",
    ];
    let mut faults = Vec::new();
    for (name, sound) in each_unit(RATE_HZ) {
        let (top, offset) = (peak(&sound), sound.iter().sum::<f32>() / sound.len() as f32);
        let is_clean =
            largest_kink(&sound) <= 0.06 * top && offset.abs() <= 0.01 * top && top < 8.0;
        if is_effect(name) && !meant.contains(&name) && !is_clean {
            faults.push((name, largest_kink(&sound), offset, top));
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn no_unit_aliases_but_the_sharp_controls() {
    // The partials of a plucked string are no aliases, though they lie a little elsewhere at each rate.
    let sharp = ["phasor", "exp", "oscilt", "metro", "randh", "pluck"];
    let played = |kind: &Kind, rate_hz: f32| {
        let sample = |frame: usize| {
            let wave =
                |hz: f64| (std::f64::consts::TAU * hz * frame as f64 / f64::from(rate_hz)).sin();
            0.3 * (wave(1010.0) + wave(15_130.0)) as f32
        };
        let input = Vec::from_iter((0..rate_hz as usize / 2).map(sample));
        let mut commands = harness(kind, |role| (role == Role::Signal).then_some("in.left"));
        let is_source = kind.ports.iter().all(|port| port.role != Role::Signal);
        for port in kind.ports {
            match port.name {
                "freq" if is_source && port.range[1] > 4000.0 => commands += "|set u.freq 3710",
                "speed" | "ratio" => commands += &format!("|set u.{} 2.3", port.name),
                "oversample" => commands += "|set u.oversample 8",
                _ => {}
            }
        }
        let mut environment = with_sound(&input.repeat(3), rate_hz);
        if ["convolve", "fir"].contains(&kind.name) {
            environment = with_sound(&[1.0], rate_hz);
        }
        let plan = try_plan(&format!("set revision 2|{commands}"), &environment).unwrap();
        let mut program = Program::new(&plan, None);
        program.note(press(105));
        let [mut left, _] = play(&mut program, &input, 512);
        left.split_off(left.len() / 2)
    };
    let measured = sounding_kinds()
        .filter(|kind| !sharp.contains(&kind.name))
        .map(|kind| (kind.name, aliasing_db(&played(kind, RATE_HZ), &played(kind, 4.0 * RATE_HZ))));
    let faults = Vec::from_iter(measured.filter(|(_, db)| *db > -60.0));
    assert!(faults.is_empty(), "{faults:?}");
    let exp = Kind::find("exp").unwrap();
    assert!(aliasing_db(&played(exp, RATE_HZ), &played(exp, 64.0 * RATE_HZ)) > -30.0);
}

#[test]
fn an_oversampled_curve_is_the_same_curve_later() {
    let input = tone(500.0, 0.8, 4800);
    for factor in [2, 4, 8] {
        let late = unit(&format!("saturate drive=2 oversample={factor}"), &input);
        assert_alike(&late[123..], &unit("saturate drive=2", &input)[100..4777], -70.0);
    }
}

#[test]
fn a_zfilter_with_a_rate_keeps_its_peak_and_its_width() {
    let roots = "pole1r=0.99 pole1f=1000 pole2r=0.99 pole2f=-1000 zero1r=1";
    let meant = unit(&format!("zfilter {roots}"), &impulse(4800));
    let commands = format!("new zfilter z rate=48k {roots}|in -> z -> out");
    let plan = try_plan(&commands, &Environment::stereo(2.0 * RATE_HZ)).unwrap();
    let [doubled, _] = play(&mut Program::new(&plan, None), &impulse(9600), 512);
    for hz in [100.0, 920.0, 1000.0, 3000.0] {
        assert_near(gain_to_db(transform(&doubled, hz / 2.0) / transform(&meant, hz)), 0.0, 0.1);
    }
}

#[test]
fn a_table_of_harmonics_keeps_those_that_fit() {
    for (hz, harmonic) in [(100.0, 64), (1000.0, 16), (3000.0, 4), (15_000.0, 1)] {
        let commands = format!(
            "new harmtable t shape=buzz harmonics=64|new oscili o table=t freq={hz}|o -> out"
        );
        let got = amplitude(&alone(&commands, 4800), hz * f64::from(harmonic));
        assert_near(64.0 * got, 1.0, 0.01);
    }
}

#[test]
fn an_allpass_is_flat_at_any_time() {
    for frames in [1.3, 81.6, 220.5, 100.01, 99.99] {
        let response = unit(&format!("allpass delay={frames}/48000"), &impulse(SECOND));
        for hz in [100.0, 5003.0, 15_900.0, 20_011.0] {
            assert_near(gain_to_db(transform(&response, hz)), 0.0, 0.01);
        }
    }
}

#[test]
fn pitchshift_is_in_tune_with_only_its_ratio() {
    for (hz, ratio) in
        [(440.0, 2.0), (55.0, 0.5), (329.0, 1.5), (3100.0, 0.75), (82.0, 4.0), (700.0, 1.01)]
    {
        let shifted = unit(&format!("pitchshift ratio={ratio}"), &tone(hz, 1.0, 2 * SECOND));
        // Half a hertz off would cost a third of this.
        assert_near(amplitude(&shifted[SECOND..], hz * ratio), 1.0, 0.02);
    }
}

#[test]
fn a_slow_wave_keeps_within_its_amplitude() {
    for settings in ["ramp freq=2", "pulse freq=15", "ramp freq=-3 phase=0.2"] {
        assert_near(peak(&source(settings, SECOND)), 1.0, 1e-3);
    }
}

#[test]
fn balance_does_not_burst_when_its_input_begins() {
    let late = [vec![0.0; SECOND / 2], tone(500.0, 0.3, SECOND / 2)].concat();
    let balanced = unit("balance sidechain=0.1", &late);
    assert!(peak(&balanced) < 0.2, "{}", peak(&balanced));
    assert_near(level_db(&balanced[SECOND * 3 / 4..]), -20.0, 0.05);
}

fn convolved(settings: &str, taps: &[f32], channels: usize, input: [&[f32]; 2]) -> [Vec<f32>; 2] {
    let mut sound = Samples::interleaved(taps, channels);
    sound.origin.rate_hz = 48_000;
    let environment =
        Environment { sounds: [("s".into(), sound.into())].into(), ..Environment::stereo(RATE_HZ) };
    let plan = try_plan(&format!("new convolve c file=s {settings}|in -> c -> out"), &environment);
    let [mut left, mut right] = input.map(<[f32]>::to_vec);
    Program::new(&plan.unwrap(), None).process_in_place(&mut [&mut left, &mut right], &[]);
    [left, right]
}

#[test]
fn convolve_plays_true_stereo_and_matches_loudness() {
    let crossed = convolved("", &[1.0, 2.0, 3.0, 4.0], 4, [&[1.0, 0.0], &[0.0, 1.0]]);
    assert_eq!(crossed, [[1.0, 3.0], [2.0, 4.0]]);
    let [left, _] = convolved("normalise=yes", &noise(3000), 1, [&impulse(4000); 2]);
    assert_near(energy(&left) as f32, 1.0, 1e-3);
}

#[test]
fn a_noise_table_is_as_loud_at_any_rate() {
    let [low, high] = [48_000.0, 192_000.0].map(|rate_hz| {
        let commands =
            "new noisetable t decay=1 damping=2kHz|new convolve c table=t|in -> c -> out";
        let plan = try_plan(commands, &Environment::stereo(rate_hz)).unwrap();
        let [response, _] = play(&mut Program::new(&plan, None), &impulse(rate_hz as usize), 512);
        10.0 * (energy(&below(&response, 4000.0, rate_hz)) as f32 * rate_hz).log10()
    });
    assert_near(high, low, 0.4);
}

#[test]
fn a_namesake_in_another_patch_hands_nothing_over() {
    let old = plan(
        "new sine s freq=0.25 amplitude=700|new lowpass f|new amp a offset=2100|s -> a -> f.freq|in -> f -> out",
    );
    let new = plan(
        "new sine s freq=0.25|new scale t low=-1 min=0.4ms max=6ms curve=exp|new vdelay d max=10ms|s -> t -> d.delay|in -> d -> out",
    );
    let (mut program, input) = (Program::new(&old, None), tone(220.0, 0.25, 2 * SECOND));
    play(&mut program, &input[..SECOND + 55], 256);
    assert!(program.adopt(&mut Program::new(&new, Some(&old))));
    let [left, _] = play(&mut program, &input[SECOND + 55..], 256);
    assert!(largest_kink(&left) < 0.01, "{}", largest_kink(&left));
}

#[test]
fn a_patch_ends_with_its_envelopes() {
    for (commands, wanted) in [
        ("new adsr e duration=2|o -> e -> out", Some(2.0)),
        ("new envelope e points=[0 0 3 0 4 1 5 0]|e -> o.amplitude|o -> out", Some(5.0)),
        ("new line e from=1 to=0|new amp a|e -> a.gain|o -> a -> out", Some(1.0)),
        ("new unit u|new echo e|u -> e -> out", Some(0.0)),
        ("new adsr e|o -> e -> out", None),
        ("new envelope e points=[0 0 1 1]|o -> e -> out", None),
        ("new envelope e|new metro m|m -> e.trigger|o -> e -> out", None),
    ] {
        assert_eq!(plan(&format!("new sine o|{commands}")).ends_after_s(), wanted, "{commands}");
    }
}

#[test]
fn a_lower_count_takes_ports_away() {
    let commands =
        "new zfilter z pole1r=0.5 poles=3 pole2r=0.9|in -> z.pole3r|set z poles 1|in -> z -> out";
    assert_near(through(commands, &impulse(500)).iter().sum(), 2.0, 1e-5);
}

#[test]
fn a_long_table_of_any_size_holds_its_wave() {
    let commands = "new harmtable t size=100003|new oscili o table=t freq=100|o -> out";
    assert_alike(&alone(commands, 4800), &tone(100.0, 1.0, 4800), -100.0);
}

#[test]
fn slabs_spellings_are_taken() {
    for command in ["new sine s|set s.rate 32000", "new constant c|set c rate 32000"] {
        assert_eq!(Graph::parse(&text(command)).unwrap().rate_hz, Some(32_000.0));
    }
    let commands = "new amp a main=2|new toparam t main=3|set t to a gain|a -> out";
    assert_eq!(alone(commands, 1), [6.0]);
    let saved = Graph::parse("new write8svx w").unwrap().to_string();
    assert_eq!(saved, "new write8svx w\n");
}

#[test]
fn values_take_arithmetic() {
    for (written, wanted) in [
        ("1/8", 0.125),
        ("2*220", 440.0),
        ("A4*3/2", 660.0),
        ("1+2*3-4", 3.0),
        ("-(1+2)*-2", 6.0),
        ("1e-1*20ms", 0.002),
        ("8/4/2", 1.0),
        ("1.2k", 1200.0),
        ("2 sec", 2.0),
        ("-inf dB", 0.0),
    ] {
        assert_near(source(&format!("constant value={written}"), 1)[0], wanted, 1e-6 * wanted);
    }
    for wrong in ["1/0", "2*", "(1+2", "1+2)", "2**3", "-6dB+3dB", "1 / 8", "()", "2*x"] {
        assert!(Graph::parse(&format!("new constant c value={wrong}")).is_err(), "{wrong}");
    }
}

#[test]
fn grains_keep_the_level_and_move_the_pitch() {
    let delayed = unit("graindelay density=100", &noise(2 * SECOND));
    assert_eq!(peak(&delayed[..SECOND / 10]), 0.0);
    assert_near(level_db(&delayed[SECOND..]), level_db(&noise(SECOND)), 1.0);
    let sound = [tone(300.0, 0.5, SECOND), tone(1000.0, 0.5, SECOND)].concat();
    let plan =
        try_plan("new grains g file=s position=0.9 ratio=2|g -> out", &with_sound(&sound, RATE_HZ));
    let [played, _] = play(&mut Program::new(&plan.unwrap(), None), &[0.0; SECOND], 512);
    for cloud in [played, unit("graindelay ratio=2", &tone(1000.0, 0.5, SECOND))] {
        let near: f32 = (1970..2030).map(|hz| amplitude(&cloud, hz.into()).powi(2) / 2.0).sum();
        assert_near(10.0 * near.log10(), level_db(&cloud), 0.3);
    }
}
