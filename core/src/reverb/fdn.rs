//! The feedback delay network: every line feeds every line through a Hadamard matrix.
//!
//! After Stautner and Puckette (1982), and Jot and Chaigne (1991).

use super::loss::LossBank;
use super::rotation::Rotation;
use super::tank::{Network, RETUNE_S, Scene, longest_s};
use crate::control::{Span, TICK};
use crate::delay::Delay;
use crate::random::Random;
use crate::simd::{InstructionSet, Lanes};
use fearless_simd::prelude::*;
use std::ops::{Add, Sub};

/// The shortest and longest lines at the middle size. Short lines make the echoes dense early, and
/// long ones pack the resonances too closely to ring.
const LENGTHS_S: [f32; 2] = [0.015, 0.16];
/// How far a length strays from even spacing, in steps, so that echoes do not pile up.
const JITTER: f32 = 0.4;
/// One bit a line. Patterns unlike any Hadamard row keep single echoes from standing out.
const INPUT_SIGNS: u32 = 0x6C1B_A72E;
const OUTPUT_SIGNS: u32 = 0x93D5_4E68;

#[derive(Clone, Debug)]
pub(super) struct Fdn<const N: usize> {
    lines: [Delay; N],
    rotation: Rotation,
    /// Workspace, kept so that no tick has to clear it.
    echoes: [Span; N],
}

/// Lengths whose roots are evenly spaced, so that echoes arrive at an even rate from the first on.
pub(super) fn spread_lengths_s<const N: usize>([shortest_s, longest_s]: [f32; 2]) -> [f32; N] {
    let mut random = Random::new(N as u32);
    std::array::from_fn(|line| {
        let place = (line as f32 + JITTER * random.bipolar()) / (N - 1) as f32;
        (shortest_s.sqrt() + place * (longest_s.sqrt() - shortest_s.sqrt())).powi(2)
    })
}

impl<const N: usize> Fdn<N> {
    pub fn with_lengths(lengths_s: [f32; N], rate_hz: f32) -> Self {
        let lines = lengths_s.map(|s| Delay::new(longest_s(s), RETUNE_S, rate_hz));
        Self { lines, rotation: Rotation::new(rate_hz), echoes: [Span::ZERO; N] }
    }
}

impl<const N: usize> Network<N> for Fdn<N> {
    fn lengths_s() -> [f32; N] {
        spread_lengths_s(LENGTHS_S)
    }

    fn new(rate_hz: f32, _: InstructionSet) -> Self {
        Self::with_lengths(Self::lengths_s(), rate_hz)
    }

    fn set_delay(&mut self, line: usize, frames: usize) {
        self.lines[line].set_delay(frames);
    }

    fn reset(&mut self) {
        self.lines.iter_mut().for_each(Delay::reset);
        self.rotation.reset();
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
        let echoes = &mut self.echoes;
        for (echo, line) in echoes.iter_mut().zip(&mut self.lines) {
            *echo = line.read();
        }
        loss.process(simd, echoes);

        self.rotation.tick(simd, scene.motion);

        // A few frames of every line go through each of these loops without leaving the registers.
        let (unit, zero) = ((N as f32).sqrt().recip(), S::f32s::splat(simd, 0.0));
        let mut output = [Span::ZERO; 2];
        for start in (0..TICK).step_by(S::f32s::LEN) {
            let mut column = load_column::<S, N>(simd, echoes, start);
            // Even lines make the middle and odd lines the side, so both ears hear every echo.
            let (mut middle, mut side) = (zero, zero);
            for pair in 0..N / 2 {
                let (even, odd) = (2 * pair, 2 * pair + 1);
                middle = add_signed(middle, column[even], OUTPUT_SIGNS, even);
                side = add_signed(side, column[odd], OUTPUT_SIGNS, odd);
            }
            ((middle + side) * unit).save(&mut output[0].0, start);
            ((middle - side) * unit).save(&mut output[1].0, start);
            self.rotation.turn(simd, &mut column, start);
            for line in 0..N {
                column[line].save(&mut echoes[line].0, start);
            }
        }
        for start in (0..TICK).step_by(S::f32s::LEN) {
            let mut column = load_column::<S, N>(simd, echoes, start);
            self.rotation.turn_back(simd, &mut column, start);
            hadamard(&mut column);
            let inputs =
                [S::f32s::load(simd, &left.0, start), S::f32s::load(simd, &right.0, start)];
            for line in 0..N {
                // Left, right, right, left: each input reaches the middle and the side alike.
                let input = inputs[line.div_ceil(2) % 2];
                let input = if INPUT_SIGNS >> line & 1 == 0 { input } else { -input };
                column[line].mul_add(unit, input).save(&mut echoes[line].0, start);
            }
        }
        for (line, echo) in self.lines.iter_mut().zip(&*echoes) {
            line.write(*echo);
        }
        output
    }
}

#[inline(always)]
fn load_column<S: Simd, const N: usize>(simd: S, lines: &[Span; N], start: usize) -> [S::f32s; N] {
    let mut column = [S::f32s::splat(simd, 0.0); N];
    for line in 0..N {
        column[line] = S::f32s::load(simd, &lines[line].0, start);
    }
    column
}

#[inline(always)]
fn add_signed<S: Simd, V: Lanes<S>>(sum: V, term: V, signs: u32, line: usize) -> V {
    if signs >> line & 1 == 0 { sum + term } else { sum - term }
}

/// The Hadamard matrix as sums and differences, with a gain of `sqrt(N)`.
#[inline(always)]
fn hadamard<V: Copy + Add<Output = V> + Sub<Output = V>, const N: usize>(lines: &mut [V; N]) {
    // Each stage pairs the two halves and interleaves the results, so all stages are alike.
    for _ in 0..N.ilog2() {
        let before = *lines;
        for pair in 0..N / 2 {
            let (a, b) = (before[pair], before[pair + N / 2]);
            (lines[2 * pair], lines[2 * pair + 1]) = (a + b, a - b);
        }
    }
}

#[test]
fn hadamard_is_sylvesters_matrix() {
    for column in 0..32 {
        let mut lines: [i32; 32] = std::array::from_fn(|line| i32::from(line == column));
        hadamard(&mut lines);
        assert_eq!(lines, std::array::from_fn(|row| (-1_i32).pow((row & column).count_ones())));
    }
}
