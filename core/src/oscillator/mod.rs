//! Band-limited oscillators and noise.
