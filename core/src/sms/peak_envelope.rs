//! The spectral envelope of a model of version 1, kept so that stored sounds do not change.
//!
//! Like the regularised discrete cepstrum, it is a least-squares fit to the partials' levels with
//! a penalty on roughness. Its basis is a chain of straight lines, which is solved in linear time
//! and does not ring between widely spaced partials. Like the true envelope, it is then refitted
//! to ride on the peaks, so that weak partials between the harmonics do not drag it down.
//!
//! Those two are due to Cappé and Moulines (1996), and to Röbel and Rodet (2005).

use super::Frame;
use super::bands::{BANDS, CENTRES_HZ, Curve, Place};
use super::block::{Block, LANES};
use super::numeric::{DOUBLING_DB, rough_log2, solve_tridiagonal};

const SILENT_POWER: f32 = 1e-14;
/// The penalty on each step between bands, against a weight of 1 for each partial.
const STIFFNESS: f32 = 0.08;
/// A partial this far below the curve has half its weight, and one further down soon has none.
const SUNKEN_DB: f32 = 3.0;
/// The spacing of partials that is assumed where there is no fundamental.
const USUAL_SPACING_HZ: f32 = 150.0;

/// Fits envelopes, and keeps its workspace between them.
#[derive(Default)]
pub(super) struct PeakFitter {
    /// A place and a level in decibels.
    marks: Vec<(Place, f32)>,
}

impl PeakFitter {
    /// The level of a partial at each band in decibels, or none for a silent frame.
    pub fn fit(&mut self, frame: &Frame, blocks: &[Block]) -> Option<Curve> {
        self.mark(frame, blocks);
        let mut curve = self.solve(|_, _| 1.0)?;
        for _ in 0..2 {
            let depth = |place: Place, db: f32| (place.on(&curve) - db).max(0.0) / SUNKEN_DB;
            curve = self.solve(|place, db| (1.0 + depth(place, db).powi(4)).recip())?;
        }
        Some(curve)
    }

    /// Marks the strongest partial of each band, and the noise where no partial is near.
    fn mark(&mut self, frame: &Frame, blocks: &[Block]) {
        let spacing_hz =
            if frame.fundamental_hz > 0.0 { frame.fundamental_hz } else { USUAL_SPACING_HZ };
        let mut strongest = [(0.0, SILENT_POWER); BANDS];
        for block in blocks {
            for lane in (0..LANES).filter(|&lane| block.power(lane) > SILENT_POWER) {
                let hz = block.hz.0[lane];
                let band = Place::of(hz).below;
                let best = &mut strongest[band];
                if block.power(lane) > best.1 {
                    *best = (hz, block.power(lane));
                }
            }
        }
        self.marks.clear();
        let (mut next, mut reached_hz) = (0, -1.0);
        for (band, &centre_hz) in CENTRES_HZ.iter().enumerate() {
            let (hz, power) = strongest[band];
            if power > SILENT_POWER {
                self.marks.push((Place::of(hz), DOUBLING_DB * rough_log2(power)));
                reached_hz = hz + spacing_hz;
            }
            while next < BANDS && (next < band || strongest[next].1 <= SILENT_POWER) {
                next += 1;
            }
            let coming_hz = strongest.get(next).map_or(f32::MAX, |partial| partial.0 - spacing_hz);
            // One partial would carry the noise of a whole spacing.
            let noise = 2.0 * spacing_hz * frame.noise.mean_power(band);
            if centre_hz > reached_hz && centre_hz < coming_hz && noise > SILENT_POWER {
                let below = band.min(BANDS - 2);
                let place = Place { below, share: (band - below) as f32 };
                self.marks.push((place, DOUBLING_DB * rough_log2(noise)));
            }
        }
    }

    fn solve(&self, weight: impl Fn(Place, f32) -> f32) -> Option<Curve> {
        self.marks.first()?;
        let (mut diagonal, mut beside) = ([2.0 * STIFFNESS; BANDS], [-STIFFNESS; BANDS]);
        (diagonal[0], diagonal[BANDS - 1]) = (STIFFNESS, STIFFNESS);
        let mut curve = [0.0; BANDS];
        for &(place, db) in &self.marks {
            let (weight, shares) = (weight(place, db), [1.0 - place.share, place.share]);
            beside[place.below] += weight * shares[0] * shares[1];
            for (band, share) in (place.below..).zip(shares) {
                diagonal[band] += weight * share * share;
                curve[band] += weight * share * db;
            }
        }
        solve_tridiagonal(&mut diagonal, &beside, &mut curve);
        Some(curve)
    }
}
