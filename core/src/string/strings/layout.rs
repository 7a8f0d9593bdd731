//! The ways to tune a set of strings.

use super::{MOST_STRINGS, Settings};
use crate::notes::{KEYS, Tuning};
use crate::pitch::steps;
use crate::string::lift;

pub(in crate::string) const GUITAR_KEYS: [usize; 6] = [40, 45, 50, 55, 59, 64];
const PIANO_KEYS: std::ops::RangeInclusive<usize> = 21..=108;
/// Thirteen sympathetic strings for a raga on the major scale, in semitones above Sa.
const SITAR_STEPS: [isize; 13] = [0, -1, 0, 2, 4, 5, 7, 9, 11, 12, 14, 16, 17];

/// One string of a list that is tuned by hand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HandString {
    /// Its fundamental. One below [`crate::string::LOWEST_HZ`] is raised by octaves.
    pub pitch_hz: f32,
    /// Its gain, from 0 to 4.
    pub level: f32,
}

macro_rules! layouts {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// How the strings are tuned. Keys take their pitch from the [`Tuning`], and those that it
        /// leaves out get no string.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Layout {
            $(#[doc = concat!($name, ".")] $(#[$doc])* $variant,)*
        }

        impl Layout {
            /// Each layout. Hosts store places in this list, so a new one goes at its end.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name of each of [`Self::ALL`].
            pub const NAMES: &[&str] = &[$($name),*];
        }
    };
}

layouts! {
    /// The list that was given to [`super::Strings::set_by_hand`].
    ByHand "By hand",
    /// Every key from the root up, which is every degree of a Scala scale.
    Semitones "Semitones",
    Major "Major scale",
    Minor "Minor scale",
    HarmonicMinor "Harmonic minor",
    Dorian "Dorian",
    Lydian "Lydian",
    Mixolydian "Mixolydian",
    MajorPentatonic "Major pentatonic",
    MinorPentatonic "Minor pentatonic",
    Hirajoshi "Hirajoshi",
    WholeTones "Whole tones",
    MajorChord "Major chord",
    MinorChord "Minor chord",
    SuspendedChord "Suspended chord",
    DominantSeventh "Dominant seventh",
    MajorSeventh "Major seventh",
    MinorSeventh "Minor seventh",
    Fifths "Fifths",
    Octaves "Octaves",
    /// Every string on the root, as on an aeolian harp.
    Unison "Unison",
    /// Whole multiples of the root.
    Harmonics "Harmonics",
    /// Six open strings.
    Guitar "Guitar",
    /// Thirteen sympathetic strings, with Sa on the root.
    Sitar "Sitar",
    /// Eighty-eight keys.
    Piano "Piano",
}

impl Layout {
    /// The semitones above the root that have a string in each octave.
    fn steps(self) -> &'static [usize] {
        match self {
            Self::Major => steps::MAJOR,
            Self::Minor => steps::MINOR,
            Self::HarmonicMinor => steps::HARMONIC_MINOR,
            Self::Dorian => steps::DORIAN,
            Self::Lydian => steps::LYDIAN,
            Self::Mixolydian => steps::MIXOLYDIAN,
            Self::MajorPentatonic => steps::MAJOR_PENTATONIC,
            Self::MinorPentatonic => steps::MINOR_PENTATONIC,
            Self::Hirajoshi => steps::HIRAJOSHI,
            Self::WholeTones => steps::WHOLE_TONE,
            Self::MajorChord => &[0, 4, 7],
            Self::MinorChord => &[0, 3, 7],
            Self::SuspendedChord => &[0, 5, 7],
            Self::DominantSeventh => &[0, 4, 7, 10],
            Self::MajorSeventh => &[0, 4, 7, 11],
            Self::MinorSeventh => &[0, 3, 7, 10],
            Self::Fifths => &[0, 7],
            Self::Octaves => &[0],
            _ => steps::CHROMATIC,
        }
    }
}

impl Settings {
    /// The strings of the layout, before they are detuned. This allocates.
    pub fn strings(&self, tuning: &Tuning, by_hand: &[HandString]) -> Vec<HandString> {
        let mut strings = Vec::new();
        lay_out(self, tuning, by_hand, &mut strings);
        strings
    }
}

/// Replaces `strings` with those that the settings ask for. There are at most [`MOST_STRINGS`].
pub(super) fn lay_out(
    settings: &Settings,
    tuning: &Tuning,
    by_hand: &[HandString],
    strings: &mut Vec<HandString>,
) {
    let (root, count) = (usize::from(settings.root), settings.count.clamp(1, MOST_STRINGS));
    let at = |pitch_hz| HandString { pitch_hz, level: 1.0 };
    let on_key = |key| tuning.hz(key).map(at);
    let root_hz = (root..KEYS).find_map(|key| tuning.hz(key));
    strings.clear();
    match settings.layout {
        Layout::ByHand => strings.extend_from_slice(by_hand),
        Layout::Guitar => strings.extend(GUITAR_KEYS.into_iter().filter_map(on_key)),
        Layout::Piano => strings.extend(PIANO_KEYS.filter_map(on_key)),
        Layout::Sitar => {
            let keys = SITAR_STEPS.into_iter().filter_map(|step| root.checked_add_signed(step));
            strings.extend(keys.filter_map(on_key));
        }
        Layout::Unison => strings.extend((0..count).filter_map(|_| root_hz.map(at))),
        Layout::Harmonics => {
            strings.extend((1..=count).filter_map(|number| Some(at(root_hz? * number as f32))));
        }
        scale => {
            let octaves = (root..KEYS).step_by(12);
            let keys = octaves.flat_map(|base| scale.steps().iter().map(move |step| base + step));
            strings.extend(keys.filter_map(on_key).take(count));
        }
    }
    strings.iter_mut().for_each(|string| string.pitch_hz *= lift(string.pitch_hz));
}
