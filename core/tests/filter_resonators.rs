//! The resonator bank against direct-form filters in double precision.

use std::f64::consts::{PI, TAU};
use windharp_core::filter::{Resonator, ResonatorBank, warp};
use windharp_core::measure::{above, difference_db, level_db};
use windharp_core::random::Random;
use windharp_core::simd::InstructionSet;

const RATE: f32 = 48_000.0;

fn modes(count: usize, lowest_hz: f32) -> Vec<Resonator> {
    let mode = |n: f32| Resonator::ringing(lowest_hz * 1.1_f32.powf(n), 0.2, [n.cos(), n.sin()]);
    (0..count).map(|n| mode(n as f32)).collect()
}

fn through(bank: &mut ResonatorBank, input: &[f32], block: usize) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (input.to_vec(), input.to_vec());
    let outputs = left.chunks_mut(block).zip(right.chunks_mut(block));
    input.chunks(block).zip(outputs).for_each(|(input, (l, r))| bank.process(input, l, r));
    [left, right]
}

fn reference(modes: &[Resonator], input: &[f32], ear: usize) -> Vec<f32> {
    let mut sum = vec![0.0; input.len()];
    for mode in modes.iter().filter(|mode| mode.hz < RATE / 2.0) {
        let loss = (PI * f64::from(mode.bandwidth_hz / RATE)).tan();
        let cosine = (TAU * f64::from(mode.hz) / f64::from(RATE)).cos();
        let (mut last, mut before) = (0.0, 0.0);
        for (sum, &sample) in sum.iter_mut().zip(input) {
            let now =
                (f64::from(sample) + 2.0 * cosine * last - (1.0 - loss) * before) / (1.0 + loss);
            *sum += f64::from(mode.gains[ear]) * loss * (now - before);
            (last, before) = (now, last);
        }
    }
    sum.into_iter().map(|sample| sample as f32).collect()
}

#[test]
fn warp_is_the_tangent() {
    for hz in (1..23_500).step_by(7) {
        let exact = (PI * f64::from(hz) / f64::from(RATE)).tan();
        let angle_error = (f64::from(warp(hz as f32, RATE)).atan() / exact.atan() - 1.0).abs();
        assert!(angle_error < 5e-7, "{hz} Hz");
    }
}

#[test]
fn every_instruction_set_matches_double_precision() {
    let mut random = Random::new(1);
    let input: Vec<f32> = (0..4000).map(|_| random.bipolar()).collect();
    for set in InstructionSet::available() {
        for count in [1, 19, 64] {
            let (modes, mut bank) =
                (modes(count, 70.0), ResonatorBank::with_instruction_set(0.02, RATE, set));
            bank.set(&modes);
            bank.reset();
            for (ear, output) in through(&mut bank, &input, 45).iter().enumerate() {
                let error_db = difference_db(output, &reference(&modes, &input, ear));
                assert!(error_db < -85.0, "{error_db} dB, {count} on {}", set.name());
            }
        }
    }
}

#[test]
fn decay_is_true_at_every_rate() {
    for (rate, hz) in [(8000.0, 3000.0), (48_000.0, 15_000.0), (192_000.0, 20.0)] {
        let mut bank = ResonatorBank::new(0.02, rate);
        bank.set(&[Resonator::ringing(hz, 2.0, [1.0; 2])]);
        bank.reset();
        let mut impulse = vec![0.0; 2 * rate as usize];
        impulse[0] = 1.0;
        let [ring, _] = through(&mut bank, &impulse, 256);
        let (first, second) = ring.split_at(rate as usize);
        assert!((level_db(first) - level_db(second) - 30.0).abs() < 0.1, "{hz} Hz at {rate}");
    }
}

#[test]
fn retuning_is_quiet_and_independent_of_blocks() {
    let tone: Vec<f32> = (0..4800).map(|n| (TAU * f64::from(n) / 240.0).sin() as f32).collect();
    let render = |block| {
        let mut bank = ResonatorBank::new(0.02, RATE);
        let retuned =
            [(20, 100.0), (40, 200.0), (3, 170.0), (0, 0.0), (9, 140.0)].map(|(count, hz)| {
                bank.set(&modes(count, hz));
                through(&mut bank, &tone, block)[0].clone()
            });
        retuned.concat()
    };
    let output = render(256);
    assert_eq!(output, render(7));
    assert!(level_db(&output[4 * 4800 - 2000..4 * 4800]) < -200.0);
    assert!(difference_db(&above(&output, 6000.0, RATE), &vec![0.0; output.len()]) < -65.0);
}

#[test]
fn a_resonator_that_keeps_moving_is_followed_closely() {
    let (mut bank, step) = (ResonatorBank::new(0.04, RATE), 384);
    let mut heard = 0.0;
    // A wide resonator passes a tone at its centre with its gain, which rises by 1 in each step.
    let tone: Vec<f32> = (0..step).map(|n| (TAU * f64::from(n) / 12.0).sin() as f32).collect();
    for gain in 1..=40 {
        bank.set(&[Resonator { hz: 4000.0, bandwidth_hz: 4000.0, gains: [gain as f32; 2] }]);
        heard = through(&mut bank, &tone, 256)[0][step as usize - 9];
    }
    assert!((39.0..40.0).contains(&heard), "{heard}");
}
