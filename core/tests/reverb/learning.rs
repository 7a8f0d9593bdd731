//! Learning, from rooms that are made of noise with known decays.

use super::*;
use windharp_core::Result;
use windharp_core::param::Values;
use windharp_core::reverb::learn;
use windharp_core::reverb::params::{Id, PARAMS, extras, settings};
use windharp_core::units::decay_gain;

/// Lower edge, upper edge, decay and gain.
const BANDS: [(f32, f32, f32, f32); 3] =
    [(30.0, 350.0, 1.2, 1.0), (350.0, 2800.0, 0.8, 1.0), (2800.0, 20_000.0, 0.5, 0.5)];
const LEAD: usize = 9600;

/// Silence, the direct sound, a tail from 10 ms on, and noise at `noise` all along.
fn room(seed: u32, direct: f32, noise: f32) -> Vec<f32> {
    let mut random = Random::new(seed);
    let mut response = Vec::from_iter(silence(2.5).iter().map(|_| noise * random.bipolar()));
    for (low_hz, high_hz, decay_s, gain) in BANDS {
        let white = Vec::from_iter(response.iter().map(|_| 0.05 * gain * random.bipolar()));
        let band = below(&above(&white, low_hz, RATE), high_hz, RATE);
        for frame in LEAD + 480..response.len() {
            response[frame] += band[frame] * decay_gain((frame - LEAD) as f32 / RATE, decay_s);
        }
    }
    response[LEAD] += direct;
    response
}

fn learned(channels: &[Vec<f32>]) -> Result<(Values, Room, Vec<String>)> {
    let (mut values, mut warnings) = (Values::defaults(PARAMS), Vec::new());
    let room =
        learn(channels, &mut values, |_| true, |warning| warnings.push(warning.to_string()))?;
    Ok((values, room, warnings))
}

fn copy(values: &Values, room: &Room, rate: f32) -> [Vec<f32>; 2] {
    ring(voiced(&settings(values, 120.0), &extras(values), room, rate), 3.0, rate)
}

#[test]
fn a_noisy_mono_room_is_copied_at_any_rate_and_answers_its_knobs() {
    let (mut values, learned, _) = learned(&[room(1, 1.0, 5e-5)]).unwrap();
    assert!((values.get(Id::PreDelay) - 0.01).abs() < 0.001);
    let clean = [(); 2].map(|()| room(1, 0.0, 0.0).split_off(LEAD));
    for rate in [48_000.0, 88_200.0] {
        let copy = copy(&values, &learned, rate);
        let level_db = |ears: &[Vec<f32>; 2], hz, rate: f32| {
            10.0 * (Octave::new([&ears[0], &ears[1]], hz, rate).energy(0.0..2.0) as f32 * rate)
                .log10()
        };
        let offset_db = |hz| level_db(&copy, hz, rate) - level_db(&clean, hz, RATE);
        for hz in [125.0, 1000.0, 8000.0] {
            let (got, want) =
                (decay_in_band(&copy, hz, SQRT_2, rate), decay_in_band(&clean, hz, SQRT_2, RATE));
            assert!((got / want - 1.0).abs() < 0.07, "{got} s for {want} s at {hz} Hz, {rate}");
            assert!((offset_db(hz) - offset_db(2000.0)).abs() < 2.0, "{hz} Hz, {rate}");
        }
    }
    let mut reverb = voiced(&settings(&values, 120.0), &extras(&values), &learned, RATE);
    let middle = below(&above(&noise(4.0), 200.0, RATE), 3000.0, RATE);
    let gain_db = level_db(&through(&mut reverb, &middle)[0]) - level_db(&middle);
    assert!(gain_db.abs() < 2.0, "{gain_db} dB");

    values.set(Id::Decay, 2.0 * values.get(Id::Decay));
    values.set(Id::Size, 60.0);
    let doubled = decay_in_band(&copy(&values, &learned, RATE), 1000.0, SQRT_2, RATE);
    assert!((doubled / 1.6 - 1.0).abs() < 0.1, "{doubled} s");
}

#[test]
fn the_width_of_a_stereo_room_is_learned() {
    let (mid, side) = (room(1, 1.0, 0.0), room(2, 0.0, 0.0));
    let ears = [0.5, -0.5].map(|gain| mid.iter().zip(&side).map(|(m, s)| m + gain * s).collect());
    let width = learned(&ears).unwrap().0.get(Id::Width);
    assert!((width - 50.0).abs() < 6.0, "{width}%");
}

#[test]
fn true_stereo_is_told_from_ambisonics() {
    let quieter =
        |seed, direct, gain: f32| room(seed, direct, 0.0).iter().map(|it| gain * it).collect();
    for (directs, gain, reading) in [
        ([0.6, 0.6, 1.0], 1.0, "true stereo"),
        ([0.0, 0.0, 1.7], 0.58, "ambisonic"),
        ([1.7, 0.0, 0.0], 0.82, "ambisonic"),
    ] {
        let mut channels = vec![room(1, 1.0, 0.0)];
        channels.extend((2..).zip(directs).map(|(seed, direct)| quieter(seed, direct, gain)));
        let (values, _, warnings) = learned(&channels).unwrap();
        assert!(warnings[0].contains(reading), "{warnings:?}");
        assert!((values.get(Id::Decay) / 0.8 - 1.0).abs() < 0.05);
    }
}

#[test]
fn what_is_no_impulse_response_is_refused_with_the_reason() {
    let fading = |sound: Vec<f32>, decay_s| {
        let faded =
            sound.iter().enumerate().map(|(at, it)| it * decay_gain(at as f32 / RATE, decay_s));
        faded.collect::<Vec<f32>>()
    };
    for (sound, reason) in [
        (Vec::new(), "silent"),
        (silence(1.0), "silent"),
        (vec![1.0], "too short"),
        (fading(noise(0.5), 0.02), "too short"),
        (noise(0.5), "does not die away"),
        (fading(noise(0.4), 0.5).repeat(4), "several sounds"),
        (fading(noise(2.0), 6.0).into_iter().rev().collect(), "does not begin"),
        (fading(sine(330.0, 2.0), 1.5), "has a pitch"),
    ] {
        let error = learned(&[sound]).err().unwrap().to_string();
        assert!(error.contains(reason), "{error}, not {reason}");
    }
}

#[test]
fn cancelling_stops_at_once_and_leaves_the_knobs() {
    let (mut values, mut reports) = (Values::defaults(PARAMS), 0);
    let report = |_| {
        reports += 1;
        reports < 3
    };
    assert!(learn(&[room(1, 1.0, 0.0)], &mut values, report, drop).is_err());
    assert_eq!((values, reports), (Values::defaults(PARAMS), 3));
}
