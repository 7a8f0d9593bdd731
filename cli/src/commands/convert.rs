//! `windharp convert`.

use crate::batch::BatchOptions;
use crate::input::{self, InputOptions};
use crate::output::{Bits, OUT_HELP, Output, Target};
use crate::values;
use anyhow::Result;
use std::path::{Path, PathBuf};

const BATCH_SAMPLES: usize = 65_536;

/// Convert audio files to another format, depth or rate
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  windharp convert take.flac take.wav --bits 16 --rate 44.1k
  windharp convert stems packed --format flac")]
pub(crate) struct Arguments {
    /// WAV, AIFF, CAF, FLAC, M4A, MP3, Ogg Vorbis, 8SVX or SLab, known by its content. - is
    /// standard input. With a folder or several files, OUT is a folder
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    #[arg(value_name = "OUT", help = OUT_HELP)]
    output: PathBuf,
    /// The depth [default: the input's]
    #[arg(long)]
    bits: Option<Bits>,
    /// The sample rate [default: the input's]
    #[arg(long, value_name = "HZ", value_parser = values::rate_hz)]
    rate: Option<u32>,
    #[command(flatten)]
    reading: InputOptions,
    #[command(flatten)]
    batch: BatchOptions,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let convert = |input: &Path, target: Target| self.convert(input, target);
        self.batch.for_each(&self.inputs, &self.output, &self.reading, convert)
    }

    fn convert(&self, input: &Path, target: Target) -> Result<()> {
        let reader = self.reading.open(input)?;
        let target = Target { speakers: reader.speakers(), ..target };
        let stored = reader.format();
        let mut reader = reader.at_rate(self.rate.unwrap_or(stored.rate_hz))?;
        let format = windharp_files::audio::Format { encoding: stored.encoding, ..reader.format() };
        let exact = format.rate_hz == stored.rate_hz;
        let mut output = Output::start(target, format, self.bits, exact, reader.frames())?;
        loop {
            let samples = reader.read(BATCH_SAMPLES / format.channels)?;
            if samples.is_empty() {
                break;
            }
            output.write(&samples)?;
        }
        output.finish()?;
        input::report(&reader);
        Ok(())
    }
}
