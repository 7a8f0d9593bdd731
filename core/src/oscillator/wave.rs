//! The classic waves, with no aliasing to be heard and no latency.

use super::blep::{EDGES, Edges, MOST_FRAMES, REACH_FRAMES, Residue};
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

    /// Moves on without making any sound.
    #[inline(always)]
    pub(crate) fn skip(&mut self, frames: usize) {
        self.phase = self.phase_in(frames);
    }

    #[inline(always)]
    fn phase_in(&self, frames: usize) -> u32 {
        self.phase.wrapping_add_signed(self.step.wrapping_mul(frames as i32))
    }

    /// Runs one frame.
    #[inline(always)]
    pub fn next(&mut self, waveform: Waveform) -> f32 {
        let mut frame = [0.0];
        self.fill_part(waveform, &mut frame);
        frame[0]
    }

    /// Overwrites `output` with what [`Self::next`] would give, only faster.
    #[inline(always)]
    pub fn fill(&mut self, waveform: Waveform, output: &mut [f32]) {
        let (parts, rest) = output.as_chunks_mut::<MOST_FRAMES>();
        for part in parts {
            self.fill_part(waveform, part);
        }
        if !rest.is_empty() {
            self.fill_part(waveform, rest);
        }
    }

    /// Draws the sharp wave, and then rounds off its edges.
    #[inline(always)]
    fn fill_part(&mut self, waveform: Waveform, output: &mut [f32]) {
        let Edges { jump, corner } = self.edges;
        let fall = if self.step < 0 { 2.0 } else { -2.0 };
        match waveform {
            Waveform::Sine => self.draw(output, sine),
            Waveform::Triangle => {
                let bend = self.step.unsigned_abs() as f32 * (8.0 / CYCLE);
                self.draw(output, sharp_triangle);
                self.round_off(output, QUARTER, corner, -bend);
                self.round_off(output, HALF + QUARTER, corner, bend);
            }
            Waveform::Saw => {
                self.draw(output, ramp);
                self.round_off(output, HALF, jump, fall);
            }
            Waveform::Pulse(width) => {
                let end = (width.clamp(0.0, 1.0) * CYCLE) as u32;
                self.draw(output, |phase| if phase < end { 1.0 } else { -1.0 });
                self.round_off(output, 0, jump, -fall);
                self.round_off(output, end, jump, fall);
            }
        }
        self.skip(output.len());
    }

    #[inline(always)]
    fn draw(&self, output: &mut [f32], wave: impl Fn(u32) -> f32) {
        for (frame, sample) in output.iter_mut().enumerate() {
            *sample = self.gain * wave(self.phase_in(frame));
        }
    }

    /// Adds a residue for each time that the phase passes `edge` within reach of `output`.
    #[inline(always)]
    fn round_off(&self, output: &mut [f32], edge: u32, residue: &Residue, gain: f32) {
        let (step, past) = (i64::from(self.step.unsigned_abs()), self.phase.wrapping_sub(edge));
        let (reach, travel) = (step * REACH_FRAMES as i64, step * (output.len() as i64 - 1));
        // How far the phase has come since the edge, starting with the earliest that is still felt.
        let latest = i64::from(if self.step < 0 { !past } else { past });
        let mut since = latest + ((reach - 1 - latest) >> 32 << 32);
        while step > 0 && since + travel >= -reach {
            let fraction = since.rem_euclid(step) as f32 / step as f32;
            residue.add_to(output, since.div_euclid(step), fraction, gain);
            since -= 1 << 32;
        }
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
