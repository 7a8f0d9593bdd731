//! What the musician sets.

use crate::control::Wave;

/// The range of the cutoff, modulation included. The rate bounds it too.
pub const CUTOFF_RANGE_HZ: std::ops::RangeInclusive<f32> = 10.0..=22_000.0;
/// The highest order.
pub const MOST_ORDERS: usize = 8;
/// The cutoff at which vowels have their natural pitch.
pub const NEUTRAL_CUTOFF_HZ: f32 = 1000.0;

/// What the filter does to the spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Butterworth, 6 dB an octave for each order.
    LowPass,
    /// Butterworth, 6 dB an octave for each order.
    HighPass,
    /// Butterworth, 6 dB an octave on each side for each order.
    BandPass,
    /// Butterworth, the complement of the band-pass.
    BandReject,
    /// One ringing band, whose gain rises as it narrows so that noise keeps its loudness.
    Resonator,
    /// One null.
    Notch,
    /// A bell that boosts or cuts.
    Peak,
    /// Peaks at every multiple of the cutoff.
    Comb,
    /// Peaks at its odd multiples.
    NegativeComb,
    /// Shifts phase alone. Mixed with the input it is a phaser, with a notch for each order.
    Allpass,
    /// Five formants. The morph goes through A, E, I, O and U.
    Vowel,
    /// Two [`Design`](super::Design)s, with the morph between them.
    ZPlane,
}

impl Shape {
    /// Every shape, in the order of their declaration.
    pub const ALL: [Self; 12] = {
        use Shape::*;
        [
            LowPass,
            HighPass,
            BandPass,
            BandReject,
            Resonator,
            Notch,
            Peak,
            Comb,
            NegativeComb,
            Allpass,
            Vowel,
            ZPlane,
        ]
    };

    /// Whether [`Settings::order`] changes this shape.
    pub fn has_order(self) -> bool {
        use Shape::*;
        matches!(self, LowPass | HighPass | BandPass | BandReject | Allpass)
    }
}

/// How far a modulator at its highest moves the filter. Either sign will do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Depth {
    /// The move of the cutoff.
    pub octaves: f32,
    /// The move of the morph.
    pub morph: f32,
}

/// Everything but the z-plane's designs. The default is a bare Butterworth low-pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The kind of filter.
    pub shape: Shape,
    /// The corner, centre or fundamental. It slides vowels and designs as a whole.
    pub cutoff_hz: f32,
    /// From 1 to [`MOST_ORDERS`].
    pub order: usize,
    /// From 0 to 1. It sharpens every shape but the z-plane.
    pub resonance: f32,
    /// From 0.05 to 4: the width of a band, a notch or a peak.
    pub width_octaves: f32,
    /// From -30 to 30: the height of a peak.
    pub gain_db: f32,
    /// From 0 to 1: the vowel, or the way from the first design to the second.
    pub morph: f32,
    /// From 0, off, to 36: the gain into a saturator before the filter.
    pub drive_db: f32,
    /// The LFO's shape.
    pub lfo_wave: Wave,
    /// From 0 to 50.
    pub lfo_rate_hz: f32,
    /// How far the right channel's LFO is ahead of the left's.
    pub lfo_stereo_cycles: f32,
    /// The LFO swings this far to either side.
    pub lfo_depth: Depth,
    /// Whether the envelope follows the sidechain rather than the input.
    pub envelope_on_sidechain: bool,
    /// Gain before the follower, whose travel is from -48 to 0 dBFS.
    pub envelope_gain_db: f32,
    /// The time constant of a rise.
    pub envelope_attack_s: f32,
    /// The time constant of a fall.
    pub envelope_release_s: f32,
    /// The move at the top of the follower's travel.
    pub envelope_depth: Depth,
    /// Octaves of cutoff for each octave that the last note lies above middle C.
    pub key_tracking: f32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            shape: Shape::LowPass,
            cutoff_hz: NEUTRAL_CUTOFF_HZ,
            order: 4,
            resonance: 0.0,
            width_octaves: 1.0,
            gain_db: 6.0,
            morph: 0.0,
            drive_db: 0.0,
            lfo_wave: Wave::Sine,
            lfo_rate_hz: 1.0,
            lfo_stereo_cycles: 0.0,
            lfo_depth: Depth::default(),
            envelope_on_sidechain: false,
            envelope_gain_db: 0.0,
            envelope_attack_s: 0.005,
            envelope_release_s: 0.08,
            envelope_depth: Depth::default(),
            key_tracking: 0.0,
        }
    }
}

impl Settings {
    /// The order within its range, or 1 if the shape has none.
    pub(super) fn order_in_use(&self) -> usize {
        if self.shape.has_order() { self.order.clamp(1, MOST_ORDERS) } else { 1 }
    }

    /// The continuous settings within their ranges, before modulation.
    pub(super) fn point(&self) -> Point {
        Point {
            cutoff_hz: legal_cutoff(self.cutoff_hz),
            resonance: self.resonance.clamp(0.0, 1.0),
            width_octaves: self.width_octaves.clamp(0.05, 4.0),
            gain_db: self.gain_db.clamp(-30.0, 30.0),
            morph: self.morph.clamp(0.0, 1.0),
        }
    }
}

pub(super) fn legal_cutoff(hz: f32) -> f32 {
    hz.clamp(*CUTOFF_RANGE_HZ.start(), *CUTOFF_RANGE_HZ.end())
}

/// The continuous settings of one channel at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub cutoff_hz: f32,
    pub resonance: f32,
    pub width_octaves: f32,
    pub gain_db: f32,
    pub morph: f32,
}
