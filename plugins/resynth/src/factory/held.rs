//! Sounds that are sung, bowed or blown.

use super::{Recipe, drift, resonance, rise};
use std::f32::consts::TAU;
use windharp_core::control::smoothstep;

/// The first three formants of oo, oh, ah, eh and ee.
const VOWELS_HZ: [[f32; 3]; 5] = [
    [330.0, 750.0, 2500.0],
    [450.0, 830.0, 2700.0],
    [760.0, 1180.0, 2750.0],
    [480.0, 1850.0, 2600.0],
    [310.0, 2200.0, 3000.0],
];

/// The gain of a mouth, where `vowel` counts through the table.
fn mouth(hz: f32, vowel: f32) -> f32 {
    let vowel = vowel.clamp(0.0, 3.999);
    let (from, to, share) =
        (VOWELS_HZ[vowel as usize], VOWELS_HZ[vowel as usize + 1], vowel.fract());
    let share = smoothstep(share);
    let formant = |(index, (gain, bandwidth_hz)): (usize, (f32, f32))| {
        gain * resonance(hz, from[index] + (to[index] - from[index]) * share, bandwidth_hz)
    };
    let moving: f32 =
        [(1.0, 130.0), (0.6, 150.0), (0.3, 220.0)].into_iter().enumerate().map(formant).sum();
    (moving + 0.2 * resonance(hz, 3500.0, 300.0) + 0.3 * resonance(hz, 200.0, 200.0))
        / (1.0 + (hz / 4500.0).powi(2))
}

/// A vibrato that comes in late, over a slight unsteadiness.
fn vibrato(time_s: f32, hz: f32, depth: f32) -> f32 {
    let onset = rise(time_s, 0.8).powi(2);
    1.0 + depth * onset * (TAU * hz * time_s + drift(1, time_s, 1.0)).sin()
        + 0.001 * drift(2, time_s, 7.0)
}

fn number(index: usize) -> f32 {
    index as f32 + 1.0
}

/// One singer, passing through five vowels.
pub(super) const VOICE: Recipe = Recipe {
    name: "Voice",
    root_hz: 196.0,
    duration_s: 6.0,
    partials: 60,
    pitch: Some(|time_s| vibrato(time_s, 5.4, 0.011) - 0.02 * (-time_s / 0.06).exp()),
    partial: |index, time_s, fundamental_hz| {
        let hz = number(index) * fundamental_hz;
        let swell = rise(time_s, 0.025 + 0.002 * index as f32)
            * (1.0 + 0.12 * drift(index + 9, time_s, 6.0));
        (hz, swell * mouth(hz, sung_vowel(time_s)) / number(index).powf(0.4))
    },
    noise: |time_s, hz| {
        let breath = rise(time_s, 0.01) * (1.0 + 2.0 * (-time_s / 0.08).exp());
        0.0016 * breath * mouth(hz, sung_vowel(time_s)) * hz / (hz + 1500.0)
    },
    width: 0.0,
};

/// From ah through eh to ee, and back down to oo.
fn sung_vowel(time_s: f32) -> f32 {
    if time_s < 2.4 { 2.0 + time_s / 1.2 } else { 4.0 - (time_s - 2.4) / 0.8 }
}

/// Four singers on one note, opening from oo to ah.
pub(super) const CHOIR: Recipe = Recipe {
    name: "Choir",
    root_hz: 220.0,
    duration_s: 5.0,
    partials: 4 * 28,
    pitch: Some(|_| 1.0),
    partial: |index, time_s, fundamental_hz| {
        let (singer, harmonic) = (index % 4, index / 4);
        let own_s = time_s + 0.37 * singer as f32;
        let pitch = vibrato(own_s, 4.9 + 0.3 * singer as f32, 0.005)
            + 0.005 * drift(singer + 3, time_s, 0.8);
        let hz = number(harmonic) * fundamental_hz * pitch;
        let size = 0.94 + 0.04 * singer as f32;
        (
            hz,
            rise(time_s, 0.08 + 0.03 * singer as f32)
                * mouth(hz * size, time_s / 1.6 - 0.8 * (time_s - 3.2).max(0.0))
                / number(harmonic).sqrt(),
        )
    },
    noise: |time_s, hz| 0.003 * rise(time_s, 0.08) * mouth(hz, 1.5) * hz / (hz + 1500.0),
    width: 0.8,
};

/// The gain of a wooden body.
fn body(hz: f32) -> f32 {
    const MODES: [(f32, f32, f32); 7] = [
        (105.0, 40.0, 0.7),
        (200.0, 60.0, 1.0),
        (400.0, 90.0, 0.9),
        (640.0, 120.0, 0.7),
        (1100.0, 250.0, 0.9),
        (1650.0, 350.0, 1.2),
        (2500.0, 700.0, 1.1),
    ];
    let modes: f32 = MODES
        .iter()
        .map(|&(centre_hz, bandwidth_hz, gain)| gain * resonance(hz, centre_hz, bandwidth_hz))
        .sum();
    modes * (1.0 + 0.4 * drift(4, hz, 0.012)) / (1.0 + (hz / 5000.0).powi(2))
}

