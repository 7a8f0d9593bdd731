//! Mix, level and bypass, which move on their own sample.

use super::{MixLaw, Role};
use crate::control::Pace;
use crate::units::seconds_to_frames;

const FADE_S: f32 = 0.02;

/// A gain that moves in a straight line.
#[derive(Clone, Copy, Debug)]
struct Fader {
    target: f32,
    step: f32,
    frames_left: usize,
    pace: Pace,
}

impl Fader {
    const SHUT: Self = Self { target: 0.0, step: 0.0, frames_left: 0, pace: Pace::STILL };

    fn set(&mut self, target: f32, most_frames: usize) {
        if target != self.target {
            let now = self.target - self.step * self.frames_left as f32;
            let frames = self.pace.plan(target - self.target, target - now, most_frames as u32);
            self.target = target;
            self.step = (target - now) / frames as f32;
            self.frames_left = frames as usize;
        }
    }

    #[inline(always)]
    fn rests_at(&self, gain: f32) -> bool {
        self.frames_left == 0 && self.target == gain
    }

    /// Counting back from the end gives the same gains however the frames are divided.
    #[inline(always)]
    fn gain(&self, frame: usize) -> f32 {
        self.target - self.step * (self.frames_left as i32 - 1 - frame as i32).max(0) as f32
    }
}

/// The gains of the engine's input, its output, and the path around it.
#[derive(Clone, Debug)]
pub(super) struct Mixer {
    role: Role,
    fade_frames: usize,
    feed: Fader,
    wet: Fader,
    dry: Fader,
}

impl Mixer {
    pub fn new(role: Role, rate_hz: f32) -> Self {
        let [feed, wet, dry] = [Fader::SHUT; 3];
        Self { role, fade_frames: seconds_to_frames(FADE_S, rate_hz).max(1), feed, wet, dry }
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
        self.feed.set(f32::from(!bypassed), self.fade_frames);
        self.wet.set(wet * level, self.fade_frames);
        self.dry.set(dry, self.fade_frames);
    }

    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        for fader in [&mut self.feed, &mut self.wet, &mut self.dry] {
            fader.frames_left = fader.frames_left.saturating_sub(frames);
            fader.pace.wait(frames.try_into().unwrap_or(u32::MAX));
        }
    }

    /// Whether the engine gets no input.
    #[inline(always)]
    pub fn is_bypassed(&self) -> bool {
        self.feed.rests_at(0.0)
    }

    /// Whether the engine's output is the plugin's, just as it is.
    #[inline(always)]
    pub fn is_transparent(&self) -> bool {
        self.feed.rests_at(1.0) && self.wet.rests_at(1.0) && self.dry.rests_at(0.0)
    }

    #[inline(always)]
    pub fn feed(&self, samples: &mut [f32]) {
        if !self.feed.rests_at(1.0) {
            samples.iter_mut().enumerate().for_each(|(frame, x)| *x *= self.feed.gain(frame));
        }
    }

    #[inline(always)]
    pub fn blend(&self, wet: &mut [f32], dry: &[f32]) {
        for (frame, (wet, dry)) in wet.iter_mut().zip(dry).enumerate() {
            *wet = *wet * self.wet.gain(frame) + dry * self.dry.gain(frame);
        }
    }

    /// The output while the engine sleeps.
    #[inline(always)]
    pub fn pass_dry(&self, samples: &mut [f32]) {
        samples.iter_mut().for_each(|sample| *sample *= self.dry.target);
    }
}
