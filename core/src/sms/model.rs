//! A sound as frames of partials and noise, laid out for playing from any position.

use super::bands::{BANDS, CENTRES_HZ, Curve, Noise, Place, blend};
use super::block::{Block, LANES, NO_TRACK};
use super::envelope::{self, EnvelopeFitter};
use super::peak_envelope::PeakFitter;
use super::track::keep_strongest;
use super::{Point, Refusal, Track, Transient, melody, sustain, transient};
use crate::units::note_to_hz;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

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
/// Loudness is that of the loudest stretch of about this length.
const LOUDNESS_S: f32 = 0.05;

/// No real sound comes near this frequency, amplitude or power.
const LARGEST_VALUE: f32 = 1e6;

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
    blocks: Vec<Block>,
    /// Where each frame's blocks begin, and where the last end.
    starts: Vec<usize>,
    envelopes: Vec<Curve>,
    has_peak_envelope: bool,
    /// The share of the whole sound's power that lies in each band, as partials and as noise.
    balance: [Curve; 2],
    track_count: usize,
    loudest_partial: f32,
    loudness: f32,
    /// A pitch for each frame, unless none has one, and the middle of them.
    melody_hz: Vec<f32>,
    middle_hz: f32,
    transients: Vec<Transient>,
    /// The ends of two loops, in samples.
    stated_loop: Option<[u32; 2]>,
    found_loop: [u32; 2],
}

/// The most partials that each of so many frames may have.
pub(super) fn most_partials(frames: usize) -> usize {
    (MOST_POINTS / frames.max(1) / LANES * LANES).min(MOST_PARTIALS)
}

impl Model {
    /// Builds a model. Where too many tracks overlap, the weakest are left out.
    pub fn new(about: About, frames: Vec<Frame>, mut tracks: Vec<Track>) -> Result<Self, Refusal> {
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
        let mut model = Self {
            about,
            times,
            blocks: Vec::new(),
            starts: Vec::new(),
            envelopes: Vec::new(),
            has_peak_envelope: false,
            balance: [[0.0; BANDS]; 2],
            track_count: tracks.len(),
            loudest_partial: tracks
                .iter()
                .flat_map(|track| &track.points)
                .map(Point::power)
                .fold(0.0, f32::max)
                .sqrt(),
            loudness: 0.0,
            melody_hz: Vec::new(),
            middle_hz: about.root_hz,
            transients: Vec::new(),
            stated_loop: None,
            found_loop: [0, about.length],
            frames,
        };
        model.lay_out(tracks);
        model.measure_spectra();
        Ok(model)
    }

    /// The same model with another root.
    pub fn with_root(mut self, root_hz: f32) -> Result<Self, Refusal> {
        self.about.root_hz = root_hz;
        check(&self.about, &self.frames, &[]).map(|()| self)
    }

    /// The same model with the waveforms of its attacks, in order of time.
    pub fn with_transients(self, transients: Vec<Transient>) -> Result<Self, Refusal> {
        let [most, longest] = Transient::limits(self.about);
        let is_sound = |transient: &Transient| {
            let channels = &transient.channels;
            transient.at < self.about.length
                && channels.len() == 1 + usize::from(self.about.stereo)
                && channels[0].len().max(transient.lead as usize) <= longest
                && channels.iter().all(|samples| samples.len() == channels[0].len())
                && channels.iter().flatten().all(|sample| sample.abs() < LARGEST_VALUE)
        };
        let sound = transients.len() <= most
            && transients.is_sorted_by(|a, b| a.at < b.at)
            && transients.iter().all(is_sound);
        if sound { Ok(Self { transients, ..self }) } else { Err(Refusal::Damaged) }
    }

    /// The same model with the loop that its recording states, in samples, if that lies within it.
    pub fn with_loop(self, [start, end]: [u32; 2]) -> Self {
        let end = end.min(self.about.length);
        Self { stated_loop: (start < end).then_some([start, end]), ..self }
    }

    /// The same model with the envelope of version 1, which rides on each frame's own peaks.
    pub fn with_peak_envelope(self) -> Self {
        let mut fitter = PeakFitter::default();
        let envelopes = self.fit_envelopes(|index, frame| fitter.fit(frame, self.blocks(index)));
        Self { envelopes, has_peak_envelope: true, ..self }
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
        let ends = self.stated_loop.unwrap_or(self.found_loop);
        ends.map(|at| (at as f32 / self.about.length as f32).min(1.0))
    }

    /// The RMS level of its loudest twentieth of a second. It is above zero.
    pub fn loudness(&self) -> f32 {
        self.loudness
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
        self.loudest_partial
    }

