//! The partials in a file's frames.

use super::{Breakpoint, Kind, MAGIC, regrid};
use crate::{Error, Result, refuse};
use std::collections::HashMap;
use std::f64::consts::TAU;
use windharp_core::sms::{MOST_POINTS, Model};

/// Some writers give the opening chunk this size, and then the usual two version numbers.
const UNKNOWN_SIZE: usize = u32::MAX as usize;
/// IRCAM's harmonic partials have the columns of plain tracks.
const HARMONICS: [u8; 4] = *b"1HRM";
const HEADER_BYTES: usize = 8;
/// No index, frequency, amplitude, phase or time comes near this.
const LARGEST_VALUE: f64 = 1e9;

/// The model in an SDIF file's bytes. Frames of other types than `1TRC`, `1HRM` and `RBEP` are skipped.
pub fn decode(bytes: &[u8]) -> Result<Model> {
    if !bytes.starts_with(MAGIC) {
        refuse!("it is not an SDIF file");
    }
    let (mut file, mut partials) = (Cursor(bytes), Partials::default());
    let mut harmonics = Partials::default();
    while !file.0.is_empty() {
        let signature = file.array::<4>()?;
        let size = file.count()?;
        match [Kind::Tracks, Kind::BandwidthEnhanced]
            .into_iter()
            .find(|kind| *kind.signature() == signature)
            .or((signature == HARMONICS).then_some(Kind::Tracks))
        {
            // Some writers count the size wrongly, so the matrices decide where a frame ends.
            Some(kind) if signature == HARMONICS => {
                harmonics.read_frame(kind, signature, &mut file)?
            }
            Some(kind) => partials.read_frame(kind, signature, &mut file)?,
            None if signature == *MAGIC && size == UNKNOWN_SIZE => _ = file.take(HEADER_BYTES)?,
            None => _ = file.take(size)?,
        }
    }
    // A file that has both describes one sound twice.
    let partials = if partials.all.is_empty() { harmonics } else { partials };
    if partials.all.is_empty() {
        refuse!(
            "it holds no partials: Windharp reads SDIF frames of the types 1TRC, 1HRM and RBEP"
        );
    }
    regrid::model(partials.all)
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0
            .split_off(..count)
            .ok_or_else(|| Error::new("the SDIF file ends in the middle of a frame"))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.take(N)?.as_chunks().0[0])
    }

    fn count(&mut self) -> Result<usize> {
        Ok(u32::from_be_bytes(self.array()?) as usize)
    }
}

#[derive(Default)]
pub(super) struct Partials {
    pub all: Vec<Vec<Breakpoint>>,
    /// For a stream and an index: the partial, and the stream's frame that last had it.
    open: HashMap<(usize, i64), (usize, usize)>,
    frames_in_stream: HashMap<usize, usize>,
    rows: usize,
}

impl Partials {
    fn read_frame(&mut self, kind: Kind, wanted: [u8; 4], file: &mut Cursor) -> Result<()> {
        let (time_s, stream) = (f64::from_be_bytes(file.array()?), file.count()?);
        let frame =
            *self.frames_in_stream.entry(stream).and_modify(|frames| *frames += 1).or_default();
        for _ in 0..file.count()? {
            let (signature, data_type) = (file.array::<4>()?, file.count()?);
            let (rows, columns, width) = (file.count()?, file.count()?, data_type & 0xFF);
            let size = rows.saturating_mul(columns).saturating_mul(width);
            let data = file.take(size)?;
            let padding = size.next_multiple_of(8) - size;
            file.take(padding.min(file.0.len()))?;
            if signature != wanted || size == 0 {
                continue;
            }
            if !matches!(data_type, 4 | 8) || columns < 3 {
                refuse!(
                    "the frame at {time_s:.3} s is not a table of index, frequency and amplitude"
                );
            }
            for row in data.chunks_exact(columns * width) {
                let mut values = [0.0; 6];
                let used = if kind == Kind::Tracks { 4 } else { values.len() };
                for (value, bytes) in values.iter_mut().zip(row.chunks_exact(width)).take(used) {
                    *value = match bytes.first_chunk() {
                        Some(&double) => f64::from_be_bytes(double),
                        None => f32::from_be_bytes(bytes.as_chunks().0[0]).into(),
                    };
                }
                self.add(kind, (stream, frame), time_s, values)?;
            }
        }
        Ok(())
    }

    /// Takes a row of index, frequency, amplitude, phase, bandwidth and delay.
    pub fn add(
        &mut self,
        kind: Kind,
        (stream, frame): (usize, usize),
        time_s: f64,
        values: [f64; 6],
    ) -> Result<()> {
        self.rows += 1;
        if self.rows > MOST_POINTS {
            refuse!("it has more than the limit of {MOST_POINTS} breakpoints");
        }
        if !(time_s.is_finite() && values.iter().all(|value| value.abs() < LARGEST_VALUE)) {
            refuse!("the frame at {time_s:.3} s holds a value that is not a usable number");
        }
        let [index, hz, level, phase, bandwidth, later_s] = values;
        let (partial, last_frame) =
            self.open.entry((stream, index as i64)).or_insert((self.all.len(), frame));
        // In 1TRC a track ends by being absent, and its index may be used again.
        if kind == Kind::Tracks && frame > *last_frame + 1 {
            *partial = self.all.len();
        }
        *last_frame = frame;
        self.all.resize(self.all.len().max(*partial + 1), Vec::new());
        let point = Breakpoint {
            time_s: time_s + later_s,
            hz: hz.abs() as f32,
            level: level.abs() as f32,
            phase: (phase / TAU + if level < 0.0 { 0.5 } else { 0.0 }).fract() as f32,
            bandwidth: bandwidth.clamp(0.0, 1.0) as f32,
        };
        if self.all[*partial].last().is_none_or(|last| last.time_s < point.time_s) {
            self.all[*partial].push(point);
        }
        Ok(())
    }
}
