//! Noise from its envelope, with random phases.
//!
//! An FFT as short as a hop keeps attacks sharp, but cannot shape the bass. There, closely spaced
//! partials that wander at random stand in for it. They follow the envelope just as quickly.

use super::super::bands::{BANDS, CENTRES_HZ, Curve, Noise, Places, band_hz, hz_to_band};
use super::super::block::{Block, Column, LANES, Vector, phasor, wrap_all};
use super::super::numeric::turns_of;
use super::super::real_fft::{Bins, RealInverse, flush};
use super::{Bank, TOP_OF_BAND};
use crate::control::smoothstep;
use crate::random::Random;
use crate::simd::{InstructionSet, Row};
use fearless_simd::{dispatch, f32x16, i32x16, prelude::*, u32x16};
use realfft::num_complex::Complex32;
use std::f32::consts::{FRAC_PI_2, PI};

/// About where the partials hand over to the FFT.
const CROSSOVER_HZ: f32 = 1100.0;
const WANDERERS: usize = 2 * LANES;
/// Each stays within this many of its band's widths from the centre.
const WANDER: f32 = 0.6;

/// Stretches of the spectrum, each of which one partial or one bin fills.
struct Strips {
    places: Places,
    hz: Column,
    width_hz: Column,
    /// From power for each hertz to squared amplitude.
    scale: Column,
}

impl Strips {
    /// From each lane's centre, width and scale.
    fn new(strip: impl Fn(usize) -> [f32; 3]) -> Self {
        let [hz, width_hz, scale] =
            [0, 1, 2].map(|field| Row(std::array::from_fn(|lane| strip(lane)[field])));
        let places = dispatch!(InstructionSet::best().level, simd => Places::of(hz.get(simd)));
        Self { places, hz, width_hz, scale }
    }

    #[inline(always)]
    fn powers<S: Simd>(&self, simd: S, curve: &Curve) -> f32x16<S> {
        self.places.on(simd, curve) * self.scale.get(simd)
    }

    /// A mono noise has the left amplitudes alone.
    #[inline(always)]
    fn measure<S: Simd>(&self, simd: S, noise: &Noise, stereo: bool, amplitudes: &mut Amplitudes) {
        let left = self.powers(simd, &noise.power[0]).max(0.0).sqrt();
        amplitudes.left.put(left);
        if stereo {
            let power = self.powers(simd, &noise.power[1]).max(0.0);
            let shared = self.powers(simd, &noise.shared) / left.max(1e-15);
            let shared = shared.abs().min(power.sqrt()).copysign(shared);
            amplitudes.shared.put(shared);
            amplitudes.own.put((power - shared * shared).max(0.0).sqrt());
        }
    }
}

/// Those of the left channel, and of the right in phase with it and across it.
#[derive(Clone, Copy, Debug)]
struct Amplitudes {
    left: Column,
    shared: Column,
    own: Column,
}

/// What one voice's noise remembers.
#[derive(Clone, Debug)]
pub(in crate::sms) struct NoiseState {
    pub bank: Bank,
    randoms: RandomLanes,
    /// For the wanderers, and then for the bins.
    amplitudes: Vec<Amplitudes>,
    is_sounding: bool,
    tails: [Vec<f32>; 2],
    /// Whether the tails hold any sound.
    has_tails: bool,
}

impl NoiseState {
    pub fn new(hop_frames: usize) -> Self {
        let silent = Amplitudes { left: Row::ZERO, shared: Row::ZERO, own: Row::ZERO };
        let tails = [vec![0.0; hop_frames], vec![0.0; hop_frames]];
        Self {
            bank: Bank::new(WANDERERS / LANES),
            randoms: RandomLanes::new(0),
            amplitudes: vec![silent; (WANDERERS + hop_frames) / LANES],
            is_sounding: false,
            tails,
            has_tails: false,
        }
    }

