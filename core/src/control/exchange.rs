//! Whole ticks out of blocks of any length.

use super::{Span, TICK};

/// Trades stereo input for output, so that an engine only ever sees whole ticks.
///
/// That delays the engine's output by one tick, which suits a sound that comes late anyway.
#[derive(Clone, Debug)]
pub struct Exchange {
    held: [Span; 2],
    traded: usize,
}

impl Exchange {
    /// Holds a tick of silence.
    pub const SILENT: Self = Self { held: [Span::ZERO; 2], traded: 0 };

    /// Trades frames up to the end of the tick, and moves `channels` past them.
    ///
    /// When that completes a tick of input, it is returned, to be replaced with output.
    #[inline(always)]
    pub fn trade(&mut self, channels: &mut [&mut [f32]; 2]) -> Option<&mut [Span; 2]> {
        let count = (TICK - self.traded).min(channels[0].len()).min(channels[1].len());
        for (held, channel) in self.held.iter_mut().zip(channels) {
            let (now, later) = std::mem::take(channel).split_at_mut(count);
            match now.first_chunk_mut() {
                Some(tick) => (*tick, held.0) = (held.0, *tick),
                None => held[self.traded..][..count].swap_with_slice(now),
            }
            *channel = later;
        }
        self.traded = (self.traded + count) % TICK;
        (count > 0 && self.traded == 0).then_some(&mut self.held)
    }

    /// Replaces the tick that [`Self::trade`] has just returned, for a caller that cannot keep the borrow.
    #[inline(always)]
    pub(crate) fn hold(&mut self, output: [Span; 2]) {
        self.held = output;
    }

    /// How many frames of the present tick have been traded.
    pub fn frames_in(&self) -> usize {
        self.traded
    }
}
