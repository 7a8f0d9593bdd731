//! What a player sets.

use super::{Body, MOST_VOICES, Playing};
use crate::string::Exciter;
use crate::string::strings::Layout;

/// The settings of [`super::Pluck`]. The default is one bare string for each note.
///
/// The stroke and the second string's level apply from the next note on. The rest act at once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// From 1 to 64.
    pub voices: usize,
    /// How keys become strokes.
    pub playing: Playing,
    /// How long a legato slide takes.
    pub slide_s: f32,
    /// The time from one string of a strum to the next.
    pub strum_s: f32,

    /// What touches the string.
    pub exciter: Exciter,
    /// From 0 to 1, at a medium-loud velocity.
    pub hardness: f32,
    /// From 0 to 1: how far hardness follows velocity.
    pub velocity_to_hardness: f32,
    /// From 0 to 1: how far loudness follows velocity. At 1, half the velocity is 12 dB down.
    pub velocity_to_level: f32,
    /// Where the string is touched, from 0.02, by the bridge, to 0.5, the middle.
    pub position: f32,
    /// Where it is heard, from 0, through the bridge, to 0.5.
    pub pickup: f32,

    /// The time in which a fundamental falls 60 dB.
    pub decay_s: f32,
    /// From -1 to 1. At 1, the decay halves for each octave above middle C, and doubles below.
    pub decay_tilt: f32,
    /// The decay once the key is up, if that is shorter.
    pub release_s: f32,
    /// From 0 to 1: how long the overtones last. See [`crate::string::Wire::brightness`].
    pub brightness: f32,
    /// From 0 to 1: how far the overtones are stretched.
    pub stiffness: f32,
    /// From 0 to 1: a hand that rests on the strings.
    pub palm_mute: f32,
    /// From -1 to 1. Pressure on a key mutes its string below 0, and sustains it above.
    pub pressure: f32,

    /// From 0, none, to 1, as loud as the first.
    pub second_string: f32,
    /// How far the second string is above the first. Together they stay in tune.
    pub detune_cents: f32,
    /// The second string's decay over the first's, from 0.25 to 8.
    pub second_decay_ratio: f32,
    /// From 0 to 1: low notes to the left, high notes to the right, and a pair of strings apart.
    pub spread: f32,

    /// What the strings are mounted on.
    pub body: Body,
    /// From 0 to 1: how strongly the body colours the sound.
    pub body_amount: f32,
    /// From 0.5 to 2. A body twice the size resonates an octave lower.
    pub body_size: f32,
    /// From 0 to 1: the level of strings that nobody plays.
    pub sympathy: f32,
    /// Their tuning. A scale or a chord has 24 strings at most.
    pub sympathy_layout: Layout,
    /// The key of the lowest one.
    pub sympathy_root: u8,
    /// Their decay at middle C.
    pub sympathy_decay_s: f32,
}

impl Settings {
    /// With `other`'s values for all that only the start of a note reads.
    pub(super) fn with_stroke_of(&self, other: &Self) -> Self {
        Self {
            slide_s: other.slide_s,
            strum_s: other.strum_s,
            exciter: other.exciter,
            hardness: other.hardness,
            velocity_to_hardness: other.velocity_to_hardness,
            velocity_to_level: other.velocity_to_level,
            position: other.position,
            second_string: other.second_string,
            ..*self
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            voices: MOST_VOICES,
            playing: Playing::Poly,
            slide_s: 0.08,
            strum_s: 0.02,
            exciter: Exciter::Pick,
            hardness: 0.5,
            velocity_to_hardness: 0.5,
            velocity_to_level: 0.75,
            position: 0.14,
            pickup: 0.0,
            decay_s: 4.0,
            decay_tilt: 0.0,
            release_s: 0.15,
            brightness: 0.55,
            stiffness: 0.0,
            palm_mute: 0.0,
            pressure: 0.5,
            second_string: 0.0,
            detune_cents: 2.0,
            second_decay_ratio: 2.0,
            spread: 0.0,
            body: Body::None,
            body_amount: 0.7,
            body_size: 1.0,
            sympathy: 0.0,
            sympathy_layout: Layout::Guitar,
            sympathy_root: 48,
            sympathy_decay_s: 4.0,
        }
    }
}
