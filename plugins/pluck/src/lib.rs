//! Windharp Pluck: a plucked string instrument.

// Not written yet. The reverb stands in.
pub use windharp_reverb::Reverb as Pluck;
