//! Constants that can change while they sound.

use crate::control::LinearRamp;

/// The value of a port that has no link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Knob {
    value: LinearRamp,
    /// What the text says, which a message may have overridden.
    written: f32,
    is_trigger: bool,
    /// Whether the next frame is to be 0, so that a trigger which is already up rises again.
    dips: bool,
}

impl Knob {
    pub fn new(written: f32, is_trigger: bool, rate_hz: f32) -> Self {
        Self {
            value: LinearRamp::new(written, super::CHANGE_S, rate_hz),
            written,
            is_trigger,
            dips: false,
        }
    }

    pub fn set(&mut self, value: f32) {
        if self.is_trigger {
            self.dips = value > 0.0 && (self.dips || self.value.target() > 0.0);
            self.value.jump(value);
        } else {
            self.value.set(value);
        }
    }

    pub fn ramp(&mut self, value: f32, frames: u32) {
        if self.is_trigger {
            return self.set(value);
        }
        self.value.set_over(value, frames);
    }

    /// Jumps into the middle of a ramp. A trigger that is past stays unheard.
    pub fn resume(&mut self, from: f32, to: f32, frames: u32) {
        if !self.is_trigger {
            self.value.jump(from);
            self.ramp(to, frames);
        }
    }

    /// Jumps to what the text says.
    pub fn restore(&mut self) {
        self.value.jump(self.written);
    }

    /// Goes on from where the same knob of an earlier patch is.
    pub fn succeed(&mut self, old: &Self) {
        self.value = old.value;
        if self.written != old.written {
            self.set(self.written);
        }
    }

    pub fn settle(&mut self) {
        self.value.jump(self.value.target());
        self.dips = false;
    }

    /// Writes the next `frames`. If it is at rest, it fills the whole block and says so.
    pub fn fill(&mut self, block: &mut [f32], frames: usize) -> bool {
        let rests = !self.value.is_moving() && !self.dips;
        self.value.fill(if rests { block } else { &mut block[..frames] });
        if std::mem::take(&mut self.dips) {
            block[0] = 0.0;
        }
        rests
    }
}
