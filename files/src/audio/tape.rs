//! Recording to a file that is whole at every moment, so that a crash loses only the last of it.

use crate::{Error, Result};
use hound::{SampleFormat, WavSpec, WavWriter};
use std::fs::File;
use std::io::{BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

/// Short of what a WAV header can count, by more than any one write.
const MOST_FRAMES: u32 = 500_000_000;

/// A stereo WAV file of 32-bit floats, which grows in place.
pub struct Tape {
    path: PathBuf,
    writer: WavWriter<BufWriter<File>>,
}

impl Tape {
    /// Starts `<name> 1.wav` in `folder`, or the first such file that is not there.
    pub fn create(folder: &Path, name: &str, rate_hz: u32) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
        let spec = WavSpec {
            channels: 2,
            sample_rate: rate_hz,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let mut number = 1;
        loop {
            let path = folder.join(format!("{name} {number}.wav"));
            match File::create_new(&path) {
                Ok(file) => {
                    let writer = WavWriter::new(BufWriter::new(file), spec);
                    return Ok(Self {
                        writer: writer.map_err(|error| failure(error, &path))?,
                        path,
                    });
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                Err(error) => return Err(Error::from(error).in_file(&path)),
            }
        }
    }

    /// Appends frames, and brings the header up to date.
    pub fn write(&mut self, frames: impl Iterator<Item = [f32; 2]>) -> Result<()> {
        let written = frames.flatten().try_for_each(|sample| self.writer.write_sample(sample));
        written.and_then(|()| self.writer.flush()).map_err(|error| failure(error, &self.path))
    }

    /// Where it lies.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The frames so far.
    pub fn frames(&self) -> u32 {
        self.writer.duration()
    }

    /// Whether a recording has to go on in another file.
    pub fn is_full(&self) -> bool {
        self.frames() >= MOST_FRAMES
    }
}

fn failure(error: hound::Error, path: &Path) -> Error {
    Error::new(error.to_string()).in_file(path)
}

#[test]
fn a_tape_that_is_never_closed_holds_all_that_was_written_and_replaces_no_file() {
    let folder = tempfile::tempdir().unwrap();
    for (number, sample) in [(1, 0.25), (2, -3.0)] {
        let mut tape = Tape::create(folder.path(), "Take", 44_100).unwrap();
        (0..3).for_each(|_| tape.write(std::iter::repeat_n([sample, 0.5], 7)).unwrap());
        std::mem::forget(tape);
        let mut reader =
            super::Reader::open(&folder.path().join(format!("Take {number}.wav"))).unwrap();
        assert_eq!(reader.read_all(100).unwrap(), [sample, 0.5].repeat(21));
    }
}
