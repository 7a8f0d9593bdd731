//! Each unit against its theory.

use super::*;
use std::sync::Arc;
use windharp_core::dynamics::peak;
use windharp_core::measure::{above, energy, level_db, reverb_time_s};
use windharp_core::patch::{Kind, Role, Samples};
use windharp_core::units::gain_to_db;

pub fn unit(settings: &str, input: &[f32]) -> Vec<f32> {
    let (kind, settings) = settings.split_once(' ').unwrap_or((settings, ""));
    through(&format!("new {kind} u {settings}|in.left -> u -> out"), input)
}

pub fn source(settings: &str, frames: usize) -> Vec<f32> {
    let (kind, settings) = settings.split_once(' ').unwrap_or((settings, ""));
    alone(&format!("new {kind} u {settings}|u -> out"), frames)
}

pub fn with_sound(samples: &[f32], rate_hz: f32) -> Environment {
    let sounds = [("s".to_owned(), Arc::new(Samples::interleaved(samples, 1)))].into();
    Environment { sounds, ..Environment::stereo(rate_hz) }
}

/// A patch in which every output of a unit is heard, and `driver` feeds each port that it picks.
pub fn harness(kind: &Kind, driver: impl Fn(Role) -> Option<&'static str>) -> String {
    let mut commands = format!("new harmtable t shape=saw|new metro m freq=20|new {} u", kind.name);
    for port in kind.ports.iter().filter(|port| !["lowfreq", "highfreq"].contains(&port.name)) {
        let name = port.name.replace('#', "1");
        match port.role {
            Role::Table => commands += "|set u.table t",
            Role::Sound => commands += "|set u.file s",
            role => commands.extend(driver(role).map(|driver| format!("|{driver} -> u.{name}"))),
        }
    }
    kind.outputs
        .iter()
        .fold(commands, |all, output| format!("{all}|u.{} -> out", output.name.replace('#', "1")))
}

pub fn sounding_kinds() -> impl Iterator<Item = &'static Kind> {
    Kind::all().filter(|kind| !kind.outputs.is_empty() && kind.name != "toparam")
}

#[test]
fn every_unit_sounds_the_same_in_any_blocks_and_after_a_reset() {
    let input: Vec<f32> =
        noise(6000).iter().zip(tone(9.0, 1.0, 6000)).map(|(x, slow)| x * slow.max(0.0)).collect();
    let environment = with_sound(&tone(220.0, 0.5, 9000), RATE_HZ);
    for (kind, is_modulated) in sounding_kinds().flat_map(|kind| [(kind, false), (kind, true)]) {
        let commands = harness(kind, |role| match role {
            Role::Signal => Some("in.left"),
            Role::Trigger => Some("m"),
            Role::Number if is_modulated => Some("in.right"),
            _ => None,
        });
        let plan =
            try_plan(&commands, &environment).unwrap_or_else(|fault| panic!("{commands}: {fault}"));
        let mut program = Program::new(&plan, None);
        let sounds = [4096, 7, 1].map(|block| {
            program.reset();
            program.note(press(57));
            play(&mut program, &input, block)
        });
        assert!(peak(&sounds[0][0]).is_finite() || is_modulated, "{commands}");
        let bits = |sound: &[Vec<f32>; 2]| {
            sound.concat().iter().map(|x| (x + 0.0).to_bits()).collect::<Vec<_>>()
        };
        assert!(
            bits(&sounds[0]) == bits(&sounds[1]) && bits(&sounds[0]) == bits(&sounds[2]),
            "{commands}"
        );
    }
}

#[test]
fn every_unit_survives_any_signal_at_any_port() {
    let wild = [f32::NAN, f32::INFINITY, -1e30, 0.0, 1e-40, f32::NEG_INFINITY, 1e9, -1.0];
    let input: Vec<f32> = (0..2000).map(|frame| wild[frame / 50 % wild.len()]).collect();
    for (kind, rate_hz) in sounding_kinds().flat_map(|kind| [(kind, 8000.0), (kind, 192_000.0)]) {
        let commands = harness(kind, |role| {
            matches!(role, Role::Signal | Role::Trigger | Role::Number).then_some("in.left")
        });
        let mut program =
            Program::new(&try_plan(&commands, &with_sound(&noise(20_000), rate_hz)).unwrap(), None);
        program.note(press(127));
        play(&mut program, &input, 128);
        program.reset();
        assert!(peak(&play(&mut program, &[0.0; 500], 128)[0]).is_finite(), "{commands}");
    }
}

