//! Windharp Filter as a CLAP and VST3 library.
