//! A delay that works a frame at a time, and can be read between frames.

/// A number of frames, split so that reading from a later write changes no rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Age {
    /// Whole frames.
    pub whole: usize,
    /// The rest, from 0 up to 1.
    pub fraction: f32,
}

impl Age {
    /// Anything under 0 counts as 0.
    #[inline]
    pub fn of_frames(frames: f64) -> Self {
        // A time such as 10 ms is not exact in binary, but it means a whole number of frames.
        let whole = (frames * (1.0 + 1.5e-7)) as usize;
        let rest = frames - whole as f64;
        Self { whole, fraction: if rest > frames.abs() * 1.5e-7 { rest as f32 } else { 0.0 } }
    }
}

/// The latest frames of a signal.
///
/// ```
/// use windharp_core::delay::{Age, Ring};
///
/// let mut ring = Ring::new(100);
/// (0..10).for_each(|frame| ring.push(frame as f32));
/// assert_eq!(ring.read(Age::of_frames(2.5)), 6.5);
/// ```
#[derive(Clone, Debug)]
pub struct Ring {
    frames: Box<[f32]>,
    newest: usize,
}

impl Ring {
    /// A silent ring that can be read up to `longest_frames` back.
    pub fn new(longest_frames: usize) -> Self {
        Self { frames: vec![0.0; Self::bytes(longest_frames) / size_of::<f32>()].into(), newest: 0 }
    }

    /// The memory that such a ring takes.
    pub fn bytes(longest_frames: usize) -> usize {
        size_of::<f32>() * (longest_frames + 4).next_power_of_two()
    }

    /// Appends a frame, which then has an age of 0.
    #[inline(always)]
    pub fn push(&mut self, sample: f32) {
        self.newest = (self.newest + 1) & (self.frames.len() - 1);
        self.frames[self.newest] = sample;
    }

    /// The frame of this age.
    #[inline(always)]
    pub fn at(&self, age: usize) -> f32 {
        self.frames[self.newest.wrapping_sub(age) & (self.frames.len() - 1)]
    }

    /// The signal at any age, on a cubic, or on a straight line within the newest frame.
    #[inline(always)]
    pub fn read(&self, Age { whole, fraction }: Age) -> f32 {
        let (near, far) = (self.at(whole), || self.at(whole + 1));
        match whole {
            _ if fraction == 0.0 => near,
            0 => near + (far() - near) * fraction,
            _ => cubic([self.at(whole - 1), near, far(), self.at(whole + 2)], fraction),
        }
    }

    /// The same for a tap that passes `step` frames in one. It reads on both sides of its age.
    #[inline(always)]
    pub(crate) fn read_passing(
        &self,
        age: Age,
        step: f32,
        interpolator: super::Interpolator,
    ) -> f32 {
        interpolator.read(|on| self.at(age.whole.saturating_add_signed(on)), age.fraction, step)
    }

    /// Forgets the past.
    pub fn reset(&mut self) {
        self.frames.fill(0.0);
    }
}

/// Lagrange's cubic, `fraction` of the way from the second point to the third.
///
/// It boosts no frequency, so it is safe inside a loop.
#[inline(always)]
pub fn cubic([before, from, to, after]: [f32; 4], fraction: f32) -> f32 {
    let square = 0.5 * (before + to) - from;
    let cube = (after - before) * (1.0 / 6.0) + 0.5 * (from - to);
    from + fraction * (to - from - square - cube + fraction * (square + fraction * cube))
}
