//! Windharp Filter: classic shapes, formants and a z-plane.

// Not written yet. The reverb stands in.
pub use windharp_reverb::Reverb as Filter;
