//! Strings that ring: a bank of delay loops, and the instruments made of it.
