//! The spectral envelope: the shape that a sound's partials sample.
//!
//! Each frame's power, of partials and noise alike, is gathered onto the multiples of its pitch, as in
//! Kawahara's STRAIGHT (1999). So the curve stays put when a stray partial comes or goes. It is then
//! averaged with like frames nearby, which leaves each partial its own beats and tremolo. Speech
//! changes too fast for that, so there it is averaged over neighbouring harmonics instead.

use super::Frame;
use super::bands::{BANDS, CENTRES_HZ, Curve, Place, WIDTHS_HZ};
use super::block::{Block, LANES};
use super::numeric::{DOUBLING_DB, rough_log2};

const SILENT_POWER: f32 = 1e-14;
/// A lower pitch is gathered as this one is.
const NARROWEST_SPACING_HZ: f32 = 40.0;
/// The spacing of partials that is assumed in a sound with no pitch.
const USUAL_SPACING_HZ: f32 = 150.0;
/// A harmonic counts with at least this share of its weaker neighbour's power.
const DEEPEST_VALLEY: f32 = 0.5;
/// Frames are compared by their levels in so many wide bands, down to this far below the loudest.
const REGIONS: usize = 8;
const OUTLINE_RANGE_DB: f32 = 30.0;
/// Frames that differ by this much have little say in each other's envelope.
const ALIKE_DB: f32 = 6.0;
/// A frame is averaged over the first time either way in speech, and the second in a held note.
pub(super) const REACH_S: [f32; 2] = [0.03, 0.3];
/// In speech a harmonic is averaged with those within so many spacings. A wider reach blunts formants.
const SPOKEN_REACH: f32 = 3.5;
/// A sound is halfway to speech where its pitch wanders by this share.
const WANDERING: f32 = 0.03;
/// At most so many frames on either side are averaged.
const MOST_NEIGHBOURS: usize = 24;

/// The step on which power is gathered at a pitch.
pub(super) fn spacing_hz(pitch_hz: Option<f32>) -> f32 {
    pitch_hz.unwrap_or(USUAL_SPACING_HZ).max(NARROWEST_SPACING_HZ)
}

/// From 0 for a held note to 1 for speech, by how far the pitch wanders.
pub(super) fn spokenness(wandering: f32) -> f32 {
    1.0 - (1.0 + (wandering / WANDERING).powi(4)).recip()
}

/// Fits envelopes, and keeps its workspace between them.
#[derive(Default)]
pub(super) struct EnvelopeFitter {
    /// The squared amplitude at each multiple of the spacing.
    powers: Vec<f32>,
    /// The frequency and squared amplitude of those that hold any sound.
    knots: Vec<(f32, f32)>,
    /// For each knot, what smoothing has yet to take from the logarithm of its power.
    ripples: [Vec<f32>; 2],
}

impl EnvelopeFitter {
    /// The level of a partial at each band in decibels, or none for a silent frame.
    pub fn fit(
        &mut self,
        frame: &Frame,
        blocks: &[Block],
        pitch_hz: Option<f32>,
        spokenness: f32,
    ) -> Option<Curve> {
        let spacing_hz = spacing_hz(pitch_hz);
        self.gather(frame, blocks, spacing_hz);
        self.bridge_valleys(spacing_hz);
        if spokenness > 0.01 {
            self.smooth(SPOKEN_REACH * spacing_hz, spokenness);
        }
        let (knots, last) = (&self.knots, self.knots.len().checked_sub(1)?);
        let decibels = |power: f32| DOUBLING_DB * rough_log2(power);
        let mut above = 0;
        Some(std::array::from_fn(|band| {
            let (hz, width_hz) = (CENTRES_HZ[band], WIDTHS_HZ[band]);
            above += knots[above..].iter().take_while(|knot| knot.0 < hz).count();
            let (low, high) = (knots[above.saturating_sub(1)], knots[above.min(last)]);
            if width_hz > high.0 - low.0 && high.0 > low.0 {
                let reach = (width_hz / spacing_hz) as usize + 1;
                let near = &knots[above.saturating_sub(reach)..=(above + reach).min(last)];
                let (sum, weights) = near.iter().fold((0.0, 0.0), |(sum, weights), knot| {
                    let weight = (1.0 - (knot.0 - hz).abs() / width_hz).max(0.0);
                    (sum + weight * knot.1, weights + weight)
                });
                return decibels(sum / weights);
            }
            // Below the fundamental it is level, so that a lower note keeps its own.
            let share = ((hz - low.0) / (high.0 - low.0).max(1.0)).clamp(0.0, 1.0);
            decibels(low.1) + (decibels(high.1) - decibels(low.1)) * share
        }))
    }

