//! Mix, level and bypass, which move on their own sample.

use super::{MixLaw, Role};
use crate::control::{LinearRamp, Pace};

const FADE_S: f32 = 0.02;

/// A gain that keeps up with a lane of automation.
#[derive(Clone, Copy, Debug)]
struct Fader {
    gain: LinearRamp,
    pace: Pace,
}

impl Fader {
    fn set(&mut self, target: f32) {
        self.gain.follow(target, &mut self.pace);
    }
}

/// The gains of the engine's input, its output, and the path around it.
#[derive(Clone, Debug)]
pub(super) struct Mixer {
    role: Role,
    feed: Fader,
    wet: Fader,
    dry: Fader,
}

impl Mixer {
    pub fn new(role: Role, rate_hz: f32) -> Self {
        let shut = Fader { gain: LinearRamp::new(0.0, FADE_S, rate_hz), pace: Pace::STILL };
        Self { role, feed: shut, wet: shut, dry: shut }
    }

    pub fn set(&mut self, mix: f32, level: f32, bypassed: bool) {
        let (dry, wet) = match self.role {
            _ if bypassed => (1.0, 0.0),
            Role::Instrument => (0.0, 1.0),
            Role::Effect(MixLaw::Linear) => (1.0 - mix, mix),
            Role::Effect(MixLaw::EqualPower) => {
                let sine = |share: f32| (share * std::f32::consts::FRAC_PI_2).sin();
                (sine(1.0 - mix), sine(mix))
            }
        };
        // A bypassed engine is fed silence, so that it dies away and sleeps.
        self.feed.set(f32::from(!bypassed));
        self.wet.set(wet * level);
        self.dry.set(dry);
    }

    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        let frames = frames.try_into().unwrap_or(u32::MAX);
        for fader in [&mut self.feed, &mut self.wet, &mut self.dry] {
            fader.gain.skip(frames);
            fader.pace.wait(frames);
        }
    }

    /// Whether the engine gets no input.
    #[inline(always)]
    pub fn is_bypassed(&self) -> bool {
        self.feed.gain.rests_at(0.0)
    }

    /// Whether the engine's output is the plugin's, just as it is.
    #[inline(always)]
    pub fn is_transparent(&self) -> bool {
        self.feed.gain.rests_at(1.0) && self.wet.gain.rests_at(1.0) && self.dry.gain.rests_at(0.0)
    }

    #[inline(always)]
    pub fn feed(&self, samples: &mut [f32]) {
        if !self.feed.gain.rests_at(1.0) {
            samples.iter_mut().enumerate().for_each(|(frame, x)| *x *= self.feed.gain.at(frame));
        }
    }

    #[inline(always)]
    pub fn blend(&self, wet: &mut [f32], dry: &[f32]) {
        for (frame, (wet, dry)) in wet.iter_mut().zip(dry).enumerate() {
            *wet = *wet * self.wet.gain.at(frame) + dry * self.dry.gain.at(frame);
        }
    }

    /// The output while the engine sleeps.
    #[inline(always)]
    pub fn pass_dry(&self, samples: &mut [f32]) {
        samples.iter_mut().for_each(|sample| *sample *= self.dry.gain.target());
    }
}
