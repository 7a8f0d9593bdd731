//! What a model must satisfy, so that playing it can never fail.

use super::super::{Point, Refusal, Track, Transient};
use super::{About, Frame, LONGEST_S, MOST_FRAMES};

/// No real sound comes near this frequency, amplitude or power.
const LARGEST_VALUE: f32 = 1e6;

pub(super) fn check(about: &About, frames: &[Frame], tracks: &[Track]) -> Result<(), Refusal> {
    if frames.len() < 2 || about.length == 0 {
        return Err(Refusal::Empty);
    }
    if u64::from(about.length) > u64::from(LONGEST_S) * u64::from(about.rate_hz)
        || frames.len() > MOST_FRAMES
    {
        return Err(Refusal::TooLong);
    }
    let positive = |value: &f32| (0.0..LARGEST_VALUE).contains(value);
    let signed = |value: &f32| value.abs() < LARGEST_VALUE;
    let sound_frame = |frame: &Frame| {
        (frame.fundamental_hz == 0.0 || (1.0..LARGEST_VALUE).contains(&frame.fundamental_hz))
            && frame.noise.power.as_flattened().iter().all(positive)
            && frame.noise.shared.iter().all(signed)
    };
    let sound_point = |point: &Point| {
        positive(&point.hz) && point.level.iter().all(positive) && point.phase.iter().all(signed)
    };
    let sound = (1.0..LARGEST_VALUE).contains(&about.root_hz)
        && about.source_rate_hz > 0
        && frames[0].at == 0
        && frames.is_sorted_by(|a, b| a.at < b.at)
        && frames.iter().all(sound_frame)
        && tracks.iter().all(|track| {
            track.frames().end <= frames.len() && track.points.iter().all(sound_point)
        });
    if sound { Ok(()) } else { Err(Refusal::Damaged) }
}

pub(super) fn check_transients(about: About, transients: &[Transient]) -> Result<(), Refusal> {
    let [most, longest] = Transient::limits(about);
    let is_sound = |transient: &Transient| {
        let channels = &transient.channels;
        transient.at < about.length
            && channels.len() == 1 + usize::from(about.stereo)
            && channels[0].len().max(transient.lead as usize) <= longest
            && channels.iter().all(|samples| samples.len() == channels[0].len())
            && channels.iter().flatten().all(|sample| sample.abs() < LARGEST_VALUE)
    };
    let sound = transients.len() <= most
        && transients.is_sorted_by(|a, b| a.at < b.at)
        && transients.iter().all(is_sound);
    if sound { Ok(()) } else { Err(Refusal::Damaged) }
}
