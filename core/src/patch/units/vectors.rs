//! Help for units that read their parameters now and then, and not in every frame.

use crate::patch::compile::Setup;
use crate::patch::play::Io;
use crate::patch::table::Port;
use std::ops::Range;

/// `P` vector ports, read side by side at chosen frames. The narrower ones repeat.
pub(super) struct Vectors<const P: usize> {
    inputs: [Range<usize>; P],
    ranges: [[f32; 2]; P],
    pub lanes: usize,
    pub values: Vec<[f32; P]>,
}

impl<const P: usize> Vectors<P> {
    pub fn new(setup: &Setup, names: [&str; P]) -> Self {
        let (inputs, all) = (names.map(|name| setup.inputs(name)), setup.ranges());
        let lanes = inputs.iter().map(Range::len).max().unwrap_or(1);
        let ranges =
            inputs.each_ref().map(|input| all.get(input.start).copied().unwrap_or(Port::ANY));
        Self { inputs, ranges, lanes, values: vec![[f32::NAN; P]; lanes] }
    }

    /// Makes the next values count as a change.
    pub fn forget(&mut self) {
        self.values.fill([f32::NAN; P]);
    }

    /// Reads one frame, and tells whether anything is new.
    pub fn read(&mut self, io: &mut Io, frame: usize) -> bool {
        let mut is_new = false;
        for (port, (inputs, [lowest, highest])) in self.inputs.iter().zip(self.ranges).enumerate() {
            for (values, input) in self.values.iter_mut().zip(inputs.clone().cycle()) {
                let value = io.inputs.get(input)[frame].max(lowest).min(highest);
                is_new |= std::mem::replace(&mut values[port], value) != value;
            }
        }
        *io.refreshes += u64::from(is_new);
        is_new
    }
}

/// Splits `frames` where a count of frames, which carries across calls, reaches a whole `period`.
///
/// With each part comes the count at its start.
pub(super) fn parts(
    count: &mut usize,
    period: usize,
    frames: usize,
) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
    let (first, mut done) = (std::mem::replace(count, (*count + frames) % period), 0);
    std::iter::from_fn(move || {
        let at = (first + done) % period;
        let part = done..frames.min(done + period - at);
        done = part.end;
        (!part.is_empty()).then_some((at, part))
    })
}
