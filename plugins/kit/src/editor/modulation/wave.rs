//! An LFO's wave. Dragging in it draws steps.

use crate::editor::widgets::Strip;
use crate::editor::{Controls, theme};
use crate::modulation::{DRAWN, MOST_STEPS, Source, WAVES};
use crate::picture::{columns_passed, surface};
use egui::{Align2, CursorIcon, DragValue, Pos2, Rect, Response, Shape, Stroke, Ui, pos2};
use windharp_core::control::{Lfo, Wave};

const POINTS: usize = 192;
/// A random wave has one level to a cycle, so it shows several.
const RANDOM_CYCLES: f32 = 8.0;

pub(super) fn show(
    ui: &mut Ui,
    area: Rect,
    mut strip: Strip,
    lfo: Source,
    controls: &mut Controls,
) {
    let Some(&wave_row) = lfo.params(controls.plugin().params).first() else { return };
    let plot = area.shrink(6.0);
    let response = surface(ui, area, "LFO steps").on_hover_cursor(CursorIcon::Crosshair);
    let mut steps = controls.routes().steps(lfo).to_vec();
    let wave = WAVES.get(controls.values().count(wave_row)).copied();
    if wave.is_none() {
        let mut count = steps.len();
        let field = DragValue::new(&mut count).range(1..=MOST_STEPS).speed(0.1).suffix(" steps");
        ui.place(strip.right(76.0), field.update_while_editing(false))
            .accessible_name("Step count");
        steps.resize(count, 0.0);
    } else {
        strip.remark(ui, Align2::RIGHT_CENTER, "Drag in the wave to draw steps");
    }
    if draw(&response, plot, &mut steps) {
        controls.set(wave_row, DRAWN);
    }
    if steps != controls.routes().steps(lfo) {
        controls.edit_routes(|routes| routes.set_steps(lfo, &steps));
    }

    let (painter, accent) = (ui.painter(), ui.visuals().selection.stroke.color);
    let at = |share: f32, level: f32| plot.lerp_inside([share, 0.5 - 0.5 * level]);
    painter.hline(plot.x_range(), plot.center().y, Stroke::new(1.0, theme::RAISED));
    if let Some(wave) = wave {
        let cycles = if matches!(wave, Wave::Steps | Wave::Drift) { RANDOM_CYCLES } else { 1.0 };
        let shares = (0..POINTS).map(|point| point as f32 / POINTS as f32);
        let points = shares.map(|share| at(share, Lfo::default().value(wave, share * cycles)));
        painter.add(Shape::line(points.collect(), Stroke::new(1.5, accent)));
    } else {
        for (step, level) in steps.iter().enumerate() {
            let [from, to] = [step, step + 1].map(|edge| edge as f32 / steps.len() as f32);
            let bar =
                Rect::from_two_pos(at(from, 0.0), at(to, *level)).shrink2(egui::vec2(1.0, 0.0));
            painter.rect_filled(bar, 0.0, accent.gamma_multiply(0.25));
            painter.hline(bar.x_range(), at(from, *level).y, Stroke::new(2.0, accent));
        }
    }
    let level = at(1.0, controls.source_value(lfo)).y;
    painter.circle_filled(pos2(area.right() - 3.0, level), 3.0, theme::TEXT);
}

/// Sets each step that the pointer has passed since the last frame, and tells whether it is down.
fn draw(response: &Response, plot: Rect, steps: &mut [f32]) -> bool {
    let is_down = response.is_pointer_button_down_on() || response.clicked();
    let Some(pointer) = response.interact_pointer_pos().filter(|_| is_down) else { return false };
    let count = steps.len();
    let step_at =
        |at: Pos2| (((at.x - plot.left()) / plot.width() * count as f32) as usize).min(count - 1);
    let before = pointer - response.drag_delta();
    for (step, share) in columns_passed(step_at(before), step_at(pointer)) {
        let level = egui::remap_clamp(before.lerp(pointer, share).y, plot.y_range(), 1.0..=-1.0);
        steps[step] = (100.0 * level).round() / 100.0;
    }
    true
}
