//! How fast each frequency dies away.

use super::bands::Bands;
use super::settings::scale_of;
use super::{Extras, Settings, Voicing};
use crate::control::{CoarseGlide, Glide};
use crate::filter::warp;
use crate::units::{DOUBLINGS_PER_DB, HALVINGS_IN_60_DB};

const GLIDE_S: f32 = 0.05;
/// A step of this many octaves in a time or a crossover, or of this share of the air, is not heard.
const SLACK: f32 = 0.02;
/// A typical line at the middle size. The shelves' shape depends a little on the length.
const TYPICAL_LINE_S: f32 = 0.07;
/// The most that a shelf lifts or cuts in one pass (36 dB). A deeper one would itself ring.
pub(super) const DEEPEST_SHELF_HALVINGS: f32 = 6.0;
/// A shelf that roughly follows air at 20 °C and half humidity (ISO 9613-1) from 8 to 16 kHz.
const AIR_CORNER_HZ: f32 = 9000.0;
const AIR_DB_PER_S: f32 = 105.0;

/// Losses in the form that a tank needs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Losses {
    /// Halvings of amplitude a second, between the crossovers.
    pub mid_per_s: f32,
    /// The same for the bass.
    pub low_per_s: f32,
    /// The same for the treble.
    pub high_per_s: f32,
    /// What the top octave loses besides.
    pub air_per_s: f32,
    /// The crossovers, warped.
    pub low_corner: f32,
    pub high_corner: f32,
    pub air_corner: f32,
}

impl Losses {
    /// With the three bands' losses changed, and not the air's.
    #[inline]
    pub fn map(self, change: impl Fn(f32) -> f32) -> Self {
        let [mid_per_s, low_per_s, high_per_s] =
            [self.mid_per_s, self.low_per_s, self.high_per_s].map(change);
        Self { mid_per_s, low_per_s, high_per_s, ..self }
    }

    /// A share of a room's bands in halvings a second. Each follows the knobs at its own frequency.
    #[inline]
    pub fn scale(&self, room: &Bands, share: f32, bands: &mut Bands) {
        bands.copy_from(room);
        bands.floor *= share;
        for band in bands.list_mut() {
            let low = 1.0 / (1.0 + (band.heart() / self.low_corner).powi(4));
            let high = 1.0 / (1.0 + (self.high_corner / band.heart()).powi(4));
            let mid = (1.0 - low - high).max(0.0);
            band.cut *=
                share * (low * self.low_per_s + mid * self.mid_per_s + high * self.high_per_s);
        }
    }
}

/// The decay settings, each gliding on a logarithmic scale.
#[derive(Clone, Debug)]
pub(super) struct Decay {
    rate_hz: f32,
    /// Decay, low ratio, high ratio, low crossover and high crossover.
    log2_settings: [CoarseGlide; 5],
    /// Their targets and their present values, kept so that only one that moves costs anything.
    targets: [f32; 5],
    values: [f32; 5],
    air: CoarseGlide,
    air_corner: f32,
}

impl Decay {
    pub fn new(rate_hz: f32) -> Self {
        let glide = CoarseGlide::new(Glide::new(0.0, GLIDE_S, rate_hz), SLACK);
        Self {
            rate_hz,
            log2_settings: [glide; 5],
            targets: [1.0; 5],
            values: [1.0; 5],
            air: glide,
            air_corner: warp(AIR_CORNER_HZ, rate_hz),
        }
    }

    pub fn set(&mut self, settings: &Settings, extras: &Extras) {
        self.air.set(extras.air.max(0.0));
        // Where the shelves overlap, two lifts could together pass a gain of one.
        let low_crossover_hz = settings.low_crossover_hz.min(settings.high_crossover_hz);
        let targets = [
            settings.decay_s,
            settings.low_ratio,
            settings.high_ratio,
            low_crossover_hz,
            settings.high_crossover_hz,
        ];
        for (index, target) in targets.into_iter().enumerate() {
            if std::mem::replace(&mut self.targets[index], target) != target {
                self.log2_settings[index].set(target.max(0.01).log2());
            }
        }
    }

    pub fn settle(&mut self) {
        self.log2_settings.iter_mut().for_each(CoarseGlide::settle);
        self.air.settle();
        self.values = self.log2_settings.map(|glide| glide.value().exp2());
    }

    #[inline(always)]
    pub fn tick(&mut self) -> bool {
        let mut moved = self.air.tick();
        for (glide, value) in self.log2_settings.iter_mut().zip(&mut self.values) {
            if glide.tick() {
                *value = glide.value().exp2();
                moved = true;
            }
        }
        moved
    }

    pub fn losses(&self) -> Losses {
        let [decay_s, low_ratio, high_ratio, low_hz, high_hz] = self.values;
        let mid_per_s = HALVINGS_IN_60_DB / decay_s;
        Losses {
            mid_per_s,
            low_per_s: mid_per_s / low_ratio,
            high_per_s: mid_per_s / high_ratio,
            air_per_s: self.air.value() * AIR_DB_PER_S * DOUBLINGS_PER_DB,
            air_corner: self.air_corner,
            low_corner: warp(low_hz, self.rate_hz),
            high_corner: warp(high_hz, self.rate_hz),
        }
    }
}

/// Decay time against frequency, as the loss filters give it, leaving freeze aside.
#[derive(Clone, Copy, Debug)]
pub struct DecayCurve {
    losses: Losses,
    bands: Bands,
    line_s: f32,
    rate_hz: f32,
}

impl DecayCurve {
    /// The curve for `settings`.
    pub fn new(settings: &Settings, rate_hz: f32) -> Self {
        Self::voiced(settings, &Extras::default(), &Voicing::default(), rate_hz)
    }

    /// The same with the air, and with a room's curve.
    pub fn voiced(settings: &Settings, extras: &Extras, voicing: &Voicing, rate_hz: f32) -> Self {
        let mut decay = Decay::new(rate_hz);
        decay.set(settings, extras);
        decay.settle();
        let mut bands = Bands::default();
        decay.losses().scale(&voicing.loss, 1.0, &mut bands);
        let losses = decay.losses().map(|per_s| per_s * bands.floor);
        Self { losses, bands, line_s: TYPICAL_LINE_S * scale_of(settings.size), rate_hz }
    }

    /// The time that `hz` takes to fall 60 dB.
    pub fn decay_s(&self, hz: f32) -> f32 {
        let Losses { mid_per_s, low_per_s, high_per_s, air_per_s, .. } = self.losses;
        let Losses { low_corner, high_corner, air_corner, .. } = self.losses;
        let warped = warp(hz, self.rate_hz);
        let shelf = |band_per_s: f32, nearness: f32| {
            let limit = DEEPEST_SHELF_HALVINGS;
            let halvings = ((band_per_s - mid_per_s) * self.line_s).clamp(-limit, limit);
            let (gain, weight) = (f64::from(-halvings).exp2(), f64::from(nearness).powi(4));
            -0.5 * ((1.0 + weight * gain) / (1.0 + weight / gain)).log2() as f32
        };
        let halvings = shelf(low_per_s, low_corner / warped)
            + shelf(high_per_s, warped / high_corner)
            + shelf(mid_per_s + air_per_s, warped / air_corner)
            + self.bands.halvings(warped, self.line_s);
        HALVINGS_IN_60_DB / (mid_per_s + halvings / self.line_s)
    }
}
