//! What a player chooses besides the [`super::Settings`].

/// The most copies of one note.
pub const MOST_UNISON: usize = 4;

/// How notes are sung, timed and joined. By default it changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Manner {
    /// From 0 to 1: how much of the recording's own movement of pitch is taken out.
    pub flatten: f32,
    /// Whether a loop has the ends of [`super::super::Model::sustain_loop`].
    pub auto_loop: bool,
    /// How long the whole sound takes at a speed of 1, in place of its own length.
    pub length_s: Option<f32>,
    /// Whether one note sounds at a time, and a key that overlaps it only changes its pitch.
    pub legato: bool,
    /// The time in which the pitch then arrives.
    pub glide_s: f32,
    /// How many copies of each note sound, up to [`MOST_UNISON`]. None counts as one.
    pub unison: usize,
    /// How far the outer copies are from the note, either way.
    pub detune_cents: f32,
    /// In an instrument of several recordings, one that is this near to its key is not retuned.
    pub leeway_cents: f32,
}
