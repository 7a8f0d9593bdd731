//! Holding a patch to its limits while it is worked out.

use super::Setup;
use crate::patch::fault::{Place, Result, fail};
use crate::patch::limits::{MOST_CELLS, MOST_CONNECTIONS, MOST_MEMORY_BYTES};

const COUNTED: &str = "counting every lane, copy and voice";

pub(super) fn check_cells(cells: usize, place: Place) -> Result<()> {
    if cells > MOST_CELLS {
        fail!(place, "this is past the limit of {MOST_CELLS} running units, {COUNTED}");
    }
    Ok(())
}

/// A running count of ports and links.
#[derive(Default)]
pub(super) struct Connections(usize);

impl Connections {
    pub fn add(&mut self, more: usize, place: Place) -> Result<()> {
        self.0 += more;
        if self.0 > MOST_CONNECTIONS {
            fail!(place, "this is past the limit of {MOST_CONNECTIONS} ports and links, {COUNTED}");
        }
        Ok(())
    }
}

/// Checks one lane of a unit, and counts its memory.
pub(super) fn reserve(total_bytes: &mut usize, setup: &Setup) -> Result<()> {
    let part = setup.part;
    if let Some(complaint) = (part.kind.check)(setup) {
        fail!(part.place, "{} {complaint}", part.path.trim_start_matches('/'));
    }
    *total_bytes += (part.kind.bytes)(setup);
    if *total_bytes > MOST_MEMORY_BYTES {
        let megabytes = MOST_MEMORY_BYTES / 1_000_000;
        fail!(part.place, "this is past the limit of {megabytes} MB of memory");
    }
    Ok(())
}
