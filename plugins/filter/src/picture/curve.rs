//! Gain against frequency, and the handle that moves it.

use super::pitch_text;
use egui::{Align2, Pos2, Rect, Stroke, Ui, vec2};
use windharp_core::filter::params::{Id, has_width, morphs, shape};
use windharp_core::filter::{NEUTRAL_CUTOFF_HZ, Response, Shape};
use windharp_core::units::gain_to_db;
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::{Unit, Values};
use windharp_kit::picture::{Axis, LiveSpectrum, Plot, label};

const GAINS: Axis = Axis::linear(-48.0, 30.0, Unit::Decibels);
/// The gain at a low-pass's cutoff without resonance and with all of it, so the handle rides the curve.
const RESONANCE_DB: [f32; 2] = [-3.0, 19.5];
const MORPH_DB: [f32; 2] = [-36.0, 24.0];
const VOWELS: [&str; 5] = ["A", "E", "I", "O", "U"];

/// Draws the grid, and the spectra of the input and the output.
pub(super) fn plot(
    ui: &Ui,
    area: Rect,
    controls: &Controls,
    [input, output]: &mut [LiveSpectrum; 2],
) -> Plot {
    let plot = Plot::new(ui, area, Axis::FREQUENCY, GAINS);
    let levels = plot.with_right_axis(ui, LiveSpectrum::LEVELS);
    input.show(ui, &levels, controls, theme::LINE);
    output.show(ui, &levels, controls, theme::MUTED);
    plot.painter.hline(plot.rect.x_range(), plot.y_of(0.0).round() - 0.5, (1.0, theme::LINE));
    plot.caption_right("Spectra of input and output");
    plot
}

/// Draws what a design was learned from, where Cutoff and Level would take it.
pub(super) fn measurement(plot: &Plot, values: &Values, points: &[(f32, f32)]) {
    if points.is_empty() {
        return;
    }
    let (slide, level_db) = (values.get(Id::Cutoff) / NEUTRAL_CUTOFF_HZ, values.get(Id::Level));
    let heard = points.iter().map(|(hz, db)| (hz * slide, db + level_db));
    let shown = heard.filter(|(hz, _)| (0.0..=1.0).contains(&Axis::FREQUENCY.share(*hz)));
    let colour = theme::TEXT.gamma_multiply(0.45);
    plot.painter.line(shown.map(|(hz, db)| plot.pos(hz, db)).collect(), Stroke::new(4.0, colour));
    let corner = plot.rect.left_top() + vec2(8.0, 18.0);
    label(&plot.painter, corner, Align2::LEFT_TOP, "Measurement", theme::MUTED);
}

/// Draws what is heard, over any other right side and over what the knobs alone would give.
pub(super) fn show(
    plot: &Plot,
    controls: &Controls,
    left: &Response,
    right: Option<&Response>,
    unmodulated: Option<&Response>,
) {
    let accent = controls.plugin().accent;
    for (response, colour) in [(unmodulated, theme::FAINT), (right, accent.gamma_multiply(0.6))] {
        if let Some(response) = response {
            plot.painter.line(trace(plot, controls, response), Stroke::new(1.2, colour));
        }
    }
    plot.curve(trace(plot, controls, left), accent);
    plot.caption_left("Response", accent);
}

fn trace(plot: &Plot, controls: &Controls, response: &Response) -> Vec<Pos2> {
    let (values, highest_hz) = (controls.sounding(), 0.4999 * controls.rate_hz());
    let gain_db = |hz: f32| output_db(response, values, hz.min(highest_hz));
    let mut points = plot.trace(gain_db);
    // A sharp peak would fall between the even steps, and flicker as it moves.
    points.extend(
        response
            .poles()
            .filter(|pole| pole.hz > 1.0)
            .map(|pole| plot.pos(pole.hz, gain_db(pole.hz))),
    );
    points.sort_by(|first, second| first.x.total_cmp(&second.x));
    points.dedup_by(|later, earlier| later.distance(*earlier) < 0.5);
    points
}

