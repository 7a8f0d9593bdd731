//! What an engine shows of itself to another thread.

use atomic_float::AtomicF32;
use std::sync::atomic::Ordering::Relaxed;

const ROOM: usize = 1024;

/// Numbers that the audio thread writes and a picture reads. A reader may see parts of two blocks.
#[derive(Debug)]
pub struct Readings(Box<[AtomicF32]>);

impl Default for Readings {
    fn default() -> Self {
        Self((0..ROOM).map(|_| AtomicF32::new(0.0)).collect())
    }
}

impl Readings {
    /// Writes a whole reading.
    pub fn give<T: Reading>(&self, mut reading: T) {
        let mut cells = self.0.iter();
        reading.visit(&mut |number| _ = cells.next().inspect(|cell| cell.store(*number, Relaxed)));
    }

    /// What [`Self::give`] last wrote. Before that, all its numbers are 0.
    pub fn take<T: Reading>(&self) -> T {
        let (mut reading, mut cells) = (T::blank(), self.0.iter());
        reading.visit(&mut |number| *number = cells.next().map_or(0.0, |cell| cell.load(Relaxed)));
        reading
    }

    /// Writes `values` from index `first` on. There is room for 1024.
    pub fn write(&self, first: usize, values: impl IntoIterator<Item = f32>) {
        self.0.iter().skip(first).zip(values).for_each(|(cell, value)| cell.store(value, Relaxed));
    }

    /// The last value written at `index`, or 0.
    pub fn get(&self, index: usize) -> f32 {
        self.0.get(index).map_or(0.0, |cell| cell.load(Relaxed))
    }
}

/// A value that travels as numbers. One method serves both ways, so the two cannot disagree.
pub trait Reading {
    /// Any value, which is then written over.
    fn blank() -> Self;

    /// Hands `each` its numbers, always in the same order.
    fn visit(&mut self, each: &mut impl FnMut(&mut f32));
}

impl Reading for f32 {
    fn blank() -> Self {
        0.0
    }

    fn visit(&mut self, each: &mut impl FnMut(&mut f32)) {
        each(self);
    }
}

impl Reading for bool {
    fn blank() -> Self {
        false
    }

    fn visit(&mut self, each: &mut impl FnMut(&mut f32)) {
        let mut number = f32::from(*self);
        each(&mut number);
        *self = number != 0.0;
    }
}

impl<T: Reading, const N: usize> Reading for [T; N] {
    fn blank() -> Self {
        std::array::from_fn(|_| T::blank())
    }

    fn visit(&mut self, each: &mut impl FnMut(&mut f32)) {
        self.iter_mut().for_each(|part| part.visit(each));
    }
}

impl<T: Reading> Reading for Option<T> {
    fn blank() -> Self {
        None
    }

    fn visit(&mut self, each: &mut impl FnMut(&mut f32)) {
        let mut is_there = self.is_some();
        let mut inner = self.take().unwrap_or_else(T::blank);
        is_there.visit(each);
        inner.visit(each);
        *self = is_there.then_some(inner);
    }
}

/// Makes a struct a [`Reading`], given all its fields.
#[macro_export]
macro_rules! reading {
    ($type:ty: $($field:ident),+) => {
        impl $crate::engine::Reading for $type {
            fn blank() -> Self {
                Self { $($field: $crate::engine::Reading::blank()),+ }
            }

            fn visit(&mut self, each: &mut impl FnMut(&mut f32)) {
                $($crate::engine::Reading::visit(&mut self.$field, each);)+
            }
        }
    };
}
