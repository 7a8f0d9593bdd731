//! The pitch tracker on tones whose pitch is known, and scales.

use std::f32::consts::TAU;
use windharp_core::filter::{Resonator, ResonatorBank};
use windharp_core::notes::Tuning;
use windharp_core::oscillator::{Colour, Noise, Oscillator, Waveform};
use windharp_core::pitch::{PitchTracker, Scale};
use windharp_core::simd::InstructionSet;

const RATE: f32 = 48_000.0;

fn tone(waveform: Waveform, hz_at: impl Fn(f32) -> f32, seconds: f32, rate: f32) -> Vec<f32> {
    let mut oscillator = Oscillator::new(0.0);
    let next = |frame| {
        oscillator.set(hz_at(frame as f32 / rate), rate);
        0.2 * oscillator.next(waveform)
    };
    (0..(seconds * rate) as usize).map(next).collect()
}

/// The pitch at the end of each millisecond.
fn track(sound: &[f32]) -> Vec<Option<f32>> {
    let mut tracker = PitchTracker::new(RATE);
    let hear = |millisecond: &[f32]| {
        tracker.process(millisecond);
        tracker.hz()
    };
    sound.chunks(48).map(hear).collect()
}

fn cents(found: Option<f32>, hz: f32) -> f32 {
    found.map_or(f32::INFINITY, |found| (1200.0 * (found / hz).log2()).abs())
}

#[test]
fn steady_tones_are_found_within_3_cents_at_every_rate() {
    let rates = [8000.0, 22_050.0, 44_100.0, 96_000.0, 384_000.0];
    for (rate, instructions) in
        rates.into_iter().zip(Vec::from_iter(InstructionSet::available()).into_iter().cycle())
    {
        for hz in (0..20).map(|step| 52.0 * 1.19_f32.powi(step)) {
            for waveform in [Waveform::Sine, Waveform::Saw, Waveform::Pulse(0.1)] {
                let mut tracker = PitchTracker::with_instruction_set(rate, instructions);
                tracker.process(&tone(waveform, |_| hz, 0.15, rate));
                assert!(
                    cents(tracker.hz(), hz) < 3.0,
                    "{waveform:?} of {hz} at {rate}: {:?}",
                    tracker.hz()
                );
                assert!(tracker.clarity() > 0.9);
            }
        }
    }
}

#[test]
fn a_formant_on_an_upper_harmonic_is_not_taken_for_the_pitch() {
    for (hz, formant_hz) in [(65.0, 650.0), (110.0, 330.0), (150.0, 300.0), (350.0, 700.0)] {
        let (source, mut throat) =
            (tone(Waveform::Saw, |_| hz, 0.3, RATE), ResonatorBank::new(0.01, RATE));
        throat.set(&[Resonator { hz: formant_hz, bandwidth_hz: 90.0, gains: [1.0; 2] }]);
        throat.reset();
        let (mut vowel, mut unused) = (source.clone(), source.clone());
        throat.process(&source, &mut vowel, &mut unused);
        let found = track(&vowel);
        assert!(found[100..].iter().all(|&found| cents(found, hz) < 5.0), "{hz}: {:?}", found[200]);
    }
}

#[test]
fn a_new_note_is_known_within_50_ms_and_a_vibrato_is_followed() {
    for (from_hz, to_hz) in [(220.0, 330.0), (220.0, 440.0), (440.0, 220.0), (150.0, 110.0)] {
        let found =
            track(&tone(Waveform::Saw, |at_s| if at_s < 0.2 { from_hz } else { to_hz }, 0.4, RATE));
        assert!(found[40..200].iter().all(|&found| cents(found, from_hz) < 10.0));
        assert!(
            found[250..].iter().all(|&found| cents(found, to_hz) < 10.0),
            "{from_hz} to {to_hz}"
        );
    }
    let vibrato = |at_s: f32| 260.0 * ((TAU * 6.0 * at_s).sin() / 12.0).exp2();
    for (ms, found) in
        track(&tone(Waveform::Saw, vibrato, 1.0, RATE)).into_iter().enumerate().skip(60)
    {
        assert!(cents(found, vibrato(0.001 * ms as f32 - 0.011)) < 15.0, "at {ms} ms");
    }
}

#[test]
fn noise_and_silence_have_no_pitch_and_a_fault_is_forgotten() {
    for colour in [Colour::White, Colour::Pink] {
        let mut noise = Noise::new(1, RATE);
        let found = track(&Vec::from_iter((0..96_000).map(|_| noise.next(colour))));
        assert!(found.iter().flatten().count() < found.len() / 50);
    }
    let mut sound = tone(Waveform::Saw, |_| 200.0, 0.6, RATE);
    sound[4800] = f32::NAN;
    sound[19_200..].fill(0.0);
    let found = track(&sound);
    assert!(cents(found[300], 200.0) < 3.0 && found[450..].iter().all(Option::is_none));
}

#[test]
fn a_scale_gives_its_nearest_note() {
    let d_major = Scale::new(&Tuning::default(), 2, &[0, 2, 4, 5, 7, 9, 11]);
    for (note, nearest) in [(60.2, 61.0), (65.1, 66.0), (63.0, 62.0), (-9.0, 1.0), (200.0, 127.0)] {
        assert!((d_major.nearest(note) - nearest).abs() < 1e-3, "{note}");
    }
    let sharp = Tuning(Tuning::default().0.map(|hz| hz.map(|hz| hz * 1.01)));
    assert!((Scale::new(&sharp, 9, &[0]).nearest(67.0) - 69.172).abs() < 1e-3);
    assert_eq!(Scale::default().nearest(60.3), 60.3);
}
