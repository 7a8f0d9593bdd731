//! The words in the strip under the graph.

use egui::{Align2, Rect, Ui, vec2};
use windharp_kit::editor::theme;
use windharp_kit::editor::widgets::fitted_text;

const TITLE_WIDTH: f32 = 170.0;
const LEAST_HINT_WIDTH: f32 = 150.0;

/// The room for the selection's title, and that for its knobs or its signal.
pub(super) fn title_and_rest(strip: Rect) -> (Rect, Rect) {
    let (title, rest) = strip.split_left_right_at_x(strip.left() + TITLE_WIDTH);
    (title.shrink2(vec2(4.0, 8.0)), rest)
}

/// What the strip says while nothing is selected.
pub(super) fn hints(ui: &Ui) {
    let hints = [
        ("Add", "Double-click the board, and pick a unit."),
        ("Link", "Drag from a pin to a pin, or onto a unit."),
        ("Select", "Click a unit for its knobs, or drag a box round several."),
        ("Move about", "Drag with the right button. The wheel zooms."),
        ("Look", "Click a link to see what it carries."),
    ];
    let area = ui.max_rect().shrink2(vec2(4.0, 18.0));
    let count = hints.len().min((area.width() / LEAST_HINT_WIDTH) as usize);
    for (index, (title, hint)) in hints.into_iter().take(count).enumerate() {
        let width = area.width() / count as f32;
        titled(
            ui,
            Rect::from_min_size(
                area.min + vec2(index as f32 * width, 0.0),
                vec2(width - 16.0, 0.0),
            ),
            title,
            hint,
        );
    }
}

/// A title over a few lines of explanation.
pub(super) fn titled(ui: &Ui, area: Rect, title: &str, text: &str) {
    fitted_text(
        ui,
        area.min,
        Align2::LEFT_TOP,
        title,
        theme::strong(12.5),
        theme::TEXT,
        area.width(),
    );
    let mut job = egui::text::LayoutJob::simple(
        text.replace('`', ""),
        theme::small(),
        theme::MUTED,
        area.width(),
    );
    job.wrap.max_rows = 4;
    ui.painter().galley(area.min + vec2(0.0, 19.0), ui.painter().layout_job(job), theme::MUTED);
}
