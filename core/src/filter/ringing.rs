//! Keeps a moving design from uncovering the sound that its sharp poles have stored.
//!
//! A pole with a Q of 1000 rings at 1000 times its input, and its output is turned down to match.
//! If a morph widens it faster than that ringing dies, the output would swell by up to 60 dB.

use super::section::{MOST_SECTIONS, Section};
use crate::control::TICK;

/// Ringing may reach the output this much louder than the top of the response.
const MOST_SWELL: f32 = 1.5;

/// The gains around one section's state, at its own corner.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Exposure {
    pub from_input: f32,
    pub to_output: f32,
}

/// The most that each section can have stored from an input of height 1.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ringing([f32; MOST_SECTIONS]);

impl Ringing {
    /// Adds the damping that this tick needs, and tells whether there was any.
    pub fn damp(&mut self, sections: &mut [Section], exposures: &[Exposure]) -> bool {
        let mut damped = false;
        for ((section, exposure), stored) in sections.iter_mut().zip(exposures).zip(&mut self.0) {
            let nepers_per_damping = TICK as f32 / (section.corner + section.corner.recip());
            *stored =
                (*stored / (1.0 + section.damping * nepers_per_damping)).max(exposure.from_input);
            let excess = *stored * exposure.to_output / MOST_SWELL;
            if excess > 1.0 {
                // Past critical damping, a section would only hold its state longer.
                let extra = (excess.ln() / nepers_per_damping).min(2.0 - section.damping).max(0.0);
                section.damping += extra;
                *stored /= (extra * nepers_per_damping).exp();
                damped |= extra > 1e-6;
            }
        }
        damped
    }
}
