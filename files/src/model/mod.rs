//! Resynth models: the Windharp format, and SDIF.
