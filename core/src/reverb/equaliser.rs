//! A tone curve as a stereo filter.

use super::bands::{Bands, MOST_BANDS};
use crate::control::Span;
use crate::filter::{Cascade, Section};
use crate::simd::InstructionSet;

/// A cascade holds four sections in a group.
const GROUPS: usize = MOST_BANDS.div_ceil(4);

/// It costs nothing while it is flat.
#[derive(Clone, Debug)]
pub(super) struct Equaliser {
    cascade: Box<Cascade<GROUPS>>,
    is_flat: bool,
}

impl Equaliser {
    pub fn new(instructions: InstructionSet) -> Self {
        Self { cascade: Box::new(Cascade::new(instructions)), is_flat: true }
    }

    /// Falls silent, and jumps to new bands.
    pub fn start(&mut self, bands: &Bands) {
        let mut sections = [Section::THROUGH; MOST_BANDS];
        for (section, band) in sections.iter_mut().zip(bands.list()) {
            *section = band.section();
        }
        sections[0].amplify((-bands.floor).exp2());
        self.is_flat = sections[0] == Section::THROUGH;
        self.cascade.set_targets(&sections[..bands.list().len().max(1)], None);
        self.cascade.reset();
    }

    pub fn reset(&mut self) {
        self.cascade.reset();
    }

    #[inline(always)]
    pub fn process(&mut self, [mut left, mut right]: [Span; 2]) -> [Span; 2] {
        if !self.is_flat {
            self.cascade.process(&mut left.0, &mut right.0);
        }
        [left, right]
    }
}
