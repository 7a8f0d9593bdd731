//! The feedback delay network: every line feeds every line through a Hadamard matrix.

use super::loss::LossBank;
use super::stir::Stir;
use super::tank::{Network, RETUNE_S, Scene, longest_s};
use crate::control::{Span, TICK};
use crate::delay::Delay;
use crate::random::Random;
use crate::simd::Lanes;
use fearless_simd::{Simd, SimdBase};

/// The shortest and longest lines at the middle size.
const SHORTEST_S: f32 = 0.021;
const LONGEST_S: f32 = 0.097;
/// How far a length strays from even spacing, in steps, so that echoes do not pile up.
const JITTER: f32 = 0.4;
/// One bit a line. Patterns unlike any Hadamard row keep single echoes from standing out.
const INPUT_SIGNS: u32 = 0x6C1B_A72E;
const OUTPUT_SIGNS: u32 = 0x93D5_4E68;

#[derive(Clone, Debug)]
pub(super) struct Fdn<const N: usize> {
    lines: [Delay; N],
    stir: Stir,
}

impl<const N: usize> Network<N> for Fdn<N> {
    fn lengths_s() -> [f32; N] {
        let mut random = Random::new(N as u32);
        std::array::from_fn(|line| {
            let place = (line as f32 + JITTER * random.bipolar()) / (N - 1) as f32;
            SHORTEST_S * (LONGEST_S / SHORTEST_S).powf(place)
        })
    }

    fn new(rate_hz: f32) -> Self {
        let lines = Self::lengths_s().map(|s| Delay::new(longest_s(s), RETUNE_S, rate_hz));
        Self { lines, stir: Stir::new() }
    }

    fn set_delay(&mut self, line: usize, frames: usize) {
        self.lines[line].set_delay(frames);
    }

    fn reset(&mut self) {
        self.lines.iter_mut().for_each(Delay::reset);
        self.stir = Stir::new();
    }

    /// The matrix shares energy among the lines, so the tail dies at their mean loss.
    fn energy(kept: &[f32; N]) -> f32 {
        let mean = kept.iter().sum::<f32>() / N as f32;
        mean / (1.0 - mean)
    }

    #[inline(always)]
    fn process<S: Simd>(
        &mut self,
        simd: S,
        loss: &mut LossBank<N>,
        [left, right]: [Span; 2],
        scene: &Scene,
    ) -> [Span; 2] {
        let mut echoes = [Span::ZERO; N];
        for (echo, line) in echoes.iter_mut().zip(&mut self.lines) {
            *echo = line.read();
        }
        loss.process(simd, &mut echoes);

        // Even lines make the middle and odd lines the side, so both ears hear every echo.
        let unit = (N as f32).sqrt().recip();
        let (mut mid, mut side) = (Span::ZERO, Span::ZERO);
        for line in (0..N).step_by(2) {
            mid += echoes[line] * (unit * sign(OUTPUT_SIGNS, line));
            side += echoes[line + 1] * (unit * sign(OUTPUT_SIGNS, line + 1));
        }

        self.stir.tick(scene.motion);
        self.stir.rotate(&mut echoes);
        hadamard(simd, &mut echoes);
        for (index, (line, echo)) in self.lines.iter_mut().zip(&echoes).enumerate() {
            // Left, right, right, left: each input reaches the middle and the side alike.
            let input = if (index + 1) & 2 == 0 { &left } else { &right };
            line.write(*echo * unit + *input * sign(INPUT_SIGNS, index));
        }
        [mid + side, mid - side]
    }
}

#[inline(always)]
fn sign(pattern: u32, line: usize) -> f32 {
    if pattern >> line & 1 == 0 { 1.0 } else { -1.0 }
}

/// The Hadamard matrix as sums and differences, with a gain of `sqrt(N)`.
#[inline(always)]
fn hadamard<S: Simd, const N: usize>(simd: S, lines: &mut [Span; N]) {
    for start in (0..TICK).step_by(S::f32s::LEN) {
        let mut column = [S::f32s::splat(simd, 0.0); N];
        for (vector, line) in column.iter_mut().zip(lines.iter()) {
            *vector = S::f32s::load(simd, &line.0, start);
        }
        // Each stage pairs the two halves and interleaves the results, so all stages are alike.
        for _ in 0..N.ilog2() {
            let before = column;
            for pair in 0..N / 2 {
                let (a, b) = (before[pair], before[pair + N / 2]);
                (column[2 * pair], column[2 * pair + 1]) = (a + b, a - b);
            }
        }
        for (vector, line) in column.iter().zip(lines.iter_mut()) {
            vector.save(&mut line.0, start);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::InstructionSet;

    #[test]
    fn hadamard_is_sylvesters_matrix() {
        for set in InstructionSet::available() {
            let mut lines = [Span::ZERO; TICK];
            lines.iter_mut().enumerate().for_each(|(line, span)| span[line] = 1.0);
            fearless_simd::dispatch!(set.level, simd => hadamard(simd, &mut lines));
            for (row, span) in lines.iter().enumerate() {
                let entry = |column: usize| (-1.0_f32).powi((row & column).count_ones() as i32);
                assert_eq!(span.0, std::array::from_fn(entry));
            }
        }
    }
}
