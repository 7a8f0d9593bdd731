//! Units that bend each sample along a curve.

use super::choice;
use crate::delay::Oversampler;
use crate::patch::compile::Setup;
use crate::patch::play::{Frames, Unit, per_frame, pure};
use crate::patch::table::Port;

pub(super) const OVERSAMPLE: Port = choice(
    "oversample",
    &["1", "2", "4", "8"],
    "Above 1, it works at so many times the rate, which keeps aliasing out. It is then 23 samples late",
);

/// A unit whose `curve` takes its main input and then the others.
pub(super) fn shaper<const I: usize>(
    setup: &Setup,
    curve: impl Fn([f32; I]) -> f32 + Send + 'static,
) -> Box<dyn Unit> {
    match 1 << setup.choice(OVERSAMPLE.name) {
        1 => pure(setup, curve),
        factor => {
            let gap_s = 2.0 * Oversampler::LATENCY_FRAMES as f32 / setup.rate_hz;
            per_frame(setup, Oversampled { oversampler: Oversampler::new(factor), curve, gap_s })
        }
    }
}

struct Oversampled<F> {
    oversampler: Oversampler,
    curve: F,
    gap_s: f32,
}

impl<const I: usize, F: Fn([f32; I]) -> f32 + Send + 'static> Frames<I, 0, 1> for Oversampled<F> {
    fn refresh(&mut self, []: [f32; 0]) {}

    #[inline(always)]
    fn next(&mut self, inputs: [f32; I]) -> [f32; 1] {
        let with_main = |main| std::array::from_fn(|at| if at == 0 { main } else { inputs[at] });
        [self.oversampler.next(inputs[0], |main| (self.curve)(with_main(main)))]
    }

    fn reset(&mut self) {
        self.oversampler.reset();
    }

    fn gap_s(&self) -> f32 {
        self.gap_s
    }
}
