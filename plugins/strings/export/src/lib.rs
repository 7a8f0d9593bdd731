//! Windharp Strings as a CLAP and VST3 library.