    pub fn restart(&mut self, seed: u32) {
        self.bank.clear();
        self.randoms = RandomLanes::new(seed);
        self.tails.iter_mut().for_each(|tail| tail.fill(0.0));
    }
}

/// A [`Random`] in each lane: the bits that it gives next.
#[derive(Clone, Debug)]
struct RandomLanes([u32; LANES]);

impl RandomLanes {
    fn new(seed: u32) -> Self {
        let first = seed.wrapping_mul(LANES as u32);
        Self(std::array::from_fn(|lane| Random::new(first + lane as u32).bits()))
    }

    /// A number from 0 to 1 in each lane.
    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S) -> f32x16<S> {
        let bits = u32x16::load_array_ref(simd, &self.0);
        Random::after(bits).store_array(&mut self.0);
        (bits >> 8).bitcast::<i32x16<S>>().to_float::<f32x16<S>>() * ((1 << 24) as f32).recip()
    }
}

/// The tables and workspace. Voices share one.
pub(in crate::sms) struct NoiseMaker {
    hop_s: f32,
    wanderers: [Strips; WANDERERS / LANES],
    first_bin: usize,
    strips: Vec<Strips>,
    fft: RealInverse,
    /// They have room for a whole vector past the end.
    bins: [Bins; 2],
}

impl NoiseMaker {
    pub fn new(hop_frames: usize, rate_hz: f32) -> Self {
        let size = 2 * hop_frames;
        let bin_hz = rate_hz / size as f32;
        let first_bin = ((CROSSOVER_HZ / bin_hz + 0.5).round() as usize).min(hop_frames / 2);
        // The window blurs the FFT's lower edge over about a bin either side.
        let top_hz = (first_bin as f32 + 0.6) * bin_hz;
        let edge_hz = |edge: usize| band_hz(hz_to_band(top_hz) * edge as f32 / WANDERERS as f32);
        let wanderer = |index: usize| {
            let width_hz = edge_hz(index + 1) - edge_hz(index);
            let hz = edge_hz(index) + 0.5 * width_hz;
            [hz, width_hz, 2.0 * width_hz * smoothstep((top_hz - hz) / (2.2 * bin_hz))]
        };
        let end_bin =
            (CENTRES_HZ[BANDS - 1].min(TOP_OF_BAND[1] * rate_hz) / bin_hz).ceil() as usize;
        let bin = |bin: usize| {
            [bin as f32 * bin_hz, bin_hz, if bin < end_bin { 0.5 * bin_hz } else { 0.0 }]
        };
        // The Vorbis window: its squares overlap to 1, and it leaks little far away.
        let window = |frame| (FRAC_PI_2 * (PI * frame as f32 / size as f32).sin().powi(2)).sin();
        Self {
            hop_s: hop_frames as f32 / rate_hz,
            wanderers: std::array::from_fn(|block| {
                Strips::new(|lane| wanderer(block * LANES + lane))
            }),
            first_bin,
            strips: (first_bin..end_bin)
                .step_by(LANES)
                .map(|first| Strips::new(|lane| bin(first + lane)))
                .collect(),
            bins: std::array::from_fn(|_| Bins::zeros(hop_frames + 1 + LANES)),
            fft: RealInverse::new(size, (0..size).map(window).collect(), [0, hop_frames]),
        }
    }

    /// Sets the envelope that the next hops have.
    #[inline(always)]
    pub fn shape<S: Simd>(
        &self,
        simd: S,
        noise: Option<&Noise>,
        stereo: bool,
        state: &mut NoiseState,
    ) {
        state.is_sounding = noise.is_some();
        let Some(noise) = noise else { return };
        let (bass, treble) = state.amplitudes.split_at_mut(self.wanderers.len());
        for (all_strips, all) in [(&self.wanderers[..], bass), (&self.strips[..], treble)] {
            for (strips, amplitudes) in all_strips.iter().zip(all) {
                strips.measure(simd, noise, stereo, amplitudes);
            }
        }
    }

