//! Windharp Strings: a box of sympathetic strings.

// Not written yet. The reverb stands in.
pub use windharp_reverb::Reverb as Strings;
