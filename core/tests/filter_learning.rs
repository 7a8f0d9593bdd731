//! Learned designs, played by the filter, against the responses that they were learned from.

use std::f64::consts::TAU;
use windharp_core::filter::learn::{Fit, Measurement, fit, refit};
use windharp_core::filter::{Design, Filter, Settings, Shape};
use windharp_core::random::Random;

const RATE: f32 = 48_000.0;

/// A direct-form biquad, as the numerator and then the denominator.
type Biquad = [[f64; 3]; 2];

/// The second-order filters of Bristow-Johnson's cookbook.
fn cookbook(kind: &str, hz: f64, q: f64, gain_db: f64, rate: f32) -> Biquad {
    let (sin, cos) = (TAU * hz / f64::from(rate)).sin_cos();
    let around =
        |gain: f64| [1.0 + gain * sin / (2.0 * q), -2.0 * cos, 1.0 - gain * sin / (2.0 * q)];
    let gain = 10_f64.powf(gain_db / 40.0);
    match kind {
        "low" => [[0.5, 1.0, 0.5].map(|it| it * (1.0 - cos)), around(1.0)],
        "high" => [[0.5, -1.0, 0.5].map(|it| it * (1.0 + cos)), around(1.0)],
        _ => [around(gain), around(gain.recip())],
    }
}

/// A high-pass, a steep low-pass and some bells.
fn cabinet(bells: usize, random: &mut Random, rate: f32) -> Vec<f32> {
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.unipolar().into());
    let top_hz = between(5000.0, 9000.0);
    let mut biquads = vec![cookbook("high", between(50.0, 150.0), between(0.6, 2.0), 0.0, rate)];
    biquads.extend([0.54, 1.3].map(|q| cookbook("low", top_hz, q, 0.0, rate)));
    for _ in 0..bells {
        let gain_db = 20.0 * between(0.25, 4.0).log10();
        biquads.push(cookbook("bell", between(150.0, 9000.0), between(0.7, 8.0), gain_db, rate));
    }
    let mut response = vec![0.0; rate as usize / 4];
    response[0] = 0.5;
    for [b, a] in biquads {
        let mut state = [0.0; 2];
        for sample in &mut response {
            let now = (*sample - a[1] * state[0] - a[2] * state[1]) / a[0];
            *sample = b[0] * now + b[1] * state[0] + b[2] * state[1];
            state = [now, state[0]];
        }
    }
    response.into_iter().map(|sample| sample as f32).collect()
}

/// By a direct Fourier sum, from 60 Hz to 15 kHz.
fn levels_db(response: &[f32], rate: f32) -> Vec<f64> {
    let level_db = |step: i32| {
        let angle = TAU * 60.0 * 250_f64.powf(f64::from(step) / 79.0) / f64::from(rate);
        let add = |(a, b): (f64, f64), (frame, &sample): (i32, &f32)| {
            let (sin, cos) = (angle * f64::from(frame)).sin_cos();
            (a + sin * f64::from(sample), b + cos * f64::from(sample))
        };
        let (imaginary, real) = (0..).zip(response).fold((0.0, 0.0), add);
        20.0 * real.hypot(imaginary).log10()
    };
    (0..80).map(level_db).collect()
}

fn played_db(design: &Design, rate: f32) -> Vec<f64> {
    let mut filter = Filter::new(rate);
    filter.set(&Settings { shape: Shape::ZPlane, ..Settings::default() });
    filter.set_designs(&[*design; 2]);
    filter.reset();
    let (mut left, mut right) = (vec![0.0; rate as usize / 4], vec![0.0; rate as usize / 4]);
    left[0] = 1.0;
    filter.process(&mut left, &mut right, None);
    levels_db(&left, rate)
}

/// The RMS distance, apart from a difference of level.
fn distance_db(first: &[f64], second: &[f64]) -> f64 {
    let mean =
        |power| first.iter().zip(second).map(|(a, b)| (a - b).powi(power)).sum::<f64>() / 80.0;
    (mean(2) - mean(1).powi(2)).max(0.0).sqrt()
}

fn learned(recording: &[f32], rate: f32) -> Fit {
    fit(&Measurement::of(&[recording.to_vec()], rate).unwrap(), RATE, |_| true).unwrap()
}

#[test]
fn cabinets_are_copied_from_any_rate_and_play_alike_at_any_other() {
    let mut random = Random::new(1);
    for (bells, file_rate, rate) in
        [(0, RATE, RATE), (4, 44_100.0, 96_000.0), (7, 96_000.0, 44_100.0), (12, RATE, RATE)]
    {
        let response = cabinet(bells, &mut random, file_rate);
        let Fit { design, error_db, .. } = learned(&response, file_rate);
        let off_db = distance_db(
            &played_db(&refit(&design, RATE, rate), rate),
            &levels_db(&response, file_rate),
        );
        assert!(
            off_db < 0.25 && error_db < 0.1,
            "{bells} bells: {off_db} dB, said to be {error_db}"
        );
        assert!(design.poles.iter().flatten().count() <= bells + 5);
    }
}

#[test]
fn silence_noise_level_and_phase_do_no_harm() {
    let mut random = Random::new(2);
    let response = cabinet(4, &mut random, RATE);
    let clean = played_db(&learned(&response, RATE).design, RATE);
    let padded = [&[0.0; 20_000][..], &response, &[0.0; 40_000]].concat();
    let noisy = padded.iter().map(|sample| 0.01 * (sample + 2e-5 * random.bipolar())).collect();
    let backwards = response.iter().rev().map(|sample| -sample).collect();
    for recording in [noisy, backwards] as [Vec<f32>; 2] {
        let Fit { design, error_db, .. } = learned(&recording, RATE);
        let played = played_db(&design, RATE);
        assert!(distance_db(&played, &clean) < 0.5 && (played[30] - clean[30]).abs() < 0.3);
        assert!(error_db < 0.5 && design.poles.iter().flatten().count() < 12);
    }
}

#[test]
fn a_bare_click_is_a_flat_response_at_unity_gain() {
    let design = learned(&[0.1], 8000.0).design;
    assert!(design.poles[0].is_none() && played_db(&design, RATE).iter().all(|db| db.abs() < 0.01));
}

#[test]
fn what_is_no_short_response_is_refused() {
    let mut random = Random::new(3);
    let mut shaped = |envelope: fn(f32) -> f32| -> Vec<f32> {
        (0..96_000).map(|frame| random.bipolar() * envelope(frame as f32 / RATE)).collect()
    };
    for (recording, message) in [
        (vec![], "silent"),
        (vec![0.0; 999], "silent"),
        (vec![1.0, f32::NAN], "no numbers"),
        (vec![0.5; 4800], "no short impulse response"),
        (shaped(|_| 0.3), "no short impulse response"),
        (shaped(|at_s| (9.0 * at_s).sin().max(0.0)), "no short impulse response"),
        (shaped(|at_s| (-6.0 * at_s).exp()), "use Reverb"),
    ] {
        let error = Measurement::of(&[recording], RATE).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn progress_rises_to_the_end_and_can_be_cancelled() {
    let measurement = Measurement::of(&[cabinet(3, &mut Random::new(4), RATE)], RATE).unwrap();
    let mut shares = Vec::new();
    let note = |share| {
        shares.push(share);
        true
    };
    assert!(fit(&measurement, RATE, note).is_some());
    assert!(shares.len() > 3 && shares.is_sorted() && shares.last() == Some(&1.0));
    assert!(fit(&measurement, RATE, |share| share < shares[2]).is_none());
}
