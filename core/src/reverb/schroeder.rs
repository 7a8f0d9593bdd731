//! Schroeder's reverberator (1962): for each side, four parallel combs into two series allpasses.

use super::loss::LossBank;
use super::tank::{Network, RETUNE_S, Scene, longest_s};
use crate::control::Span;
use crate::delay::{Allpass, Comb};
use crate::simd::InstructionSet;
use fearless_simd::Simd;

pub(super) const COMBS: usize = 8;
/// Left and right in turn, within the ratio of 1 to 1.5 that Schroeder advises.
const COMBS_S: [f32; COMBS] = [0.0297, 0.0313, 0.0353, 0.0371, 0.0411, 0.0397, 0.0437, 0.0451];
const ALLPASSES_S: [[f32; 2]; 2] = [[0.0050, 0.0017], [0.0053, 0.0019]];
/// Four uncorrelated combs add up to twice the amplitude of one.
const COMB_SHARE: f32 = 0.5;

#[derive(Clone, Debug)]
pub(super) struct Schroeder {
    combs: [Comb; COMBS],
    allpasses: [[Allpass; 2]; 2],
}

impl Network<COMBS> for Schroeder {
    fn lengths_s() -> [f32; COMBS] {
        COMBS_S
    }

    fn new(rate_hz: f32, _: InstructionSet) -> Self {
        let allpass = |length_s| Allpass::of_length(length_s, RETUNE_S, rate_hz);
        Self {
            combs: COMBS_S.map(|length_s| Comb::new(longest_s(length_s), RETUNE_S, rate_hz)),
            allpasses: ALLPASSES_S.map(|chain| chain.map(allpass)),
        }
    }

    fn set_delay(&mut self, line: usize, frames: usize) {
        self.combs[line].set_delay(frames);
    }

    fn reset(&mut self) {
        self.combs.iter_mut().for_each(Comb::reset);
        self.allpasses.iter_mut().flatten().for_each(Allpass::reset);
    }

    /// Each comb dies on its own.
    fn energy(kept: &[f32; COMBS]) -> f32 {
        kept.iter().map(|kept| kept / (1.0 - kept)).sum::<f32>() / COMBS as f32
    }

    #[inline(always)]
    fn process<S: Simd>(
        &mut self,
        simd: S,
        loss: &mut LossBank<COMBS>,
        input: [Span; 2],
        scene: &Scene,
    ) -> [Span; 2] {
        let mut echoes = [Span::ZERO; COMBS];
        for (echo, comb) in echoes.iter_mut().zip(&mut self.combs) {
            *echo = comb.echo();
        }
        loss.process(simd, &mut echoes);

        let mut output = [Span::ZERO; 2];
        for (index, (comb, echo)) in self.combs.iter_mut().zip(echoes).enumerate() {
            // Each ear's combs take both inputs, with signs that keep the bass from piling up.
            comb.feed(input[index / 2 % 2], echo);
            output[index % 2] += echo * if index < COMBS / 2 { COMB_SHARE } else { -COMB_SHARE };
        }
        for (span, chain) in output.iter_mut().zip(&mut self.allpasses) {
            for allpass in chain {
                *span = allpass.process(*span, scene.allpass_gain.span());
            }
        }
        output
    }
}
