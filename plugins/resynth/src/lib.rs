//! Windharp Resynth: any sound, played as sinusoids plus noise.

// Not written yet. The reverb stands in.
pub use windharp_reverb::Reverb as Resynth;
