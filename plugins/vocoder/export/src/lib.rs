//! The entry points of Windharp Vocoder.

windharp_kit::export!(windharp_vocoder::Vocoder);