    /// Every track, in order of birth.
    pub fn tracks(&self) -> impl Iterator<Item = Track> {
        (0..self.frames.len()).flat_map(move |first_frame| {
            let born = move |&slot: &usize| {
                let track = self.track_in(first_frame, slot);
                track != NO_TRACK
                    && (first_frame == 0 || self.track_in(first_frame - 1, slot) != track)
            };
            (0..self.blocks(first_frame).len() * LANES).filter(born).map(move |slot| {
                let track = self.track_in(first_frame, slot);
                let frames = (first_frame..self.frames.len())
                    .take_while(|&frame| self.track_in(frame, slot) == track);
                Track { first_frame, points: frames.map(|frame| self.point(frame, slot)).collect() }
            })
        })
    }

    /// Each partial of a frame, with its track's number.
    pub fn points(&self, frame: usize) -> impl Iterator<Item = (u32, Point)> {
        (0..self.blocks(frame).len() * LANES).filter_map(move |slot| {
            let track = self.track_in(frame, slot);
            (track != NO_TRACK).then(|| (track as u32, self.point(frame, slot)))
        })
    }

    /// Each partial that runs from a frame to the next: its track's number, and both points.
    pub fn steps(&self, frame: usize) -> impl Iterator<Item = (u32, [Point; 2])> {
        let next = (frame + 1).min(self.frames.len() - 1);
        (0..self.blocks(frame).len() * LANES).filter_map(move |slot| {
            let track = self.track_in(frame, slot);
            (track != NO_TRACK && track == self.track_in(next, slot))
                .then(|| (track as u32, [self.point(frame, slot), self.point(next, slot)]))
        })
    }

    /// The spectral envelope: the level in decibels that a partial at `hz` would have.
    pub fn envelope_db(&self, time_s: f64, hz: f32) -> f32 {
        Place::of(hz).on(&self.envelope(self.locate(time_s)))
    }

    pub(super) fn locate(&self, time_s: f64) -> Between {
        let frame = self.frame_at(time_s);
        let (from_s, to_s) = (self.time_s(frame), self.time_s(frame + 1));
        let share = ((time_s - from_s) / (to_s - from_s)).clamp(0.0, 1.0) as f32;
        Between { frame, share, gap_s: (to_s - from_s) as f32 }
    }

    #[inline]
    pub(super) fn blocks(&self, frame: usize) -> &[Block] {
        &self.blocks[self.starts[frame]..self.starts[frame + 1]]
    }

    #[inline(always)]
    pub(super) fn envelope(&self, at: Between) -> Curve {
        blend(&self.envelopes[at.frame], &self.envelopes[at.frame + 1], at.share)
    }

    /// The pitch, or 0 unless both frames have one.
    pub(super) fn fundamental_hz(&self, at: Between) -> f32 {
        let [from, to] = [at.frame, at.frame + 1].map(|frame| self.frames[frame].fundamental_hz);
        if from.min(to) > 0.0 { from + (to - from) * at.share } else { 0.0 }
    }

    /// The pitch, carried across whatever has none, unless the whole sound has none.
    pub(super) fn melody_hz(&self, at: Between) -> Option<f32> {
        let pair = self.melody_hz.get(at.frame..at.frame + 2)?;
        Some(pair[0] + (pair[1] - pair[0]) * at.share)
    }

    /// The distance between the partials that the envelope speaks of.
    pub(super) fn spacing_hz(&self, at: Between) -> f32 {
        envelope::spacing_hz(self.melody_hz(at))
    }

    /// The pitch that a flattened melody has: a root, in the octave of the melody.
    pub(super) fn flat_hz(&self, root_hz: f32) -> f32 {
        root_hz * (self.middle_hz / root_hz).log2().round().exp2()
    }

    /// The mean frequency of the whole sound's power. It is above zero.
    pub(super) fn centroid_hz(&self) -> f32 {
        self.balance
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
        &self.balance
    }

    fn track_in(&self, frame: usize, slot: usize) -> f32 {
        self.blocks(frame).get(slot / LANES).map_or(NO_TRACK, |block| block.track.0[slot % LANES])
    }

    fn point(&self, frame: usize, slot: usize) -> Point {
        let (block, lane) = (&self.blocks(frame)[slot / LANES], slot % LANES);
        Point {
            hz: block.hz.0[lane],
            level: block.level.each_ref().map(|level| level.0[lane]),
            phase: block.phase.each_ref().map(|phase| phase.0[lane]),
        }
    }

