//! An impulse response's energy over time in each octave, as it stands above the recording's noise.
//!
//! The backward integral stops where the decay meets the noise, has the noise taken off, and has
//! what lay beyond added, after Lundeby, Vigran, Bietz and Vorländer (1995). A recording that is cut off
//! before it meets any noise has the rest of its decay added in the same way.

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
/// The slope is read down to this far above the noise, or above a cut.
const HEADROOM_DB: f32 = 12.0;
const CUT_HEADROOM_DB: f32 = 4.0;
/// A recording is cut off if it falls about evenly from each of these parts to the next, and by
/// at least so much in all.
const FALLING_PARTS: [Range<f32>; 3] = [0.29..0.5, 0.5..0.71, 0.71..NOISE_PART.end];
const EVEN_FALLS: Range<f64> = 0.5..2.0;
const LEAST_FALL_DB: f64 = 6.0;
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
    /// The step at which the decay meets the noise, or is cut off.
    end: usize,
    /// The energy that it has in that step.
    last: f64,
    /// The steps in which it then falls 60 dB, if no noise hides that.
    last_decay_steps: Option<f32>,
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
        let (step_s, last) = (step as f32 / rate_hz, (END_OVER_NOISE - 1.0) * noise);
        let noisy = Self { energies, step_s, noise, peak, end, last, last_decay_steps: None };
        noisy.cut_off().unwrap_or(noisy)
    }

    /// The same with no noise, if it is still falling at its end.
    fn cut_off(&self) -> Option<Self> {
        let step = |share: f32| (share * self.energies.len() as f32) as usize;
        let parts = FALLING_PARTS.map(|part| &self.energies[step(part.start)..step(part.end)]);
        let sums = parts.map(|part| part.iter().sum::<f64>());
        let falls_db = [0, 1].map(|part| 10.0 * (sums[part] / sums[part + 1]).log10());
        let (fall_db, steps) = (falls_db[0] + falls_db[1], parts[2].len() as f64);
        (fall_db > LEAST_FALL_DB && EVEN_FALLS.contains(&(falls_db[1] / falls_db[0]))).then(|| {
            let nepers = 0.05 * fall_db * f64::from(LN_10);
            Self {
                noise: 0.0,
                end: step(NOISE_PART.end),
                last: sums[2] / steps * nepers / nepers.exp_m1(),
                last_decay_steps: Some((120.0 * steps / fall_db) as f32),
                ..self.clone()
            }
        })
    }

    /// How far down the decay can be followed: 35 dB at most, and none if the noise hides it.
    pub fn depth_db(&self) -> Option<f32> {
        let under_peak_db = |energy: f64| 10.0 * (self.peak / energy).log10() as f32;
        let depth_db = (under_peak_db(self.noise) - HEADROOM_DB)
            .min(under_peak_db(self.last) - CUT_HEADROOM_DB);
        (depth_db >= DEPTHS_DB.start).then_some(depth_db.min(DEPTHS_DB.end))
    }

    /// The time to fall 60 dB, from the slope between -5 dB and `depth_db` down.
    pub fn decay_s(&self, depth_db: f32) -> Option<f32> {
        let clean = || self.energies[..self.end].iter().map(|energy| energy - self.noise);
        let rough =
            self.last_decay_steps.unwrap_or_else(|| backward_decay_steps(clean(), 0.0, depth_db));
        let beyond = self.last * f64::from(rough / (6.0 * LN_10));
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
    fn a_decay_that_is_cut_off_is_read_truly() {
        let mut random = crate::random::Random::new(4);
        for fall_db in [28, 36, 50] {
            let mut sample = |frame| decay_gain(frame as f32 / 48e3, 1.5) * random.bipolar();
            let [left, right] =
                [(); 2].map(|()| Vec::from_iter((0..1200 * fall_db).map(&mut sample)));
            let octave = Octave::new([&left, &right], 4000.0, 48e3);
            let decay_s = octave.decay_s(octave.depth_db().unwrap()).unwrap();
            assert!((decay_s / 1.5 - 1.0).abs() < 0.03, "{decay_s} s, cut at {fall_db} dB");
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
