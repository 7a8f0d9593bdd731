//! The entry points of Windharp Reverb.

windharp_kit::export!(windharp_reverb::Reverb);
