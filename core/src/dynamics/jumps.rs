//! Tells a control that jumps from one that is being moved.
//!
//! A glide over a long way sweeps a filter's peaks across the sound, which can be far louder than either
//! end. So a jump is a crossfade instead. A fast lane or an envelope is no jump, and is followed.

/// The step of a jump is this many times those before and after it.
const ISOLATION: f32 = 4.0;

/// Watches `N` controls, each on a scale on which a step of 1 is too far to glide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Jumps<const N: usize> {
    places: [f32; N],
    /// The size of each one's step in the last tick, and in the one before.
    steps: [[f32; N]; 2],
}

impl<const N: usize> Jumps<N> {
    pub fn at(places: [f32; N]) -> Self {
        Self { places, steps: [[0.0; N]; 2] }
    }

    /// Takes the places of this tick, and tells whether the last one's turn out to be a jump.
    #[inline]
    pub fn tick(&mut self, places: [f32; N]) -> bool {
        let ([last, before], mut jumped) = (self.steps, false);
        self.steps[1] = last;
        for control in 0..N {
            let step = (places[control] - self.places[control]).abs();
            jumped |= last[control] > (ISOLATION * (before[control] + step)).max(1.0);
            self.steps[0][control] = step;
        }
        self.places = places;
        jumped
    }
}
