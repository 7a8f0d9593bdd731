//! A sound as frames of partials and noise, laid out for playing from any position.

mod check;
mod layout;
mod survey;

use super::bands::{CENTRES_HZ, Curve, Noise, Place, blend};
use super::block::{Block, LANES, NO_TRACK};
use super::track::keep_strongest;
use super::{Point, Refusal, Track, Transient, envelope, transient};
use crate::units::note_to_hz;
use check::{check, check_transients};
use layout::Layout;
use survey::Survey;

/// Longer sounds are refused.
pub const LONGEST_S: u32 = 300;
/// The most frames that a model has.
pub const MOST_FRAMES: usize = 120_000;
/// The most partials that one frame has.
pub const MOST_PARTIALS: usize = 512;
/// The most partials that all frames together have. Long models have fewer in each frame.
pub const MOST_POINTS: usize = 6_000_000;

/// A sound with no pitch plays untransposed from middle C.
pub(super) const UNPITCHED_NOTE: f32 = 60.0;

/// What is true of a whole model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct About {
    /// The rate that frames are timed in.
    pub rate_hz: u32,
    /// The rate of the recording, which may have been lowered for the analysis.
    pub source_rate_hz: u32,
    /// The length, in samples at `rate_hz`.
    pub length: u32,
    /// Whether the left and right channels differ.
    pub stereo: bool,
    /// The pitch that plays the model untransposed.
    pub root_hz: f32,
}

/// One instant of a model, apart from its partials.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// Its time in samples. The first is 0, and each is later than the last.
    pub at: u32,
    /// The pitch, or 0 where there is none.
    pub fundamental_hz: f32,
    /// What the partials leave over.
    pub noise: Noise,
}

/// A position between two neighbouring frames.
#[derive(Clone, Copy, Debug)]
pub(super) struct Between {
    pub frame: usize,
    pub share: f32,
    pub gap_s: f32,
}

/// A sound as parameters. It never changes once it is built.
#[derive(Clone)]
pub struct Model {
    about: About,
    frames: Vec<Frame>,
    /// Each frame's time again, close together for searching.
    times: Vec<u32>,
    layout: Layout,
    track_count: usize,
    has_peak_envelope: bool,
    survey: Survey,
    transients: Vec<Transient>,
    /// Its ends, in samples.
    stated_loop: Option<[u32; 2]>,
}

/// The most partials that each of so many frames may have.
pub(super) fn most_partials(frames: usize) -> usize {
    (MOST_POINTS / frames.max(1) / LANES * LANES).min(MOST_PARTIALS)
}

impl Model {
    /// Builds a model. Where too many tracks overlap, the weakest are left out.
    pub fn new(about: About, frames: Vec<Frame>, tracks: Vec<Track>) -> Result<Self, Refusal> {
        Self::build(about, frames, tracks, false)
    }

    /// The same with the envelope of version 1, which rides on each frame's own peaks.
    pub fn with_peak_envelope(
        about: About,
        frames: Vec<Frame>,
        tracks: Vec<Track>,
    ) -> Result<Self, Refusal> {
        Self::build(about, frames, tracks, true)
    }

    fn build(
        about: About,
        frames: Vec<Frame>,
        mut tracks: Vec<Track>,
        has_peak_envelope: bool,
    ) -> Result<Self, Refusal> {
        check(&about, &frames, &tracks)?;
        let times: Vec<u32> = frames.iter().map(|frame| frame.at).collect();
        tracks.retain(|track| track.energy() > 0.0);
        for track in &mut tracks {
            track
                .add_fades(times.len(), |frame| f64::from(times[frame]) / f64::from(about.rate_hz));
        }
        keep_strongest(&mut tracks, frames.len(), most_partials(frames.len()));
        tracks.sort_by(|a, b| {
            a.first_frame.cmp(&b.first_frame).then(a.points[0].hz.total_cmp(&b.points[0].hz))
        });
        let (track_count, layout) = (tracks.len(), Layout::new(&frames, tracks));
        let survey = Survey::of(about, &frames, &layout, has_peak_envelope);
        Ok(Self {
            about,
            frames,
            times,
            layout,
            track_count,
            has_peak_envelope,
            survey,
            transients: Vec::new(),
            stated_loop: None,
        })
    }

