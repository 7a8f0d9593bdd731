//! Keeps a result for a few hops while it hardly moves, as in a held note.

/// The most hops that one result serves for. That is about 8 ms.
const MOST_HOPS: f32 = 3.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hold {
    /// The hops that the result has served for.
    age: f32,
    is_calm: bool,
}

impl Hold {
    /// Whether the last result serves for this hop too.
    #[inline(always)]
    pub fn keeps(&mut self) -> bool {
        let keeps = self.is_calm && self.age < MOST_HOPS;
        self.age += f32::from(keeps);
        keeps
    }

    /// Notes a new result. At a `change` of 1 from the last, it has moved as far as may go unheard.
    #[inline(always)]
    pub fn renew(&mut self, change: f32) {
        *self = Self { is_calm: change * MOST_HOPS < self.age, age: 1.0 };
    }

    /// Has the next result made afresh, and the one after it, which tells how fast they move.
    #[inline(always)]
    pub fn forget(&mut self) {
        *self = Self::default();
    }
}
