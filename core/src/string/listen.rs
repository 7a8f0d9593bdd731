//! Measurements of a struck or plucked sound, which both instruments learn by. These allocate.

use crate::dynamics::peak;
use crate::measure::level_db;
use crate::numeric::{median, vertex};
use crate::units::{gain_to_db, seconds_to_frames};
use crate::{Result, refuse};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;
use std::f32::consts::TAU;

/// The rate of the recordings that are learned from.
pub const LEARNING_RATE_HZ: f32 = 48_000.0;

const SHORTEST_S: f32 = 0.2;
const LONGEST_S: f32 = 3.0;
/// A sound starts where it first reaches this share of its peak.
const ONSET: f32 = 0.1;
/// A sound has ended this far below its loudest, or where it drops this far within two steps.
const ENDED_DB: f32 = 70.0;
const DAMPED_DB: f32 = 18.0;
const STEP_S: f32 = 0.05;
/// A peak stands this far above the median of the spectrum around it, which noise does not.
const PROMINENCE_DB: f32 = 14.0;
const SURROUNDINGS_HZ: f32 = 120.0;
/// A sine starts at most this far above the most that is measured of it.
const MOST_EXTRAPOLATED_DB: f32 = 9.0;
const AUDIBLE_HZ: std::ops::Range<f32> = 20.0..18_000.0;

pub(super) fn frames(seconds: f32) -> usize {
    seconds_to_frames(seconds, LEARNING_RATE_HZ)
}

/// From the onset for as long as the sound rings freely, with no offset and a peak near 1.
pub(super) fn ringing_part(samples: &[f32]) -> Result<Vec<f32>> {
    if samples.iter().any(|sample| !sample.is_finite()) {
        refuse!("it holds samples that are not numbers");
    }
    let mean = samples.iter().map(|&x| f64::from(x)).sum::<f64>() / samples.len().max(1) as f64;
    let centred: Vec<f32> = samples.iter().map(|sample| sample - mean as f32).collect();
    let top = peak(&centred);
    if top < 1e-6 {
        refuse!("it is silent");
    }
    let onset = centred.iter().position(|sample| sample.abs() > ONSET * top).unwrap_or(0);
    let mut part: Vec<f32> =
        centred[onset..].iter().take(frames(LONGEST_S)).map(|sample| sample / top).collect();
    let levels: Vec<f32> = part.chunks(frames(STEP_S)).map(level_db).collect();
    let loudest = levels.iter().copied().fold(f32::MIN, f32::max);
    let has_ended = |&step: &usize| {
        let rest = levels[step..].iter().copied().fold(f32::MIN, f32::max);
        rest < loudest - ENDED_DB || step > 5 && rest < levels[step - 2] - DAMPED_DB
    };
    if let Some(step) = (1..levels.len()).find(has_ended) {
        part.truncate((step - 1).max(1) * frames(STEP_S));
    }
    if part.len() < frames(SHORTEST_S) {
        let seconds = part.len() as f32 / LEARNING_RATE_HZ;
        refuse!("it is too short: it rings for {seconds:.2} s, and {SHORTEST_S} s are needed");
    }
    // A file that was cut short usually ends in a fade.
    part.truncate(part.len() - frames(0.5 * STEP_S));
    Ok(part)
}

fn hann(size: usize) -> impl Iterator<Item = f32> {
    (0..size).map(move |at| (1.0 - (TAU * (at as f32 + 0.5) / size as f32).cos()) / size as f32)
}

/// A sine that stands out of a spectrum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    pub hz: f32,
    pub amplitude: f32,
}

/// The finely sampled spectrum of a stretch of sound.
pub(super) struct LineSpectrum {
    amplitudes: Vec<f32>,
    bin_hz: f32,
    /// Half the width of a sine's peak, in bins.
    lobe: usize,
}

impl LineSpectrum {
    pub fn of(samples: &[f32]) -> Self {
        let size = (4 * samples.len()).next_power_of_two();
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let mut frame: Vec<f32> =
            samples.iter().zip(hann(samples.len())).map(|(x, w)| 2.0 * x * w).collect();
        frame.resize(size, 0.0);
        let mut bins = fft.make_output_vec();
        fft.process(&mut frame, &mut bins).expect("the plan sized the buffers");
        Self {
            amplitudes: bins.iter().map(|bin| bin.norm()).collect(),
            bin_hz: LEARNING_RATE_HZ / size as f32,
            lobe: 2 * size / samples.len(),
        }
    }

    /// The strongest frequency within `reach_hz` of `hz`.
    pub fn strongest_near(&self, hz: f32, reach_hz: f32) -> f32 {
        let bin = |hz: f32| ((hz / self.bin_hz) as usize).min(self.amplitudes.len() - 1);
        let bins = bin(hz - reach_hz)..=bin(hz + reach_hz);
        let best = bins.max_by(|&a, &b| self.amplitudes[a].total_cmp(&self.amplitudes[b]));
        best.map_or(hz, |bin| bin as f32 * self.bin_hz)
    }

