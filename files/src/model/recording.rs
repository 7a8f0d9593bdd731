//! A recording, read into the one or two channels that the analysis takes.

use super::Loaded;
use crate::audio::{Marks, Reader};
use crate::{Error, Result};
use std::path::Path;
use windharp_core::sms::{LONGEST_S, Model, Options, Refusal, Sound, analyze};
use windharp_core::units::{hz_to_note, note_to_hz};

/// Faster recordings are resampled to this, since a model ends at 24 kHz.
const HIGHEST_RATE_HZ: u32 = 48_000;
const CHUNK_SAMPLES: usize = 1 << 16;
/// The share of the progress that reading stands for.
const READING: f32 = 0.05;
/// A recording that is cut short fades over this share of what is kept.
const FADE_SHARE: f32 = 0.1;
/// Editors state this root when they know none.
const UNSET_ROOT: f32 = 60.0;

/// What a recording is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// All of it, with its timing.
    Whole,
    /// Playing from keys.
    Note { longest_s: Option<u32> },
}

pub(super) fn analyse(
    purpose: Use,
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
    let (mut sound, mut dropped) = (Sound { channels, rate_hz, source_rate_hz }, 0);
    if let Use::Note { longest_s } = purpose {
        dropped = sound.trim_start() as u64;
        if let Some(longest_s) = longest_s.filter(|&longest_s| cut_short(&mut sound, longest_s)) {
            warnings.push(Error::new(format!("kept its first {longest_s} s")).in_file(path));
        }
    }
    let mut model = analyze(sound, options, |share| report(READING + (1.0 - READING) * share))?;
    let marks = Marks::read(path);
    if let Some(ends) = marks.sustain {
        let resampled = |frame: u64| frame * u64::from(rate_hz) / u64::from(source_rate_hz);
        model = model.with_loop(
            ends.map(|frame| resampled(frame).saturating_sub(dropped).min(most_frames) as u32),
        );
    }
    if let Some(note) = marks.root.filter(|_| options.root_hz.is_none()) {
        let root_hz = reconciled_hz(note, &model);
        model = model.with_root(root_hz)?;
    }
    Ok(Loaded { model, analysed: true, warnings })
}

/// Fades a sound out by `longest_s`, and tells whether it was longer.
fn cut_short(sound: &mut Sound, longest_s: u32) -> bool {
    let length = longest_s as usize * sound.rate_hz as usize;
    let (is_longer, fade) = (sound.channels[0].len() > length, FADE_SHARE * length as f32);
    for channel in sound.channels.iter_mut().filter(|_| is_longer) {
        channel.truncate(length);
        for (left, sample) in channel.iter_mut().rev().take(fade as usize).enumerate() {
            *sample *= left as f32 / fade;
        }
    }
    is_longer
}

/// The stated root, tuned by the sound where that has the same note in any octave.
fn reconciled_hz(stated: f32, model: &Model) -> f32 {
    let found = hz_to_note(model.about().root_hz);
    let nearest = found + 12.0 * ((stated - found) / 12.0).round();
    note_to_hz(match stated {
        _ if !model.has_pitch() => stated,
        UNSET_ROOT => found,
        _ if (nearest - stated).abs() < 0.5 => nearest,
        _ => stated,
    })
}

/// One side of a frame. Channels after the first two go to both sides, at half their power.
fn fold(frame: &[f32], side: usize) -> f32 {
    frame[side] + std::f32::consts::FRAC_1_SQRT_2 * frame.iter().skip(2).sum::<f32>()
}