    /// The same model with another root.
    pub fn with_root(mut self, root_hz: f32) -> Result<Self, Refusal> {
        self.about.root_hz = root_hz;
        check(&self.about, &self.frames, &[]).map(|()| self)
    }

    /// The same model with the waveforms of its attacks, in order of time.
    pub fn with_transients(self, transients: Vec<Transient>) -> Result<Self, Refusal> {
        check_transients(self.about, &transients).map(|()| Self { transients, ..self })
    }

    /// The same model with the loop that its recording states, in samples, if that lies within it.
    pub fn with_loop(self, [start, end]: [u32; 2]) -> Self {
        let end = end.min(self.about.length);
        Self { stated_loop: (start < end).then_some([start, end]), ..self }
    }

    /// Whether it keeps its formants as version 1 did.
    pub fn has_peak_envelope(&self) -> bool {
        self.has_peak_envelope
    }

    /// Whether its root is a pitch that it has, and not the middle C that noise is given.
    pub fn has_pitch(&self) -> bool {
        self.about.root_hz != note_to_hz(UNPITCHED_NOTE)
    }

    /// The waveforms of its attacks.
    pub fn transients(&self) -> &[Transient] {
        &self.transients
    }

    /// The loop that its recording states, in samples.
    pub fn stated_loop(&self) -> Option<[u32; 2]> {
        self.stated_loop
    }

    /// The ends of the stated loop, or else of the best that was found, as shares of the length.
    pub fn sustain_loop(&self) -> [f32; 2] {
        let ends = self.stated_loop.unwrap_or(self.survey.found_loop);
        ends.map(|at| (at as f32 / self.about.length as f32).min(1.0))
    }

    /// The RMS level of its loudest twentieth of a second. It is above zero.
    pub fn loudness(&self) -> f32 {
        self.survey.loudness
    }

    /// The rate, length and root.
    pub fn about(&self) -> About {
        self.about
    }

    /// The length.
    pub fn duration_s(&self) -> f64 {
        f64::from(self.about.length) / f64::from(self.about.rate_hz)
    }

    /// At least two frames, in order.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// The time of a frame.
    pub fn time_s(&self, frame: usize) -> f64 {
        f64::from(self.times[frame]) / f64::from(self.about.rate_hz)
    }

    /// The last frame that is not after a time, and never the very last.
    pub fn frame_at(&self, time_s: f64) -> usize {
        let at = (time_s * f64::from(self.about.rate_hz)) as u32;
        self.times.partition_point(|&time| time <= at).clamp(1, self.times.len() - 1) - 1
    }

    /// How many tracks there are.
    pub fn track_count(&self) -> usize {
        self.track_count
    }

    /// The amplitude of the strongest partial, or what the strongest band of noise would have as one.
    pub fn loudest_partial(&self) -> f32 {
        self.survey.loudest_partial
    }

    /// Every track, in order of birth.
    pub fn tracks(&self) -> impl Iterator<Item = Track> {
        (0..self.frames.len()).flat_map(move |first_frame| {
            let born = move |&slot: &usize| {
                let track = self.layout.track_in(first_frame, slot);
                track != NO_TRACK
                    && (first_frame == 0 || self.layout.track_in(first_frame - 1, slot) != track)
            };
            (0..self.blocks(first_frame).len() * LANES).filter(born).map(move |slot| {
                let track = self.layout.track_in(first_frame, slot);
                let frames = (first_frame..self.frames.len())
                    .take_while(|&frame| self.layout.track_in(frame, slot) == track);
                Track {
                    first_frame,
                    points: frames.map(|frame| self.layout.point(frame, slot)).collect(),
                }
            })
        })
    }

    /// Each partial of a frame, with its track's number.
    pub fn points(&self, frame: usize) -> impl Iterator<Item = (u32, Point)> {
        (0..self.blocks(frame).len() * LANES).filter_map(move |slot| {
            let track = self.layout.track_in(frame, slot);
            (track != NO_TRACK).then(|| (track as u32, self.layout.point(frame, slot)))
        })
    }

    /// Each partial that runs from a frame to the next: its track's number, and both points.
    pub fn steps(&self, frame: usize) -> impl Iterator<Item = (u32, [Point; 2])> {
        let next = (frame + 1).min(self.frames.len() - 1);
        (0..self.blocks(frame).len() * LANES).filter_map(move |slot| {
            let track = self.layout.track_in(frame, slot);
            (track != NO_TRACK && track == self.layout.track_in(next, slot)).then(|| {
                (track as u32, [self.layout.point(frame, slot), self.layout.point(next, slot)])
            })
        })
    }