pub(super) const CELLO: Recipe = Recipe {
    name: "Cello",
    root_hz: 130.81,
    duration_s: 4.0,
    partials: 80,
    pitch: Some(|time_s| vibrato(time_s, 5.8, 0.008)),
    partial: |index, time_s, fundamental_hz| {
        let hz = number(index) * fundamental_hz;
        let bow =
            rise(time_s, 0.07 / number(index).powf(0.3)) * (1.0 + 0.15 * drift(5, time_s, 0.9));
        (hz, bow * body(hz) / number(index))
    },
    noise: |time_s, hz| {
        0.00015 * body(hz) * rise(time_s, 0.005) * (1.0 + 5.0 * (-time_s / 0.05).exp())
    },
    width: 0.25,
};

pub(super) const FLUTE: Recipe = Recipe {
    name: "Flute",
    root_hz: 440.0,
    duration_s: 4.0,
    partials: 12,
    pitch: Some(|time_s| vibrato(time_s, 5.0, 0.003)),
    partial: |index, time_s, fundamental_hz| {
        const LEVELS: [f32; 5] = [1.0, 0.42, 0.3, 0.09, 0.06];
        let level = LEVELS.get(index).copied().unwrap_or(0.03 * 0.6_f32.powi(index as i32 - 5));
        let breath =
            1.0 + 0.07 * number(index.min(6)) * rise(time_s, 0.7) * (TAU * 5.0 * time_s).sin();
        (
            number(index) * fundamental_hz,
            level * breath * rise(time_s, 0.045 / number(index).sqrt()),
        )
    },
    noise: |time_s, hz| {
        let chiff = rise(time_s, 0.004) * (1.0 + 4.0 * (-time_s / 0.04).exp());
        0.0006 * chiff * (resonance(hz, 1300.0, 2200.0) + resonance(hz, 880.0, 120.0))
    },
    width: 0.0,
};

/// Brass grows brighter as it grows louder.
pub(super) const HORN: Recipe = Recipe {
    name: "Horn",
    root_hz: 174.61,
    duration_s: 3.5,
    partials: 48,
    pitch: Some(|time_s| vibrato(time_s, 5.0, 0.002) - 0.035 * (-time_s / 0.035).exp()),
    partial: |index, time_s, fundamental_hz| {
        let force = rise(time_s, 0.03)
            * (0.7 + 0.3 * (-time_s / 0.15).exp() + 0.25 * (0.9 * time_s).sin().powi(2));
        let hz = number(index) * fundamental_hz;
        (
            hz,
            force.max(0.0).powf(1.0 + 0.22 * index as f32)
                * resonance(hz, 700.0, 1000.0)
                * 0.93_f32.powi(index as i32),
        )
    },
    noise: |time_s, hz| {
        0.0004
            * rise(time_s, 0.004)
            * (1.0 + 8.0 * (-time_s / 0.03).exp())
            * resonance(hz, 1200.0, 1500.0)
    },
    width: 0.0,
};

/// Rubbed glasses, each mode a pair that beats.
pub(super) const GLASS: Recipe = Recipe {
    name: "Glass",
    root_hz: 523.25,
    duration_s: 6.0,
    partials: 16,
    pitch: None,
    partial: |index, time_s, root_hz| {
        const MODES: [f32; 8] = [1.0, 2.0, 2.99, 4.02, 5.41, 8.03, 9.6, 13.1];
        let (mode, twin) = (index / 2, (index % 2) as f32);
        let swell = rise(time_s, 0.06 + 0.25 * mode as f32)
            * (1.0 + 0.7 * drift(index, time_s, 0.6) * (mode as f32).min(1.0));
        (
            root_hz * MODES[mode] + twin * (1.3 + 0.5 * mode as f32),
            swell * (1.0 - 0.65 * twin) * 0.52_f32.powi(mode as i32),
        )
    },
    noise: |time_s, hz| 0.0002 * rise(time_s, 0.05) * resonance(hz, 4000.0, 3000.0),
    width: 0.7,
};

/// Gusts, with a whistle at the root and its fifth.
pub(super) const WIND: Recipe = Recipe {
    name: "Wind",
    root_hz: 392.0,
    duration_s: 8.0,
    partials: 3,
    pitch: None,
    partial: |index, time_s, root_hz| {
        let hz = root_hz * [1.0, 1.5, 3.0][index] * (1.0 + 0.004 * drift(index, time_s, 9.0));
        (
            hz,
            rise(time_s, 0.2)
                * (0.7 + 0.6 * drift(index + 20, time_s, 0.7))
                * (1.0 + 0.3 * drift(index + 30, time_s, 11.0))
                / number(index),
        )
    },
    noise: |time_s, hz| {
        let gust = drift(7, time_s, 0.55);
        0.04 * rise(time_s, 0.15)
            * (1.0 + 0.4 * gust)
            * (resonance(hz, 750.0 * gust.exp2(), 260.0) + 0.3 * resonance(hz, 140.0, 200.0))
    },
    width: 0.9,
};
