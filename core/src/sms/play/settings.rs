//! What a player chooses.

use super::super::{MOST_PARTIALS, Method};
use crate::control::Wave;

/// The most notes that sound at once.
pub const MOST_VOICES: usize = 32;

/// What a note does at the end of its loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Looping {
    /// It plays on to the end of the sound, and stops.
    Off,
    /// It jumps to the other end.
    Forward,
    /// It turns round.
    PingPong,
}

/// How notes move through the model. Places are shares of its length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// Where a note begins. One that runs backwards counts this from the end.
    pub start: f32,
    /// Added to the place of every note, also while it sounds.
    pub position: f32,
    /// 1 is the recording's own pace, 0 freezes it, and less runs backwards.
    pub speed: f32,
    /// What a note does at the end of its loop.
    pub looping: Looping,
    /// The ends of the loop, in either order.
    pub loop_ends: [f32; 2],
    /// From 0 to 1: how much a slow or frozen note stirs.
    pub life: f32,
}

/// How frames are reshaped. A voice glides to these, so any may jump.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timbre {
    /// Added to every note.
    pub transpose_semitones: f32,
    /// At 0 formants move with the pitch, as in a sampler. At 1 they stay.
    pub keep_formants: f32,
    /// Moves the formants alone.
    pub formant_semitones: f32,
    /// The gain of the partials.
    pub sines: f32,
    /// The gain of the noise.
    pub noise: f32,
    /// Brightens or darkens, at the same loudness.
    pub tilt_db_per_octave: f32,
    /// From -1, odd harmonics alone, to 1, even ones alone.
    pub odd_even: f32,
    /// Harmonic `n` moves to `n` to the power of one plus this.
    pub stretch: f32,
    /// From 0 to 1: how far the second sound's spectral envelope replaces the first's.
    pub hybrid: f32,
    /// From 0, the first sound, to 1, the second.
    pub morph: f32,
    /// From 0, the edited model, to 1, the original.
    pub converge: f32,
}

impl Timbre {
    /// Moves `share` of the way to `target`, and arrives once it is close.
    pub(super) fn approach(&mut self, target: &Self, share: f32) {
        if self != target {
            let mut target = *target;
            for (value, target) in self.values().into_iter().zip(target.values()) {
                approach(value, *target, share);
            }
        }
    }

    fn values(&mut self) -> [&mut f32; 11] {
        [
            &mut self.transpose_semitones,
            &mut self.keep_formants,
            &mut self.formant_semitones,
            &mut self.sines,
            &mut self.noise,
            &mut self.tilt_db_per_octave,
            &mut self.odd_even,
            &mut self.stretch,
            &mut self.hybrid,
            &mut self.morph,
            &mut self.converge,
        ]
    }
}

/// Moves `share` of the way to `target`, and arrives once it is close.
pub(super) fn approach(value: &mut f32, target: f32, share: f32) {
    let rest = (*value - target) * (1.0 - share);
    *value = if rest.abs() < 1e-4 { target } else { target + rest };
}

/// What the LFO and the player's touch move. Each note has an LFO of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Modulation {
    /// The LFO's shape.
    pub wave: Wave,
    /// The LFO's rate.
    pub rate_hz: f32,
    /// How far the LFO moves the pitch either way.
    pub pitch_semitones: f32,
    /// From 0 to 1: how far the LFO lowers the level.
    pub level: f32,
    /// How far the LFO moves the position either way.
    pub position: f32,
    /// How far the LFO moves the formants either way.
    pub formant_semitones: f32,
    /// From 0 to 1: how much quieter a soft key is.
    pub velocity_to_level: f32,
    /// From 0 to 1: how much quieter a note without pressure is.
    pub pressure_to_level: f32,
    /// How far full pressure moves the position.
    pub pressure_to_position: f32,
    /// How far the whole range of a note's timbre moves the position.
    pub timbre_to_position: f32,
}

/// Everything about a [`super::Resynth`]. By default a note plays the model once, as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// How many notes sound at once, up to [`MOST_VOICES`].
    pub voices: usize,
    /// How partials become samples.
    pub method: Method,
    /// Only so many of each sound's strongest partials are played.
    pub partials: usize,
    /// Whether keys transpose the model. If not, every key plays it at its own pitch.
    pub follows_keys: bool,
    /// The pitch that plays the first model untransposed, in place of its own root.
    pub root_hz: Option<f32>,
    /// How notes move through the model.
    pub motion: Motion,
    /// How frames are reshaped.
    pub timbre: Timbre,
    /// What the LFO and the player's touch move.
    pub modulation: Modulation,
    /// The rise of the envelope. At 0 the model's own attack is untouched.
    pub attack_s: f32,
    /// The time to fall 60 dB towards the sustain.
    pub decay_s: f32,
    /// The gain of a held note.
    pub sustain: f32,
    /// The time to fall 60 dB after the release.
    pub release_s: f32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            voices: MOST_VOICES,
            method: Method::InverseFft,
            partials: MOST_PARTIALS,
            follows_keys: true,
            root_hz: None,
            motion: Motion {
                start: 0.0,
                position: 0.0,
                speed: 1.0,
                looping: Looping::Off,
                loop_ends: [0.0, 1.0],
                life: 0.0,
            },
            timbre: Timbre {
                transpose_semitones: 0.0,
                keep_formants: 0.0,
                formant_semitones: 0.0,
                sines: 1.0,
                noise: 1.0,
                tilt_db_per_octave: 0.0,
                odd_even: 0.0,
                stretch: 0.0,
                hybrid: 0.0,
                morph: 0.0,
                converge: 0.0,
            },
            modulation: Modulation {
                wave: Wave::Sine,
                rate_hz: 5.0,
                pitch_semitones: 0.0,
                level: 0.0,
                position: 0.0,
                formant_semitones: 0.0,
                velocity_to_level: 0.0,
                pressure_to_level: 0.0,
                pressure_to_position: 0.0,
                timbre_to_position: 0.0,
            },
            attack_s: 0.0,
            decay_s: 1.0,
            sustain: 1.0,
            release_s: 0.2,
        }
    }
}