#[test]
fn filters_have_their_responses() {
    for (settings, hz, wanted_db) in [
        ("lowpass", 250.0, -3.01),
        ("lowpass freq=1000 q=10", 1000.0, 20.0),
        ("highpass", 2000.0, -3.01),
        ("highpass freq=400", 100.0, -24.1),
        ("bandpass", 250.0, -3.01),
        ("bandpass", 2000.0, -3.01),
        ("bandpass frequency=1000 bandwidth=500", 1000.0, 0.0),
        ("bandreject", 2000.0, -3.01),
        ("reson freq=5000 bw=100 amp=6dB", 5050.2, 2.99),
        ("notch freq=5000 depth=0.99", 5070.6, -3.01),
        ("onepole freq=100 gain=0.5", 100.0, -9.03),
        ("resonbank freq=[500 9000] bw=20 amp=[1 0.5]", 9000.0, -6.02),
        ("filter order=8 freq=700", 700.0, -3.01),
        ("allpass delay=1ms", 1234.0, 0.0),
        ("comb delay=1ms gain=0.5", 1000.0, 6.02),
        ("echo delay=1ms", 500.0, -3.52),
        ("vdelay delay=1ms direct=1", 250.0, 3.01),
        ("fir taps=[0.5 0.5]", 12_000.0, -3.01),
    ] {
        let got_db = gain_to_db(transform(&unit(settings, &impulse(SECOND / 2)), hz));
        assert!((got_db - wanted_db).abs() < 0.05, "{settings} at {hz} Hz: {got_db} dB");
    }
    assert!(transform(&unit("notch freq=1000", &impulse(SECOND / 2)), 1000.0) < 1e-4);
}

#[test]
fn zfilter_is_the_recursion_of_its_roots() {
    let got = unit(
        "zfilter pole1r=.95 pole1f=2000 pole2r=.95 pole2f=-2000 zero1r=1 gain=.1",
        &noise(2000),
    );
    let cosine = (std::f64::consts::TAU * 2000.0 / 48_000.0).cos();
    let (mut last_input, mut last) = (0.0, [0.0; 2]);
    let recursion = noise(2000).into_iter().map(f64::from).map(|x| {
        last = [
            x - std::mem::replace(&mut last_input, x) + 1.9 * cosine * last[0] - 0.9025 * last[1],
            last[0],
        ];
        0.1 * last[0] as f32
    });
    assert_alike(&got, &recursion.collect::<Vec<_>>(), -110.0);
}

#[test]
fn convolution_matches_the_direct_sum_through_every_size_of_partition() {
    let response: Vec<f32> = noise(13_000).iter().rev().map(|x| 0.05 * x).collect();
    let (input, plan) = (
        noise(20_000),
        try_plan("new convolve c file=s|in -> c -> out", &with_sound(&response, RATE_HZ)),
    );
    let [got, _] = play(&mut Program::new(&plan.unwrap(), None), &input, 100);
    for frame in (0..input.len()).step_by(37) {
        let wanted: f64 =
            response.iter().zip(input[..=frame].iter().rev()).map(|(h, x)| f64::from(h * x)).sum();
        assert_near(got[frame], wanted as f32, 2e-6);
    }
}

#[test]
fn oscillators_have_their_harmonics_and_no_aliases() {
    use std::f32::consts::PI;
    for (settings, harmonics) in [
        ("sine", [1.0, 0.0, 0.0]),
        ("ramp", [2.0 / PI, 1.0 / PI, 2.0 / 3.0 / PI]),
        ("pulse", [4.0 / PI, 0.0, 4.0 / 3.0 / PI]),
        ("triangle", [8.0 / PI / PI, 0.0, 8.0 / 9.0 / PI / PI]),
        ("buzz harmonics=2", [0.5, 0.5, 0.0]),
    ] {
        let sound = source(&format!("{settings} freq=3100"), 4800);
        for (harmonic, wanted) in (1..).zip(harmonics) {
            assert_near(amplitude(&sound, 3100.0 * f64::from(harmonic)), wanted, 2e-3);
        }
        assert!(amplitude(&sound, 48_000.0 - 15.0 * 3100.0) < 1e-4, "{settings}");
    }
    assert_alike(&source("sine freq=100 phase=0.5 amp=0.5", 4800), &tone(100.0, -0.5, 4800), -90.0);
    assert_near(source("exp freq=1", SECOND)[SECOND / 2], 2_f32.sqrt() - 1.0, 1e-6);
}

