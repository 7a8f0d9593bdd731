//! What modulation shows of itself to another thread.

use super::Source;
use crate::engine::Readings;
use crate::notes::KEYS;

/// The sources lie below this, and the parameters from here on.
const FIRST_OFFSET: usize = 256;

/// The sources and their effect as of the last block, for the latest note.
#[derive(Debug, Default)]
pub struct View(Readings);

impl View {
    /// The share of its travel that routes add to a parameter, before the sum is held to the range.
    pub fn offset(&self, index: usize) -> f32 {
        self.0.get(FIRST_OFFSET + index)
    }

    /// A source's value. An LFO, an envelope or the follower runs only while some route has it.
    pub fn source(&self, source: Source) -> f32 {
        self.0.get(place(source))
    }

    pub(super) fn set_offsets(&self, offsets: impl Iterator<Item = f32>) {
        self.0.write(FIRST_OFFSET, offsets);
    }

    pub(super) fn set_source(&self, source: Source, value: f32) {
        self.0.write(place(source), [value]);
    }
}

fn place(source: Source) -> usize {
    match source {
        Source::Controller(number) => number.into(),
        _ => KEYS + Source::named().position(|named| named == source).unwrap_or(KEYS - 1),
    }
}