    /// The spectral envelope: the level in decibels that a partial at `hz` would have.
    pub fn envelope_db(&self, time_s: f64, hz: f32) -> f32 {
        Place::of(hz).on(&self.envelope(self.locate(time_s)))
    }

    pub(super) fn locate(&self, time_s: f64) -> Between {
        self.locate_from(0, time_s)
    }

    /// The same, but quicker if the time lies in frame `last` or the next.
    #[inline(always)]
    pub(super) fn locate_from(&self, last: usize, time_s: f64) -> Between {
        let rate_hz = f64::from(self.about.rate_hz);
        let at = time_s * rate_hz;
        let frame = match self.times.get(last..last + 3) {
            Some(&[first, next, end]) if (first..end).contains(&(at as u32)) => {
                last + usize::from(at as u32 >= next)
            }
            _ => self.frame_at(time_s),
        };
        let (from, gap) = (self.times[frame], (self.times[frame + 1] - self.times[frame]) as f32);
        let share = ((at - f64::from(from)) as f32 / gap).clamp(0.0, 1.0);
        Between { frame, share, gap_s: gap / rate_hz as f32 }
    }

    #[inline]
    pub(super) fn blocks(&self, frame: usize) -> &[Block] {
        self.layout.blocks(frame)
    }

    #[inline(always)]
    pub(super) fn envelope(&self, at: Between) -> Curve {
        blend(&self.survey.envelopes[at.frame], &self.survey.envelopes[at.frame + 1], at.share)
    }

    /// The pitch, or 0 unless both frames have one.
    #[inline(always)]
    pub(super) fn fundamental_hz(&self, at: Between) -> f32 {
        let [from, to] = [at.frame, at.frame + 1].map(|frame| self.frames[frame].fundamental_hz);
        if from.min(to) > 0.0 { from + (to - from) * at.share } else { 0.0 }
    }

    /// The pitch, carried across whatever has none, unless the whole sound has none.
    pub(super) fn melody_hz(&self, at: Between) -> Option<f32> {
        let pair = self.survey.melody_hz.get(at.frame..at.frame + 2)?;
        Some(pair[0] + (pair[1] - pair[0]) * at.share)
    }

    /// The distance between the partials that the envelope speaks of.
    pub(super) fn spacing_hz(&self, at: Between) -> f32 {
        envelope::spacing_hz(self.melody_hz(at))
    }

    /// The pitch that a flattened melody has: a root, in the octave of the melody.
    pub(super) fn flat_hz(&self, root_hz: f32) -> f32 {
        root_hz * (self.survey.middle_hz / root_hz).log2().round().exp2()
    }

    /// The mean frequency of the whole sound's power. It is above zero.
    pub(super) fn centroid_hz(&self) -> f32 {
        self.survey
            .balance
            .iter()
            .flat_map(|shares| shares.iter().zip(CENTRES_HZ.iter()))
            .map(|(share, hz)| share * hz)
            .sum::<f32>()
            .max(1.0)
    }

    /// The first transient that is not before a time, and its own time.
    pub(super) fn next_onset(&self, time_s: f64) -> Option<(usize, f64)> {
        let at = time_s * f64::from(self.about.rate_hz);
        let index = self.transients.partition_point(|transient| f64::from(transient.at) < at);
        Some((index, self.onset_s(index)?))
    }

    /// Where a note at `speed` reads for `time_s`, so that its attacks stay sharp.
    pub(super) fn paced(&self, time_s: f64, speed: f32) -> f64 {
        let next = self.next_onset(time_s).map_or(self.transients.len(), |onset| onset.0);
        let onsets_s = [next.wrapping_sub(1), next].map(|index| self.onset_s(index));
        transient::paced(time_s, speed.into(), onsets_s, self.duration_s())
    }

    fn onset_s(&self, index: usize) -> Option<f64> {
        Some(f64::from(self.transients.get(index)?.at) / f64::from(self.about.rate_hz))
    }

    pub(super) fn balance(&self) -> &[Curve; 2] {
        &self.survey.balance
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "Model of {} tracks in {} frames, {:?}",
            self.track_count,
            self.frames.len(),
            self.about
        )
    }
}
