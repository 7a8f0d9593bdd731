//! The vocoder against a plain reference, on recorded speech, and under change.

mod bands;
mod carrier;
mod changes;
mod follow;

use std::f64::consts::TAU;
use windharp_core::dynamics::peak;
use windharp_core::measure::{
    Spectrum, above, below, correlation, difference_db, energy, level_db,
};
use windharp_core::notes::{Expression, Note, NoteId};
use windharp_core::oscillator::{Colour, Noise, Oscillator, Waveform};
use windharp_core::simd::InstructionSet;
use windharp_core::units::gain_to_db;
use windharp_core::vocoder::{
    BandFilter, Carrier, Drone, MOST_BANDS, MUTED_DB, Settings, SynthSettings, Vocoder,
    level_points,
};

const RATE: f32 = 48_000.0;
const SECOND: usize = 48_000;
const FILTERS: [BandFilter; 2] = [BandFilter::Butterworth, BandFilter::Resonator];

/// "Front center, side left": 16-bit mono at 48 kHz, from Debian's alsa-utils.
fn speech() -> Vec<f32> {
    let read = |name| {
        std::fs::read(format!("/usr/share/sounds/alsa/{name}.wav"))
            .expect("alsa-utils is installed")
    };
    let bytes = ["Front_Center", "Side_Left"].map(|name| read(name).split_off(44)).concat();
    bytes.as_chunks().0.iter().map(|&pair| f32::from(i16::from_le_bytes(pair)) / 32_768.0).collect()
}

fn wave(waveform: Waveform, hz: f32, height: f32, frames: usize, rate: f32) -> Vec<f32> {
    let mut oscillator = Oscillator::new(0.0);
    oscillator.set(hz, rate);
    (0..frames).map(|_| height * oscillator.next(waveform)).collect()
}

fn saw(frames: usize) -> Vec<f32> {
    wave(Waveform::Saw, 110.0, 0.3, frames, RATE)
}

fn sine(hz: f32, height: f32, frames: usize) -> Vec<f32> {
    wave(Waveform::Sine, hz, height, frames, RATE)
}

fn noise(colour: Colour, seed: u32, frames: usize) -> Vec<f32> {
    let mut noise = Noise::new(seed, RATE);
    (0..frames).map(|_| 0.3 * noise.next(colour)).collect()
}

fn ready(mut vocoder: Vocoder, settings: &Settings) -> Vocoder {
    vocoder.set(settings);
    vocoder.reset();
    vocoder
}

fn vocoder(settings: &Settings) -> Vocoder {
    ready(Vocoder::new(RATE), settings)
}

fn stereo(vocoder: &mut Vocoder, voice: &[f32], carrier: &[f32]) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (voice.to_vec(), voice.to_vec());
    vocoder.process(&mut left, &mut right, Some([carrier; 2]));
    [left, right]
}

fn through(vocoder: &mut Vocoder, voice: &[f32], carrier: &[f32]) -> Vec<f32> {
    let [left, _] = stereo(vocoder, voice, carrier);
    left
}

fn band(sound: &[f32], low_hz: f32, high_hz: f32) -> Vec<f32> {
    below(&above(sound, low_hz, RATE), high_hz, RATE)
}

/// The amplitude at each whole frequency, over the last second.
fn spectrum(sound: &[f32]) -> Vec<f32> {
    Spectrum::new(SECOND).amplitudes(sound[sound.len() - SECOND..].iter().copied()).to_vec()
}

fn start(id: u32, hz: f32) -> Note {
    Note::Start { id: NoteId(id), key: 60, velocity: 1.0, expression: Expression::at(hz) }
}
