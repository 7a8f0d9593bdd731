//! Patch files.
