//! The string lists of SndObj's `streson` program.
