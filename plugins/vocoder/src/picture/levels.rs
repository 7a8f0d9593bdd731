//! The level of each band, drawn with the pointer.

use super::span;
use egui::{CursorIcon, Pos2, Rect, Stroke, Ui, pos2};
use windharp_core::vocoder::params::level_id;
use windharp_core::vocoder::{MOST_BANDS, level_points};
use windharp_kit::editor::widgets::{Look, button};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Unit;
use windharp_kit::picture::{Plot, columns_passed, readout, surface};

/// A level this near to 0 dB lands on it.
const SNAP_DB: f32 = 0.6;

pub(super) fn show(ui: &Ui, plot: &Plot, controls: &mut Controls, edges_hz: &[f32]) {
    let bands = edges_hz.len() - 1;
    let band_at = |pos: Pos2| edges_hz[1..bands].partition_point(|&hz| hz <= plot.values_at(pos).0);
    let response = surface(ui, plot.rect, "Band levels");

    // In the frame that ends a stroke, the pointer may already have moved on.
    let pressed_at = response.interact_pointer_pos().filter(|_| !response.drag_stopped());
    let before =
        ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(response.id, None), pressed_at));
    if let Some(to) = pressed_at {
        let erasing = response.double_clicked()
            || response.secondary_clicked()
            || ui.input(|input| input.pointer.secondary_down());
        // A quick stroke passes several bands between two frames.
        let from = before.unwrap_or(to);
        for (band, share) in columns_passed(band_at(from), band_at(to)) {
            let level_db = plot.values_at(from.lerp(to, share)).1;
            let level_db = if erasing || level_db.abs() < SNAP_DB {
                0.0
            } else {
                (10.0 * level_db).round() / 10.0
            };
            level_points(band, bands).for_each(|point| controls.set(level_id(point), level_db));
        }
    }

    let pointed = response.interact_pointer_pos().or(response.hover_pos()).map(band_at);
    for band in 0..bands {
        let points = level_points(band, bands);
        let level_db =
            points.clone().map(|point| controls.values().get(level_id(point))).sum::<f32>()
                / points.len() as f32;
        let (across, down) = (span(plot, edges_hz, band), plot.y_of(level_db).round());
        plot.painter.hline(across, down, Stroke::new(2.0, theme::TEXT.gamma_multiply(0.85)));
        if pointed == Some(band) {
            plot.painter.rect_filled(
                Rect::from_x_y_ranges(across, plot.rect.y_range()),
                0.0,
                theme::TEXT.gamma_multiply(0.05),
            );
            let centre = Unit::Hertz.text((edges_hz[band] * edges_hz[band + 1]).sqrt(), false);
            let level = controls.param(level_id(0)).text(level_db);
            readout(
                ui,
                pos2(across.center(), down),
                &format!("Band {}  \u{b7}  {centre}  \u{b7}  {level}", band + 1),
            );
        }
    }
    response.on_hover_cursor(CursorIcon::Crosshair);
}

pub(super) fn flatten_button(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let ids = (0..MOST_BANDS).map(level_id);
    let look = Look::enabled_if(ids.clone().any(|id| controls.values().is_on(id)));
    let help =
        "Returns every band to 0 dB. A double click or the right button returns single ones.";
    if button(ui, rect, "Reset levels", "Reset levels", look).on_hover_text(help).clicked() {
        ids.for_each(|id| controls.reset(id));
    }
}
