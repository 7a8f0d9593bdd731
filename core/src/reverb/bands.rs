//! Shelves and bells, and the fit of a few of them to a curve.
//!
//! A band that cuts has a gain of at most one at every frequency. So a decay curve is made of cuts
//! alone, and no scaling of them by a line's length or by a knob can make the tank run away.

use crate::filter::{Section, warp};
use crate::least_squares::minimise;
use crate::simd::{Lanes, exp2};
use fearless_simd::{Simd, SimdBase, f32x4};
use std::f32::consts::{LN_2, SQRT_2};

pub(super) const MOST_BANDS: usize = 12;

/// 48 dB.
pub(super) const DEEPEST_CUT_HALVINGS: f32 = 8.0;

const GRID_POINTS: usize = 64;
const LAST_POINT: usize = GRID_POINTS - 1;
/// Near half the rate, a bell could hide between two points.
const HIGHEST_CORNER_POINT: usize = LAST_POINT - 4;
const DEEPEST_HZ: f32 = 5.0;
const LOWEST_HZ: f32 = 30.0;
const HIGHEST_HZ: f32 = 22_000.0;
const HIGHEST_SHARE_OF_RATE: f32 = 0.46;
/// Narrower bells would ring.
const LOG2_DAMPINGS: std::ops::RangeInclusive<f32> = -1.7..=1.5;
const ROUNDS_A_BAND: usize = 10;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Shape {
    LowShelf,
    HighShelf,
    #[default]
    Bell,
    /// Two real allpasses, which delay what lies below the corner, and cut in step with that delay.
    Allpass,
}

/// `s² + linear s + square`, on the warped scale.
#[derive(Clone, Copy)]
pub(super) struct Quadratic<V> {
    pub linear: V,
    pub square: V,
}

/// `level * zeros / poles`.
#[derive(Clone, Copy)]
pub(super) struct Prototype<V> {
    pub zeros: Quadratic<V>,
    pub poles: Quadratic<V>,
    pub level: V,
}

impl<V> Quadratic<V> {
    #[inline(always)]
    pub fn new<S: Simd>(corner: V, damping: f32) -> Self
    where
        V: Lanes<S>,
    {
        Self { linear: corner * damping, square: corner * corner }
    }
}

