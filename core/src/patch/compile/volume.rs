//! Where a note's volume is applied, so that it is applied exactly once.

use super::Plan;
use super::part::{Feed, Part};

/// Units that play notes at their own volume.
const INSTRUMENTS: [&str; 2] = ["pluck", "resynth"];

impl Plan {
    /// Whether the outlets of this voice are to follow the volume of its note.
    pub(crate) fn leaves_volume_to_outlets(&self, voice: usize) -> bool {
        let mut own = self.parts.iter().filter(|part| part.voice == Some(voice));
        !self.links_gain() && !own.any(is_instrument)
    }

    /// Whether the whole output is to follow the volume of the one note that the patch plays.
    pub(crate) fn leaves_volume_to_output(&self) -> bool {
        self.pools.is_empty()
            && self.parts.iter().any(is_note)
            && !self.parts.iter().any(is_instrument)
            && !self.links_gain()
    }

    fn links_gain(&self) -> bool {
        let is_gain = |feed: &Feed| {
            let source = &self.parts[feed.part];
            is_note(source) && source.outputs[feed.output].name == "gain"
        };
        let slots = self.parts.iter().flat_map(|part| &part.slots);
        slots.flat_map(|slot| &slot.feeds).any(|(feed, _)| is_gain(feed))
    }
}

fn is_note(part: &Part) -> bool {
    part.kind.name == "note"
}

fn is_instrument(part: &Part) -> bool {
    INSTRUMENTS.contains(&part.kind.name)
}
