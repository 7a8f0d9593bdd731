//! Conversions between the units that musicians and signals use.

/// The pitch of A4 in standard tuning.
pub const CONCERT_A_HZ: f32 = 440.0;
/// The MIDI number of A4.
pub const A4_NOTE: f32 = 69.0;
/// The MIDI number of middle C.
pub(crate) const C4_NOTE: f32 = 60.0;
/// How many times an amplitude halves while it falls 60 dB.
pub const HALVINGS_IN_60_DB: f32 = 3.0 * std::f32::consts::LOG2_10;
/// How many time constants a fall of 60 dB takes.
pub(crate) const NEPERS_IN_60_DB: f32 = 3.0 * std::f32::consts::LN_10;
/// How many times an amplitude doubles in one decibel.
pub(crate) const DOUBLINGS_PER_DB: f32 = HALVINGS_IN_60_DB / 60.0;

/// The amplitude ratio of a level in decibels.
#[inline]
pub fn db_to_gain(db: f32) -> f32 {
    (db * DOUBLINGS_PER_DB).exp2()
}

/// The level of an amplitude ratio. Silence gives -240 dB, so the result is always finite.
#[inline]
pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.max(1e-12).log10()
}

/// The frequency ratio of an interval in equal temperament.
#[inline]
pub(crate) fn semitones_to_ratio(semitones: f32) -> f32 {
    (semitones / 12.0).exp2()
}

/// The frequency of a MIDI note, which may be fractional, in standard tuning.
#[inline]
pub fn note_to_hz(note: f32) -> f32 {
    CONCERT_A_HZ * semitones_to_ratio(note - A4_NOTE)
}

/// The fractional MIDI note of a frequency in standard tuning.
#[inline]
pub fn hz_to_note(hz: f32) -> f32 {
    A4_NOTE + 12.0 * (hz / CONCERT_A_HZ).log2()
}

/// The gain that, applied once every `period_s`, makes a sound fall 60 dB in `decay_s`.
#[inline]
pub fn decay_gain(period_s: f32, decay_s: f32) -> f32 {
    (-HALVINGS_IN_60_DB * period_s / decay_s).exp2()
}

/// The nearest whole number of frames.
#[inline]
pub fn seconds_to_frames(seconds: f32, rate_hz: f32) -> usize {
    (seconds * rate_hz + 0.5) as usize
}