impl Prototype<f32> {
    /// The squared gain at a warped frequency.
    #[inline(always)]
    fn power(&self, warped: f32) -> f32 {
        let power = |Quadratic { linear, square }: Quadratic<f32>| {
            (square - warped * warped).powi(2) + (linear * warped).powi(2)
        };
        self.level * self.level * power(self.zeros) / power(self.poles)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Band {
    pub shape: Shape,
    /// Warped.
    pub corner: f32,
    /// Of a bell.
    pub damping: f32,
    /// Halvings of amplitude, or of some unit of them, where it acts in full.
    pub cut: f32,
}

impl Band {
    /// It changes nothing.
    pub const SPARE: Self = Self { shape: Shape::Bell, corner: 1.0, damping: 1.0, cut: 0.0 };

    /// The filter that cuts by `halvings`. None at all gives zeros that equal the poles exactly.
    ///
    /// A deeper cut draws its poles in, so that its skirts grow in proportion too. Otherwise long
    /// lines would shorten the decay well outside the band.
    #[inline(always)]
    pub fn prototype<S: Simd, V: Lanes<S>>(&self, simd: S, halvings: V) -> Prototype<V> {
        let (one, corner) = (V::splat(simd, 1.0), V::splat(simd, self.corner));
        let (root_gain, nepers) = (exp2(simd, halvings * -0.5), halvings * LN_2);
        let widening = (nepers + nepers.mul_add(nepers, one).sqrt()).sqrt();
        let pair = |zero: V, pole: V, damping: f32, level: V| Prototype {
            zeros: Quadratic::new(zero, damping),
            poles: Quadratic::new(pole, damping.abs()),
            level,
        };
        match self.shape {
            Shape::LowShelf => {
                let pole = corner * widening.sqrt();
                pair(pole * root_gain, pole, SQRT_2, one)
            }
            Shape::HighShelf => {
                let pole = corner / widening.sqrt();
                pair(pole / root_gain, pole, SQRT_2, root_gain * root_gain)
            }
            Shape::Bell => {
                let (linear, square) = (corner * self.damping * widening, corner * corner);
                let zeros = Quadratic { linear: linear * root_gain * root_gain, square };
                Prototype { zeros, poles: Quadratic { linear, square }, level: one }
            }
            Shape::Allpass => pair(corner * root_gain, corner, -2.0, one),
        }
    }

    fn scalar_prototype(&self, scale: f32) -> Prototype<f32> {
        fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => {
            let Prototype { zeros, poles, level } =
                self.prototype(simd, f32x4::splat(simd, (self.cut * scale).min(DEEPEST_CUT_HALVINGS)));
            let [zeros, poles] =
                [zeros, poles].map(|it| Quadratic { linear: it.linear[0], square: it.square[0] });
            Prototype { zeros, poles, level: level[0] }
        })
    }

    /// A warped frequency at which it acts nearly in full.
    #[inline]
    pub fn heart(&self) -> f32 {
        match self.shape {
            Shape::LowShelf | Shape::Allpass => 0.5 * self.corner,
            Shape::HighShelf => 2.0 * self.corner,
            Shape::Bell => self.corner,
        }
    }

    pub fn section(&self) -> Section {
        let Prototype { zeros, poles, level } = self.scalar_prototype(1.0);
        let corner = poles.square.sqrt();
        let mix = [1.0, zeros.linear / corner, zeros.square / poles.square];
        Section { corner, damping: poles.linear / corner, mix: mix.map(|share| share * level) }
    }
}

/// Bands in series, after a cut that is the same at every frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Bands {
    pub floor: f32,
    list: [Band; MOST_BANDS],
    count: usize,
}

/// What a fit aims at.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// Cuts alone, to within this share of the loss at each frequency.
    Loss(f32),
    /// Cuts and lifts, to within this many halvings.
    Gain(f32),
}

impl Bands {
    pub const fn level(floor: f32) -> Self {
        Self { floor, list: [Band::SPARE; MOST_BANDS], count: 0 }
    }