#[test]
fn tables_hold_their_functions() {
    let cycle =
        |table: &str| alone(&format!("new {table}|new oscili o table=t freq=100|o -> out"), 4800);
    assert_alike(&cycle("harmtable t"), &tone(100.0, 1.0, 4800), -110.0);
    let ratio = |sound: Vec<f32>| amplitude(&sound, 300.0) / amplitude(&sound, 100.0);
    assert_near(ratio(cycle("harmtable t shape=square")), 1.0 / 3.0, 1e-3);
    assert_near(ratio(cycle("usrharmtable t amplitudes=[1 0 0.2]")), 0.2, 1e-3);
    for (table, reader, wanted) in [
        ("hammingtable t", "lookupi", [0.08, 1.0, 0.54]),
        ("plntable t coefficients=[-1 0 2]", "lookupi", [1.0, -1.0, -0.5]),
        ("trisegtable t points=[0 1 1 1 0.5 2 0]", "lookupi", [0.0, 0.5, 0.25]),
        ("usertable t values=[1 2 4]", "lookupi", [1.0, 2.0, 3.0]),
        ("usertable t values=[1 2 4]", "lookup", [1.0, 2.0, 2.0]),
    ] {
        assert_alike(
            &through(
                &format!("new {table}|new {reader} l table=t|in -> l -> out"),
                &[-2.0, 0.0, 0.5],
            ),
            &wanted,
            -70.0,
        );
    }
    let room =
        through("new noisetable t decay=1|new convolve c table=t|in -> c -> out", &impulse(SECOND));
    assert_near(reverb_time_s(&room, 100.0..400.0, RATE_HZ), 1.0, 0.15);
    assert_near(energy(&room) as f32, 1.0, 1e-3);
}

#[test]
fn noises_and_clocks_keep_their_levels_and_rates() {
    assert_near(level_db(&source("whitenoise", SECOND)), -4.77, 0.1);
    assert_near(level_db(&source("pinknoise", 4 * SECOND)), -15.0, 1.5);
    assert_ne!(source("whitenoise", 9), source("whitenoise seed=1", 9));
    assert_eq!(
        source("randh freq=10", SECOND).windows(2).filter(|pair| pair[0] != pair[1]).count(),
        9
    );
    let beats = source("metro freq=4", SECOND);
    assert_eq!(
        (1..SECOND).filter(|n| beats[*n] > beats[n - 1]).collect::<Vec<_>>(),
        [12_000, 24_000, 36_000]
    );
    let [chaos, neighbour] = ["chaos", "chaos seed=1"].map(|settings| source(settings, SECOND));
    assert!(
        (0.7..1.2).contains(&peak(&chaos))
            && windharp_core::measure::correlation(&chaos, &neighbour).abs() < 0.5
    );
    assert_eq!(source("unit", 3), [1.0, 0.0, 0.0]);
}

#[test]
fn envelopes_keep_their_times() {
    let adsr = source("adsr attack=0.1 decay=0.3 sustain=0.5 release=0.3 duration=0.7", SECOND);
    for (time_s, level) in [(0.05, 0.5), (0.1, 1.0), (0.2, 0.55), (0.69, 0.5), (0.8, 0.05)] {
        assert_near(adsr[(time_s * RATE_HZ) as usize], level, 2e-3);
    }
    let ends = source("iadsr start=0.3 end=0.2 duration=0.1 release=0.1", SECOND);
    assert_alike(&[ends[0], ends[SECOND - 1]], &[0.3, 0.2], -45.0);
    let points = source("envelope points=[0 220 0.7 280 1.3 180] duration=0.65", SECOND);
    assert_alike(&[points[8400], points[24_000], points[47_000]], &[250.0, 230.0, 180.0], -60.0);
    assert_near(source("line from=100 to=400 curve=exp", SECOND)[SECOND / 2], 200.0, 1e-2);
    assert_near(
        through("new smooth s time=10ms|new unit u|u -> s -> out", &[0.0; 481])[480],
        (-1_f32).exp(),
        1e-3,
    );
}

#[test]
fn arithmetic_is_exact() {
    for (settings, wanted) in [
        ("invert", [2.0, -0.5]),
        ("rectify", [2.0, 0.5]),
        ("halfrectify", [0.0, 0.5]),
        ("clip", [-1.0, 0.5]),
        ("amp gain=2 offset=1", [-3.0, 2.0]),
        ("mul in2=3 in3=2", [-12.0, 3.0]),
        ("add in2=3", [1.0, 3.5]),
        ("divide by=0", [0.0, 0.0]),
        ("scale min=1 max=4 curve=exp", [0.0625, 2.0]),
        ("transpose interval=12", [-4.0, 1.0]),
        ("crossfade b=1 mix=25%", [-1.25, 0.625]),
        ("hold trigger=1", [-2.0, -2.0]),
    ] {
        assert_eq!(unit(settings, &[-2.0, 0.5]), wanted, "{settings}");
    }
    assert_eq!(unit("vox threshold=0.5", &[0.1, -0.6, 0.1]), [0.0, -0.6, 0.1]);
}

