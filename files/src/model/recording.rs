//! A recording, read into the one or two channels that the analysis takes.

use super::{Excerpt, Loaded};
use crate::audio::{Marks, Reader};
use crate::{Error, Result, refuse};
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
    excerpt: &Excerpt,
    options: &Options,
    mut report: impl FnMut(f32) -> bool,
) -> Result<Loaded> {
    let path = &excerpt.path;
    let (mut sound, mut warnings) = read(excerpt, |share| report(READING * share))?;
    let (rates_hz, mut dropped) = ([sound.source_rate_hz, sound.rate_hz], 0);
    if let Use::Note { longest_s } = purpose {
        dropped = sound.trim_start() as u64;
        if let Some(longest_s) = longest_s.filter(|&longest_s| cut_short(&mut sound, longest_s)) {
            warnings.push(Error::new(format!("kept its first {longest_s} s")).in_file(path));
        }
    }
    let mut model = analyze(sound, options, |share| report(READING + (1.0 - READING) * share))?;
    let marks = Marks::read(path);
    if let Some(ends) = excerpt.sustain(marks.sustain) {
        let skipped = resampled(excerpt.first, rates_hz) + dropped;
        let at = |frame| resampled(frame, rates_hz).saturating_sub(skipped);
        model = model.with_loop(ends.map(|frame| at(frame).try_into().unwrap_or(u32::MAX)));
    }
    if let Some(note) = marks.root.filter(|_| options.root_hz.is_none()) {
        let root_hz = reconciled_hz(note, &model);
        model = model.with_root(root_hz)?;
    }
    Ok(Loaded { model, analysed: true, warnings })
}

/// The samples of an excerpt, and what was forgiven.
fn read(excerpt: &Excerpt, mut report: impl FnMut(f32) -> bool) -> Result<(Sound, Vec<Error>)> {
    let reader = Reader::open(&excerpt.path)?;
    let (source_rate_hz, width) = (reader.format().rate_hz, reader.format().channels);
    let rate_hz = source_rate_hz.min(HIGHEST_RATE_HZ);
    let mut reader = reader.at_rate(rate_hz)?;
    let first = resampled(excerpt.first, [source_rate_hz, rate_hz]);
    let end = excerpt.end.map_or(u64::MAX, |end| resampled(end, [source_rate_hz, rate_hz]));
    let (stated, furthest) =
        (reader.frames().unwrap_or(0).min(end), first + u64::from(LONGEST_S * rate_hz));
    if stated > furthest {
        return Err(Refusal::TooLong.into());
    }
    let room = stated.saturating_sub(first) as usize + 64;
    let mut channels: Vec<Vec<f32>> = (0..width.min(2)).map(|_| Vec::with_capacity(room)).collect();
    let mut passed = 0;
    while passed < end {
        let samples = reader.read(CHUNK_SAMPLES / width)?;
        if samples.is_empty() {
            break;
        }
        let count = (samples.len() / width) as u64;
        let [from, to] = [first, end].map(|at| at.saturating_sub(passed).min(count) as usize);
        for (side, channel) in channels.iter_mut().enumerate() {
            let frames = samples.chunks_exact(width).take(to).skip(from);
            channel.extend(frames.map(|frame| fold(frame, side)));
        }
        passed = end.min(passed + count);
        if passed > furthest {
            return Err(Refusal::TooLong.into());
        }
        if !report(passed as f32 / stated.max(passed) as f32) {
            return Err(Refusal::Cancelled.into());
        }
    }
    if first > 0 && first >= passed {
        refuse!("it ends before its offset of {} frames", excerpt.first);
    }
    let mut warnings: Vec<Error> = reader.warnings().collect();
    if width > 2 {
        let mixed = Error::new(format!("its {width} channels were mixed to two"));
        warnings.push(mixed.in_file(&excerpt.path));
    }
    Ok((Sound { channels, rate_hz, source_rate_hz }, warnings))
}

/// A frame at the first rate as one at the second, which is no higher.
fn resampled(frame: u64, [from_hz, to_hz]: [u32; 2]) -> u64 {
    frame.saturating_mul(to_hz.into()) / u64::from(from_hz)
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
///
/// Unlike [`crate::audio::Downmix`], it keeps the level of the first two, since a model cannot clip.
fn fold(frame: &[f32], side: usize) -> f32 {
    frame[side] + std::f32::consts::FRAC_1_SQRT_2 * frame.iter().skip(2).sum::<f32>()
}