    fn gather(&mut self, frame: &Frame, blocks: &[Block], spacing_hz: f32) {
        let count = (CENTRES_HZ[BANDS - 1] / spacing_hz) as usize + 2;
        let mut band = 0;
        self.powers.clear();
        self.powers.extend((0..count).map(|number| {
            let hz = number as f32 * spacing_hz;
            band += CENTRES_HZ[band + 1..BANDS - 1].iter().take_while(|&&next| next < hz).count();
            let share = (hz - CENTRES_HZ[band]) / (CENTRES_HZ[band + 1] - CENTRES_HZ[band]);
            let densities = [band, band + 1].map(|band| frame.noise.mean_power(band));
            // One partial would carry the noise of a whole spacing.
            2.0 * spacing_hz * (densities[0] + (densities[1] - densities[0]) * share.min(1.0))
        }));
        for block in blocks {
            for lane in (0..LANES).filter(|&lane| block.power(lane) > SILENT_POWER) {
                let number = block.hz.0[lane] / spacing_hz;
                if let Some([low, high, ..]) = self.powers.get_mut(number as usize..) {
                    *low += block.power(lane) * (1.0 - number.fract());
                    *high += block.power(lane) * number.fract();
                }
            }
        }
    }

    /// Takes `share` of the ripple out of the knots' levels.
    ///
    /// The ripple is what a moving average leaves, twice over (Tukey's twicing), so formants keep their height.
    fn smooth(&mut self, reach_hz: f32, share: f32) {
        let (knots, [ripple, next]) = (&mut self.knots, &mut self.ripples);
        ripple.clear();
        ripple.extend(knots.iter().map(|knot| rough_log2(knot.1)));
        let reach = SPOKEN_REACH as usize;
        for _ in 0..2 {
            next.clear();
            next.extend((0..knots.len()).map(|own| {
                let (mut sum, mut weights) = (0.0, 0.0);
                for other in own.saturating_sub(reach)..(own + reach + 1).min(knots.len()) {
                    let weight = (reach_hz - (knots[other].0 - knots[own].0).abs()).max(0.0);
                    sum += weight * ripple[other];
                    weights += weight;
                }
                ripple[own] - sum / weights
            }));
            std::mem::swap(ripple, next);
        }
        knots.iter_mut().zip(ripple).for_each(|(knot, ripple)| knot.1 *= (-share * *ripple).exp2());
    }

    /// A harmonic that is far weaker than both its neighbours says more of the source than of the body.
    fn bridge_valleys(&mut self, spacing_hz: f32) {
        self.powers[0] = 0.0;
        self.knots.clear();
        for (three, number) in self.powers.windows(3).zip(1_u16..) {
            let power = three[1].max(DEEPEST_VALLEY * three[0].min(three[2]));
            if power > SILENT_POWER {
                self.knots.push((f32::from(number) * spacing_hz, power));
            }
        }
    }
}

/// The levels of an envelope in wide bands, by which frames are told apart.
pub(super) fn outline(envelope: &Curve) -> [f32; REGIONS] {
    let regions = envelope.as_chunks::<{ BANDS / REGIONS }>().0;
    let top = |levels: &[f32]| levels.iter().copied().fold(f32::MIN, f32::max);
    let floor_db = top(envelope) - OUTLINE_RANGE_DB;
    std::array::from_fn(|region| top(&regions[region]).max(floor_db))
}

/// The mean square of the difference between two outlines.
pub(super) fn unlikeness(a: &[f32; REGIONS], b: &[f32; REGIONS]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>() / REGIONS as f32
}

/// Averages each envelope with those near it in time and in shape: a bilateral filter.
pub(super) fn steadied(envelopes: &[Curve], times_s: &[f32], spokenness: &[f32]) -> Vec<Curve> {
    let outlines: Vec<_> = envelopes.iter().map(outline).collect();
    let steady = |frame: usize| {
        let reach_s = REACH_S[1] + (REACH_S[0] - REACH_S[1]) * spokenness[frame];
        let time_s = times_s[frame];
        let first = times_s.partition_point(|&other_s| other_s < time_s - reach_s);
        let end = times_s.partition_point(|&other_s| other_s <= time_s + reach_s);
        let stride = (end - first).div_ceil(2 * MOST_NEIGHBOURS);
        let (mut sum, mut weights) = ([0.0; BANDS], 0.0);
        for other in (first + (frame - first) % stride..end).step_by(stride) {
            let nearness = 1.0 - ((times_s[other] - time_s) / reach_s).powi(2);
            let likeness =
                (1.0 + unlikeness(&outlines[frame], &outlines[other]) / ALIKE_DB.powi(2)).recip();
            let weight = (nearness * likeness * likeness).powi(2);
            sum.iter_mut().zip(&envelopes[other]).for_each(|(sum, db)| *sum += weight * db);
            weights += weight;
        }
        sum.map(|sum| sum / weights)
    };
    (0..envelopes.len()).map(steady).collect()
}

/// The mean square of a frame's partials in each band, and that of its noise.
pub(super) fn band_powers(frame: &Frame, blocks: &[Block]) -> [Curve; 2] {
    let mut powers: Curve = [0.0; BANDS];
    for block in blocks {
        for lane in (0..LANES).filter(|&lane| block.power(lane) > SILENT_POWER) {
            powers[Place::of(block.hz.0[lane]).below] += 0.5 * block.power(lane);
        }
    }
    [powers, std::array::from_fn(|band| frame.noise.power_in(band))]
}
