//! What the musician sets.

use super::layout::Layout;
use std::ops::Range;

/// The smallest bank.
pub const FEWEST_BANDS: usize = 4;
/// The largest bank, and the number of points in [`Settings::levels_db`].
pub const MOST_BANDS: usize = 64;
/// A band at this level or under it is silent.
pub const MUTED_DB: f32 = -36.0;
/// The size of the drone's chord.
pub const DRONE_NOTES: usize = 4;

/// The filter of each band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BandFilter {
    /// A flat top, and sides that fall 12 dB an octave.
    Butterworth,
    /// A pointed top, and sides that fall 6 dB an octave.
    Resonator,
}

/// The sound that is made to speak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carrier {
    /// The built-in synth, which plays the notes or the drone.
    Synth,
    /// The second input.
    Sidechain,
    /// Pink noise.
    Noise,
    /// The right channel of the input, with the voice on the left alone.
    RightChannel,
}

/// When the synth plays its own chord.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drone {
    /// Never.
    Off,
    /// Until a note comes. A reset or a change of the drone brings it back.
    UntilPlayed,
    /// Whenever no note is held.
    BetweenNotes,
}

/// The built-in synth: two saws for each note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SynthSettings {
    /// From 0, a saw, to 1, a square. A note's timbre adds to it.
    pub hollow: f32,
    /// The interval between a note's two oscillators.
    pub detune_cents: f32,
    /// The time to full level.
    pub attack_s: f32,
    /// The time to fall 60 dB.
    pub release_s: f32,
    /// When the drone plays.
    pub drone: Drone,
    /// The drone's chord.
    pub drone_hz: [Option<f32>; DRONE_NOTES],
}

impl Default for SynthSettings {
    fn default() -> Self {
        Self {
            hollow: 0.0,
            detune_cents: 8.0,
            attack_s: 0.005,
            release_s: 0.2,
            drone: Drone::UntilPlayed,
            drone_hz: [Some(110.0), Some(165.0), Some(220.0), None],
        }
    }
}

/// Everything about a vocoder. The default is the bare algorithm on the sidechain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// From [`FEWEST_BANDS`] to [`MOST_BANDS`].
    pub bands: usize,
    /// The filter of each band.
    pub filter: BandFilter,
    /// From 20 to 1000: the bottom of the lowest band.
    pub low_hz: f32,
    /// From 1500 to 20 000: the top of the highest band. The rate bounds it too.
    pub high_hz: f32,
    /// From 0, even in pitch, through about the ear's spacing at one half, to 1, even in Hz.
    pub spacing: f32,
    /// From 0.25 to 2. At 1, neighbours meet at their -3 dB points.
    pub bandwidth: f32,
    /// From -24 to 24: how far the carrier's bands lie above the voice's.
    pub formant_semitones: f32,
    /// The time constant of a band's rise.
    pub attack_s: f32,
    /// The time constant of a band's fall.
    pub release_s: f32,
    /// The level of voice under which the bands close, if any.
    pub gate_db: Option<f32>,
    /// Whether the envelopes hold still.
    pub freeze: bool,
    /// From [`MUTED_DB`] to 12: a curve over the bank, which [`level_points`] shares among bands.
    // Naming the length crashes rustc 1.95 on `..settings` inside a closure.
    pub levels_db: [f32; 64],
    /// From 0 to 1, at which alternate bands are hard left and hard right.
    pub spread: f32,
    /// The sound that is made to speak.
    pub carrier: Carrier,
    /// From 0 to 40: the most by which a weak band of the carrier is lifted towards the others.
    pub whitening_db: f32,
    /// From 0 to 1: the share of the carrier's power that is always noise.
    pub breath: f32,
    /// From 0 to 1: the share that turns to noise while the voice hisses.
    pub unvoiced: f32,
    /// From 0 to 1: the gain at which the voice's own top goes to the output.
    pub high_band: f32,
    /// The built-in synth.
    pub synth: SynthSettings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            bands: 24,
            filter: BandFilter::Butterworth,
            low_hz: 80.0,
            high_hz: 12_000.0,
            spacing: 0.5,
            bandwidth: 1.0,
            formant_semitones: 0.0,
            attack_s: 0.002,
            release_s: 0.012,
            gate_db: None,
            freeze: false,
            levels_db: [0.0; MOST_BANDS],
            spread: 0.0,
            carrier: Carrier::Sidechain,
            whitening_db: 24.0,
            breath: 0.0,
            unvoiced: 0.0,
            high_band: 0.0,
            synth: SynthSettings::default(),
        }
    }
}

impl Settings {
    /// The frequency at a place in the voice's bank, from 0 at its bottom to 1 at its top.
    pub fn hz_at(&self, place: f32, rate_hz: f32) -> f32 {
        Layout::of(self).scale(rate_hz).hz(place)
    }

    pub(super) fn bands_in_use(&self) -> usize {
        self.bands.clamp(FEWEST_BANDS, MOST_BANDS)
    }
}

/// The points of [`Settings::levels_db`] whose mean is the level of one band out of `bands`.
///
/// Each band has points of its own, and a curve keeps its shape when the number of bands changes.
pub fn level_points(band: usize, bands: usize) -> Range<usize> {
    band * MOST_BANDS / bands..(band + 1) * MOST_BANDS / bands
}
