//! Bows. A bowed string settles into Helmholtz's motion, whose force is a sawtooth. So each bow
//! feeds its string a sawtooth at the string's own pitch, with the hiss of rosin, and leans in
//! until the string is as loud as its key asks.

use super::MOST_STRINGS;
use super::modes::Modes;
use crate::control::{Span, TICK};
use crate::dynamics::lag_share;
use crate::oscillator::{Oscillator, Waveform};
use crate::random::Random;
use crate::string::Bank;
use crate::units::HALVINGS_IN_60_DB;
use std::f32::consts::LN_2;

/// The hair damps the string to this decay, which keeps the overtones abreast of the fundamental.
pub(super) const BOWED_DECAY_S: f32 = 1.2;
/// The time constants of the string's swell, and of the hand.
const SWELL_S: f32 = 0.12;
const HAND_S: f32 = 0.015;
/// The RMS level of what a string takes from a sawtooth with a peak of 1.
const SAW_LEVEL: f32 = 0.5;
/// The noise of the hair, beside that sawtooth.
const ROSIN: f32 = 0.25;
const LIFTED: f32 = 1e-6;

/// What a key asks of a string.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bowing {
    /// The RMS level to reach and hold.
    pub level: f32,
    pub decay_s: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Bows {
    rate_hz: f32,
    share: f32,
    pub asked: [Bowing; MOST_STRINGS],
    /// Whether any bow is, or is about to be, on its string.
    pub is_busy: bool,
    /// The level that each adds in a second.
    efforts: [f32; MOST_STRINGS],
    saws: [Oscillator; MOST_STRINGS],
    random: Random,
    last_noise: f32,
}

impl Bows {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            rate_hz,
            share: lag_share(HAND_S, rate_hz / TICK as f32),
            asked: [Bowing::default(); MOST_STRINGS],
            is_busy: false,
            efforts: [0.0; MOST_STRINGS],
            // Saws that were in step would add up to tall peaks.
            saws: std::array::from_fn(|index| Oscillator::new((0.618 * index as f32).fract())),
            random: Random::new(4),
            last_noise: 0.0,
        }
    }

    /// Plays one tick.
    pub fn draw(&mut self, bank: &mut Bank, modes: &mut Modes) {
        if !std::mem::take(&mut self.is_busy) {
            return;
        }
        // The difference of a noise has no offset to leave in a loop.
        let hiss = Span(std::array::from_fn(|_| {
            let noise = ROSIN * self.random.bipolar();
            noise - std::mem::replace(&mut self.last_noise, noise)
        }));
        for (index, (effort, asked)) in self.efforts.iter_mut().zip(&self.asked).enumerate() {
            if asked.level == 0.0 && *effort < LIFTED {
                *effort = 0.0;
                continue;
            }
            self.is_busy = true;
            let is_pure = !bank.is_sounding(index);
            let level = if is_pure { modes.level(index) } else { bank.level(index) };
            let upkeep = asked.level * HALVINGS_IN_60_DB * LN_2 / asked.decay_s.max(0.02);
            let (before, wanted) = (*effort, (upkeep + (asked.level - level) / SWELL_S).max(0.0));
            *effort += (wanted - before) * self.share;
            if is_pure {
                modes.feed(index, *effort * TICK as f32 / self.rate_hz);
                continue;
            }
            let (pitch_hz, mut saw) = (bank.pitch_hz(index), Span::ZERO);
            self.saws[index].set(pitch_hz, self.rate_hz);
            self.saws[index].fill(Waveform::Saw, &mut saw.0);
            let gain = Span::ramp(before, *effort) * (SAW_LEVEL * pitch_hz).recip();
            bank.push(index, &((saw + hiss) * gain));
        }
    }
}
