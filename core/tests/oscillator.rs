//! The oscillators against their Fourier series, and the noises against their slopes.

use std::f32::consts::PI;
use windharp_core::measure::{Spectrum, above, below, correlation, difference_db, level_db};
use windharp_core::oscillator::{Colour, Noise, Oscillator, Waveform};
use windharp_core::units::gain_to_db;

const RATE: f32 = 48_000.0;
const WAVEFORMS: [Waveform; 5] =
    [Waveform::Sine, Waveform::Triangle, Waveform::Saw, Waveform::Pulse(0.5), Waveform::Pulse(0.1)];

fn second_of(waveform: Waveform, hz: f32) -> Vec<f32> {
    let (mut oscillator, mut sound) = (Oscillator::new(0.0), vec![0.0; RATE as usize]);
    oscillator.set(hz, RATE);
    sound.chunks_mut(29).for_each(|block| oscillator.fill(waveform, block));
    sound
}

fn fourier_amplitude(waveform: Waveform, harmonic: usize) -> f32 {
    let turn = PI * harmonic as f32;
    match waveform {
        Waveform::Sine => f32::from(harmonic == 1),
        Waveform::Triangle => (harmonic % 2) as f32 * 8.0 / (turn * turn),
        Waveform::Saw => 2.0 / turn,
        Waveform::Pulse(width) => (4.0 * (turn * width).sin() / turn).abs(),
    }
}

#[test]
fn harmonics_are_right_and_aliases_are_under_85_db() {
    let mut spectrum = Spectrum::new(RATE as usize);
    for waveform in WAVEFORMS {
        for hz in [31, 443, 3517, 9001, 17_989] {
            let amplitudes = spectrum.amplitudes(second_of(waveform, hz as f32));
            for (bin, &got) in amplitudes.iter().enumerate().take(20_000).skip(2) {
                if bin % hz == 0 && bin < 18_500 {
                    let want = fourier_amplitude(waveform, bin / hz);
                    assert!((got - want).abs() < 0.005 * want + 2e-5, "{waveform:?} {hz}: {bin}");
                } else if (2..hz - 1).contains(&(bin % hz)) {
                    assert!(gain_to_db(got) < -85.0, "{waveform:?} {hz}: {got} at {bin}");
                }
            }
        }
    }
}

#[test]
fn blocks_equal_single_frames_in_both_directions() {
    for waveform in WAVEFORMS {
        for hz in [0.0, 55.3, -55.3, 1234.5, -23_999.0] {
            let mut oscillator = Oscillator::new(0.0);
            oscillator.set(hz, RATE);
            let frames: Vec<f32> = (0..RATE as usize).map(|_| oscillator.next(waveform)).collect();
            assert!(frames == second_of(waveform, hz), "{waveform:?} at {hz} Hz");
        }
    }
}

#[test]
fn a_sine_matches_double_precision() {
    let want: Vec<f32> =
        (0..48_000).map(|n| (std::f64::consts::TAU * f64::from(n) / 128.0).sin() as f32).collect();
    assert!(difference_db(&second_of(Waveform::Sine, RATE / 128.0), &want) < -125.0);
}

#[test]
fn a_pitch_that_the_rate_cannot_hold_is_silent() {
    for hz in [24_000.0, -1e9, f32::INFINITY, f32::NAN] {
        assert!(second_of(Waveform::Pulse(0.3), hz).iter().all(|&sample| sample == 0.0));
    }
}

#[test]
fn pink_noise_has_one_level_in_every_octave_at_every_rate() {
    for rate in [44_100.0, 192_000.0] {
        let mut sound = vec![0.0; 8 * rate as usize];
        Noise::new(1, rate).fill(Colour::Pink, &mut sound);
        for hz in [60.0, 250.0, 1000.0, 8000.0] {
            let octave_db = level_db(&below(&above(&sound, hz, rate), 2.0 * hz, rate));
            assert!((octave_db + 26.0).abs() < 0.6, "{octave_db} dB at {hz} of {rate} Hz");
        }
    }
}

#[test]
fn seeds_are_unrelated_and_repeat_after_a_reset() {
    let mut sounds = [(); 3].map(|()| vec![0.0; 48_000]);
    let mut noise = Noise::new(1, RATE);
    noise.fill(Colour::White, &mut sounds[0]);
    noise.reset();
    noise.fill(Colour::White, &mut sounds[1]);
    Noise::new(2, RATE).fill(Colour::White, &mut sounds[2]);
    assert!(sounds[0] == sounds[1] && correlation(&sounds[0], &sounds[2]).abs() < 0.02);
}
