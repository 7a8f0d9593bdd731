//! Windharp Resynth as a CLAP and VST3 library.
