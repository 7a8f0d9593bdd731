//! The string model against the physics of a string.

mod string_support;

use string_support::*;
use windharp_core::control::{Span, TICK};
use windharp_core::measure::*;
use windharp_core::string::{Bank, Exciter, Stroke, Wire};
use windharp_core::units::note_to_hz;

fn ring(bank: &mut Bank, seconds: f32, rate: f32) -> Vec<f32> {
    let tick = |_| {
        let mut stereo = [Span::ZERO; 2];
        bank.process(&mut stereo);
        stereo[0].0
    };
    (0..(seconds * rate) as usize / TICK + 1).flat_map(tick).collect()
}

fn struck(wire: &Wire, stroke: &Stroke, seconds: f32, rate: f32) -> Vec<f32> {
    let mut bank = Bank::new(1, rate);
    bank.set(0, wire);
    bank.strike(0, stroke, 0);
    ring(&mut bank, seconds, rate)
}

fn plucked(wire: &Wire) -> Vec<f32> {
    struck(wire, &Stroke::default(), 0.5, RATE)
}

#[test]
fn pitch_and_decay_are_true_from_a0_to_c8_at_every_rate() {
    for rate in [8000.0, 22_050.0, 44_100.0, 96_000.0, 384_000.0] {
        for key in (21..=108).step_by(if rate > 5e4 { 29 } else { 3 }) {
            let pitch_hz = note_to_hz(key as f32);
            for (decay_s, brightness, stiffness) in
                [(3.0, 0.7, 0.0), (1.0, 0.0, 1.0), (30.0, 0.3, 0.4)]
            {
                let wire = Wire { pitch_hz, decay_s, brightness, stiffness, ..Wire::default() };
                let sound = struck(&wire, &Stroke::default(), 0.5, rate);
                if pitch_hz > rate / 5.0 {
                    assert_eq!(energy(&sound), 0.0);
                    continue;
                }
                let (cents, got_s) = cents_and_decay_s(&sound, rate, pitch_hz);
                // A mode that dies within 30 periods is over 100 cents wide.
                let limit = if decay_s * pitch_hz < 70.0 { 3.0 } else { 0.3 };
                assert!(cents.abs() < limit, "{cents} cents at {rate}: {wire:?}");
                assert!((got_s / decay_s - 1.0).abs() < 0.03, "{got_s} s at {rate}: {wire:?}");
            }
        }
    }
}

#[test]
fn treble_loss_grows_with_the_square_of_frequency() {
    let wire = Wire { brightness: 0.5, decay_s: 6.0, ..Wire::default() };
    let sound = plucked(&wire);
    for harmonic in [2.0, 5.0, 10.0, 16.0] {
        let hz: f32 = 220.0 * harmonic;
        let wanted_s = 1.0 / (1.0 / 6.0 + (hz * hz - 220.0 * 220.0) / 4000.0_f32.powi(2) / 0.553);
        let got_s = cents_and_decay_s(&sound, RATE, hz).1;
        assert!((got_s / wanted_s - 1.0).abs() < 0.08, "{hz} Hz: {got_s} s for {wanted_s}");
        assert!((wire.overtone_decay_s(hz) / got_s - 1.0).abs() < 0.08, "as drawn, at {hz} Hz");
    }
}

#[test]
fn stiffness_stretches_partials_as_in_a_real_wire() {
    for (pitch_hz, stiffness) in [(55.0, 0.3_f32), (110.0, 0.2), (220.0, 0.3)] {
        let sound = plucked(&Wire { pitch_hz, stiffness, brightness: 1.0, ..Wire::default() });
        let b = 0.003 * stiffness.powi(3);
        for n in [4.0_f32, 8.0, 12.0] {
            let stretch = ((1.0 + b * n * n) / (1.0 + b)).sqrt();
            let cents = cents_and_decay_s(&sound, RATE, n * pitch_hz * stretch).0;
            let share = cents / (1200.0 * stretch.log2());
            assert!(share.abs() < 0.25, "partial {n} of {pitch_hz} Hz is {cents} cents off");
        }
    }
}

