//! Windharp Pluck as a CLAP and VST3 library.
