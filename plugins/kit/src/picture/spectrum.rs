//! The spectrum of the sound that is passing.

use super::{Axis, Plot};
use crate::Signal;
use crate::editor::Controls;
use crate::param::Unit;
use egui::{Color32, Shape, Stroke, Ui};
use windharp_core::measure::Spectrum;
use windharp_core::units::{db_to_gain, gain_to_db};

const FRAME: usize = 8192;
/// Fast enough to follow a short decay, and slow enough to read.
const FALL_DB_PER_S: f32 = 70.0;
/// Each point averages the power this far to either side, as a share of its frequency.
const SMOOTHING: f32 = 0.035;

/// A spectrum that rises at once and falls smoothly.
pub struct LiveSpectrum {
    signal: Signal,
    analyser: Spectrum,
    powers: Vec<f32>,
}

impl LiveSpectrum {
    /// The usual range of levels, where a full-scale sine reads 0.
    pub const LEVELS: Axis = Axis::linear(-102.0, 0.0, Unit::Decibels);

    /// Follows one point on the audio path.
    pub fn new(signal: Signal) -> Self {
        Self { signal, analyser: Spectrum::new(FRAME), powers: vec![0.0; FRAME / 2 + 1] }
    }

    /// Takes the newest sound, and draws it on a plot of decibels against frequency.
    pub fn show(&mut self, ui: &Ui, plot: &Plot, controls: &Controls, colour: Color32) {
        self.update(controls, ui.input(|input| input.unstable_dt));
        let bins_per_hz = FRAME as f32 / controls.rate_hz();
        let trace = plot.trace(|hz| gain_to_db(self.power_near(hz * bins_per_hz).sqrt()));
        plot.shade(&trace, colour.gamma_multiply(0.5));
        plot.painter.add(Shape::line(trace, Stroke::new(1.0, colour.gamma_multiply(0.55))));
    }

    fn update(&mut self, controls: &Controls, elapsed_s: f32) {
        let (monitor, fall) = (controls.monitor(), db_to_gain(-FALL_DB_PER_S * elapsed_s).powi(2));
        self.powers.iter_mut().for_each(|power| *power = (*power * fall).max(1e-20));
        if controls.is_live() {
            let amplitudes = self.analyser.amplitudes(monitor.recent(self.signal, FRAME));
            self.powers
                .iter_mut()
                .zip(amplitudes)
                .for_each(|(power, new)| *power = power.max(new * new));
        }
    }

    fn power_near(&self, bin: f32) -> f32 {
        // A triangle of weights, which with the least reach is a straight line between two bins.
        let reach = (bin * SMOOTHING).max(1.0);
        let near = (bin - reach).ceil() as usize..=(bin + reach) as usize;
        let (sum, weights) = near.fold((0.0, f32::MIN_POSITIVE), |(sum, weights), index| {
            let weight = 1.0 - (index as f32 - bin).abs() / reach;
            (sum + weight * self.powers.get(index).unwrap_or(&0.0), weights + weight)
        });
        sum / weights
    }
}