#[test]
fn delays_move_sound_in_time() {
    assert_eq!(unit("delay delay=10ms", &noise(1000))[480..], noise(520));
    assert_eq!(unit("delay delay=0", &noise(100)), noise(100));
    assert_eq!(
        through("new multidelay d delay2=1ms|in -> d|d.out2 -> out", &noise(100))[48..],
        noise(52)
    );
    let half_a_frame = unit(&format!("delay delay={}", 10.5 / RATE_HZ), &impulse(100));
    assert_near(gain_to_db(transform(&half_a_frame, 5000.0)), 0.0, 0.05);
    assert_eq!(
        unit("reverse time=0.0625ms", &[1., 2., 3., 4., 5., 6., 0., 0., 0.]),
        [0., 0., 0., 3., 2., 1., 6., 5., 4.]
    );
    let shifted = unit("pitchshift ratio=1.5 freq=100", &tone(400.0, 1.0, SECOND));
    assert_near(amplitude(&shifted[4800..], 600.0), 1.0, 0.01);
}

#[test]
fn dynamics_follow_their_laws() {
    let settled_db = |settings, amplitude| {
        level_db(&unit(settings, &tone(500.0, amplitude, SECOND))[SECOND / 2..])
    };
    assert_near(settled_db("envfollow", 1.0), -3.01, 0.05);
    assert_near(settled_db("compand threshold=-23.01dB ratio=0.25", 1.0), -18.01, 0.05);
    assert_near(settled_db("compand ratio=0.25", 0.1), -23.01, 0.01);
    assert_near(settled_db("gate", 1.0), -3.01, 0.01);
    assert_near(settled_db("balance sidechain=0.1", 1.0), -20.0, 0.05);
    assert!(settled_db("gate", 0.5) < -200.0 && settled_db("gate sidechain=0", 1.0) < -200.0);
    assert_near(peak(&unit("limit threshold=0.1", &noise(SECOND))), 0.1, 1e-6);
}

#[test]
fn panning_keeps_power_and_direction() {
    let gains = |settings: &str, outputs: usize| {
        let plan = try_plan(
            &format!("new {settings} main=1|u -> out"),
            &Environment { outputs, ..Environment::stereo(RATE_HZ) },
        );
        let mut frame = vec![[0.0]; outputs];
        Program::new(&plan.unwrap(), None).process(
            &[],
            &[],
            &mut frame.iter_mut().map(|x| &mut x[..]).collect::<Vec<_>>(),
        );
        frame.concat()
    };
    assert_alike(&gains("pan u", 2), &[0.5_f32.sqrt(); 2], -120.0);
    assert_alike(&gains("pan u position=-1", 2), &[1.0, 0.0], -120.0);
    assert_alike(&gains("vbap u azimuths=[-30 30] azimuth=30 distance=2", 2), &[0.0, 0.5], -120.0);
    let swapped = play(&mut program("new widen w width=-1|in.left -> w.left|w -> out"), &[1.0], 1);
    assert_eq!(swapped, [[0.0], [1.0]]);

    let ring: Vec<[f32; 2]> = (0..24).map(|n| [15.0 * n as f32, 0.0]).collect();
    let cube: Vec<[f32; 2]> =
        (0..8).map(|n| [45.0 + 90.0 * (n / 2) as f32, [-35.0, 35.0][n % 2]]).collect();
    let vector = |[azimuth, elevation]: [f32; 2]| {
        let (azimuth, elevation) = (azimuth.to_radians(), elevation.to_radians());
        [azimuth.sin() * elevation.cos(), azimuth.cos() * elevation.cos(), elevation.sin()]
    };
    for (speakers, highest, most_playing) in [(ring, 0.0, 2), (cube, 89.0, 3)] {
        let list = |at: usize| {
            speakers.iter().map(|speaker| format!("{} ", speaker[at])).collect::<String>()
        };
        for step in 0..40 {
            let aim = [37.3 * step as f32, highest * (step as f32).sin()];
            let settings = format!(
                "vbap u azimuths=[{}] elevations=[{}] azimuth={} elevation={}",
                list(0),
                list(1),
                aim[0],
                aim[1]
            );
            let gains = gains(&settings, speakers.len());
            assert_near(energy(&gains) as f32, 1.0, 1e-5);
            assert!(gains.iter().filter(|gain| **gain > 1e-6).count() <= most_playing);
            let sum = [0, 1, 2].map(|axis| {
                speakers.iter().zip(&gains).map(|(s, gain)| gain * vector(*s)[axis]).sum::<f32>()
            });
            assert_alike(&sum.map(|part| part / energy(&sum).sqrt() as f32), &vector(aim), -80.0);
        }
    }
}

