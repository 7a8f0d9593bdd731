//! A steel plate: short, dense lines in which the treble outruns the bass.
//!
//! Bending waves travel at a speed that grows with the root of their frequency. Allpasses give the
//! first arrival that falling chirp, and more in each line spread it further on every pass
//! (Välimäki, Parker and Abel, 2010).

use super::fdn::{Fdn, spread_lengths_s};
use super::loss::LossBank;
use super::tank::{Network, Scene};
use crate::control::Span;
use crate::filter::{Cascade, Section, warp};
use crate::simd::InstructionSet;
use fearless_simd::Simd;

pub(super) const LINES: usize = 32;
const LENGTHS_S: [f32; 2] = [0.003, 0.085];
/// The first arrival's delay at 1 Hz: 10 ms at 100 Hz, and 3 ms at 1 kHz.
const CHIRP_S: f32 = 0.1;
const CHIRP_SECTIONS: usize = 12;

pub(super) struct Plate {
    chirp: Box<Cascade<{ CHIRP_SECTIONS / 4 }>>,
    fdn: Fdn<LINES>,
}

impl Network<LINES> for Plate {
    const DISPERSION_HZ: &[f32] = &[250.0, 900.0, 3000.0];

    fn lengths_s() -> [f32; LINES] {
        spread_lengths_s(LENGTHS_S)
    }

    fn new(rate_hz: f32, instructions: InstructionSet) -> Self {
        // Each section turns the phase by one cycle, and `2 CHIRP_S sqrt(hz)` cycles lie below `hz`.
        let sections: [Section; CHIRP_SECTIONS] = std::array::from_fn(|index| {
            let cycles = index as f32 + 1.5;
            let corner = warp((cycles / (2.0 * CHIRP_S)).powi(2), rate_hz);
            // Twice as wide as their spacing, so that the delay has no ripple.
            let damping = 4.0 / cycles;
            Section { corner, damping, mix: [1.0, -damping, 1.0] }
        });
        let mut chirp = Box::new(Cascade::new(instructions));
        chirp.set_targets(&sections, None);
        Self { chirp, fdn: Fdn::with_lengths(Self::lengths_s(), rate_hz) }
    }

    fn set_delay(&mut self, line: usize, frames: usize) {
        self.fdn.set_delay(line, frames);
    }

    fn reset(&mut self) {
        self.chirp.reset();
        self.fdn.reset();
    }

    fn energy(kept: &[f32; LINES]) -> f32 {
        Fdn::energy(kept)
    }

    #[inline(always)]
    fn receive(&mut self, [mut left, mut right]: [Span; 2]) -> [Span; 2] {
        self.chirp.process(&mut left.0, &mut right.0);
        [left, right]
    }

    #[inline(always)]
    fn process<S: Simd>(
        &mut self,
        simd: S,
        loss: &mut LossBank<LINES>,
        input: [Span; 2],
        scene: &Scene,
    ) -> [Span; 2] {
        self.fdn.process(simd, loss, input, scene)
    }
}
