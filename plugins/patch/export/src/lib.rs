//! Windharp Patch as a CLAP and VST3 library.
