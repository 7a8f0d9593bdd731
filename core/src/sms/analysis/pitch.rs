//! The fundamental, from the autocorrelation with the window's own divided out, after Boersma (1993).

use super::stft::{HANN, Stft};
use super::{Mode, Progress, Refusal, Sound};
use crate::numeric::{median, vertex};
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner};
use rustfft::FftPlanner;
use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

const HOP_S: f32 = 0.0116;
/// A short window follows speech, and a long one reaches the bottom of a piano.
const WINDOWS_S: [f32; 2] = [0.042, 0.125];
/// The long window is taken once in so many hops.
const LONG_HOPS: usize = 4;
const PERIODS_IN_WINDOW: f32 = 3.0;
const HIGHEST_HZ: f32 = 4500.0;
/// What lies above this is more often noise than harmonics.
const BAND_HZ: f32 = 5500.0;
/// The least correlation that counts as a pitch, and the same when harmonics were asked for.
const CLEAR: f32 = 0.7;
const CLEAR_WHEN_ASKED: f32 = 0.4;
/// An estimate gives way to the median of so many, if it lies this share away from it.
const MEDIAN: usize = 5;
const OUTLIER_SHARE: f32 = 0.1;
/// A shorter period wins while it misses a perfect correlation by no more than this many times
/// what a longer one does, and this much besides.
const RIVAL_RATIO: f32 = 1.6;
const RIVAL_MARGIN: f32 = 0.03;
/// A period is no clearer than the best of its multiples below this pitch, and this much besides.
const LASTING_HZ: f32 = 400.0;
const LASTING_MARGIN: f32 = 0.1;
/// So many hops take in half a cycle of a vibrato.
const GLIDE_HOPS: usize = 9;
/// So many either way take in a syllable.
const UNREST_HOPS: usize = 14;
/// A change of fundamental within this share in a hop is a glide, and a larger one is a new note.
pub(super) const WIDEST_GLIDE: f32 = 0.06;

/// The pitch through a sound, with 0 where there is none.
pub(super) struct Pitch {
    hop: usize,
    hz: Vec<f32>,
}

impl Pitch {
    /// The fastest that the pitch moves near a sample, as a share of itself in a second.
    ///
    /// It is 0 unless there is one unbroken pitch all around.
    pub fn glide(&self, at: usize, rate_hz: f32) -> f32 {
        let first = (at / self.hop)
            .saturating_sub(GLIDE_HOPS / 2)
            .min(self.hz.len().saturating_sub(GLIDE_HOPS));
        let near = self.hz.get(first..first + GLIDE_HOPS).unwrap_or_default();
        let moves = near.windows(3).map(|three| (three[2] - three[0]).abs() / (2.0 * three[1]));
        let fastest =
            moves.map(|share| if share.is_nan() { 1.0 } else { share }).fold(0.0, f32::max);
        if fastest < WIDEST_GLIDE { fastest * rate_hz / self.hop as f32 } else { 0.0 }
    }

    /// The mean speed of the pitch around a sample, as a share of itself in a second, and the nearest pitch.
    pub fn unrest(&self, at: usize, rate_hz: f32) -> Option<(f32, f32)> {
        let middle = at / self.hop;
        let hops = middle.saturating_sub(UNREST_HOPS)..(middle + UNREST_HOPS).min(self.hz.len());
        let pitched = hops.clone().filter(|&hop| self.hz[hop] > 0.0);
        let nearest_hz = self.hz[pitched.min_by_key(|hop| hop.abs_diff(middle))?];
        let moves =
            self.hz[hops].windows(3).map(|three| (three[2] - three[0]).abs() / (2.0 * three[1]));
        let glides = moves.filter(|&share| share < WIDEST_GLIDE);
        let (sum, count) =
            glides.fold((0.0, 0.0), |(sum, count), share| (sum + share, count + 1.0));
        Some((
            sum / f32::max(count, 0.5 * UNREST_HOPS as f32) * rate_hz / self.hop as f32,
            nearest_hz,
        ))
    }

    pub fn at(&self, at: usize, piece: &Range<usize>) -> f32 {
        let hop = ((at + self.hop / 2) / self.hop)
            .min((piece.end - 1) / self.hop)
            .max(piece.start.div_ceil(self.hop));
        self.hz.get(hop).copied().unwrap_or(0.0)
    }
}

#[derive(Clone, Copy, Default)]
struct Estimate {
    hz: f32,
    /// The correlation one period apart.
    clarity: f32,
}

impl Estimate {
    /// Whether a longer period must give way to this one. Every multiple of a period also fits.
    fn rivals(self, longer: Self) -> bool {
        1.0 - self.clarity < RIVAL_RATIO * (1.0 - longer.clarity).max(0.0) + RIVAL_MARGIN
    }
}