    /// Moves the wandering partials on to the end of a hop.
    #[inline(always)]
    pub fn step_bass<S: Simd>(&self, simd: S, stereo: bool, state: &mut NoiseState) {
        if !state.is_sounding {
            return state.bank.step(0);
        }
        state.bank.step(self.wanderers.len());
        let (before, now) = state.bank.both_mut();
        for (index, (block, strips)) in now.iter_mut().zip(&self.wanderers).enumerate() {
            let (chance, width_hz) = (state.randoms.draw(simd), strips.width_hz.get(simd));
            let spot = state.randoms.draw(simd).mul_add(2.0 * WANDER, -WANDER);
            let (mut hz, mut phase) = (spot.mul_add(width_hz, strips.hz.get(simd)), chance);
            if let Some(last) = before.get(index) {
                hz = chance.simd_lt(width_hz * self.hop_s).select(hz, last.hz.get(simd));
                phase = wrap_all(
                    (hz + last.hz.get(simd)).mul_add(0.5 * self.hop_s, last.phase[0].get(simd)),
                );
            }
            let Amplitudes { left, shared, own } = &state.amplitudes[index];
            let [mut levels, mut phases] = [[Row::ZERO; 2]; 2];
            block.hz.put(hz);
            levels[0] = *left;
            phases[0].put(phase);
            levels[1] = levels[0];
            phases[1] = phases[0];
            if stereo {
                let (shared, own) = (shared.get(simd), own.get(simd));
                levels[1].put(shared.mul_add(shared, own * own).sqrt());
                let (shared, own) = (shared.to_array(), own.to_array());
                for (lane, phase) in phases[1].0.iter_mut().enumerate() {
                    // Neighbours lead and lag in turn, so that the noise has no direction of its own.
                    *phase += turns_of(Complex32::new(shared[lane], own[lane]))
                        * (1.0 - 2.0 * (lane % 2) as f32);
                }
            }
            *block = Block { level: levels, phase: phases, ..*block };
        }
    }

    /// Adds the rest of the noise to the hop of one channel, or of two.
    #[inline(always)]
    pub fn add_treble<S: Simd>(
        &mut self,
        simd: S,
        state: &mut NoiseState,
        hops: &mut [&mut [f32]],
    ) {
        let had_tails = std::mem::replace(&mut state.has_tails, state.is_sounding);
        if state.is_sounding {
            self.draw_spectra(simd, hops.len(), state);
        } else if !had_tails {
            return;
        }
        for ((hop, tail), bins) in hops.iter_mut().zip(&mut state.tails).zip(&mut self.bins) {
            if state.is_sounding {
                // Only the last strip can reach the Nyquist bin, which has to be real.
                bins.imaginary[tail.len()] = 0.0;
                self.fft.overlap(simd, (bins, 0), hop, tail);
            } else {
                flush(hop, tail);
            }
        }
        if let ([left, right], 1) = (&mut state.tails, hops.len()) {
            right.copy_from_slice(left);
        }
    }

    #[inline(always)]
    fn draw_spectra<S: Simd>(&mut self, simd: S, channels: usize, state: &mut NoiseState) {
        let NoiseState { amplitudes, randoms, .. } = state;
        for (index, amplitudes) in
            amplitudes[WANDERERS / LANES..][..self.strips.len()].iter().enumerate()
        {
            let first = self.first_bin + index * LANES;
            let phase = randoms.draw(simd);
            let [real, imaginary] = phasor(phase);
            let left = amplitudes.left.get(simd);
            self.bins[0].save(first, [left * real, left * imaginary]);
            if channels > 1 {
                // What the right does not share is a quarter turn ahead or behind, at random.
                let (shared, own) = (amplitudes.shared.get(simd), amplitudes.own.get(simd));
                let own = own.copysign(randoms.draw(simd) - 0.5);
                self.bins[1].save(
                    first,
                    [shared * real - own * imaginary, shared * imaginary + own * real],
                );
            }
        }
    }
}
