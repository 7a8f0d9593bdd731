//! The small units against their difference equations and textbook responses.

use std::f32::consts::TAU;
use windharp_core::control::{Span, TICK};
use windharp_core::delay::{Allpass, Comb, Delay};
use windharp_core::dynamics::{CEILING, Follower, KNEE, discard_faults, restrain};
use windharp_core::filter::{Cut, Side};
use windharp_core::measure::{Spectrum, above, difference_db, level_db};
use windharp_core::random::Random;

const RATE: f32 = 48_000.0;

fn by_ticks(input: &[f32], mut unit: impl FnMut(Span) -> Span) -> Vec<f32> {
    input.as_chunks::<TICK>().0.iter().flat_map(|tick| unit(Span(*tick)).0).collect()
}

fn sine(hz: f32, rate: f32) -> Vec<f32> {
    (0..rate as usize)
        .map(|n| (TAU * (n as f64 * hz as f64 / rate as f64).fract() as f32).sin())
        .collect()
}

/// `y[n] = now x[n] + x[n - delay] + feedback y[n - delay]` in double precision.
fn recurrence(input: &[f32], delay: usize, now: f64, feedback: f64) -> Vec<f32> {
    let mut output: Vec<f64> = Vec::new();
    for n in 0..input.len() {
        let past = n.checked_sub(delay).map_or(0.0, |m| f64::from(input[m]) + feedback * output[m]);
        output.push(now * f64::from(input[n]) + past);
    }
    output.into_iter().map(|sample| sample as f32).collect()
}

#[test]
fn comb_and_allpass_follow_their_equations() {
    let mut random = Random::new(3);
    let input: Vec<f32> = (0..4096).map(|_| random.bipolar()).collect();
    for (delay, gain) in [(32, 0.7), (33, -0.9), (479, 0.5), (480, -0.5)] {
        let (mut comb, mut allpass) = (Comb::new(0.01, 0.01, RATE), Allpass::new(0.01, 0.01, RATE));
        comb.set_delay(delay);
        comb.reset();
        allpass.set_delay(delay);
        allpass.reset();
        let combed = by_ticks(&input, |span| comb.process(span, Span::splat(gain)));
        let smeared = by_ticks(&input, |span| allpass.process(span, Span::splat(gain)));
        let gain = f64::from(gain);
        assert!(difference_db(&combed, &recurrence(&input, delay, 0.0, gain)) < -110.0);
        assert!(difference_db(&smeared, &recurrence(&input, delay, -gain, gain)) < -110.0);
    }
}

#[test]
fn a_delay_changes_length_without_a_click() {
    let (mut delay, mut ticks) = (Delay::new(0.1, 0.01, RATE), 0);
    let output = by_ticks(&sine(220.0, RATE), |span| {
        ticks += 1;
        delay.set_delay(32 + ticks * 37 % 4000);
        let delayed = delay.read();
        delay.write(span);
        delayed
    });
    assert!(difference_db(&above(&output, 6000.0, RATE)[24_000..], &[0.0; 24_000]) < -90.0);
}

#[test]
fn cuts_are_butterworth() {
    for (rate, corner_hz) in [(48_000.0, 1000.0), (192_000.0, 20.0)] {
        for (side, direction) in [(Side::Low, -1.0), (Side::High, 1.0)] {
            for octaves in [-1.0_f32, 0.0, 1.0] {
                let mut cut = Cut::new(side, rate);
                cut.set(Some(corner_hz));
                cut.reset();
                let output = by_ticks(&sine(corner_hz * octaves.exp2(), rate), |span| {
                    let mut stereo = [span; 2];
                    cut.process(&mut stereo);
                    stereo[1]
                });
                let theory_db = -10.0 * (2.0 + 2.0 * (4.0 * direction * octaves).exp2()).log10();
                assert!((level_db(&output[output.len() / 2..]) - theory_db).abs() < 0.1);
            }
        }
    }
}

#[test]
fn a_follower_keeps_its_time_constants() {
    let mut follower = Follower::new(0.01, 0.1, RATE);
    let risen = (0..480).fold(0.0, |_, _| follower.follow(1.0));
    let fallen = (0..4800).fold(0.0, |_, _| follower.follow(0.0));
    assert!((risen - 0.632).abs() < 1e-3 && (fallen / risen - 0.368).abs() < 1e-3);
}

#[test]
fn the_safety_stage_is_exact_below_its_knee_and_keeps_order_above() {
    let mut samples = [-KNEE, 1e-20, 2.001, 5.0, 1e3, f32::MAX];
    restrain(&mut samples);
    assert_eq!(samples[..2], [-KNEE, 1e-20]);
    assert!(samples.is_sorted() && samples[5] <= CEILING);

    let mut faulty = [f32::NAN, 0.5, f32::NEG_INFINITY, 1e9, -3.0];
    assert_eq!(discard_faults(&mut faulty), 3.0);
    assert_eq!(faulty, [0.0, 0.5, 0.0, 0.0, -3.0]);
}

#[test]
fn the_spectrum_reads_a_sine_at_its_amplitude() {
    let mut spectrum = Spectrum::new(4800);
    assert!((spectrum.amplitudes(sine(1000.0, RATE))[100] - 1.0).abs() < 1e-3);
}
