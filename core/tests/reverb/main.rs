//! The reverb against room acoustics' own measures.

mod characters;
mod curves;
mod learning;
mod rooms;

use std::f32::consts::SQRT_2;
use windharp_core::dynamics::peak;
use windharp_core::measure::*;
use windharp_core::random::Random;
use windharp_core::reverb::{
    Algorithm, Character, DecayCurve, Extras, Lines, Reverb, Room, Settings, Voicing,
};
use windharp_core::simd::InstructionSet;
use windharp_core::units::gain_to_db;

const RATE: f32 = 48_000.0;
const TANKS: [(Algorithm, Lines); 4] = [
    (Algorithm::Fdn, Lines::Eight),
    (Algorithm::Fdn, Lines::Sixteen),
    (Algorithm::Fdn, Lines::ThirtyTwo),
    (Algorithm::Schroeder, Lines::Sixteen),
];

fn plain() -> Settings {
    Settings::default()
}

fn started(settings: &Settings, rate: f32) -> Reverb {
    voiced(settings, &Extras::default(), &Room::default(), rate)
}

fn voiced(settings: &Settings, extras: &Extras, room: &Room, rate: f32) -> Reverb {
    let mut reverb = Reverb::new(rate);
    reverb.set(settings);
    reverb.set_extras(extras);
    reverb.set_voicing(&Voicing::new(room, rate));
    reverb.reset();
    reverb
}

/// The default, with a change.
fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut changed = T::default();
    change(&mut changed);
    changed
}

fn sine(hz: f32, seconds: f32) -> Vec<f32> {
    let phase = |frame: usize| (frame as f64 * f64::from(hz / RATE)).fract() as f32;
    let frames = 0..silence(seconds).len();
    frames.map(|frame| 0.1 * (std::f32::consts::TAU * phase(frame)).sin()).collect()
}

fn through(reverb: &mut Reverb, input: &[f32]) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (input.to_vec(), input.to_vec());
    reverb.process(&mut left, &mut right);
    [left, right]
}

fn silence(seconds: f32) -> Vec<f32> {
    vec![0.0; (seconds * RATE) as usize]
}

fn noise(seconds: f32) -> Vec<f32> {
    let mut random = Random::new(7);
    silence(seconds).iter().map(|_| 0.25 * random.bipolar()).collect()
}

fn response(settings: &Settings, seconds: f32, rate: f32) -> [Vec<f32>; 2] {
    ring(started(settings, rate), seconds, rate)
}

fn ring(mut reverb: Reverb, seconds: f32, rate: f32) -> [Vec<f32>; 2] {
    let mut impulse = vec![0.0; (seconds * rate) as usize];
    impulse[0] = 1.0;
    through(&mut reverb, &impulse)
}

fn decay_in_band(response: &[Vec<f32>; 2], centre_hz: f32, half_width: f32, rate: f32) -> f32 {
    let band = centre_hz / half_width..centre_hz * half_width;
    response.iter().map(|ear| reverb_time_s(ear, band.clone(), rate)).sum::<f32>() / 2.0
}

#[test]
fn decay_is_true_in_every_octave_at_every_rate() {
    for (rate, decay_s) in [(22_050.0, 3.0), (44_100.0, 1.0), (96_000.0, 8.0), (384_000.0, 2.0)] {
        for (algorithm, lines) in TANKS {
            let settings = Settings { algorithm, lines, decay_s, modulation_depth: 1.0, ..plain() };
            let response = response(&settings, decay_s + 0.3, rate);
            for hz in [500.0, 1000.0, 2000.0, 4000.0, 7000.0] {
                let got = decay_in_band(&response, hz, SQRT_2, rate);
                assert!(
                    (got / decay_s - 1.0).abs() < 0.06,
                    "{got} s at {hz} Hz, {rate}: {settings:?}"
                );
            }
        }
    }
}

#[test]
fn the_shortest_and_longest_decays_are_true() {
    for (decay_s, size) in [(0.1, 0.0), (0.3, 0.5), (100.0, 0.0), (100.0, 1.0)] {
        let response = response(&Settings { decay_s, size, ..plain() }, decay_s + 0.2, RATE);
        let got = decay_in_band(&response, 3000.0, 4.0, RATE);
        assert!((got / decay_s - 1.0).abs() < 0.1, "{got} s for {decay_s} s");
    }
}

