//! Which note a recording holds: the stiff string that best explains the peaks of its spectrum.

use crate::string::listen::{LineSpectrum, Peak};
use crate::{Result, refuse};

const RANGE_DB: f32 = 45.0;
const PITCHES_HZ: std::ops::RangeInclusive<f32> = 24.0..=4500.0;
/// Peaks above this say little, unless the note itself is high.
const HIGHEST_HZ: f32 = 3000.0;
/// One note explains at least this share of the peaks' amplitudes.
const LEAST_EXPLAINED: f32 = 0.66;
/// A second note has at least this share of them.
const LEAST_SECOND: f32 = 0.14;
/// The common root of a chord lacks its fundamental, and has less than this share of its partials.
const LEAST_PRESENT: f32 = 0.8;

/// The partials of a stiff string (Fletcher, 1964).
#[derive(Clone, Copy, Debug)]
pub(super) struct Series {
    spacing_hz: f32,
    inharmonicity: f32,
}

struct Match {
    explained: f32,
    present: f32,
    has_fundamental: bool,
}

impl Series {
    pub fn hz(&self, number: f32) -> f32 {
        number * self.spacing_hz * (1.0 + self.inharmonicity * number * number).sqrt()
    }

    /// The number of the partial that is nearest to `hz`.
    pub fn number(&self, hz: f32) -> f32 {
        let square = (hz / self.spacing_hz).powi(2);
        let stretch = 0.5 + (0.25 + self.inharmonicity * square).sqrt();
        (square / stretch).sqrt().round().max(1.0)
    }

    /// The peaks that are its partials, with their numbers.
    pub fn members<'a>(&'a self, peaks: &'a [Peak]) -> impl Iterator<Item = (f32, Peak)> + 'a {
        peaks.iter().map(|peak| (self.number(peak.hz), *peak)).filter(|(number, peak)| {
            (self.hz(*number) - peak.hz).abs() < (0.012 * peak.hz + 1.5).min(0.1 * self.spacing_hz)
        })
    }

    /// A weighted line through the squares of the partials' spacings.
    fn refined(self, peaks: &[Peak]) -> Self {
        let mut sums = [0.0_f64; 5];
        for (number, peak) in self.members(peaks) {
            let (x, y) = (f64::from(number).powi(2), f64::from(peak.hz / number).powi(2));
            let weight = f64::from(peak.amplitude.sqrt() * number.min(6.0));
            for (sum, term) in sums.iter_mut().zip([1.0, x, y, x * x, x * y]) {
                *sum += weight * term;
            }
        }
        let [_, x, y, xx, xy] = sums.map(|sum| sum / sums[0]);
        let slope = if xx - x * x > 1e-3 { (xy - x * y) / (xx - x * x) } else { 0.0 };
        let slope = slope.min(3e-3 * y / (1.0 + 3e-3 * x)).max(0.0);
        let square = y - slope * x;
        let refined =
            Self { spacing_hz: square.sqrt() as f32, inharmonicity: (slope / square) as f32 };
        if refined.spacing_hz > 0.0 { refined } else { self }
    }

    fn matched(&self, peaks: &[Peak]) -> Match {
        let mut members: Vec<(f32, Peak)> = self.members(peaks).collect();
        members.sort_by(|a, b| a.0.total_cmp(&b.0));
        members.dedup_by_key(|member| member.0);
        let own: f32 = members.iter().map(|(_, peak)| peak.amplitude).sum();
        // Presence is judged among the partials that make up most of the sound.
        let (mut sum, mut present) = (0.0, 0.0);
        for (index, (number, peak)) in members.iter().enumerate() {
            (sum, present) = (sum + peak.amplitude, (index + 1) as f32 / number);
            if sum > 0.9 * own {
                break;
            }
        }
        Match {
            explained: own / peaks.iter().map(|peak| peak.amplitude).sum::<f32>(),
            present,
            has_fundamental: members
                .first()
                .is_some_and(|(number, peak)| *number == 1.0 && peak.amplitude > 0.05 * own),
        }
    }
}

/// Whether the peaks that a series leaves over are the partials of another note. A body's modes
/// and strings that ring in sympathy are too few or too weak for that.
fn has_second_note(series: &Series, peaks: &[Peak]) -> bool {
    let is_left = |peak: &Peak| series.members(&[*peak]).next().is_none();
    let left: Vec<Peak> = peaks.iter().copied().filter(is_left).collect();
    let total: f32 = peaks.iter().map(|peak| peak.amplitude).sum();
    let mut pitches_hz =
        left.iter().take(3).flat_map(|peak| [1.0, 2.0, 3.0].map(|it| peak.hz / it));
    pitches_hz.any(|spacing_hz| {
        let other = Series { spacing_hz, inharmonicity: 0.0 };
        let low = other.members(&left).filter(|(number, _)| *number <= 12.0);
        let amplitudes: Vec<f32> = low.map(|(_, peak)| peak.amplitude).collect();
        let is_above = spacing_hz > series.spacing_hz;
        is_above && amplitudes.len() >= 3 && amplitudes.iter().sum::<f32>() > LEAST_SECOND * total
    })
}

/// The series of the one note in a spectrum, and the peaks that it was found among.
pub(super) fn find(lines: &LineSpectrum) -> Result<(Series, Vec<Peak>)> {
    let all = lines.peaks(RANGE_DB, 8.0)?;
    let highest_hz = HIGHEST_HZ.max(3.5 * all[0].hz);
    let peaks: Vec<Peak> = all.iter().copied().filter(|peak| peak.hz < highest_hz).collect();
    let mut best: Option<(f32, Series, Match)> = None;
    for (peak, number) in peaks.iter().take(6).flat_map(|peak| (1..=10).map(move |n| (peak, n))) {
        for inharmonicity in [0.0, 2e-5, 5e-5, 1e-4, 2e-4, 4e-4, 1e-3] {
            let unit = Series { spacing_hz: 1.0, inharmonicity };
            let guess = Series { spacing_hz: peak.hz / unit.hz(number as f32), inharmonicity };
            let series = guess.refined(&peaks).refined(&peaks);
            let found = series.matched(&peaks);
            let score = found.explained * found.present.sqrt();
            if PITCHES_HZ.contains(&series.hz(1.0)) && best.as_ref().is_none_or(|it| score > it.0) {
                best = Some((score, series, found));
            }
        }
    }
    let Some((_, series, found)) = best else {
        refuse!("it has no pitch that a string could have")
    };
    if found.explained < LEAST_EXPLAINED
        || has_second_note(&series, &peaks)
        || !found.has_fundamental && found.present < LEAST_PRESENT
    {
        refuse!("it holds several pitches, as a chord or a bell does, and not one note");
    }
    Ok((series.refined(&all), all))
}
