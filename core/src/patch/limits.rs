//! What a patch may hold. Anything more is refused before memory is reserved for it.

/// Bytes of text, not counting sounds.
pub const MOST_TEXT_BYTES: usize = 1_000_000;
/// Units written in one patch or sub-patch.
pub const MOST_UNITS: usize = 2048;
/// Links written in one patch or sub-patch.
pub const MOST_LINKS: usize = 8192;
/// Sub-patches that a patch defines.
pub const MOST_SUB_PATCHES: usize = 256;
/// Running units, once every lane, copy and voice is counted.
pub const MOST_CELLS: usize = 16_384;
/// Ports and links of those running units.
pub const MOST_CONNECTIONS: usize = 131_072;
/// Sub-patches inside each other.
pub const MOST_NESTING: usize = 8;
/// Lanes in a vector, copies of a sub-patch, and numbered ports on a unit.
pub const MOST_LANES: usize = 256;
/// Voices of one sub-patch.
pub const MOST_VOICES: usize = 64;
/// Numbers in a list.
pub const MOST_LIST: usize = 8192;
/// Notes, controllers, settings and ramps in a score.
pub const MOST_EVENTS: usize = 1_000_000;
/// Bytes in delays, tables and engines.
pub const MOST_MEMORY_BYTES: usize = 512_000_000;
