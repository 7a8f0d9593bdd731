//! The knobs that the host automates: the macros that the patch uses, under its names for them.

use egui::{Align2, Rect, Ui, pos2, vec2};
use windharp_core::patch::{Graph, MACROS};
use windharp_kit::editor::widgets::fitted_text;
use windharp_kit::editor::{Controls, KNOB_SIZE, knob, theme};
use windharp_kit::param::{LEVEL, MIX_ID};

pub(super) const HEIGHT: f32 = 118.0;
const GAP: f32 = 8.0;
const CELL_WIDTH: f32 = 88.0;
/// From the top of a knob's cell to the middle of its label.
const LABEL_Y: f32 = 51.0;

pub(super) fn show(ui: &mut Ui, area: Rect, controls: &mut Controls, graph: &Graph) {
    ui.painter().rect_filled(area, 0.0, theme::BACKGROUND);
    let outputs: Vec<usize> =
        [LEVEL.id, MIX_ID].iter().filter_map(|id| controls.plugin().param_index(id)).collect();
    let area = area.with_min_y(area.top() + GAP);
    let (macros, output) =
        area.split_left_right_at_x(area.right() - outputs.len() as f32 * CELL_WIDTH - 2.0 * GAP);

    let units =
        || graph.scopes.iter().flat_map(|scope| &scope.nodes).filter(|node| node.is("macro"));
    let named = (0..MACROS).filter_map(|index| {
        let unit =
            units().find(|node| node.number("number").unwrap_or(1.0) as usize == index + 1)?;
        Some((index, format!("{} {}", index + 1, unit.name)))
    });
    let named: Vec<(usize, String)> = named.collect();
    for (cell, (index, name)) in
        panel(ui, macros.with_max_x(macros.right() - GAP), "MACROS", named.len()).zip(&named)
    {
        knob(ui, cell, controls, *index);
        let at = cell.center_top() + vec2(0.0, LABEL_Y);
        fitted_text(
            ui,
            at,
            Align2::CENTER_CENTER,
            name,
            theme::body(),
            theme::TEXT,
            cell.width() - 2.0,
        );
    }
    if named.is_empty() {
        let hint = "Each macro unit in the patch gets a knob here, which the host can automate.";
        ui.painter().text(
            macros.center(),
            Align2::CENTER_CENTER,
            hint,
            theme::small(),
            theme::MUTED,
        );
    }
    panel(ui, output, "OUTPUT", outputs.len())
        .zip(outputs)
        .for_each(|(cell, index)| knob(ui, cell, controls, index));
}

/// Draws a panel, and gives a cell for each of its knobs.
fn panel(ui: &Ui, area: Rect, title: &str, knobs: usize) -> impl Iterator<Item = Rect> + use<> {
    ui.painter().rect_filled(area, theme::PANEL_RADIUS, theme::PANEL);
    ui.painter().text(
        area.min + vec2(12.0, 14.0),
        Align2::LEFT_CENTER,
        title,
        theme::caption(),
        theme::MUTED,
    );
    let width = CELL_WIDTH.min((area.width() - 2.0 * GAP) / knobs as f32);
    let corner =
        move |index: usize| pos2(area.left() + GAP + index as f32 * width, area.top() + 26.0);
    (0..knobs).map(move |index| Rect::from_min_size(corner(index), vec2(width, KNOB_SIZE.y)))
}