    /// The peaks within `range_db` of the strongest, strongest first. Of those within `apart_hz`
    /// of each other only one counts. It refuses a sound that is mostly noise.
    pub fn peaks(&self, range_db: f32, apart_hz: f32) -> Result<Vec<Peak>> {
        let all = &self.amplitudes;
        let around = |bin: usize, reach: usize| {
            &all[bin.saturating_sub(reach)..(bin + reach + 1).min(all.len())]
        };
        let audible =
            (AUDIBLE_HZ.start / self.bin_hz) as usize..(AUDIBLE_HZ.end / self.bin_hz) as usize;
        let top_db = gain_to_db(peak(&all[audible.clone()]));
        let apart = ((apart_hz / self.bin_hz) as usize).max(2 * self.lobe);
        let power = |bins: &[f32]| bins.iter().map(|x| x * x).sum::<f32>();
        let (mut peaks, mut pitched) = (Vec::new(), 0.0);
        for bin in audible.clone() {
            let [before, db, after] = [bin - 1, bin, bin + 1].map(|at| gain_to_db(all[at]));
            if db <= before || db < top_db - range_db || all[bin] < peak(around(bin, apart)) {
                continue;
            }
            let mut near = around(bin, (SURROUNDINGS_HZ / self.bin_hz) as usize).to_vec();
            if db > gain_to_db(median(&mut near)) + PROMINENCE_DB {
                let (offset, _) = vertex([before, db, after]);
                peaks.push(Peak { hz: (bin as f32 + offset) * self.bin_hz, amplitude: all[bin] });
                pitched += power(around(bin, apart));
            }
        }
        if pitched <= 0.4 * power(&all[audible]) {
            refuse!("it has no steady pitch");
        }
        peaks.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
        Ok(peaks)
    }
}

/// Follows the level of a sine through a sound, in stretches that lengthen as it goes on.
pub(super) struct Heterodyne<'a> {
    samples: &'a [f32],
    window: Vec<f32>,
    /// The windows, which are half a window apart, that make up each stretch.
    stretches: Vec<std::ops::Range<usize>>,
}

impl<'a> Heterodyne<'a> {
    /// Sines that are `2 / window_s` hertz apart do not disturb each other.
    pub fn new(samples: &'a [f32], window_s: f32) -> Self {
        let hop = frames(0.5 * window_s).min(samples.len() / 3);
        let (windows, mut stretches, mut first) = (samples.len() / hop - 1, Vec::new(), 0);
        while first < windows {
            let end = (first + 1 + first / 6).min(windows);
            stretches.push(first..end);
            first = end;
        }
        Self { samples, window: hann(2 * hop).collect(), stretches }
    }

    /// The middle of each stretch.
    pub fn times_s(&self) -> Vec<f32> {
        let hop_s = 0.5 * self.window.len() as f32 / LEARNING_RATE_HZ;
        self.stretches.iter().map(|it| 0.5 * (it.start + it.end + 1) as f32 * hop_s).collect()
    }

    /// The amplitude at `hz` in each stretch.
    fn levels_db(&self, hz: f32) -> Vec<f32> {
        let turn = Complex64::cis(f64::from(TAU * hz / LEARNING_RATE_HZ));
        let phasors = std::iter::successors(Some(Complex64::new(2.0, 0.0)), |z| Some(z * turn));
        let probe: Vec<Complex64> =
            phasors.zip(&self.window).map(|(z, &weight)| z * f64::from(weight)).collect();
        let power = |window: usize| {
            let samples = self.samples[window * probe.len() / 2..].iter().zip(&probe);
            samples.map(|(&x, z)| z * f64::from(x)).sum::<Complex64>().norm_sqr()
        };
        let mean =
            |it: &std::ops::Range<usize>| it.clone().map(power).sum::<f64>() / it.len() as f64;
        self.stretches.iter().map(|it| gain_to_db(mean(it).sqrt() as f32)).collect()
    }

    /// How the sine at `hz` fades into the noise, which is measured `aside_hz` above it.
    pub fn fade(&self, hz: f32, aside_hz: f32) -> Fade {
        let mut noise = self.levels_db(hz + aside_hz);
        let last_third = noise.len() * 2 / 3..;
        let floor_db = median(&mut noise[last_third]) + 4.0;
        Fade { levels_db: self.levels_db(hz), floor_db }
    }
}

/// The level of a sine in each of a [`Heterodyne`]'s stretches.
pub(super) struct Fade {
    levels_db: Vec<f32>,
    /// Below this, all levels count as the same.
    pub floor_db: f32,
}

impl Fade {
    pub fn top_db(&self) -> f32 {
        self.levels_db.iter().copied().fold(f32::MIN, f32::max)
    }

    /// How badly a sine that falls so would fit, and the level at which it would best start.
    pub fn fit(&self, falls_db: &[f32], times_s: &[f32]) -> (f32, f32) {
        let weights = times_s.iter().map(|time_s| (1.0 + time_s * time_s).recip());
        let points = self.levels_db.iter().zip(falls_db).zip(weights);
        let (mut sum, mut total) = (1e-6 * self.levels_db[0], 1e-6);
        for ((db, fall), weight) in points.clone() {
            let weight = weight * (db - self.floor_db).clamp(0.0, 20.0);
            (sum, total) = (sum + weight * (db - fall), total + weight);
        }
        let level_db = (sum / total).min(self.top_db() + MOST_EXTRAPOLATED_DB);
        let errors = points.map(|((db, fall), weight)| {
            let off = db.max(self.floor_db) - (level_db + fall).max(self.floor_db);
            // A beat's trough is deep and brief, so a large miss counts less than its square.
            weight * (off * off + 1.0).sqrt()
        });
        (errors.sum(), level_db)
    }
}
