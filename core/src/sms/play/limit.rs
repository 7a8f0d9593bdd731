//! The cap on partials.

use super::super::MOST_PARTIALS;
use super::super::block::{Block, LANES};

/// A partial takes so many hops to come or go.
const FADE_HOPS: f32 = 4.0;
/// One that is playing counts as this much more powerful, so that equals do not keep swapping.
const INCUMBENCY: f32 = 2.0;

/// Lets only the strongest partials of a layer through.
pub(super) struct Limit {
    /// The gain of each slot, which is how far it is among the chosen.
    gains: [f32; MOST_PARTIALS],
    fresh: bool,
    idle: bool,
}

impl Limit {
    pub const FRESH: Self = Self { gains: [1.0; MOST_PARTIALS], fresh: true, idle: true };

    pub fn apply(&mut self, blocks: &mut [Block], most: usize) {
        let step = if std::mem::take(&mut self.fresh) { 1.0 } else { FADE_HOPS.recip() };
        let slots = blocks.len() * LANES;
        if self.idle && slots <= most {
            return;
        }
        // Floats that are not negative sort as their bits do, and the slot settles a tie.
        let mut ranking = [0_u64; MOST_PARTIALS];
        for (slot, (rank, gain)) in ranking.iter_mut().zip(&self.gains).enumerate().take(slots) {
            let power =
                blocks[slot / LANES].power(slot % LANES) * (1.0 + (INCUMBENCY - 1.0) * gain);
            *rank = u64::from(power.to_bits()) << 32 | slot as u64;
        }
        let dropped = slots.saturating_sub(most.max(1));
        if dropped > 0 {
            ranking[..slots].select_nth_unstable(dropped);
        }
        for (place, &rank) in ranking[..slots].iter().enumerate() {
            let slot = rank as u32 as usize;
            let gain = &mut self.gains[slot];
            *gain = (*gain + if place < dropped { -step } else { step }).clamp(0.0, 1.0);
            blocks[slot / LANES].amplify(slot % LANES, *gain);
        }
        self.gains[slots..].fill(1.0);
        self.idle = self.gains.iter().all(|&gain| gain == 1.0);
    }
}
