//! Phase-true subtraction, and a least-squares correction of each track against what is left.
//!
//! A peak is an average over a window, so it blurs attacks and misjudges glides. With every track
//! taken out, what remains near a track's own path is its error. That is measured in the time
//! domain and added to the track, strongest track first. The model then cancels the recording far
//! better, and the residual holds noise and little else.

use super::super::block::{phasor, wrap};
use super::super::numeric::{solve_tridiagonal, turns_of};
use super::super::synthesis::Segment;
use super::super::{Point, Track};
use super::plan::Step;
use super::{Progress, Refusal, Sound};
use crate::simd::InstructionSet;
use fearless_simd::{dispatch, f32x16, prelude::*};
use realfft::num_complex::Complex32;
use std::f32::consts::TAU;

/// A correction is smoothed over this share of the window, so that it cannot reach a neighbour.
const SMOOTHING: f32 = 0.025;
/// Speech has short windows, and a harmonic that followed its every period would not transpose.
const RESTLESS_SMOOTHING: f32 = 0.1;
/// Just after an attack that comes down to this share of the partial's period.
const LEAST_SMOOTHING: f32 = 0.1;
/// Each pass corrects the tracks that have at least this share of the strongest one's energy.
const PASSES: [f32; 3] = [1e-2, 1e-4, 0.0];

/// Takes `tracks`, which are sorted strongest first, out of `sound` and corrects them.
pub(super) fn subtract(
    sound: &mut Sound,
    tracks: &mut [Track],
    steps: &[Step],
    progress: &mut Progress,
) -> Result<(), Refusal> {
    let level = InstructionSet::best().level;
    let strongest = tracks.first().map_or(0.0, Track::energy);
    let counts =
        PASSES.map(|share| tracks.partition_point(|track| track.energy() >= share * strongest));
    let points = |tracks: &[Track]| tracks.iter().map(|track| track.points.len()).sum::<usize>();
    let (mut done, work) =
        (0, points(tracks) + counts.iter().map(|&count| points(&tracks[..count])).sum::<usize>());
    let mut fitter = Fitter { steps, rate_hz: sound.rate(), ..Fitter::default() };
    for (pass, count) in [tracks.len()].into_iter().chain(counts).enumerate() {
        for track in &mut tracks[..count] {
            progress.at(done, work)?;
            done += track.points.len();
            for (channel, samples) in sound.channels.iter_mut().enumerate() {
                if pass > 0 {
                    dispatch!(level, simd => fitter.measure_and_restore(simd, track, channel, samples));
                    fitter.correct(track, channel);
                }
                dispatch!(level, simd => fitter.take_out(simd, track, channel, samples));
            }
            if sound.channels.len() == 1 {
                track.points.iter_mut().for_each(|point| {
                    *point = Point::mono(point.hz, point.level[0], point.phase[0])
                });
            }
        }
    }
    Ok(())
}

#[derive(Default)]
struct Fitter<'a> {
    steps: &'a [Step],
    rate_hz: f32,
    /// The normal equations of one track: a tridiagonal matrix, and the residual at each point.
    diagonal: Vec<f32>,
    beside: Vec<f32>,
    errors: Vec<Complex32>,
}