#[test]
fn the_drawn_curve_is_the_measured_one() {
    for (low_ratio, high_ratio) in [(2.0, 0.4), (0.4, 2.0)] {
        let settings = Settings { decay_s: 6.0, low_ratio, high_ratio, ..plain() };
        let (curve, response) = (DecayCurve::new(&settings, RATE), response(&settings, 13.0, RATE));
        for hz in [100.0, 250.0, 1000.0, 4000.0, 12_000.0] {
            let (drawn, measured) = (curve.decay_s(hz), decay_in_band(&response, hz, 1.12, RATE));
            assert!((measured / drawn - 1.0).abs() < 0.1, "{hz} Hz: {measured} s, drawn {drawn} s");
        }
        for (hz, ratio) in [(30.0, low_ratio), (1000.0, 1.0), (20_000.0, high_ratio)] {
            assert!((curve.decay_s(hz) / (6.0 * ratio) - 1.0).abs() < 0.01);
        }
    }
}

#[test]
fn the_tail_is_soon_dense_and_wide() {
    for (lines, limit_s) in [(Lines::Eight, 0.12), (Lines::Sixteen, 0.08), (Lines::ThirtyTwo, 0.08)]
    {
        let [left, right] = response(&Settings { lines, ..plain() }, 2.0, RATE);
        assert!(mixing_time_s(&left, RATE) < limit_s, "{lines:?}: {}", mixing_time_s(&left, RATE));
        assert!(correlation(&left[4800..], &right[4800..]).abs() < 0.1);
    }
}

#[test]
fn width_sets_the_correlation_and_keeps_the_loudness() {
    for width in [0.0, 0.5, 1.5] {
        let [left, right] = response(&Settings { width, ..plain() }, 2.0, RATE);
        let theory = (1.0 - width * width) / (1.0 + width * width);
        assert!((correlation(&left, &right) - theory).abs() < 0.1);
        assert!((10.0 * energy(&left).log10()).abs() < 1.0);
    }
}

#[test]
fn loudness_is_even_across_sizes_lines_and_early_levels() {
    for (algorithm, lines) in TANKS {
        for (size, decay_s, early) in
            [(0.0, 0.3, 0.0), (0.0, 4.0, 0.0), (0.5, 2.0, 1.0), (1.0, 1.0, 0.0), (1.0, 4.0, 0.5)]
        {
            let settings = Settings { algorithm, lines, size, decay_s, early, ..plain() };
            let [left, right] = response(&settings, decay_s, RATE);
            let gain_db = 10.0 * ((energy(&left) + energy(&right)) / 2.0).log10();
            assert!(gain_db.abs() < 1.0, "{gain_db} dB: {settings:?}");
        }
    }
}

#[test]
fn freeze_holds_bass_and_treble_for_ten_minutes_and_lets_nothing_in() {
    for (algorithm, lines) in TANKS {
        let settings = Settings {
            algorithm,
            lines,
            size: 0.2,
            high_ratio: 0.3,
            modulation_depth: 1.0,
            modulation_rate_hz: 5.0,
            ..plain()
        };
        let (mut reverb, input) = (started(&settings, RATE), noise(5.0));
        through(&mut reverb, &input);
        reverb.set(&Settings { freeze: true, ..settings });
        let bands = |[left, _]: [Vec<f32>; 2]| {
            [below(&left, 2000.0, RATE), above(&left, 8000.0, RATE)].map(|band| level_db(&band))
        };
        let first = bands(through(&mut reverb, &input));
        (0..119).for_each(|_| drop(through(&mut reverb, &input)));
        let last = bands(through(&mut reverb, &input));
        for (first, last) in first.into_iter().zip(last) {
            assert!(first > -40.0 && (first - last).abs() < 0.5, "{first} to {last} dB, {lines:?}");
        }
    }
}

