//! The classic waves, with no aliasing to be heard and no latency.

use super::edge::{EDGES, Edges, REACH_FRAMES, Residue};
use std::f32::consts::TAU;

/// Phases count to this in a cycle, and so wrap by themselves and never drift.
const CYCLE: f32 = (1_u64 << 32) as f32;
const HALF: u32 = 1 << 31;
const QUARTER: u32 = 1 << 30;

/// The shape of a cycle. Each runs from -1 to 1, and those with jumps overshoot by up to 27%.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Waveform {
    /// Rises from 0.
    Sine,
    /// Rises from 0.
    Triangle,
    /// Rises from 0, and falls at once in the middle of the cycle.
    Saw,
    /// High for this share of the cycle, then low. One half is a square, and has no offset.
    Pulse(f32),
}

/// A phase and a frequency. A frame depends on nothing else, so both may change at any time.
#[derive(Clone, Copy, Debug)]
pub struct Oscillator {
    phase: u32,
    step: i32,
    /// 0 from the Nyquist frequency up.
    gain: f32,
    edges: &'static Edges,
}

impl Oscillator {
    /// Stands still, `cycles` into its cycle. The first one made builds a table that all share.
    pub fn new(cycles: f32) -> Self {
        Self { phase: to_phase(cycles), step: 0, gain: 1.0, edges: &EDGES }
    }

    /// Sets the frequency, which may be negative. From the Nyquist frequency up it is silent.
    #[inline]
    pub fn set(&mut self, hz: f32, rate_hz: f32) {
        let cycles = f64::from(hz) / f64::from(rate_hz);
        let audible = cycles.abs() < 0.5;
        self.step = if audible { (cycles * f64::from(CYCLE)) as i32 } else { 0 };
        self.gain = f32::from(audible);
    }

    /// Jumps to `cycles` into the cycle.
    #[inline]
    pub fn locate(&mut self, cycles: f32) {
        self.phase = to_phase(cycles);
    }

    /// A copy that is `cycles` ahead.
    #[inline]
    #[must_use]
    pub fn ahead(&self, cycles: f32) -> Self {
        Self { phase: self.phase.wrapping_add(to_phase(cycles)), ..*self }
    }

    /// Runs one frame.
    #[inline(always)]
    pub fn next(&mut self, waveform: Waveform) -> f32 {
        let phase = self.phase;
        self.phase = phase.wrapping_add_signed(self.step);
        self.gain
            * match waveform {
                Waveform::Sine => sine(phase),
                Waveform::Triangle => self.triangle(phase),
                Waveform::Saw => self.saw(phase),
                Waveform::Pulse(width) => {
                    let (width, risen) = (width.clamp(0.0, 1.0), phase.wrapping_add(HALF));
                    let fallen = risen.wrapping_sub((width * CYCLE) as u32);
                    self.saw(fallen) - self.saw(risen) + (2.0 * width - 1.0)
                }
            }
    }

    /// Overwrites `output` with what [`Self::next`] would give, only faster.
    #[inline(always)]
    pub fn fill(&mut self, waveform: Waveform, output: &mut [f32]) {
        match waveform {
            Waveform::Sine => self.fill_with(output, sine),
            Waveform::Saw => {
                let start = *self;
                self.fill_with(output, ramp);
                start.round_off_falls(output);
            }
            _ => output.iter_mut().for_each(|sample| *sample = self.next(waveform)),
        }
    }

    #[inline(always)]
    fn fill_with(&mut self, output: &mut [f32], wave: impl Fn(u32) -> f32) {
        for sample in output {
            *sample = self.gain * wave(self.phase);
            self.phase = self.phase.wrapping_add_signed(self.step);
        }
    }

    /// Redoes the frames of a sharp saw that lie near a fall, if any can.
    #[inline(always)]
    fn round_off_falls(mut self, output: &mut [f32]) {
        let to_fall = if self.step < 0 {
            self.phase.wrapping_sub(HALF)
        } else {
            HALF.wrapping_sub(self.phase)
        };
        let travel = u64::from(self.step.unsigned_abs()) * output.len() as u64;
        if u64::from(to_fall) <= travel + self.reach() || u64::from(!to_fall) < self.reach() {
            output.iter_mut().for_each(|sample| *sample = self.next(Waveform::Saw));
        }
    }

    #[inline(always)]
    fn saw(&self, phase: u32) -> f32 {
        let [after, before] = self.around(phase.wrapping_sub(HALF), &self.edges.jump);
        ramp(phase) - 2.0 * (after - before)
    }

    #[inline(always)]
    fn triangle(&self, phase: u32) -> f32 {
        let [top, bottom] = [phase.wrapping_sub(QUARTER), phase.wrapping_add(QUARTER)]
            .map(|since| self.around(since, &self.edges.corner).iter().sum::<f32>());
        sharp_triangle(phase) + (bottom - top) * self.step.unsigned_abs() as f32 * (8.0 / CYCLE)
    }

    /// The reach of an edge, as a phase.
    #[inline(always)]
    fn reach(&self) -> u64 {
        u64::from(self.step.unsigned_abs()) * REACH_FRAMES as u64
    }

    /// The summed residues of an edge that comes once a cycle: of those passed, and those ahead.
    #[inline(always)]
    fn around(&self, since_edge: u32, residue: &Residue) -> [f32; 2] {
        [since_edge, !since_edge].map(|nearest| {
            let (mut distance, mut sum) = (u64::from(nearest), 0.0);
            while distance < self.reach() {
                sum += residue.at(distance as i64 as f32 / self.step.unsigned_abs() as f32);
                distance += 1 << 32;
            }
            sum
        })
    }
}

#[inline(always)]
fn to_phase(cycles: f32) -> u32 {
    (cycles * CYCLE) as i64 as u32
}

#[inline(always)]
fn ramp(phase: u32) -> f32 {
    phase as i32 as f32 * (2.0 / CYCLE)
}

#[inline(always)]
fn sharp_triangle(phase: u32) -> f32 {
    2.0 * ramp(phase.wrapping_add(QUARTER)).abs() - 1.0
}

/// Taylor's series over the quarter cycles on either side of 0, which is right to -130 dB.
#[inline(always)]
fn sine(phase: u32) -> f32 {
    const TERMS: [f32; 6] =
        [-1. / 39_916_800., 1. / 362_880., -1. / 5040., 1. / 120., -1. / 6., 1.];
    let angle = sharp_triangle(phase) * (0.25 * TAU);
    angle * TERMS[1..].iter().fold(TERMS[0], |sum, term| sum * (angle * angle) + term)
}
