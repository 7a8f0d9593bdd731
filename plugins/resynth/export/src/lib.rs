//! Windharp Resynth as a CLAP and VST3 library.

windharp_kit::export!(windharp_resynth::Resynth);