pub(super) fn follow(
    sound: &Sound,
    pieces: &[Range<usize>],
    mode: Mode,
    progress: &mut Progress,
) -> Result<Pitch, Refusal> {
    let hop = sound.span(HOP_S);
    let mut pitch = Pitch { hop, hz: Vec::new() };
    if matches!(mode, Mode::Inharmonic | Mode::Noise) {
        return Ok(pitch);
    }
    let clear = if mode == Mode::Harmonic { CLEAR_WHEN_ASKED } else { CLEAR };
    let [mut short, mut long] = WINDOWS_S.map(|seconds| Correlator::new(sound, seconds));
    for piece in pieces {
        let (mut found, mut low) = (Vec::new(), Estimate::default());
        for (index, at) in (piece.start.next_multiple_of(hop)..piece.end).step_by(hop).enumerate() {
            progress.at(at, sound.len())?;
            if index % LONG_HOPS == 0 {
                low = long.estimate(sound, at + LONG_HOPS / 2 * hop, piece);
            }
            let high = short.estimate(sound, at, piece);
            let best = if low.hz < short.lowest_hz && !high.rivals(low) { low } else { high };
            found.push(if best.clarity > clear { best.hz } else { 0.0 });
        }
        pitch.hz.extend((0..found.len()).map(|index| unless_outlier(&found, index)));
    }
    Ok(pitch)
}

/// The median would flatten a vibrato, so it only replaces what is far off.
fn unless_outlier(found_hz: &[f32], index: usize) -> f32 {
    let mut near: [f32; MEDIAN] = std::array::from_fn(|offset| {
        found_hz[(index + offset).saturating_sub(MEDIAN / 2).min(found_hz.len() - 1)]
    });
    let (own, median) = (found_hz[index], median(&mut near));
    if (own - median).abs() < OUTLIER_SHARE * median { own } else { median }
}

struct Correlator {
    stft: Stft,
    lowest_hz: f32,
    inverse: Arc<dyn ComplexToReal<f32>>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    lags: Vec<f32>,
    lags_per_s: f32,
    /// The reciprocal of the window's own autocorrelation, for each lag that is searched.
    lift: Vec<f32>,
    candidates: Vec<Estimate>,
}

impl Correlator {
    fn new(sound: &Sound, seconds: f32) -> Self {
        let stft = Stft::new(
            &mut FftPlanner::new(),
            sound,
            HANN,
            seconds,
            1.0 + PERIODS_IN_WINDOW.recip(),
        );
        // Four lags to the shortest period let a parabola find the height of each peak.
        let size = (4 * stft.bin(BAND_HZ)).next_power_of_two();
        let (inverse, lags_per_s) =
            (RealFftPlanner::new().plan_fft_inverse(size), size as f32 * stft.bin_hz);
        let window_lags = stft.window.len() as f32 / sound.rate() * lags_per_s;
        let lift = |lag: usize| {
            let shift = lag as f32 / window_lags;
            ((1.0 - shift) * (2.0 + (TAU * shift).cos()) / 3.0 + (TAU * shift).sin() / TAU).recip()
        };
        Self {
            lowest_hz: PERIODS_IN_WINDOW / seconds,
            spectrum: inverse.make_input_vec(),
            scratch: inverse.make_scratch_vec(),
            lags: inverse.make_output_vec(),
            lags_per_s,
            lift: (0..(window_lags / PERIODS_IN_WINDOW) as usize).map(lift).collect(),
            candidates: Vec::new(),
            inverse,
            stft,
        }
    }

    fn estimate(&mut self, sound: &Sound, at: usize, piece: &Range<usize>) -> Estimate {
        self.stft.take(sound, self.stft.inside(at, piece), piece);
        self.spectrum.fill(Complex32::ZERO);
        // Rumble below the lowest pitch would make every lag look alike.
        let band = self.stft.bin(0.6 * self.lowest_hz)..self.stft.bin(BAND_HZ);
        for (bin, &power) in self.spectrum[band.clone()].iter_mut().zip(&self.stft.power[band]) {
            bin.re = power;
        }
        self.inverse
            .process_with_scratch(&mut self.spectrum, &mut self.lags, &mut self.scratch)
            .expect("the plan sized the buffers");
        let scale = self.lags[0].max(1e-20).recip();
        self.lags.iter_mut().zip(&self.lift).for_each(|(lag, lift)| *lag *= scale * lift);
        self.candidates.clear();
        // A period comes only after the correlation has been negative.
        let first = self.lags.iter().position(|&value| value < 0.0).unwrap_or(usize::MAX);
        for lag in first.max(1)..self.lift.len() - 1 {
            let three = [self.lags[lag - 1], self.lags[lag], self.lags[lag + 1]];
            if three[1] > CLEAR_WHEN_ASKED && three[1] > three[0] && three[1] >= three[2] {
                let (offset, clarity) = vertex(three);
                self.candidates
                    .push(Estimate { hz: self.lags_per_s / (lag as f32 + offset), clarity });
            }
        }
        let best = self.candidates.iter().copied().max_by(|a, b| a.clarity.total_cmp(&b.clarity));
        let chosen =
            best.and_then(|best| self.candidates.iter().find(|shorter| shorter.rivals(best)));
        let Estimate { hz, clarity } =
            chosen.copied().filter(|estimate| estimate.hz < HIGHEST_HZ).unwrap_or_default();
        // A band of hiss, such as an s, also repeats, but only for a period or two.
        let long = self.candidates.iter().filter(|multiple| multiple.hz < LASTING_HZ);
        let lasting = long.map(|multiple| multiple.clarity).fold(0.0, f32::max);
        Estimate { hz, clarity: clarity.min(lasting + LASTING_MARGIN) }
    }
}