impl Fitter<'_> {
    /// The track from one point to the next, scaled by `gain`, and the samples that it covers.
    #[inline(always)]
    fn segment(
        &self,
        track: &Track,
        index: usize,
        channel: usize,
        gain: f32,
    ) -> (Segment, std::ops::Range<usize>) {
        let samples =
            self.steps[track.first_frame + index].at..self.steps[track.first_frame + index + 1].at;
        let (from, to) = (&track.points[index], &track.points[index + 1]);
        let seconds = samples.len() as f32 / self.rate_hz;
        let level = [gain * from.level[channel], gain * to.level[channel]];
        let phase = [from.phase[channel], to.phase[channel]];
        (Segment::new(level, [from.hz * seconds, to.hz * seconds], phase), samples)
    }

    #[inline(always)]
    fn take_out<S: Simd>(&self, simd: S, track: &Track, channel: usize, samples: &mut [f32]) {
        for index in 0..track.points.len() - 1 {
            let (segment, range) = self.segment(track, index, channel, -1.0);
            segment.add_to(simd, &mut samples[range]);
        }
    }

    /// Demodulates the residual along the track, and puts the track back in.
    #[inline(always)]
    fn measure_and_restore<S: Simd>(
        &mut self,
        simd: S,
        track: &Track,
        channel: usize,
        samples: &mut [f32],
    ) {
        self.errors.clear();
        self.errors.resize(track.points.len(), Complex32::ZERO);
        for index in 0..track.points.len() - 1 {
            let (segment, range) = self.segment(track, index, channel, 1.0);
            let (start, step) = Segment::clock(simd, range.len());
            let zero = f32x16::splat(simd, 0.0);
            let (mut whole, mut late, mut elapsed) = ([zero; 2], [zero; 2], 0.0);
            for chunk in samples[range].as_chunks_mut().0 {
                let (time, residual) =
                    (start + elapsed * step, f32x16::load_array_ref(simd, chunk));
                let carrier = phasor(segment.phase_at(time));
                for part in 0..2 {
                    whole[part] = residual.mul_add(carrier[part], whole[part]);
                    late[part] = (residual * time).mul_add(carrier[part], late[part]);
                }
                carrier[0].mul_add(segment.level_at(time), residual).store_array(chunk);
                elapsed += 1.0;
            }
            let whole = Complex32::new(whole[0].reduce_sum(), -whole[1].reduce_sum());
            let late = Complex32::new(late[0].reduce_sum(), -late[1].reduce_sum());
            self.errors[index] += 2.0 * (whole - late);
            self.errors[index + 1] += 2.0 * late;
        }
    }

    /// Solves for the smooth change of level and phase that best explains the residual.
    fn correct(&mut self, track: &mut Track, channel: usize) {
        let steps = &self.steps[track.frames()];
        self.diagonal.clear();
        self.diagonal.resize(steps.len(), 0.0);
        self.beside.clear();
        for (index, (pair, point)) in steps.windows(2).zip(&track.points).enumerate() {
            let length = (pair[1].at - pair[0].at) as f32;
            let share = if pair[0].restless { RESTLESS_SMOOTHING } else { SMOOTHING };
            let smoothing = share * pair[0].window_s_at(point.hz) * self.rate_hz;
            // Just after an attack the level is free to change as fast as the frames come.
            let since_attack = (pair[1].at - pair[1].piece.start) as f32;
            let period = self.rate_hz / point.hz.max(1.0);
            let smoothing = smoothing.min((0.25 * since_attack).max(LEAST_SMOOTHING * period));
            let stiffness = smoothing.powi(2) / length;
            // Over less than a period, a correction adds to its own mirror image and counts twice.
            let radians = 2.0 * TAU * smoothing.max(0.3 * length) / period;
            let mass = length * (1.0 + (1.0 + radians * radians).recip());
            self.diagonal[index] += mass / 3.0 + stiffness;
            self.diagonal[index + 1] += mass / 3.0 + stiffness;
            self.beside.push(mass / 6.0 - stiffness);
        }
        // The silent points at the ends stay silent.
        let free = usize::from(track.points[0].power() == 0.0)
            ..steps.len() - usize::from(track.points[steps.len() - 1].power() == 0.0);
        if free.is_empty() {
            return;
        }
        solve_tridiagonal(
            &mut self.diagonal[free.clone()],
            &self.beside[free.start..],
            &mut self.errors[free.clone()],
        );
        for (point, error) in track.points[free.clone()].iter_mut().zip(&self.errors[free]) {
            let corrected = error + point.level[channel];
            point.level[channel] = corrected.norm_sqr().sqrt();
            point.phase[channel] = wrap(point.phase[channel] + turns_of(corrected));
        }
    }
}
