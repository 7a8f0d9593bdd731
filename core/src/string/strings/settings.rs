//! What a player sets.

use super::{Keys, Layout};

/// The settings of [`super::Strings`]. The default is the bare algorithm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// How the strings are tuned.
    pub layout: Layout,
    /// From 1 to 128. A named instrument and a list by hand have their own number of strings.
    pub count: usize,
    /// The key of the lowest string. Guitar, piano and a list by hand ignore it.
    pub root: u8,
    /// What notes do.
    pub keys: Keys,
    /// The time in which a fundamental falls 60 dB.
    pub decay_s: f32,
    /// From -1 to 1. At 1, the decay halves for each octave above middle C, and doubles below.
    pub decay_tilt: f32,
    /// The decay of a string whose key is up, unless notes are ignored.
    pub release_s: f32,
    /// From 0 to 1: how long the overtones last. See [`crate::string::Wire::brightness`].
    pub brightness: f32,
    /// From 0 to 1: how far the overtones are stretched.
    pub stiffness: f32,
    /// Where the input drives each string, from 0, the bridge, to 0.5, the middle.
    pub position: f32,
    /// Each string is out of tune by its own share of this, up or down.
    pub detune_cents: f32,
    /// How long a string takes to reach a new pitch. It takes 30 ms at least.
    pub glide_s: f32,
    /// From 0 to 1: how much the strings trade through the bridge, which also drains them.
    pub coupling: f32,
    /// From 0, mono, to 1.
    pub spread: f32,
    /// Takes the bass from the input.
    pub low_cut_hz: Option<f32>,
    /// Takes the treble from the input.
    pub high_cut_hz: Option<f32>,
    /// From 0, still air, to 1.
    pub wind: f32,
    /// The overtones that an average wind excites, from 50 to 5000 Hz. Gusts reach higher.
    pub wind_pitch_hz: f32,
    /// From 0, steady, to 1.
    pub gusts: f32,
    /// About how many gusts come in a second, from 0.01 to 10.
    pub gust_rate_hz: f32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            layout: Layout::Semitones,
            count: 24,
            root: 48,
            keys: Keys::Ignored,
            decay_s: 3.0,
            decay_tilt: 0.0,
            release_s: 0.2,
            brightness: 0.7,
            stiffness: 0.0,
            position: 0.0,
            detune_cents: 0.0,
            glide_s: 0.03,
            coupling: 0.0,
            spread: 0.0,
            low_cut_hz: None,
            high_cut_hz: None,
            wind: 0.0,
            wind_pitch_hz: 600.0,
            gusts: 0.6,
            gust_rate_hz: 0.25,
        }
    }
}
