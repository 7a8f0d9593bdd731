//! `windharp convert`.

use crate::input::InputOptions;
use crate::output::{Bits, Output};
use anyhow::Result;
use std::path::PathBuf;

const BATCH_SAMPLES: usize = 65_536;

/// Convert an audio file to another format, depth or rate
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  windharp convert take.flac take.wav --bits 16 --rate 44100")]
pub(crate) struct Arguments {
    /// WAV, AIFF, FLAC, Ogg Vorbis, MP3, 8SVX or SLab, known by its content
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Its ending picks the format: .wav, .aiff, .8svx, .slab or .raw
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The depth [default: the input's]
    #[arg(long)]
    bits: Option<Bits>,
    /// The sample rate [default: the input's]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,
    #[command(flatten)]
    reading: InputOptions,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let reader = self.reading.open(&self.input)?;
        let stored = reader.format();
        let mut reader = reader.at_rate(self.rate.unwrap_or(stored.rate_hz))?;
        let format = windharp_files::audio::Format { encoding: stored.encoding, ..reader.format() };
        let exact = format.rate_hz == stored.rate_hz;
        let mut output = Output::create(&self.output, format, self.bits, exact, reader.frames())?;
        loop {
            let samples = reader.read(BATCH_SAMPLES / format.channels)?;
            if samples.is_empty() {
                break;
            }
            output.write(&samples)?;
        }
        output.finish()?;
        reader.warnings().for_each(crate::warn);
        Ok(())
    }
}
