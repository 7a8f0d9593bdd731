//! The channel vocoder.
