//! Windharp Patch as a CLAP and VST3 library.

windharp_kit::export!(windharp_patch::Patch, windharp_patch::PatchSynth);
