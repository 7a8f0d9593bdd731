//! Joins peaks into tracks, and keeps the tracks that are more than chance.
//!
//! Partial tracking, after McAulay and Quatieri (1986).

use super::super::numeric::rough_log2;
use super::super::{Point, Track};
use super::peaks::Peak;
use super::pitch::WIDEST_GLIDE;
use super::plan::Step;

/// A track may move this many bins in a frame, and this share of its frequency besides.
const REACH_BINS: f32 = 1.1;
const REACH_SHARE: f32 = 0.008;
/// A track waits so many frames for a peak.
const PATIENCE: usize = 2;
/// The peaks of plain noise stand about this far above their surroundings.
const CHANCE_DB: f32 = 7.0;
/// Less is asked in speech, whose harmonics are brief and barely parted.
const RESTLESS_CHANCE_DB: f32 = 4.0;
/// A track is kept if its prominence beyond chance, times its length in windows, comes to this.
const PROOF: f32 = 1.0;
/// Noise gives many such tracks, but hardly any with this much. So a track is also dropped unless
/// one of these runs in its half octave or the next.
const CERTAINTY: f32 = 6.5;

struct Growing {
    track: Track,
    /// Where its next peak should be.
    expected_hz: f32,
    evidence: f32,
    /// The most evidence that it has had.
    best: f32,
}

pub(super) struct Tracker {
    rate_hz: f32,
    /// In order of frequency.
    growing: Vec<Growing>,
    spare: Vec<Growing>,
    /// For each growing track, the nearest peak that is nearest to it, and their distance.
    offers: Vec<Option<(usize, f32)>>,
    taken: Vec<bool>,
    /// Each with its evidence.
    kept: Vec<(Track, f32)>,
}

impl Tracker {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            rate_hz,
            growing: Vec::new(),
            spare: Vec::new(),
            offers: Vec::new(),
            taken: Vec::new(),
            kept: Vec::new(),
        }
    }

    /// Continues, ends and starts tracks with the peaks of the next frame.
    pub fn extend(&mut self, peaks: &[Peak], steps: &[Step], frame: usize) {
        let (last, step) = (&steps[frame.saturating_sub(1)], &steps[frame]);
        let glide = step.fundamental_hz / last.fundamental_hz;
        if (glide - 1.0).abs() < WIDEST_GLIDE {
            self.growing.iter_mut().for_each(|growing| growing.expected_hz *= glide);
        }
        self.make_offers(peaks);
        let hop_s =
            (steps[(frame + 1).min(steps.len() - 1)].at - last.at) as f32 / (2.0 * self.rate_hz);
        let chance_db = if step.restless { RESTLESS_CHANCE_DB } else { CHANCE_DB };
        let add = |growing: &mut Growing, peak: &Peak| {
            growing.track.points.push(peak.point);
            growing.expected_hz = peak.point.hz;
            // Evidence never falls below zero, so that a weak start does not doom a track.
            growing.evidence = (growing.evidence
                + (peak.prominence_db - chance_db) * hop_s / peak.window_s)
                .max(0.0);
            growing.best = growing.best.max(growing.evidence);
        };
        self.taken.clear();
        self.taken.resize(peaks.len(), false);
        let mut waiting = std::mem::replace(&mut self.growing, std::mem::take(&mut self.spare));
        for (index, mut growing) in waiting.drain(..).enumerate() {
            let missed = frame - growing.track.frames().end;
            if let Some((peak, _)) = self.offers[index] {
                self.taken[peak] = true;
                bridge(&mut growing.track, &peaks[peak].point, steps, frame, self.rate_hz);
                add(&mut growing, &peaks[peak]);
            } else if missed >= PATIENCE || step.piece != last.piece {
                self.close(growing, steps);
                continue;
            }
            self.growing.push(growing);
        }
        self.spare = waiting;
        for (peak, _) in peaks.iter().zip(&self.taken).filter(|(_, taken)| !**taken) {
            let track = Track { first_frame: frame, points: Vec::with_capacity(8) };
            let mut growing = Growing { track, expected_hz: 0.0, evidence: 0.0, best: 0.0 };
            add(&mut growing, peak);
            self.growing.push(growing);
        }
        self.growing.sort_by(|a, b| a.expected_hz.total_cmp(&b.expected_hz));
    }

    /// The tracks that were kept, each with its fades.
    pub fn finish(mut self, steps: &[Step]) -> Vec<Track> {
        for growing in std::mem::take(&mut self.growing) {
            self.close(growing, steps);
        }
        let mut tonal = vec![0; steps.len()];
        for (track, _) in self.kept.iter().filter(|kept| kept.1 > CERTAINTY) {
            bands(track).for_each(|(frame, band)| tonal[frame] |= band >> 1 | band | band << 1);
        }
        let has_company = |track: &Track| {
            2 * bands(track).filter(|&(frame, band)| tonal[frame] & band != 0).count()
                > track.points.len()
        };
        self.kept.into_iter().map(|kept| kept.0).filter(has_company).collect()
    }

    fn make_offers(&mut self, peaks: &[Peak]) {
        self.offers.clear();
        self.offers.resize(self.growing.len(), None);
        let mut above = 0;
        for (index, peak) in peaks.iter().enumerate() {
            let hz = peak.point.hz;
            above +=
                self.growing[above..].iter().take_while(|growing| growing.expected_hz < hz).count();
            let distance = |track: usize| (track, (self.growing[track].expected_hz - hz).abs());
            let near = (above.saturating_sub(1)..(above + 1).min(self.growing.len())).map(distance);
            if let Some((track, distance_hz)) = near.min_by(|a, b| a.1.total_cmp(&b.1))
                && distance_hz < REACH_BINS / peak.window_s + REACH_SHARE * hz
                && self.offers[track].is_none_or(|offer| distance_hz < offer.1)
            {
                self.offers[track] = Some((index, distance_hz));
            }
        }
    }

    fn close(&mut self, growing: Growing, steps: &[Step]) {
        let Growing { mut track, best, .. } = growing;
        if best > PROOF {
            track.add_fades(steps.len(), |frame| steps[frame].at as f64 / f64::from(self.rate_hz));
            track.points.shrink_to_fit();
            self.kept.push((track, best));
        }
    }
}

/// Each of a track's frames, with one bit for the half octave that it is in there.
fn bands(track: &Track) -> impl Iterator<Item = (usize, u32)> {
    let band = |point: &Point| 1 << (2.0 * rough_log2(point.hz).clamp(4.0, 15.0)) as u32;
    track.frames().zip(track.points.iter().map(band))
}

/// Fills the frames that a track has missed before `next`, which is its point at `frame`.
fn bridge(track: &mut Track, next: &Point, steps: &[Step], frame: usize, rate_hz: f32) {
    for missed in track.frames().end..frame {
        let last = track.points[track.points.len() - 1];
        let [gone, whole] =
            [missed, frame].map(|frame| (steps[frame].at - steps[missed - 1].at) as f32);
        let between = |from: f32, to: f32| from + (to - from) * gone / whole;
        let hz = between(last.hz, next.hz);
        let level = [0, 1].map(|channel| between(last.level[channel], next.level[channel]));
        let phase = Point { hz: 0.5 * (last.hz + hz), ..last }.after(gone / rate_hz).phase;
        track.points.push(Point { hz, level, phase });
    }
}