#[test]
fn pre_delay_shifts_the_response_exactly() {
    let at = |pre_delay_s| {
        let settings = Settings { pre_delay_s, early: 1.0, modulation_depth: 0.0, ..plain() };
        response(&settings, 1.0, RATE)[0].clone()
    };
    let (near, far) = (at(0.01), at(0.26));
    assert!(difference_db(&near[..24_000], &far[12_000..36_000]) < -120.0);
    let first_echo_s = near.iter().position(|&sample| sample != 0.0).unwrap() as f32 / RATE;
    assert!((first_echo_s - 0.0143).abs() < 1e-4, "{first_echo_s} s");
}

#[test]
fn ducking_lowers_the_reverb_under_the_input_and_then_lets_go() {
    let input = [noise(2.0), silence(2.0)].concat();
    let [open, ducked] = [0.0, 1.0]
        .map(|ducking| through(&mut started(&Settings { ducking, ..plain() }, RATE), &input));
    let change_db =
        |from: usize, to: usize| level_db(&ducked[0][from..to]) - level_db(&open[0][from..to]);
    assert!((change_db(48_000, 96_000) + 24.0).abs() < 1.0);
    assert!(change_db(168_000, 192_000).abs() < 0.2);
}

#[test]
fn changing_the_tank_keeps_the_tail_and_then_stops_refreshing() {
    let mut reverb = started(&plain(), RATE);
    let before = level_db(&through(&mut reverb, &noise(3.0))[0][96_000..]);
    reverb.set(&Settings { lines: Lines::ThirtyTwo, ..plain() });
    for part in through(&mut reverb, &noise(5.0))[0].chunks(4800) {
        assert!((level_db(part) - before).abs() < 2.5);
    }
    let refreshes = reverb.refreshes();
    reverb.set(&Settings { lines: Lines::ThirtyTwo, ..plain() });
    through(&mut reverb, &noise(1.0));
    assert_eq!(reverb.refreshes(), refreshes);
}

#[test]
fn sweeping_the_size_costs_little_of_the_tail() {
    let settings = Settings { decay_s: 10.0, ..plain() };
    let level_after = |swing: f32| {
        let mut reverb = started(&settings, RATE);
        through(&mut reverb, &noise(1.0));
        for step in 0..100 {
            reverb.set(&Settings { size: 0.5 + swing * step as f32 / 100.0, ..settings });
            through(&mut reverb, &silence(0.01));
        }
        level_db(&through(&mut reverb, &silence(0.5))[0])
    };
    assert!(level_after(0.0) - level_after(0.2) < 3.0);
}

#[test]
fn no_decay_curve_runs_away() {
    for (decay_s, size) in [(0.1, 1.0), (0.5, 1.0), (100.0, 0.0)] {
        for (low_ratio, high_ratio) in [(4.0, 4.0), (4.0, 0.1), (0.1, 4.0), (0.1, 0.1)] {
            for (low_crossover_hz, high_crossover_hz) in [(50.0, 16e3), (1e3, 1e3), (9e3, 100.0)] {
                let settings = Settings {
                    decay_s,
                    size,
                    low_ratio,
                    high_ratio,
                    low_crossover_hz,
                    high_crossover_hz,
                    ..plain()
                };
                let [left, _] = response(&settings, 20.0, 8000.0);
                assert!(energy(&left[80_000..]) < energy(&left[..80_000]), "{settings:?}");
            }
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_sound() {
    for (algorithm, lines) in TANKS {
        let sounds: Vec<_> = InstructionSet::available()
            .map(|set| {
                let mut reverb = Reverb::with_instruction_set(RATE, set);
                reverb.set(&Settings {
                    algorithm,
                    lines,
                    low_ratio: 2.0,
                    high_ratio: 0.5,
                    ..plain()
                });
                reverb.set_extras(&with(|it: &mut Extras| it.steady_bass = true));
                reverb.set_voicing(&Voicing::new(&curves::humped(), RATE));
                through(&mut reverb, &noise(1.0))
            })
            .collect();
        for sound in &sounds {
            assert!(difference_db(&sound[0], &sounds[0][0]) < -100.0);
        }
    }
}
