//! Allpasses before the tank, which turn each echo into a short burst.
//!
//! A chain of Schroeder allpasses, as at the input of Dattorro's reverb (1997).

use crate::control::{Ramp, Span};
use crate::delay::Allpass;
use crate::units::{decay_gain, seconds_to_frames};

const STAGES: usize = 6;
/// For each channel. No length is near a simple multiple of another.
const LENGTHS_S: [[f32; STAGES]; 2] = [
    [0.00131, 0.00293, 0.00419, 0.00607, 0.00883, 0.01289],
    [0.00149, 0.00269, 0.00397, 0.00569, 0.00941, 0.01361],
];
/// Higher gains ring more than they smear.
const FULLEST_GAIN: f32 = 0.8;
/// An allpass may ring for this share of the decay time, or short decays would come out long.
const RING_SHARE: f32 = 0.5;

/// The lengths at the quickest build-up, which bring the chain's delay from 36 ms to 11.
const SHORTEST_STRETCH: f32 = 0.3;
const FADE_S: f32 = 0.03;

/// The gain of an allpass of `length_s` at a diffusion from 0 to 1.
#[inline]
pub(super) fn allpass_gain(diffusion: f32, length_s: f32, decay_s: f32) -> f32 {
    // Within a thirtieth of its ringing time, even the fullest gain loses enough.
    let most = if 31.0 * length_s < RING_SHARE * decay_s {
        FULLEST_GAIN
    } else {
        decay_gain(length_s, RING_SHARE * decay_s)
    };
    (FULLEST_GAIN * diffusion).min(most)
}

#[derive(Clone, Debug)]
pub(super) struct Diffuser {
    chains: [[Allpass; STAGES]; 2],
    gains: [Ramp; STAGES],
    rate_hz: f32,
    stretch: f32,
}

impl Diffuser {
    pub fn new(rate_hz: f32) -> Self {
        let chains = LENGTHS_S.map(|chain| chain.map(|s| Allpass::new(s, FADE_S, rate_hz)));
        Self { chains, gains: [Ramp::at(0.0); STAGES], rate_hz, stretch: 0.0 }
    }

    pub fn set_build_up(&mut self, build_up: f32) {
        let stretch = 1.0 - (1.0 - SHORTEST_STRETCH) * (1.0 - build_up);
        if std::mem::replace(&mut self.stretch, stretch) != stretch {
            let allpasses = self.chains.as_flattened_mut().iter_mut();
            for (allpass, length_s) in allpasses.zip(LENGTHS_S.as_flattened()) {
                allpass.set_delay(seconds_to_frames(length_s * stretch, self.rate_hz));
            }
        }
    }

    /// Sets the gains that the next tick ramps to.
    pub fn refresh(&mut self, diffusion: f32, decay_s: f32) {
        for (gain, length_s) in self.gains.iter_mut().zip(LENGTHS_S[0]) {
            gain.advance(allpass_gain(diffusion, length_s * self.stretch, decay_s));
        }
    }

    pub fn reset(&mut self) {
        self.chains.iter_mut().flatten().for_each(Allpass::reset);
        self.gains = self.gains.map(|gain| Ramp::at(gain.value()));
    }

    #[inline(always)]
    pub fn process(&mut self, [mut left, mut right]: [Span; 2]) -> [Span; 2] {
        for (stage, ramp) in self.gains.iter_mut().enumerate() {
            let gain = ramp.span();
            ramp.advance(ramp.value());
            left = self.chains[0][stage].process(left, gain);
            right = self.chains[1][stage].process(right, gain);
        }
        [left, right]
    }
}
