//! The pitch that a listener would name.

use super::super::block::wrap;
use super::super::model::UNPITCHED_NOTE;
use super::super::numeric::weighted_median;
use super::super::{BANDS, Frame, Point, Track, band_hz};
use crate::units::note_to_hz;

/// The least share of the energy that must have a pitch, or lie in one ringing partial.
const PITCHED_SHARE: f32 = 0.4;
const RINGING_SHARE: f32 = 0.1;
/// A partial gives a pitch once it has lasted this many periods.
const RINGING_PERIODS: f32 = 30.0;
const LOWEST_HZ: f32 = 16.0;
/// Harmonics lie within this share of the fundamental of their places, and hold this share of
/// all the partials' amplitude.
const HARMONIC_TOLERANCE: f32 = 0.06;
const HARMONIC_SHARE: f32 = 0.85;
/// Partials under this share of the loudest one's amplitude have no say.
const FAINTEST_COUNTED: f32 = 0.05;
/// The loudest partial is at most this harmonic.
const HIGHEST_LOUDEST: usize = 8;
/// Below this frequency, power counts for less and less, as it does to the ear.
const DULL_HZ: f32 = 120.0;
/// A fundamental is only a thump if so many harmonics hold less than this share of what is heard.
const OWN_HARMONICS: f32 = 16.0;
const OWN_SHARE: f32 = 0.08;
/// A partial halfway between low harmonics counts with this share of the power, if it also has so
/// many times what lies beside it. Two of them put the fundamental an octave lower.
const HALFWAY_SHARE: f32 = 1e-3;
const HALFWAY_CONTRAST: f32 = 20.0;

/// How much of the power at a frequency is heard.
fn audibility(hz: f32) -> f32 {
    (hz * hz / (hz * hz + DULL_HZ * DULL_HZ)).powi(2)
}

fn heard(point: &Point) -> f32 {
    0.5 * point.power() * audibility(point.hz)
}

/// Each point of each track, with its frame.
fn points(tracks: &[Track]) -> impl Iterator<Item = (usize, &Point)> {
    tracks.iter().flat_map(|track| track.frames().zip(&track.points))
}

/// Drops the fundamentals that are a thump under a high note, and restores a weak one.
pub(super) fn mend_fundamentals(frames: &mut [Frame], tracks: &[Track]) {
    let mut powers = vec![[0.0; 2]; frames.len()];
    // For each of the lowest gaps between harmonics: the power in its middle, and beside that.
    let (mut gaps, mut total) = ([[0.0; 2]; 4], 0.0);
    for (frame, point) in points(tracks).filter(|&(frame, _)| frames[frame].fundamental_hz > 0.0) {
        let number = point.hz / frames[frame].fundamental_hz;
        powers[frame][usize::from(number > OWN_HARMONICS)] += heard(point);
        total += point.power();
        let off = (number.fract() - 0.5).abs();
        if let Some(gap) = gaps.get_mut(number as usize).filter(|_| off < 0.3) {
            gap[usize::from(off > 0.5 * HARMONIC_TOLERANCE)] += point.power();
        }
    }
    let is_filled =
        |gap: &&[f32; 2]| gap[0] > (HALFWAY_SHARE * total).max(HALFWAY_CONTRAST * gap[1]);
    let scale = if gaps.iter().filter(is_filled).count() >= 2 { 0.5 } else { 1.0 };
    for (frame, [own, above]) in frames.iter_mut().zip(powers) {
        frame.fundamental_hz *= if own < OWN_SHARE * (own + above) { 0.0 } else { scale };
    }
}

/// Gives frames a fundamental from their partials alone, for when there is no recording.
pub fn find_fundamentals(frames: &mut [Frame], tracks: &[Track]) {
    let mut partials = vec![Vec::new(); frames.len()];
    for track in tracks {
        for (partials, point) in partials.iter_mut().skip(track.first_frame).zip(&track.points) {
            partials.push((point.hz, point.power().sqrt()));
        }
    }
    for (frame, mut partials) in frames.iter_mut().zip(partials) {
        let (loudest_hz, loudest) = partials
            .iter()
            .fold((0.0, 0.0), |best, &next| if next.1 > best.1 { next } else { best });
        partials.retain(|partial| partial.1 > FAINTEST_COUNTED * loudest);
        let total: f32 = partials.iter().map(|partial| partial.1).sum();
        let explains = |&fundamental_hz: &f32| {
            let harmonic = |hz: f32| {
                wrap(hz / fundamental_hz).abs() < HARMONIC_TOLERANCE && hz > 0.5 * fundamental_hz
            };
            let explained: f32 = partials
                .iter()
                .filter(|partial| harmonic(partial.0))
                .map(|partial| partial.1)
                .sum();
            fundamental_hz > LOWEST_HZ && explained > HARMONIC_SHARE * total
        };
        let mut candidates = (1..=HIGHEST_LOUDEST).map(|number| loudest_hz / number as f32);
        frame.fundamental_hz = candidates.find(explains).unwrap_or(0.0);
    }
}

/// The middle of the sound's pitches, or else its lowest strong ringing partial, or else middle C.
pub fn find_root_hz(frames: &[Frame], tracks: &[Track], rate_hz: u32) -> f32 {
    let mut partials = vec![0.0; frames.len()];
    for track in tracks {
        for (power, point) in partials.iter_mut().skip(track.first_frame).zip(&track.points) {
            *power += heard(point);
        }
    }
    let weights: [f32; BANDS] = std::array::from_fn(|band| audibility(band_hz(band as f32)));
    let noise = |frame: &Frame| -> f32 {
        weights.iter().enumerate().map(|(band, weight)| weight * frame.noise.power_in(band)).sum()
    };
    let powers = frames
        .iter()
        .zip(&partials)
        .map(|(frame, power)| (frame.fundamental_hz, power + noise(frame)));
    let total: f32 = powers.clone().map(|pair| pair.1).sum();
    let pitched: Vec<(f32, f32)> = powers.filter(|pair| pair.0 > 0.0).collect();
    let root_hz = if pitched.iter().map(|pair| pair.1).sum::<f32>() > PITCHED_SHARE * total {
        // Weighing by amplitude keeps a loud, sharp attack from outvoting the rest of the note.
        weighted_median(pitched.into_iter().map(|(hz, power)| (hz, power.sqrt())).collect())
    } else {
        let strong = tracks
            .iter()
            .filter(|track| track.points.iter().map(heard).sum::<f32>() > RINGING_SHARE * total);
        strong.filter_map(|track| ringing_hz(track, frames, rate_hz)).min_by(f32::total_cmp)
    };
    root_hz.filter(|&hz| hz >= LOWEST_HZ).unwrap_or(note_to_hz(UNPITCHED_NOTE))
}

fn ringing_hz(track: &Track, frames: &[Frame], rate_hz: u32) -> Option<f32> {
    let hz = weighted_median(
        track.points.iter().map(|point| (point.hz, point.power().sqrt())).collect(),
    )?;
    let frames = frames.get(track.frames())?;
    let seconds = frames.last()?.at.saturating_sub(frames.first()?.at) as f32 / rate_hz as f32;
    (hz * seconds > RINGING_PERIODS).then_some(hz)
}
