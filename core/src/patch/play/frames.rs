//! Units that are written a frame at a time, and refresh only when a parameter changes.

use super::{Io, Unit};
use crate::patch::compile::Setup;

/// Notices when any of `P` neighbouring inputs changes, and holds each within its range.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Watch<const P: usize> {
    first: usize,
    ranges: [[f32; 2]; P],
    last: Option<[u32; P]>,
}

impl<const P: usize> Watch<P> {
    pub fn new(setup: &Setup, first: usize) -> Self {
        let ranges = setup.ranges();
        Self { first, ranges: std::array::from_fn(|at| ranges[first + at]), last: None }
    }

    /// Makes the next values count as a change.
    pub fn forget(&mut self) {
        self.last = None;
    }

    /// The inputs' values, if none of them moves within these frames.
    #[inline(always)]
    pub fn steady(&self, io: &Io) -> Option<[f32; P]> {
        let mut values = [0.0; P];
        for (at, value) in values.iter_mut().enumerate() {
            *value = io.inputs.steady(self.first + at)?;
        }
        Some(values)
    }

    #[inline(always)]
    pub fn signals<'a>(&self, io: &Io<'a>) -> [&'a [f32]; P] {
        std::array::from_fn(|at| io.inputs.get(self.first + at))
    }

    /// The values at a frame, if they are new.
    #[inline(always)]
    pub fn change(&mut self, signals: &[&[f32]; P], frame: usize, io: &mut Io) -> Option<[f32; P]> {
        self.notice(std::array::from_fn(|at| signals[at][frame]), io)
    }

    /// The same for values that have been read already.
    #[inline(always)]
    pub fn notice(&mut self, values: [f32; P], io: &mut Io) -> Option<[f32; P]> {
        let bits = values.map(f32::to_bits);
        if self.last.is_some_and(|last| (0..P).all(|at| last[at] == bits[at])) {
            return None;
        }
        self.last = Some(bits);
        *io.refreshes += 1;
        Some(self.limited(values))
    }

    /// Each value within its port's range. NaN counts as the lowest.
    #[inline(always)]
    pub fn limited(&self, values: [f32; P]) -> [f32; P] {
        std::array::from_fn(|at| values[at].max(self.ranges[at][0]).min(self.ranges[at][1]))
    }
}

/// A unit whose first `I` inputs are used as they are, and whose next `P` give coefficients.
pub(crate) trait Frames<const I: usize, const P: usize, const O: usize>:
    Send + 'static
{
    fn refresh(&mut self, values: [f32; P]);
    fn next(&mut self, inputs: [f32; I]) -> [f32; O];
    fn reset(&mut self);

    /// Runs frames between which the coefficients stay as they are.
    #[inline(always)]
    fn run(&mut self, io: &mut Io) {
        each_frame(io, |inputs| self.next(inputs));
    }

    fn gap_s(&self) -> f32 {
        0.0
    }

    fn tail_s(&self) -> f32 {
        self.gap_s()
    }
}

struct PerFrame<T, const I: usize, const P: usize, const O: usize> {
    unit: T,
    watch: Watch<P>,
}

#[inline(always)]
fn each_frame<const I: usize, const O: usize>(
    io: &mut Io,
    mut next: impl FnMut([f32; I]) -> [f32; O],
) {
    let frames = io.frames();
    let inputs: [&[f32]; I] = std::array::from_fn(
        #[inline(always)]
        |at| &io.inputs.get(at)[..frames],
    );
    let mut outputs = io.outputs::<O>().map(|output| &mut output[..frames]);
    for frame in 0..frames {
        let results = next(inputs.map(|input| input[frame]));
        outputs.iter_mut().zip(results).for_each(|(output, result)| output[frame] = result);
    }
}

impl<T: Frames<I, P, O>, const I: usize, const P: usize, const O: usize> Unit
    for PerFrame<T, I, P, O>
{
    fn process(&mut self, io: &mut Io) {
        if let Some(values) = self.watch.steady(io) {
            self.watch.notice(values, io).inspect(|values| self.unit.refresh(*values));
            return self.unit.run(io);
        }
        let (signals, frames) = (self.watch.signals(io), io.frames());
        let inputs: [&[f32]; I] = std::array::from_fn(|at| io.inputs.get(at));
        for frame in 0..frames {
            self.watch.change(&signals, frame, io).inspect(|values| self.unit.refresh(*values));
            let results = self.unit.next(inputs.map(|input| input[frame]));
            (0..O).for_each(|output| io.output(output)[frame] = results[output]);
        }
    }

    fn reset(&mut self) {
        self.unit.reset();
        self.watch.forget();
    }

    fn gap_s(&self) -> f32 {
        self.unit.gap_s()
    }

    fn tail_s(&self) -> f32 {
        self.unit.tail_s()
    }
}

pub(crate) fn per_frame<const I: usize, const P: usize, const O: usize>(
    setup: &Setup,
    unit: impl Frames<I, P, O>,
) -> Box<dyn Unit> {
    Box::new(PerFrame { unit, watch: Watch::new(setup, I) })
}

struct Closures<S, R, N> {
    start: S,
    state: S,
    refresh: R,
    next: N,
}

impl<S, R, N, const I: usize, const P: usize, const O: usize> Frames<I, P, O> for Closures<S, R, N>
where
    S: Copy + Send + 'static,
    R: Fn(&mut S, [f32; P]) + Send + 'static,
    N: Fn(&mut S, [f32; I]) -> [f32; O] + Send + 'static,
{
    #[inline(always)]
    fn refresh(&mut self, values: [f32; P]) {
        (self.refresh)(&mut self.state, values);
    }

    #[inline(always)]
    fn next(&mut self, inputs: [f32; I]) -> [f32; O] {
        (self.next)(&mut self.state, inputs)
    }

    #[inline(always)]
    fn run(&mut self, io: &mut Io) {
        // A copy can stay in registers from one frame to the next.
        let mut state = self.state;
        each_frame(io, |inputs| (self.next)(&mut state, inputs));
        self.state = state;
    }

    fn reset(&mut self) {
        self.state = self.start;
    }
}

/// A unit whose state and coefficients are a few numbers.
pub(crate) fn stateful<S: Copy + Send + 'static, const I: usize, const P: usize, const O: usize>(
    setup: &Setup,
    start: S,
    refresh: impl Fn(&mut S, [f32; P]) + Send + 'static,
    next: impl Fn(&mut S, [f32; I]) -> [f32; O] + Send + 'static,
) -> Box<dyn Unit> {
    per_frame(setup, Closures { start, state: start, refresh, next })
}

/// A unit with neither.
pub(crate) fn pure<const I: usize>(
    setup: &Setup,
    function: impl Fn([f32; I]) -> f32 + Send + 'static,
) -> Box<dyn Unit> {
    stateful(setup, (), |(), []| (), move |(), inputs| [function(inputs)])
}
