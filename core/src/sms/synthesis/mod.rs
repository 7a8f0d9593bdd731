//! Turns partials and noise envelopes into samples, one hop at a time.

mod inverse_fft;
mod noise;
mod oscillators;

pub(super) use noise::{NoiseMaker, NoiseState};
pub(super) use oscillators::Segment;

use super::MOST_PARTIALS;
use super::block::{Block, LANES, NO_TRACK, wrap};
use crate::control::TICK;
use crate::simd::InstructionSet;
use fearless_simd::{dispatch, prelude::*};
use inverse_fft::InverseFft;

/// The time between two frames of synthesis, before it is rounded to a power of two samples.
const HOP_S: f32 = 0.0027;
/// Partials fade out between these shares of the rate, so that none folds back.
pub(super) const TOP_OF_BAND: [f32; 2] = [0.475, 0.495];

/// How partials become samples. The two sound alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Partials are summed as spectra. Each costs little, however many there are.
    InverseFft,
    /// Each partial has an oscillator, which follows fast glides exactly.
    Oscillators,
}

/// Partials at the start and at the end of a hop.
#[derive(Clone, Debug)]
pub(super) struct Bank {
    before: Vec<Block>,
    now: Vec<Block>,
    counts: [usize; 2],
}

impl Bank {
    pub fn new(most_blocks: usize) -> Self {
        let blocks = vec![Block::SILENT; most_blocks];
        Self { before: blocks.clone(), now: blocks, counts: [0; 2] }
    }

    pub fn clear(&mut self) {
        self.counts = [0; 2];
    }

    /// Starts a hop that ends on `count` blocks, which the caller then fills.
    #[inline]
    pub fn step(&mut self, count: usize) {
        std::mem::swap(&mut self.before, &mut self.now);
        self.counts = [self.counts[1], count];
    }

    #[inline]
    pub fn before(&self) -> &[Block] {
        &self.before[..self.counts[0]]
    }

    #[inline]
    pub fn now(&self) -> &[Block] {
        &self.now[..self.counts[1]]
    }

    #[inline]
    pub fn now_mut(&mut self) -> &mut [Block] {
        &mut self.now[..self.counts[1]]
    }

    #[inline]
    pub fn both_mut(&mut self) -> (&[Block], &mut [Block]) {
        (&self.before[..self.counts[0]], &mut self.now[..self.counts[1]])
    }
}

/// One channel's hop of output, and the part of the next that is already known.
#[derive(Clone, Debug)]
pub(super) struct Overlap {
    pub hop: Vec<f32>,
    tail: Vec<f32>,
    /// Whether `tail` belongs to the last hop.
    primed: bool,
}

impl Overlap {
    pub fn new(hop_frames: usize) -> Self {
        Self { hop: vec![0.0; hop_frames], tail: vec![0.0; hop_frames], primed: false }
    }

    pub fn clear(&mut self) {
        self.primed = false;
    }
}

/// The tables and workspace of both methods. Voices share one.
pub(super) struct Synthesizer {
    pub rate_hz: f32,
    pub hop_frames: usize,
    inverse_fft: InverseFft,
}

impl Synthesizer {
    pub fn new(rate_hz: f32) -> Self {
        let hop_frames = (1 << (HOP_S * rate_hz).log2().round() as u32).max(TICK);
        Self { rate_hz, hop_frames, inverse_fft: InverseFft::new(hop_frames, rate_hz) }
    }

    pub fn hop_s(&self) -> f32 {
        self.hop_frames as f32 / self.rate_hz
    }

    /// Writes one channel of the hop that `banks` describe.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        method: Method,
        banks: &[&Bank],
        channel: usize,
        out: &mut Overlap,
    ) {
        match method {
            Method::InverseFft => {
                for at_end in [false, true].into_iter().skip(usize::from(out.primed)) {
                    let blocks =
                        banks.iter().map(|bank| if at_end { bank.now() } else { bank.before() });
                    self.inverse_fft.render(simd, blocks, channel, &mut out.hop, &mut out.tail);
                }
            }
            Method::Oscillators => {
                out.hop.fill(0.0);
                for bank in banks {
                    oscillators::add(simd, bank, channel, self.rate_hz, &mut out.hop);
                }
            }
        }
        out.primed = method == Method::InverseFft;
    }
}

/// A sum of sinusoids whose frequencies and amplitudes are given once a hop.
///
/// ```
/// use windharp_core::sms::{Additive, Method};
///
/// let mut organ = Additive::new(48_000.0);
/// organ.next_hop(Method::InverseFft, [(750.0, 0.5), (1500.0, 0.0)]);
/// let hop = organ.next_hop(Method::InverseFft, [(750.0, 0.5), (1500.0, 0.0)]);
/// assert!((hop[16] - 0.5).abs() < 1e-3);
/// ```
pub struct Additive {
    instructions: InstructionSet,
    synthesizer: Synthesizer,
    bank: Bank,
    out: Overlap,
}

impl Additive {
    /// A silent bank with room for [`MOST_PARTIALS`].
    pub fn new(rate_hz: f32) -> Self {
        Self::with_instruction_set(rate_hz, InstructionSet::best())
    }

    /// The same on a given instruction set, for tests and benchmarks.
    pub fn with_instruction_set(rate_hz: f32, instructions: InstructionSet) -> Self {
        let synthesizer = Synthesizer::new(rate_hz);
        let out = Overlap::new(synthesizer.hop_frames);
        Self { instructions, synthesizer, bank: Bank::new(MOST_PARTIALS / LANES), out }
    }

    /// The length of a hop: a power of two, a whole number of ticks, and about 3 ms.
    pub fn hop_frames(&self) -> usize {
        self.synthesizer.hop_frames
    }

    /// Falls silent.
    pub fn reset(&mut self) {
        self.bank.clear();
        self.out.clear();
    }

    /// The hop that moves on to these pairs of frequency and amplitude.
    ///
    /// A partial keeps its phase by keeping its place in the list. A new one starts as a sine.
    pub fn next_hop(
        &mut self,
        method: Method,
        partials: impl IntoIterator<Item = (f32, f32)>,
    ) -> &[f32] {
        let (hop_s, rate_hz) = (self.synthesizer.hop_s(), self.synthesizer.rate_hz);
        self.bank.step(MOST_PARTIALS / LANES);
        let (before, now) = self.bank.both_mut();
        let mut count = 0;
        for (slot, (hz, level)) in partials.into_iter().take(MOST_PARTIALS).enumerate() {
            let (last, lane) = (before.get(slot / LANES).unwrap_or(&Block::SILENT), slot % LANES);
            let block = &mut now[slot / LANES];
            if lane == 0 {
                *block = Block::SILENT;
                count += 1;
            }
            let [full_hz, silent_hz] = TOP_OF_BAND.map(|share| share * rate_hz);
            let hz = hz.abs().min(silent_hz);
            let (last_hz, last_phase) = match last.track.0[lane] {
                NO_TRACK => (hz, -0.25),
                _ => (last.hz.0[lane], last.phase[0].0[lane]),
            };
            block.track.0[lane] = 0.0;
            block.hz.0[lane] = hz;
            block.level[0].0[lane] = level * ((silent_hz - hz) / (silent_hz - full_hz)).min(1.0);
            block.phase[0].0[lane] = wrap(last_phase + 0.5 * (last_hz + hz) * hop_s);
        }
        self.bank.counts[1] = count;
        let Self { instructions, synthesizer, bank, out } = self;
        dispatch!(instructions.level, simd => synthesizer.render(simd, method, &[bank], 0, out));
        &self.out.hop
    }
}
