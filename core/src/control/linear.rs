//! A ramp that moves on every frame, for what does not keep to the control tick.

use super::Pace;
use crate::units::seconds_to_frames;

/// A value that reaches each new target along a straight line, frame by frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinearRamp {
    target: f32,
    step: f32,
    frames_left: u32,
    frames: u32,
}

impl LinearRamp {
    pub fn new(value: f32, time_s: f32, rate_hz: f32) -> Self {
        let frames = seconds_to_frames(time_s, rate_hz).max(1) as u32;
        Self { target: value, step: 0.0, frames_left: 0, frames }
    }

    #[inline]
    pub fn value(&self) -> f32 {
        self.target - self.step * self.frames_left as f32
    }

    #[inline(always)]
    pub fn target(&self) -> f32 {
        self.target
    }

    #[inline]
    pub fn is_moving(&self) -> bool {
        self.frames_left > 0
    }

    #[inline(always)]
    pub fn rests_at(&self, value: f32) -> bool {
        self.frames_left == 0 && self.target == value
    }

    pub fn set(&mut self, target: f32) {
        if target != self.target {
            self.set_over(target, self.frames);
        }
    }

    /// Heads for `target` in so many frames, in place of its own time.
    pub fn set_over(&mut self, target: f32, frames: u32) {
        self.step = (target - self.value()) / frames.max(1) as f32;
        self.frames_left = frames;
        self.target = target;
    }

    /// Heads for a target that may be a moving lane, which it follows closely.
    #[inline]
    pub fn follow(&mut self, target: f32, pace: &mut Pace) {
        if target != self.target {
            let distance = target - self.value();
            self.frames_left = pace.plan(target - self.target, distance, self.frames);
            self.step = distance / self.frames_left as f32;
            self.target = target;
        }
    }

    pub fn jump(&mut self, value: f32) {
        self.target = value;
        self.frames_left = 0;
    }

    #[inline]
    pub fn next(&mut self) -> f32 {
        self.frames_left = self.frames_left.saturating_sub(1);
        self.value()
    }

    /// The value on one of the next frames. Counting back from the end gives the same values
    /// however the frames are divided.
    #[inline(always)]
    pub fn at(&self, frame: usize) -> f32 {
        self.target - self.step * (self.frames_left as i32 - 1 - frame as i32).max(0) as f32
    }

    #[inline(always)]
    pub fn skip(&mut self, frames: u32) {
        self.frames_left = self.frames_left.saturating_sub(frames);
    }

    /// Heads for `target`, or `jumps` there.
    pub fn reach(&mut self, target: f32, jumps: bool) {
        if jumps { self.jump(target) } else { self.set(target) }
    }

    /// Multiplies the next frames by it, which costs nothing while it rests at 1.
    #[inline]
    pub fn scale(&mut self, samples: &mut [f32]) {
        if self.is_moving() {
            samples.iter_mut().for_each(|sample| *sample *= self.next());
        } else if self.target != 1.0 {
            samples.iter_mut().for_each(|sample| *sample *= self.target);
        }
    }

    pub fn fill(&mut self, samples: &mut [f32]) {
        let (moving, resting) = samples.split_at_mut(samples.len().min(self.frames_left as usize));
        for (sample, done) in moving.iter_mut().zip(1_i32..) {
            *sample = self.target - self.step * (self.frames_left as i32 - done) as f32;
        }
        self.frames_left -= moving.len() as u32;
        resting.fill(self.target);
    }
}
