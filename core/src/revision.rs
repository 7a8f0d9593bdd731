//! Revisions, which let defaults improve while stored work sounds as it did.

use crate::{Result, names, refuse};

/// The revision of today's defaults. States, presets and patches carry the one they were made with.
///
/// What one leaves out takes that revision's default, and one that carries none is revision 1.
pub const REVISION: u32 = 2;

/// Reads the revision that something carries. A later one than [`REVISION`] is for the caller to refuse.
pub fn parse(carried: Option<&str>) -> Result<u32> {
    let Some(text) = carried else { return Ok(1) };
    match text.trim().parse() {
        Ok(revision @ 1..) => Ok(revision),
        _ => refuse!("a revision is a whole number from 1, not \"{}\"", names::excerpt(text)),
    }
}

/// The default in `revision`, if it is among the `former` ones: each with its last revision, oldest first.
pub(crate) fn default_in(revision: u32, former: &[(u32, f32)]) -> Option<f32> {
    former.iter().find(|(last, _)| revision <= *last).map(|(_, default)| *default)
}
