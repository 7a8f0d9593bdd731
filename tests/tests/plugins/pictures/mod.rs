//! Dragging and reading each plugin's own picture.

mod filter_and_vocoder;
mod reverb;
mod strings;
