//! Windharp Vocoder as a CLAP and VST3 library.
