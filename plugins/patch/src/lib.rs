//! Windharp Patch: units linked into a graph, as an effect and as an instrument.

// Not written yet. The reverb stands in.
pub use windharp_reverb::Reverb as Patch;
pub use windharp_reverb::Reverb as PatchSynth;
