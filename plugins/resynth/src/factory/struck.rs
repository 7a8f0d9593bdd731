//! Sounds that are struck, and die away.

use super::{Recipe, resonance};
use windharp_core::units::decay_gain;

/// An electric piano: harmonics from the pickup, and two short pings from the tine itself.
pub(super) const TINES: Recipe = Recipe {
    name: "Tines",
    root_hz: 261.63,
    duration_s: 6.0,
    partials: 20,
    pitch: Some(|_| 1.0),
    partial: |index, time_s, fundamental_hz| {
        let (ratio, level, decay_s) = match index {
            18 => (6.93, 0.2, 0.7),
            19 => (19.4, 0.09, 0.25),
            _ => {
                (index as f32 + 1.0, 0.56_f32.powi(index as i32), 12.0 / (1.0 + 0.7 * index as f32))
            }
        };
        (ratio * fundamental_hz, level * decay_gain(time_s, decay_s))
    },
    noise: |time_s, hz| 0.008 * decay_gain(time_s, 0.07) * resonance(hz, 500.0, 900.0),
    width: 0.3,
};

/// A tower bell with a minor third. Each mode is a pair that beats.
pub(super) const BELL: Recipe = Recipe {
    name: "Bell",
    root_hz: 329.63,
    duration_s: 8.0,
    partials: 36,
    pitch: None,
    partial: |index, time_s, root_hz| {
        const MODES: [f32; 18] = [
            0.5, 1.0, 1.19, 1.5, 2.0, 2.51, 2.66, 3.0, 3.34, 4.12, 4.51, 5.39, 6.08, 6.77, 8.21,
            9.7, 11.3, 13.4,
        ];
        const LEVELS: [f32; 8] = [0.4, 0.65, 0.7, 0.2, 1.0, 0.3, 0.25, 0.6];
        let (mode, twin) = (index / 2, (index % 2) as f32);
        let level = LEVELS.get(mode).copied().unwrap_or(1.6 / MODES[mode]) * (1.0 - 0.6 * twin);
        (
            root_hz * MODES[mode] + twin * (0.6 + 0.37 * mode as f32),
            level * decay_gain(time_s, 13.0 / MODES[mode].powf(0.8)),
        )
    },
    noise: |time_s, hz| 0.012 * decay_gain(time_s, 0.12) * resonance(hz, 2600.0, 3500.0),
    width: 0.6,
};

/// A skin whose modes are those of a circular membrane. Its pitch falls as it slackens.
pub(super) const DRUM: Recipe = Recipe {
    name: "Drum",
    root_hz: 130.81,
    duration_s: 1.6,
    partials: 12,
    pitch: None,
    partial: |index, time_s, root_hz| {
        const MODES: [f32; 12] =
            [1.0, 1.594, 2.136, 2.296, 2.653, 2.918, 3.156, 3.501, 3.6, 3.652, 4.06, 4.154];
        let tension = 1.0 + 0.22 * (-time_s / 0.045).exp();
        (
            root_hz * MODES[index] * tension,
            decay_gain(time_s, 1.7 / MODES[index].powf(1.3)) / MODES[index].powf(1.2),
        )
    },
    noise: |time_s, hz| {
        0.016 * decay_gain(time_s, 0.16 / (1.0 + hz / 5000.0)) * resonance(hz, 1500.0, 2800.0)
    },
    width: 0.2,
};