#[test]
fn a_partial_with_a_node_at_the_stroke_or_the_pickup_is_missing() {
    for exciter in [Exciter::Finger, Exciter::Pick, Exciter::Hammer, Exciter::Noise] {
        let wire = Wire { pitch_hz: 100.0, pickup: 0.2, ..Wire::default() };
        let stroke = Stroke { exciter, position: 0.25, ..Stroke::default() };
        let sound = struck(&wire, &stroke, 0.3, RATE);
        let [third, fourth, fifth] = [300.0, 400.0, 500.0].map(|hz| partial_db(&sound, hz, 0.05));
        assert!(fourth.max(fifth) < third - 30.0, "{exciter:?}: {third}, {fourth}, {fifth}");
    }
}

#[test]
fn a_stroke_has_its_level_at_any_pitch_and_rate_and_no_offset() {
    for exciter in [Exciter::Finger, Exciter::Pick, Exciter::Hammer, Exciter::Noise] {
        for (rate, hardness) in [(22_050.0, 0.0), (48_000.0, 1.0), (192_000.0, 0.5)] {
            for pitch_hz in [30.0, 120.0, 450.0, 1500.0, 4200.0] {
                let wire = Wire { pitch_hz, decay_s: 600.0, brightness: 1.0, ..Wire::default() };
                let stroke = Stroke { exciter, hardness, ..Stroke::default() };
                let sound = struck(&wire, &stroke, 0.2, rate);
                let steady = &sound[(0.05 * rate) as usize..][..(0.1 * rate) as usize];
                let (level, mean) = (level_db(steady), steady.iter().sum::<f32>() / (0.1 * rate));
                assert!((level + 20.0).abs() < 2.0, "{level} dB: {pitch_hz}, {rate}, {stroke:?}");
                assert!(mean.abs() < 3e-4, "offset {mean}: {pitch_hz}, {rate}, {stroke:?}");
            }
        }
    }
}

#[test]
fn a_bend_is_smooth_and_arrives_in_tune() {
    for to_hz in [55.0, 207.65, 246.94, 880.0] {
        let (mut bank, wire) = (Bank::new(1, RATE), Wire { brightness: 0.2, ..Wire::default() });
        bank.set(0, &wire);
        bank.strike(0, &Stroke { exciter: Exciter::Finger, hardness: 0.0, ..Stroke::default() }, 0);
        let mut sound = ring(&mut bank, 0.4, RATE);
        bank.set(0, &Wire { pitch_hz: to_hz, glide_s: 0.05, ..wire });
        sound.extend(ring(&mut bank, 0.7, RATE));
        assert!(splatter_db(&sound) < -60.0, "{to_hz} Hz: {} dB", splatter_db(&sound));
        assert!(cents_and_decay_s(&sound[frames(0.5)..], RATE, to_hz).0.abs() < 0.3);
    }
}

#[test]
fn the_bridge_rings_a_string_in_tune_and_spares_one_that_is_not() {
    let mut bank = Bank::new(3, RATE);
    for (string, pitch_hz) in [220.0, 220.0, 233.0].into_iter().enumerate() {
        bank.set(string, &Wire { pitch_hz, coupling: 1.0, decay_s: 600.0, ..Wire::default() });
    }
    bank.strike(0, &Stroke { exciter: Exciter::Finger, hardness: 0.0, ..Stroke::default() }, 0);
    ring(&mut bank, 1.0, RATE);
    // The motion in step drains away. The opposed half of it puts no force on the bridge.
    let levels = [0, 1, 2].map(|string| bank.level(string));
    assert!(levels[..2].iter().all(|level| (level - 0.05).abs() < 0.005), "{levels:?}");
    assert!(levels[2] < 0.001, "{levels:?}");
}

#[test]
fn the_bridge_never_adds_energy() {
    let mut bank = Bank::new(128, RATE);
    for string in 0..128 {
        let pitch_hz = 20.0 + (string % 16) as f32;
        let wire = Wire { pitch_hz, coupling: 1.0, decay_s: 600.0, ..Wire::default() };
        bank.set(string, &Wire { brightness: 1.0, ..wire });
        bank.strike(string, &Stroke { level: 0.001 * string as f32, ..Stroke::default() }, 0);
    }
    let mut last = f32::MAX;
    for _ in 0..6 {
        ring(&mut bank, 0.5, RATE);
        let power: f32 = (0..128).map(|string| bank.level(string).powi(2)).sum();
        assert!(power < 1.1 * last && power < 0.7, "{power} after {last}");
        last = power;
    }
}
