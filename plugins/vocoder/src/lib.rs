//! Windharp Vocoder: a channel vocoder with its own carrier.

// Not written yet. The reverb stands in.
pub use windharp_reverb::Reverb as Vocoder;
