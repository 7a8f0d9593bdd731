//! A recording, read into the one or two channels that the analysis takes.

use super::Loaded;
use crate::audio::Reader;
use crate::{Error, Result};
use std::path::Path;
use windharp_core::sms::{LONGEST_S, Options, Refusal, Sound, analyze};

/// Faster recordings are resampled to this, since a model ends at 24 kHz.
const HIGHEST_RATE_HZ: u32 = 48_000;
const CHUNK_SAMPLES: usize = 1 << 16;
/// The share of the progress that reading stands for.
const READING: f32 = 0.05;

pub(super) fn analyse(
    path: &Path,
    options: &Options,
    mut report: impl FnMut(f32) -> bool,
) -> Result<Loaded> {
    let reader = Reader::open(path)?;
    let (source_rate_hz, width) = (reader.format().rate_hz, reader.format().channels);
    let rate_hz = source_rate_hz.min(HIGHEST_RATE_HZ);
    let mut reader = reader.at_rate(rate_hz)?;
    let most_frames = u64::from(LONGEST_S * rate_hz);
    let stated = reader.frames().unwrap_or(0);
    if stated > most_frames {
        return Err(Refusal::TooLong.into());
    }
    let mut channels: Vec<Vec<f32>> =
        (0..width.min(2)).map(|_| Vec::with_capacity(stated as usize + 64)).collect();
    loop {
        let samples = reader.read(CHUNK_SAMPLES / width)?;
        if samples.is_empty() {
            break;
        }
        for (side, channel) in channels.iter_mut().enumerate() {
            channel.extend(samples.chunks_exact(width).map(|frame| fold(frame, side)));
        }
        let frames = channels[0].len() as u64;
        if frames > most_frames {
            return Err(Refusal::TooLong.into());
        }
        if !report(READING * frames as f32 / stated.max(frames) as f32) {
            return Err(Refusal::Cancelled.into());
        }
    }
    let mut warnings: Vec<Error> = reader.warnings().collect();
    if width > 2 {
        warnings.push(Error::new(format!("its {width} channels were mixed to two")).in_file(path));
    }
    let sound = Sound { channels, rate_hz, source_rate_hz };
    let model = analyze(sound, options, |share| report(READING + (1.0 - READING) * share))?;
    Ok(Loaded { model, analysed: true, warnings })
}

/// One side of a frame. Channels after the first two go to both sides, at half their power.
fn fold(frame: &[f32], side: usize) -> f32 {
    frame[side] + std::f32::consts::FRAC_1_SQRT_2 * frame.iter().skip(2).sum::<f32>()
}