    /// Gives each track the lowest lane that is free for its whole life.
    fn lay_out(&mut self, tracks: Vec<Track>) {
        let mut free: BinaryHeap<_> = (0..MOST_PARTIALS).map(Reverse).collect();
        let mut taken = BinaryHeap::new();
        let (mut widths, mut slots) = (vec![0; self.frames.len()], Vec::new());
        for track in &tracks {
            while let Some(&Reverse((end, slot))) = taken.peek()
                && end <= track.first_frame
            {
                taken.pop();
                free.push(Reverse(slot));
            }
            let Reverse(slot) = free.pop().expect("the overlap of tracks has been limited");
            taken.push(Reverse((track.frames().end, slot)));
            widths[track.frames()]
                .iter_mut()
                .for_each(|width| *width = (slot / LANES + 1).max(*width));
            slots.push(slot);
        }
        self.starts.push(0);
        for width in widths {
            self.starts.push(self.starts[self.starts.len() - 1] + width);
        }
        self.blocks = vec![Block::SILENT; self.starts[self.frames.len()]];
        for (track, &slot) in tracks.iter().zip(&slots) {
            for (frame, point) in track.frames().zip(&track.points) {
                let (block, lane) =
                    (&mut self.blocks[self.starts[frame] + slot / LANES], slot % LANES);
                block.hz.0[lane] = point.hz;
                for channel in 0..2 {
                    block.level[channel].0[lane] = point.level[channel];
                    block.phase[channel].0[lane] = point.phase[channel];
                }
            }
        }
        for (index, (track, slot)) in tracks.into_iter().zip(slots).enumerate() {
            let number = 2 * index + self.rank(&track) % 2;
            for frame in track.frames() {
                self.blocks[self.starts[frame] + slot / LANES].track.0[slot % LANES] =
                    number as f32;
            }
        }
    }

    /// A track's harmonic number where it is loudest, or else its place from the bottom there.
    fn rank(&self, track: &Track) -> usize {
        let points = track.frames().zip(&track.points);
        let Some((frame, point)) = points.max_by(|a, b| a.1.power().total_cmp(&b.1.power())) else {
            return 0;
        };
        match self.frames[frame].fundamental_hz {
            0.0 => {
                let all_hz = self.blocks(frame).iter().flat_map(|block| block.hz.0);
                all_hz.filter(|&hz| hz > 0.0 && hz <= point.hz).count()
            }
            fundamental_hz => (point.hz / fundamental_hz).round() as usize,
        }
    }

    fn measure_spectra(&mut self) {
        let count = self.frames.len();
        let times_s: Vec<f32> = (0..count).map(|frame| self.time_s(frame) as f32).collect();
        let powers = self.measure_levels(&times_s);
        self.melody_hz = melody::unbroken(&self.frames, &times_s);
        self.middle_hz = melody::middle_hz(&self.melody_hz, &powers).unwrap_or(self.middle_hz);

        let mut fitter = EnvelopeFitter::default();
        let envelopes = self.fit_envelopes(|index, frame| {
            fitter.fit(frame, self.blocks(index), self.melody_hz.get(index).copied())
        });
        let ends = sustain::find(&times_s, &powers, &envelopes, &self.melody_hz);
        self.found_loop = ends.map(|frame| self.times[frame]);
        let wandering = melody::wandering(&self.melody_hz, &times_s, envelope::REACH_S[1]);
        self.envelopes = envelope::steadied(&envelopes, &times_s, &wandering);
    }

    fn fit_envelopes(&self, mut fit: impl FnMut(usize, &Frame) -> Option<Curve>) -> Vec<Curve> {
        let mut envelopes = Vec::with_capacity(self.frames.len());
        for (index, frame) in self.frames.iter().enumerate() {
            // Silence borrows its neighbour's envelope, so that a hybrid keeps a colour through it.
            if let Some(envelope) = fit(index, frame).or(envelopes.last().copied()) {
                envelopes.resize(index + 1, envelope);
            }
        }
        envelopes.resize(self.frames.len(), [0.0; BANDS]);
        envelopes
    }

    /// Measures the whole sound's balance and loudness, and returns each frame's mean square.
    fn measure_levels(&mut self, times_s: &[f32]) -> Vec<f32> {
        let (mut bands, mut loudest_noise) = ([[0.0_f64; BANDS]; 2], 0.0_f32);
        let (mut powers, mut smoothed, mut loudest) = (Vec::new(), 0.0, 1e-14_f32);
        for (index, frame) in self.frames.iter().enumerate() {
            let own = envelope::band_powers(frame, self.blocks(index));
            for (sum, &power) in bands.as_flattened_mut().iter_mut().zip(own.as_flattened()) {
                *sum += f64::from(power);
            }
            loudest_noise = own[1].into_iter().fold(loudest_noise, f32::max);
            let gap_s = times_s[index] - times_s[index.saturating_sub(1)];
            powers.push(own.as_flattened().iter().sum::<f32>());
            smoothed += (powers[index] - smoothed) * gap_s / (gap_s + LOUDNESS_S);
            loudest = loudest.max(smoothed);
        }
        self.loudness = loudest.sqrt();
        self.loudest_partial = self.loudest_partial.max((2.0 * loudest_noise).sqrt());
        let total = bands.as_flattened().iter().sum::<f64>().max(f64::MIN_POSITIVE);
        self.balance = bands.map(|powers| powers.map(|power| (power / total) as f32));
        powers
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

fn check(about: &About, frames: &[Frame], tracks: &[Track]) -> Result<(), Refusal> {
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