/// The gain of the whole plugin, with its level and mix.
fn output_db(response: &Response, values: &Values, hz: f32) -> f32 {
    let (dry, wet) = (1.0 - values.share(Id::Mix), values.share(Id::Mix) * values.gain(Id::Level));
    response.aligned_gain_db(hz, wet / (dry + wet)) + gain_to_db(dry + wet)
}

/// Across is the cutoff. Up is the resonance, a peak's gain or the morph.
pub(super) fn handle(ui: &Ui, plot: &Plot, controls: &mut Controls) {
    let (values, shape) = (controls.values(), shape(controls.values()));
    let (upwards, [bottom_db, top_db]) = match shape {
        Shape::Peak => (Id::Gain, controls.param(Id::Gain).scale.range().into()),
        _ if morphs(values) => (Id::Morph, MORPH_DB),
        _ => (Id::Resonance, RESONANCE_DB),
    };
    let wheeled = match shape {
        _ if has_width(shape) => Id::Width,
        _ if shape.has_order() => Id::Order,
        Shape::ZPlane => Id::Morph,
        _ => Id::Resonance,
    };
    let (param, value, cutoff_hz) =
        (controls.param(upwards), values.get(upwards), values.get(Id::Cutoff));
    let position = param.scale.position(value);
    let detail = match shape {
        Shape::Vowel => {
            format!("Vowel {}", VOWELS[(position * (VOWELS.len() - 1) as f32).round() as usize])
        }
        _ => format!("{} {}", param.label, param.text(value)),
    };
    let place = (cutoff_hz, egui::lerp(bottom_db..=top_db, position));
    let grab = plot.handle(
        ui,
        "Cutoff handle",
        place,
        &format!("{}  \u{b7}  {detail}", pitch_text(cutoff_hz)),
    );
    grab.governs(controls, &[Id::Cutoff, upwards]);
    grab.wheel(ui, controls, wheeled);
    if let Some(pos) = grab.moved_to {
        let (hz, db) = plot.values_at(pos);
        controls.set(Id::Cutoff, hz);
        controls.set(upwards, param.scale.value((db - bottom_db) / (top_db - bottom_db)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Filter, designs};
    use std::f64::consts::TAU;
    use windharp_core::filter::params::settings;
    use windharp_kit::{Listed, Processor, Sound};

    #[test]
    fn the_drawn_curve_is_what_the_plugin_does() {
        const RATE: f32 = 44_100.0;
        for shape in 0..12 {
            let mut sound = Sound::new(Filter::PLUGIN);
            for (id, value) in [
                (Id::Shape, shape as f32),
                (Id::Morph, 40.0),
                (Id::Mix, 70.0),
                (Id::Level, -4.0),
                (Id::Drive, 0.01 * (shape % 2) as f32),
            ] {
                sound.values.set(id, value);
            }
            let (mut left, mut right) = (vec![0.0; 8192], vec![0.0; 8192]);
            left[0] = 1.0;
            Processor::new(Filter::PLUGIN, &sound, RATE).unwrap().process(
                [&mut left, &mut right],
                [&[]; 2],
                None,
            );
            let response = Response::new(
                &settings(&sound.values, 120.0),
                &designs::read(None).unwrap().designs,
                RATE,
            );
            for hz in (0..30).map(|step| Axis::FREQUENCY.value(step as f32 / 29.0)) {
                let turns =
                    (0..).map(|frame| (TAU * f64::from(frame) * f64::from(hz / RATE)).sin_cos());
                let add = |(a, b), ((sin, cos), &x): ((f64, f64), &f32)| {
                    (a + sin * f64::from(x), b + cos * f64::from(x))
                };
                let (imaginary, real): (f64, f64) = turns.zip(&left).fold((0.0, 0.0), add);
                let error_db = gain_to_db(real.hypot(imaginary) as f32)
                    - output_db(&response, &sound.values, hz);
                assert!(error_db.abs() < 0.02, "shape {shape} at {hz} Hz: {error_db} dB");
            }
        }
    }
}
