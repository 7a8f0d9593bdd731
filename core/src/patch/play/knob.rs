//! Constants that can change while they sound.

use crate::control::Pace;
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

    pub fn is_moving(&self) -> bool {
        self.frames_left > 0
    }

    pub fn set(&mut self, target: f32) {
        if target != self.target {
            self.step = (target - self.value()) / self.frames as f32;
            self.frames_left = self.frames;
            self.target = target;
        }
    }

    /// The same for a target that may be a moving lane, which it follows closely.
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

/// The value of a port that has no link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Knob {
    slide: LinearRamp,
    /// What the text says, which a message may have overridden.
    written: f32,
    is_trigger: bool,
    /// Whether the next frame is to be 0, so that a trigger which is already up rises again.
    dips: bool,
}

impl Knob {
    pub fn new(written: f32, is_trigger: bool, rate_hz: f32) -> Self {
        Self {
            slide: LinearRamp::new(written, super::CHANGE_S, rate_hz),
            written,
            is_trigger,
            dips: false,
        }
    }

    pub fn set(&mut self, value: f32) {
        if self.is_trigger {
            self.dips = value > 0.0 && (self.dips || self.slide.target > 0.0);
            self.slide.jump(value);
        } else {
            self.slide.set(value);
        }
    }

    pub fn ramp(&mut self, value: f32, frames: u32) {
        if self.is_trigger {
            return self.set(value);
        }
        let step = (value - self.slide.value()) / frames.max(1) as f32;
        self.slide = LinearRamp { target: value, step, frames_left: frames, ..self.slide };
    }

    /// Jumps into the middle of a ramp. A trigger that is past stays unheard.
    pub fn resume(&mut self, from: f32, to: f32, frames: u32) {
        if !self.is_trigger {
            self.slide.jump(from);
            self.ramp(to, frames);
        }
    }

    /// Jumps to what the text says.
    pub fn restore(&mut self) {
        self.slide.jump(self.written);
    }

    /// Goes on from where the same knob of an earlier patch is.
    pub fn succeed(&mut self, old: &Self) {
        self.slide = old.slide;
        if self.written != old.written {
            self.set(self.written);
        }
    }

    pub fn settle(&mut self) {
        self.slide.jump(self.slide.target);
        self.dips = false;
    }

    /// Writes the next `frames`. If it is at rest, it fills the whole block and says so.
    pub fn fill(&mut self, block: &mut [f32], frames: usize) -> bool {
        let rests = !self.slide.is_moving() && !self.dips;
        self.slide.fill(if rests { block } else { &mut block[..frames] });
        if std::mem::take(&mut self.dips) {
            block[0] = 0.0;
        }
        rests
    }
}
