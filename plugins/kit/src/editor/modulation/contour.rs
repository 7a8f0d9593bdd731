//! An envelope's course over one note, as the engine's own envelope runs it.

use crate::editor::{Controls, theme};
use crate::modulation::Source;
use crate::param::Unit;
use egui::{Align2, Rect, Shape, Stroke, Ui, pos2};
use windharp_core::control::{Adsr, Envelope, TICK};

const POINTS: usize = 240;
/// The shares of the decay and the release that are shown. What follows them looks flat.
const SHOWN: [f32; 2] = [0.8, 0.6];

pub(super) fn show(ui: &Ui, plot: Rect, source: Source, controls: &Controls) {
    let [attack, decay, sustain, release] = source.params(controls.plugin().params)[..] else {
        return;
    };
    let values = controls.values();
    let [attack_s, decay_s, release_s] = [attack, decay, release].map(|index| values.get(index));
    let held_s = attack_s + SHOWN[0] * decay_s;
    let whole_s = held_s + SHOWN[1] * release_s;
    // At this rate each tick is one point.
    let rate_hz = (TICK * POINTS) as f32 / whole_s;
    let adsr = Adsr::new(attack_s, decay_s, values.share(sustain), release_s, rate_hz);
    let mut envelope = Envelope::SILENT;
    envelope.trigger();
    let at = |share: f32, level: f32| plot.lerp_inside([share, 1.0 - level]);
    let shares = (1..=POINTS).map(|point| point as f32 / POINTS as f32);
    let course = shares.map(|share| at(share, envelope.tick(&adsr, share * whole_s <= held_s)));

    let (painter, key_up) = (ui.painter(), at(held_s / whole_s, 1.0));
    painter.vline(key_up.x, plot.y_range(), Stroke::new(1.0, theme::RAISED));
    let text = format!("Key up after {}", Unit::Seconds.text(held_s, false));
    painter.text(plot.right_top(), Align2::RIGHT_TOP, text, theme::small(), theme::MUTED);
    let stroke = Stroke::new(1.5, ui.visuals().selection.stroke.color);
    painter.add(Shape::line([at(0.0, 0.0)].into_iter().chain(course).collect(), stroke));
    let level = at(1.0, controls.source_value(source)).y;
    painter.circle_filled(pos2(plot.right() + 3.0, level), 3.0, theme::TEXT);
}
