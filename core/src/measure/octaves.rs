//! An impulse response's energy over time in each octave, as it stands above the recording's noise.
//!
//! The backward integral stops where the decay meets the noise, has the noise taken off, and has
//! what lay beyond added, after Lundeby, Vigran, Bietz and Vorländer (1995).

use super::room::backward_decay_steps;
use crate::filter::{Cascade, Section, split_pair, warp};
use crate::simd::InstructionSet;
use crate::units::seconds_to_frames;
use std::f32::consts::{LN_10, PI, SQRT_2};
use std::ops::Range;

const STEP_S: f32 = 0.0025;
/// Steps that are averaged to find the peak and the noise.
const SMOOTHED: usize = 16;
/// The part of a recording that is taken for noise. Its very end is often faded out.
const NOISE_PART: Range<f32> = 0.75..0.92;
/// The decay is followed until it is this many times the noise.
const END_OVER_NOISE: f64 = 3.0;
/// The slope is read down to this far above the noise.
const HEADROOM_DB: f32 = 12.0;
const DEPTHS_DB: Range<f32> = 15.0..35.0;

/// One octave of an impulse response.
#[derive(Clone, Debug)]
pub struct Octave {
    /// Of both channels, in each step of time.
    energies: Vec<f64>,
    step_s: f32,
    /// In one step.
    noise: f64,
    peak: f64,
    /// The step at which the decay meets the noise.
    end: usize,
}

impl Octave {
    /// Measures through a Butterworth band-pass of the fourth order. The channels have equal lengths.
    pub fn new([left, right]: [&[f32]; 2], centre_hz: f32, rate_hz: f32) -> Self {
        let _flush = crate::denormal::FlushDenormals::enable();
        let mut filter = Cascade::<1>::new(InstructionSet::best());
        filter.set_targets(&band_pass(centre_hz, rate_hz), None);
        filter.reset();
        let (mut left, mut right) = (left.to_vec(), right.to_vec());
        filter.process(&mut left, &mut right);
        let step = seconds_to_frames(STEP_S, rate_hz).max(1);
        let steps = left.chunks_exact(step).zip(right.chunks_exact(step));
        let energy = |(left, right): (&[f32], &[f32])| {
            f64::from(left.iter().zip(right).map(|(l, r)| l * l + r * r).sum::<f32>())
        };
        let energies: Vec<f64> = steps.map(energy).collect();

        let mean = |steps: &[f64]| steps.iter().sum::<f64>() / steps.len() as f64;
        let smooth: Vec<f64> = energies.windows(SMOOTHED).map(mean).collect();
        let [from, to] =
            [NOISE_PART.start, NOISE_PART.end].map(|at| (at * smooth.len() as f32) as usize);
        let mut late = smooth[from..to].to_vec();
        late.sort_by(f64::total_cmp);
        let loudest = smooth.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        let (top, peak) = loudest.unwrap_or((0, 0.0));
        let noise = late.get(late.len() / 2).unwrap_or(&peak).max(1e-9 * peak);
        let meets = smooth[top..].iter().position(|&energy| energy < END_OVER_NOISE * noise);
        let end = meets.map_or(energies.len(), |steps| top + steps + SMOOTHED / 2);
        Self { energies, step_s: step as f32 / rate_hz, noise, peak, end }
    }

    /// How far down the decay can be followed: 35 dB at most, and none if the noise hides it.
    pub fn depth_db(&self) -> Option<f32> {
        let depth_db = 10.0 * (self.peak / self.noise).log10() as f32 - HEADROOM_DB;
        (depth_db >= DEPTHS_DB.start).then_some(depth_db.min(DEPTHS_DB.end))
    }

    /// The time to fall 60 dB, from the slope between -5 dB and `depth_db` down.
    pub fn decay_s(&self, depth_db: f32) -> Option<f32> {
        let clean = || self.energies[..self.end].iter().map(|energy| energy - self.noise);
        let rough = backward_decay_steps(clean(), 0.0, depth_db);
        let beyond = (END_OVER_NOISE - 1.0) * self.noise * f64::from(rough / (6.0 * LN_10));
        Some(backward_decay_steps(clean(), beyond, depth_db) * self.step_s)
            .filter(|s| *s > 0.0 && s.is_finite())
    }

    /// All the energy in a stretch of time.
    pub fn energy(&self, times_s: Range<f32>) -> f64 {
        self.energies[self.steps(times_s)].iter().sum()
    }

    /// The energy in a stretch of time without the noise, unless the noise is most of it.
    pub fn clean_energy(&self, times_s: Range<f32>) -> Option<f64> {
        let noise = self.noise * self.steps(times_s.clone()).len() as f64;
        Some(self.energy(times_s) - noise).filter(|&clean| clean > noise)
    }

    fn steps(&self, times_s: Range<f32>) -> Range<usize> {
        let step = |time_s: f32| ((time_s / self.step_s).round() as usize).min(self.energies.len());
        step(times_s.start)..step(times_s.end)
    }
}

fn band_pass(centre_hz: f32, rate_hz: f32) -> Vec<Section> {
    let [low, high] = [centre_hz / SQRT_2, centre_hz * SQRT_2].map(|hz| warp(hz, rate_hz));
    let corner = (low * high).sqrt();
    let width = (high - low) / corner;
    let pair = |angle: f32| {
        let (ratio, damping) = split_pair(2.0 * angle.cos(), width);
        let mix = [0.0, width, 0.0];
        [corner * ratio, corner / ratio].map(|corner| Section { corner, damping, mix })
    };
    [PI / 8.0, 3.0 * PI / 8.0].into_iter().flat_map(pair).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::{db_to_gain, decay_gain};

    #[test]
    fn a_decay_is_read_truly_through_noise_until_the_noise_hides_it() {
        let mut random = crate::random::Random::new(3);
        for (noise_db, is_read) in [(-120.0, true), (-50.0, true), (-36.0, true), (-20.0, false)] {
            let mut sample = |frame: usize| {
                decay_gain(frame as f32 / 48e3, 1.5) * random.bipolar()
                    + db_to_gain(noise_db) * random.bipolar()
            };
            let [left, right] = [(); 2].map(|()| Vec::from_iter((0..200_000).map(&mut sample)));
            let octave = Octave::new([&left, &right], 4000.0, 48e3);
            let decay_s = octave.depth_db().and_then(|depth_db| octave.decay_s(depth_db));
            assert_eq!(decay_s.is_some(), is_read, "{noise_db} dB");
            assert!(
                decay_s.is_none_or(|s| (s / 1.5 - 1.0).abs() < 0.03),
                "{decay_s:?}, {noise_db} dB"
            );
        }
    }

    #[test]
    fn an_octave_of_a_click_holds_its_share_of_the_energy() {
        let mut click = vec![0.0; 48_000];
        click[0] = 1.0;
        for hz in [63.0, 1000.0, 8000.0] {
            let energy = Octave::new([&click, &click], hz, 48e3).energy(0.0..1.0) as f32;
            assert!(
                (energy / (2.0 * hz / SQRT_2 / 24e3) - 1.0).abs() < 0.05,
                "{energy} at {hz} Hz"
            );
        }
    }
}
