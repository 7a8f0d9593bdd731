//! Parameters that act around an engine, when its table has them.

use super::{Param, Unit};

/// The id of [`mix`].
pub const MIX_ID: &str = "mix";

/// The blend of dry and wet.
pub const fn mix(default: f32) -> Param {
    Param::percent(MIX_ID, "Mix", default)
        .bare(100.0)
        .help("From only the untouched input to only the effect. Use 100% on a send.")
}

/// The gain of the wet sound.
pub const LEVEL: Param = Param::linear("level", "Level", -36.0, 24.0, 0.0)
    .unit(Unit::Decibels)
    .help("The loudness of what the plugin makes, apart from any dry sound.");

/// The host's bypass switch.
pub const BYPASS: Param = setup(Param::switch("bypass", "Bypass", false))
    .help("Fades an effect to the untouched input, and an instrument to silence.");

/// The reference pitch.
pub const A4: Param = setup(Param::linear("a4", "A4", 400.0, 480.0, 440.0))
    .unit(Unit::Hertz)
    .help("The pitch of A4. Every note moves with it.");

/// The reach of the pitch wheel.
pub const BEND_RANGE: Param = setup(Param::whole("bend_range", "Bend range", 0, 48, 2))
    .unit(Unit::Semitones)
    .help("How far the pitch wheel bends.");

/// MIDI polyphonic expression.
pub const MPE: Param = setup(Param::switch("mpe", "MPE", false))
    .help("Channels 2 to 16 each bend one note by up to 48 semitones, and channel 1 acts on all.");

/// While this is on, presets leave the plugin's first document as it is.
pub const LOCK: Param = setup(Param::switch("lock", "Lock sound", false))
    .help("Keeps your own sound while presets change, so that each can be tried on it.");

const fn setup(param: Param) -> Param {
    Param { in_presets: false, on_deck: false, ..param }
}

const SYNC_NAMES: [&str; 20] = [
    "Off", "1/128", "1/64", "1/32", "1/16 T", "1/16", "1/8 T", "1/16 D", "1/8", "1/4 T", "1/8 D",
    "1/4", "1/2 T", "1/4 D", "1/2", "1/2 D", "1/1", "2/1", "4/1", "8/1",
];

#[rustfmt::skip]
pub(super) const SYNC_BEATS: [f32; SYNC_NAMES.len() - 1] = [
    0.03125, 0.0625, 0.125, 1.0 / 6.0, 0.25, 1.0 / 3.0, 0.375, 0.5, 2.0 / 3.0, 0.75,
    1.0, 4.0 / 3.0, 1.5, 2.0, 3.0, 4.0, 8.0, 16.0, 32.0,
];

/// Each note length that a time can be synced to, by its name and in quarter notes, shortest first.
pub fn note_lengths() -> impl Iterator<Item = (&'static str, f32)> {
    SYNC_NAMES.into_iter().skip(1).zip(SYNC_BEATS)
}

/// The one of those that is nearest to `beats` by their ratio.
pub fn nearest_note_length(beats: f32) -> (&'static str, f32) {
    let passed =
        SYNC_BEATS.windows(2).filter(|pair| beats.max(0.0).powi(2) > pair[0] * pair[1]).count();
    (SYNC_NAMES[1 + passed], SYNC_BEATS[passed])
}

/// A note length, triplet (T) or dotted (D), of at most `most_beats`. See [`super::Values::beats`].
pub const fn sync(id: &'static str, name: &'static str, most_beats: f32) -> Param {
    let mut lengths = 0;
    while lengths < SYNC_BEATS.len() && SYNC_BEATS[lengths] <= most_beats {
        lengths += 1;
    }
    Param::choice(id, name, SYNC_NAMES.as_slice().split_at(1 + lengths).0, 0)
}
