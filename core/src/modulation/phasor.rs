//! An LFO's position as a function of the frame, so that one which nobody reads costs nothing.

/// A position in cycles that advances at a steady speed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Phasor {
    cycles: f64,
    since: u64,
    cycles_per_frame: f64,
}

impl Phasor {
    pub fn at(&self, frame: u64) -> f64 {
        self.cycles + (frame - self.since) as f64 * self.cycles_per_frame
    }

    pub fn locate(&mut self, frame: u64, cycles: f64) {
        self.cycles = cycles;
        self.since = frame;
    }

    pub fn set_speed(&mut self, frame: u64, cycles_per_frame: f64) {
        if cycles_per_frame != self.cycles_per_frame {
            self.locate(frame, self.at(frame));
            self.cycles_per_frame = cycles_per_frame;
        }
    }
}
