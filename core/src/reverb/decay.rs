//! How fast each frequency dies away.

use super::Settings;
use super::settings::scale_of;
use crate::control::Glide;
use crate::filter::warp;
use crate::units::HALVINGS_IN_60_DB;

const GLIDE_S: f32 = 0.05;
/// A typical line at the middle size. The shelves' shape depends a little on the length.
const TYPICAL_LINE_S: f32 = 0.07;
/// The most that a shelf lifts or cuts in one pass (36 dB). A deeper one would itself ring.
pub(super) const DEEPEST_SHELF_HALVINGS: f32 = 6.0;

/// Losses in the form that a tank needs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Losses {
    /// Halvings of amplitude a second, between the crossovers.
    pub mid_per_s: f32,
    /// The same for the bass.
    pub low_per_s: f32,
    /// The same for the treble.
    pub high_per_s: f32,
    /// The crossovers, warped.
    pub low_corner: f32,
    pub high_corner: f32,
}

/// The decay settings, each gliding on a logarithmic scale.
#[derive(Clone, Debug)]
pub(super) struct Decay {
    rate_hz: f32,
    /// Decay, low ratio, high ratio, low crossover and high crossover.
    log2_settings: [Glide; 5],
}

impl Decay {
    pub fn new(rate_hz: f32) -> Self {
        Self { rate_hz, log2_settings: [Glide::new(0.0, GLIDE_S, rate_hz); 5] }
    }

    pub fn set(&mut self, settings: &Settings) {
        // Where the shelves overlap, two lifts could together pass a gain of one.
        let low_crossover_hz = settings.low_crossover_hz.min(settings.high_crossover_hz);
        let targets = [
            settings.decay_s,
            settings.low_ratio,
            settings.high_ratio,
            low_crossover_hz,
            settings.high_crossover_hz,
        ];
        for (glide, target) in self.log2_settings.iter_mut().zip(targets) {
            glide.set(target.max(0.01).log2());
        }
    }

    pub fn settle(&mut self) {
        self.log2_settings.iter_mut().for_each(Glide::settle);
    }

    #[inline]
    pub fn tick(&mut self) -> bool {
        Glide::tick_all(self.log2_settings.each_mut())
    }

    pub fn losses(&self) -> Losses {
        let [decay_s, low_ratio, high_ratio, low_hz, high_hz] =
            self.log2_settings.map(|glide| glide.value().exp2());
        let mid_per_s = HALVINGS_IN_60_DB / decay_s;
        Losses {
            mid_per_s,
            low_per_s: mid_per_s / low_ratio,
            high_per_s: mid_per_s / high_ratio,
            low_corner: warp(low_hz, self.rate_hz),
            high_corner: warp(high_hz, self.rate_hz),
        }
    }
}

/// Decay time against frequency, as the loss filters give it, leaving freeze aside.
#[derive(Clone, Copy, Debug)]
pub struct DecayCurve {
    losses: Losses,
    line_s: f32,
    rate_hz: f32,
}

impl DecayCurve {
    /// The curve for `settings`.
    pub fn new(settings: &Settings, rate_hz: f32) -> Self {
        let mut decay = Decay::new(rate_hz);
        decay.set(settings);
        decay.settle();
        Self { losses: decay.losses(), line_s: TYPICAL_LINE_S * scale_of(settings.size), rate_hz }
    }

    /// The time that `hz` takes to fall 60 dB.
    pub fn decay_s(&self, hz: f32) -> f32 {
        let Losses { mid_per_s, low_per_s, high_per_s, low_corner, high_corner } = self.losses;
        let warped = warp(hz, self.rate_hz);
        let shelf = |band_per_s: f32, nearness: f32| {
            let limit = DEEPEST_SHELF_HALVINGS;
            let halvings = ((band_per_s - mid_per_s) * self.line_s).clamp(-limit, limit);
            let (gain, weight) = (f64::from(-halvings).exp2(), f64::from(nearness).powi(4));
            -0.5 * ((1.0 + weight * gain) / (1.0 + weight / gain)).log2() as f32
        };
        let shelves =
            shelf(low_per_s, low_corner / warped) + shelf(high_per_s, warped / high_corner);
        HALVINGS_IN_60_DB / (mid_per_s + shelves / self.line_s)
    }
}