#[test]
fn a_sound_plays_in_part_late_backwards_and_round() {
    let read = |settings: &str| {
        let plan = try_plan(
            &format!("new read r file=s {settings}|r -> out"),
            &with_sound(&[1.0, 2.0, 3.0, 4.0], 1000.0),
        );
        play(&mut Program::new(&plan.unwrap(), None), &[0.0; 6], 4)[0].clone()
    };
    assert_eq!(read(""), [1., 2., 3., 4., 0., 0.]);
    assert_eq!(read("start=1ms length=2ms wait=3ms"), [0., 0., 0., 2., 3., 0.]);
    assert_eq!(read("speed=-1 loop=yes normalise=on"), [1., 0.75, 0.5, 0.25, 1., 0.75]);
    assert_eq!(read("speed=2"), [1., 3., 0., 0., 0., 0.]);
}

#[test]
fn a_looped_cycle_has_no_seam_at_any_speed() {
    let cycle = with_sound(&tone(1000.0, 0.5, 48), RATE_HZ);
    let plan = try_plan("new read r file=s loop=yes speed=0.375|r -> out", &cycle);
    let [sound, _] = play(&mut Program::new(&plan.unwrap(), None), &[0.0; 4800], 128);
    assert_alike(&sound, &tone(375.0, 0.5, 4800), -90.0);
}

#[test]
fn strings_and_engines_ring_at_their_pitches_and_times() {
    let string = source("string trigger=1 freq=220 decay=1", SECOND);
    assert!(
        transform(&string, 220.0) > 3.0 * transform(&string, 216.0).max(transform(&string, 224.0))
    );
    assert_near(reverb_time_s(&string, 150.0..300.0, RATE_HZ), 1.0, 0.05);
    assert_near(
        reverb_time_s(&unit("reverb decay=0.8 treble=1", &impulse(SECOND)), 500.0..2000.0, RATE_HZ),
        0.8,
        0.06,
    );
    let box_of_strings = unit("strings root=A3 count=1 layout=unison", &impulse(SECOND));
    assert!(transform(&box_of_strings, 220.0) > 10.0 * transform(&box_of_strings, 233.0));
    let mut pluck = program("new pluck p|p -> out");
    pluck.note(press(57));
    let [note, _] = play(&mut pluck, &[0.0; SECOND], 128);
    assert!(transform(&note, 220.0) > 10.0 * transform(&note, 233.0));
    let spoken = through(
        "new vocoder v|new whitenoise n|n -> v.carrier|in -> v -> out",
        &tone(300.0, 0.3, SECOND),
    );
    assert!(
        level_db(&spoken) > -40.0
            && level_db(&above(&spoken, 3000.0, RATE_HZ)) < level_db(&spoken) - 20.0
    );
}

#[test]
fn spectra_become_their_partials() {
    let sound = source("ifft freq=200 ratios=[1 3 9] amplitudes=[0.5 0.25 0.01]", SECOND / 2);
    for (hz, wanted) in [(200.0, 0.5), (400.0, 0.0), (600.0, 0.25), (1800.0, 0.01)] {
        assert_near(amplitude(&sound[4800..], hz), wanted, 1e-3);
    }
    let plan = try_plan(
        "new resynth r file=s|r -> out",
        &with_sound(&tone(220.0, 0.5, SECOND / 2), RATE_HZ),
    );
    let mut resynth = Program::new(&plan.unwrap(), None);
    resynth.note(press(69));
    assert_near(amplitude(&play(&mut resynth, &[0.0; 14_400], 128)[0][4800..], 440.0), 0.5, 0.02);
}

#[test]
fn pitch_follows_a_tone_and_stays_on_it() {
    let input = [tone(196.0, 0.3, SECOND / 2), vec![0.0; SECOND / 2]].concat();
    assert_near(unit("pitch", &input)[SECOND / 4], 196.0, 0.3);
    assert_near(unit("pitch", &input)[SECOND - 1], 196.0, 20.0);
    let gate = through("new pitch p|in -> p|p.gate -> out", &input);
    assert_eq!([gate[0], gate[SECOND / 4], gate[SECOND - 1]], [0.0, 1.0, 0.0]);
}
