//! Changing the rate of a stream, with no delay and no change in duration.

use super::Source;
use crate::{Error, Result, refuse};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

/// The filter's length at the lower of the two rates: enough to stay flat to 20 kHz at 44.1 kHz.
const BLOCK_FRAMES: usize = 2048;
/// Rates with no common factor need blocks of seconds, which many channels make gigabytes.
const MOST_BLOCK_SAMPLES: usize = 1 << 27;

pub(super) struct Resampled {
    source: Box<dyn Source>,
    resampler: Fft<f32>,
    ratio: f64,
    input: Vec<f32>,
    source_ended: bool,
    frames_in: u64,
    frames_out: u64,
    delay_left: usize,
}

fn fault(error: impl std::fmt::Display) -> Error {
    Error::new(format!("the rate could not be changed: {error}"))
}

impl Resampled {
    pub fn new(source: Box<dyn Source>, from_hz: u32, to_hz: u32, channels: usize) -> Result<Self> {
        let (from_hz, to_hz) = (from_hz as usize, to_hz as usize);
        // The delay is half a block, and is a whole number of frames only if both blocks are even.
        let shortest_block = (1..=from_hz).find(|n| (n * to_hz).is_multiple_of(from_hz));
        let filter_frames = BLOCK_FRAMES * from_hz / from_hz.min(to_hz);
        let block = filter_frames.next_multiple_of(2 * shortest_block.unwrap_or(from_hz));
        if block.max(block * to_hz / from_hz) * channels > MOST_BLOCK_SAMPLES {
            refuse!("{channels} channels are too many to change from {from_hz} Hz to {to_hz} Hz");
        }
        let window = WindowFunction::BlackmanHarris2;
        let resampler =
            Fft::new_custom(from_hz, to_hz, block, 1, channels, window, FixedSync::Input)
                .map_err(fault)?;
        Ok(Self {
            source,
            delay_left: resampler.output_delay(),
            resampler,
            ratio: to_hz as f64 / from_hz as f64,
            input: Vec::new(),
            source_ended: false,
            frames_in: 0,
            frames_out: 0,
        })
    }
}

impl Source for Resampled {
    fn pull(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        let (channels, needed) =
            (self.resampler.nbr_channels(), self.resampler.input_frames_next());
        while self.input.len() < needed * channels && !self.source_ended {
            let before = self.input.len();
            self.source_ended = !self.source.pull(&mut self.input, warnings)?;
            self.frames_in += ((self.input.len() - before) / channels) as u64;
        }
        let owed = (self.frames_in as f64 * self.ratio).round() as u64 - self.frames_out;
        if self.source_ended && owed == 0 {
            return Ok(false);
        }
        self.input.resize(self.input.len().max(needed * channels), 0.0);
        let room = self.resampler.output_frames_max();
        let mut output = vec![0.0; room * channels];
        let from = InterleavedSlice::new(&self.input[..], channels, needed).map_err(fault)?;
        let mut to = InterleavedSlice::new_mut(&mut output[..], channels, room).map_err(fault)?;
        let (used, made) =
            self.resampler.process_into_buffer(&from, &mut to, None).map_err(fault)?;
        self.input.drain(..used * channels);

        let skipped = self.delay_left.min(made);
        let kept = (made - skipped).min(owed as usize);
        samples.extend_from_slice(&output[skipped * channels..][..kept * channels]);
        self.delay_left -= skipped;
        self.frames_out += kept as u64;
        Ok(true)
    }
}

impl Source for std::vec::IntoIter<Vec<f32>> {
    fn pull(&mut self, samples: &mut Vec<f32>, _: &mut Vec<String>) -> Result<bool> {
        Ok(self.next().map(|piece| samples.extend(piece)).is_some())
    }
}

/// Interleaved frames at another rate.
pub(crate) fn resample(samples: Vec<f32>, channels: usize, rates_hz: [u32; 2]) -> Result<Vec<f32>> {
    if rates_hz[0] == rates_hz[1] {
        return Ok(samples);
    }
    // Short pieces keep the resampler from moving the whole sound along after every block.
    let pieces: Vec<_> = samples.chunks(BLOCK_FRAMES * channels).map(<[f32]>::to_vec).collect();
    let mut source =
        Resampled::new(Box::new(pieces.into_iter()), rates_hz[0], rates_hz[1], channels)?;
    let mut resampled = Vec::new();
    while source.pull(&mut resampled, &mut Vec::new())? {}
    Ok(resampled)
}