    /// Copies only as much as is in use.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.floor = other.floor;
        self.count = other.count;
        self.list.iter_mut().zip(other.list()).for_each(|(own, band)| *own = *band);
    }

    #[inline]
    pub fn list(&self) -> &[Band] {
        &self.list[..self.count]
    }

    #[inline]
    pub fn list_mut(&mut self) -> &mut [Band] {
        &mut self.list[..self.count]
    }

    /// What the bands cut at a warped frequency, with each of their cuts multiplied by `scale`.
    pub fn halvings(&self, warped: f32, scale: f32) -> f32 {
        let cut = |band: &Band| -0.5 * band.scalar_prototype(scale).power(warped).log2();
        self.list().iter().map(cut).sum()
    }

    /// As few bands as give `halvings` at each frequency. They are added one at a time, each
    /// where it helps most, and then all are adjusted.
    pub fn fit(halvings: impl Fn(f32) -> f32, aim: Aim, rate_hz: f32) -> Self {
        let span = HIGHEST_HZ.min(HIGHEST_SHARE_OF_RATE * rate_hz) / LOWEST_HZ;
        let hz: Grid = std::array::from_fn(|at| match at {
            // Two far points hold the ends of the spectrum, where a bell would let go.
            0 => DEEPEST_HZ,
            LAST_POINT => 0.5 * rate_hz,
            _ => LOWEST_HZ * span.powf((at - 1) as f32 / (LAST_POINT - 2) as f32),
        });
        let wanted = hz.map(halvings);
        let least = wanted.into_iter().fold(f32::INFINITY, f32::min);
        let (weights, lowest_cut, floors, tolerance) = match aim {
            Aim::Loss(share) => (wanted.map(f32::recip), 0.0, 0.5 * least..=f32::MAX, share),
            Aim::Gain(off) => ([1.0; GRID_POINTS], -DEEPEST_CUT_HALVINGS, f32::MIN..=f32::MAX, off),
        };
        let fit = Fit { warped: hz.map(|hz| warp(hz, rate_hz)), wanted, weights, lowest_cut };
        let corners = fit.warped[1].log2()..=fit.warped[HIGHEST_CORNER_POINT].log2();
        let (mut bands, mut unknowns, mut bounds) = (Self::level(least), vec![least], vec![floors]);
        loop {
            let error = minimise(&mut unknowns, &bounds, ROUNDS_A_BAND, |unknowns, errors| {
                errors.extend(fit.errors(&bands.with(unknowns)));
            });
            bands = bands.with(&unknowns);
            if error < tolerance || bands.count == MOST_BANDS {
                return bands;
            }
            let Some(band) = fit.most_helpful_band(&bands) else { return bands };
            bands.list[bands.count] = band;
            bands.count += 1;
            unknowns.extend([band.corner.log2(), band.damping.log2(), 0.0]);
            bounds.extend([corners.clone(), LOG2_DAMPINGS, lowest_cut..=DEEPEST_CUT_HALVINGS]);
        }
    }

    fn with(mut self, unknowns: &[f32]) -> Self {
        self.floor = unknowns[0];
        for (band, &[corner, damping, cut]) in self.list.iter_mut().zip(unknowns[1..].as_chunks().0)
        {
            *band = Band { corner: corner.exp2(), damping: damping.exp2(), cut, ..*band };
        }
        self
    }
}

type Grid = [f32; GRID_POINTS];

struct Fit {
    warped: Grid,
    wanted: Grid,
    weights: Grid,
    lowest_cut: f32,
}

impl Fit {
    fn halvings(&self, bands: &[Band]) -> Grid {
        let mut powers = [1.0_f32; GRID_POINTS];
        for band in bands {
            let prototype = band.scalar_prototype(1.0);
            for (power, &warped) in powers.iter_mut().zip(&self.warped) {
                *power *= prototype.power(warped);
            }
        }
        powers.map(|power| -0.5 * power.log2())
    }

    fn errors(&self, bands: &Bands) -> Grid {
        let cuts = self.halvings(bands.list());
        std::array::from_fn(|at| (bands.floor + cuts[at] - self.wanted[at]) * self.weights[at])
    }

    /// The one whose shape is most like what is missing, given that the floor can move too.
    fn most_helpful_band(&self, bands: &Bands) -> Option<Band> {
        let dot = |a: &Grid, b: &Grid| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let errors = self.errors(bands);
        let help = |band: Band| {
            let cuts = self.halvings(&[band]);
            let shape: Grid = std::array::from_fn(|at| cuts[at] * self.weights[at]);
            let level = dot(&shape, &self.weights) / dot(&self.weights, &self.weights);
            let shape: Grid = std::array::from_fn(|at| shape[at] - level * self.weights[at]);
            let likeness = -dot(&shape, &errors) / dot(&shape, &shape).sqrt();
            (if self.lowest_cut < 0.0 { likeness.abs() } else { likeness }, band)
        };
        let kinds = [
            (Shape::LowShelf, 1.0),
            (Shape::HighShelf, 1.0),
            (Shape::Bell, 0.5),
            (Shape::Bell, 1.5),
        ];
        let offered = self.warped[2..=HIGHEST_CORNER_POINT].iter().step_by(2).flat_map(|&corner| {
            kinds.map(|(shape, damping)| help(Band { shape, corner, damping, cut: 0.1 }))
        });
        let helpful = offered.filter(|(help, _)| *help > 0.0);
        helpful.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, band)| band)
    }
}
