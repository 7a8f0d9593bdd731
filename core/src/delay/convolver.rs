//! Convolution with a long response, at no latency.
//!
//! The first frames of the response are applied directly. The rest is cut into partitions that
//! are applied as spectra, and that grow with their distance from the start.
//!
//! This is non-uniform partitioned convolution, after Gardner (1995).

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::sync::Arc;

/// Each size of partition serves the response from that many frames in, up to the next size.
const SIZES: [usize; 3] = [64, 512, 4096];
const HEAD: usize = SIZES[0];

/// Partitions of one size, by overlap and save.
struct Stage {
    size: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    partitions: Vec<Vec<Complex32>>,
    /// The spectra of past input, in a ring.
    history: Vec<Vec<Complex32>>,
    newest: usize,
    sum: Vec<Complex32>,
    /// The last partition of input, then the one that is filling.
    input: Vec<f32>,
    /// Its second half is playing.
    output: Vec<f32>,
    scratch: Vec<Complex32>,
    filled: usize,
}

impl Stage {
    fn new(response: &[f32], size: usize, planner: &mut RealFftPlanner<f32>) -> Self {
        let (forward, inverse) =
            (planner.plan_fft_forward(2 * size), planner.plan_fft_inverse(2 * size));
        let spectrum = |partition: &[f32]| {
            let mut padded: Vec<f32> = partition.iter().map(|x| x / (2 * size) as f32).collect();
            padded.resize(2 * size, 0.0);
            let mut spectrum = forward.make_output_vec();
            _ = forward.process(&mut padded, &mut spectrum);
            spectrum
        };
        let partitions: Vec<_> = response.chunks(size).map(spectrum).collect();
        Self {
            size,
            history: vec![forward.make_output_vec(); partitions.len()],
            newest: 0,
            sum: forward.make_output_vec(),
            input: vec![0.0; 2 * size],
            output: vec![0.0; 2 * size],
            scratch: vec![
                Complex32::ZERO;
                forward.get_scratch_len().max(inverse.get_scratch_len())
            ],
            filled: 0,
            partitions,
            forward,
            inverse,
        }
    }

    /// The frames must not run past the end of a head's length.
    #[inline(always)]
    fn add_to(&mut self, input: &[f32], output: &mut [f32]) {
        let at = self.size + self.filled;
        self.input[at..][..input.len()].copy_from_slice(input);
        output.iter_mut().zip(&self.output[at..]).for_each(|(sum, sample)| *sum += sample);
        self.filled += input.len();
        if self.filled.is_multiple_of(HEAD) {
            // Older partitions are summed a few at a time, so that no one block bears them all.
            let older = self.partitions.len() - 1;
            let [from, to] =
                [self.filled - HEAD, self.filled].map(|frames| older * frames / self.size);
            (from..to).for_each(|age| self.accumulate(age + 1, age));
        }
        if self.filled == self.size {
            self.turn();
        }
    }

    #[inline(always)]
    fn accumulate(&mut self, partition: usize, age: usize) {
        let past = &self.history[(self.newest + self.history.len() - age) % self.history.len()];
        for ((sum, past), weight) in self.sum.iter_mut().zip(past).zip(&self.partitions[partition])
        {
            *sum += past * weight;
        }
    }

    fn turn(&mut self) {
        self.newest = (self.newest + 1) % self.history.len();
        self.output.copy_from_slice(&self.input);
        let spectrum = &mut self.history[self.newest];
        _ = self.forward.process_with_scratch(&mut self.output, spectrum, &mut self.scratch);
        self.accumulate(0, 0);
        _ = self.inverse.process_with_scratch(&mut self.sum, &mut self.output, &mut self.scratch);
        self.sum.fill(Complex32::ZERO);
        self.input.copy_within(self.size.., 0);
        self.filled = 0;
    }
}

/// One channel through a fixed response.
///
/// ```
/// use windharp_core::delay::Convolver;
///
/// let mut response = vec![0.0; 5000];
/// response[4999] = 0.5;
/// let mut output = vec![0.0; 6000];
/// Convolver::new(&response).process(&[1.0; 6000], &mut output);
/// assert!(output[4998].abs() < 1e-5 && (output[4999] - 0.5).abs() < 1e-5);
/// ```
pub struct Convolver {
    head: Vec<f32>,
    /// The last head's length of input, then the one that is filling.
    recent: [f32; 2 * HEAD],
    filled: usize,
    stages: Vec<Stage>,
}

impl Convolver {
    /// A silent convolver.
    pub fn new(response: &[f32]) -> Self {
        let mut planner = RealFftPlanner::new();
        let ends = SIZES[1..].iter().copied().chain([usize::MAX]);
        let parts = SIZES.into_iter().zip(ends).filter(|(size, _)| *size < response.len());
        let stage = |(size, end): (usize, usize)| {
            Stage::new(&response[size..end.min(response.len())], size, &mut planner)
        };
        let head = response[..HEAD.min(response.len())].to_vec();
        Self { head, recent: [0.0; 2 * HEAD], filled: 0, stages: parts.map(stage).collect() }
    }

    /// About how much memory a response of this length takes.
    pub fn bytes(frames: usize) -> usize {
        16 * frames + 64 * frames.min(SIZES[2])
    }

    /// Overwrites `output`, which is as long as `input`.
    #[inline(always)]
    pub fn process(&mut self, mut input: &[f32], mut output: &mut [f32]) {
        while !input.is_empty() {
            let count = input.len().min(HEAD - self.filled);
            let (now, sums);
            (now, input) = input.split_at(count);
            (sums, output) = output.split_at_mut(count);
            let at = HEAD + self.filled;
            self.recent[at..at + count].copy_from_slice(now);
            sums.fill(0.0);
            for (age, weight) in self.head.iter().enumerate() {
                for (sum, sample) in sums.iter_mut().zip(&self.recent[at - age..]) {
                    *sum += weight * sample;
                }
            }
            for stage in &mut self.stages {
                stage.add_to(now, sums);
            }
            self.filled = (self.filled + count) % HEAD;
            if self.filled == 0 {
                self.recent.copy_within(HEAD.., 0);
            }
        }
    }

    /// Falls silent.
    pub fn reset(&mut self) {
        (self.recent, self.filled) = ([0.0; 2 * HEAD], 0);
        for stage in &mut self.stages {
            stage
                .history
                .iter_mut()
                .chain([&mut stage.sum])
                .for_each(|bins| bins.fill(Complex32::ZERO));
            stage.input.fill(0.0);
            stage.output.fill(0.0);
            stage.filled = 0;
        }
    }
}
