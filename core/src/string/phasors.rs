//! A bank of complex one-pole filters (Mathews and Smith, 2003), each of which rings with one sine.
//!
//! The state is the sine's own amplitude and phase, so it can be set, read and retuned freely.

use crate::control::{Span, TICK};
use crate::simd::{Lanes, Row, load_rows, save_rows, sum_lanes};
use fearless_simd::prelude::*;
use std::ops::Range;

/// `N` is a multiple of sixteen. Those from `count` on must have no gain.
#[derive(Clone, Debug)]
pub(super) struct Phasors<const N: usize> {
    pub count: usize,
    /// The real part, which the input drives, and the imaginary part, which is heard.
    pub state: [Row<N>; 2],
    /// What the state is multiplied by on each frame.
    pub turn: [Row<N>; 2],
    pub drive: Row<N>,
    /// Into each of two outputs.
    pub gains: [Row<N>; 2],
}

impl<const N: usize> Phasors<N> {
    pub const SILENT: Self = Self {
        count: 0,
        state: [Row::ZERO; 2],
        turn: [Row::ZERO; 2],
        drive: Row::ZERO,
        gains: [Row::ZERO; 2],
    };

    /// Runs some frames of a tick. The outputs are 0 on the others.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, input: &Span, frames: Range<usize>) -> [Span; 2] {
        let (zero, lanes) = (S::f32s::splat(simd, 0.0), S::f32s::LEN);
        let mut mixes = [[zero; TICK]; 2];
        for frame in frames {
            let mut sums = [zero; 2];
            for first in (0..self.count.min(N)).step_by(lanes) {
                let [re, im]: [S::f32s; 2] = load_rows(simd, &self.state, first);
                let [cos, sin]: [S::f32s; 2] = load_rows(simd, &self.turn, first);
                let gains: [S::f32s; 2] = load_rows(simd, &self.gains, first);
                let re = S::f32s::load(simd, &self.drive.0, first).mul_add(input[frame], re);
                sums = [im.mul_add(gains[0], sums[0]), im.mul_add(gains[1], sums[1])];
                let turned = [re.mul_add(cos, -(im * sin)), re.mul_add(sin, im * cos)];
                save_rows(turned, &mut self.state, first);
            }
            (mixes[0][frame], mixes[1][frame]) = (sums[0], sums[1]);
        }
        let mut outputs = [Span::ZERO; 2];
        for (mix, output) in mixes.iter().zip(&mut outputs) {
            for first in (0..TICK).step_by(lanes) {
                let (even, odd) = sum_lanes(&mix[first..]);
                (even + odd).save(&mut output.0, first);
            }
        }
        outputs
    }
}
