//! The three handles that stand for the decay knobs, while no free curve is drawn.

use egui::Ui;
use windharp_core::reverb::params::Id;
use windharp_kit::editor::Controls;
use windharp_kit::param::Unit;
use windharp_kit::picture::Plot;

/// A shelf's handle sits this ratio past its crossover, where the curve has all but arrived.
const SHOULDER: f32 = 2.0;

/// `air` is what the air adds to the reciprocal of the decay time, so that handles stay on the curve.
pub(super) fn show(ui: &Ui, plot: &Plot, controls: &mut Controls, air: &dyn Fn(f32) -> f32) {
    for (name, ids, shoulder) in [
        ("Bass handle", [Id::LowCrossover, Id::LowRatio], SHOULDER.recip()),
        ("Treble handle", [Id::HighCrossover, Id::HighRatio], SHOULDER),
    ] {
        shelf_handle(ui, plot, controls, name, ids, shoulder, air);
    }
    middle_handle(ui, plot, controls);
}

fn middle_handle(ui: &Ui, plot: &Plot, controls: &mut Controls) {
    let values = controls.values();
    let middle_hz = (values.get(Id::LowCrossover) * values.get(Id::HighCrossover)).sqrt();
    let decay_s = values.get(Id::Decay);
    let grab =
        plot.handle(ui, "Decay handle", (middle_hz, decay_s), &Unit::Seconds.text(decay_s, false));
    grab.governs(controls, &[Id::Decay]);
    grab.wheel(ui, controls, Id::Decay);
    if let Some(pos) = grab.moved_to {
        controls.set(Id::Decay, plot.values_at(pos).1);
    }
}

fn shelf_handle(
    ui: &Ui,
    plot: &Plot,
    controls: &mut Controls,
    name: &str,
    ids: [Id; 2],
    shoulder: f32,
    air: &dyn Fn(f32) -> f32,
) {
    let [crossover_hz, ratio] = ids.map(|id| controls.values().get(id));
    let decay_s = controls.values().get(Id::Decay);
    let text = format!(
        "{} {} {}",
        Unit::Seconds.text(decay_s * ratio, false),
        if shoulder < 1.0 { "below" } else { "above" },
        Unit::Hertz.text(crossover_hz, false),
    );
    let hz = crossover_hz * shoulder;
    let grab = plot.handle(ui, name, (hz, ((decay_s * ratio).recip() + air(hz)).recip()), &text);
    grab.governs(controls, &ids);
    grab.wheel(ui, controls, ids[1]);
    if let Some(pos) = grab.moved_to {
        let (hz, shown_s) = plot.values_at(pos);
        let band_s = (shown_s.recip() - air(hz)).max(f32::EPSILON).recip();
        controls.set(ids[0], hz / shoulder);
        controls.set(ids[1], band_s / decay_s);
    }
}
