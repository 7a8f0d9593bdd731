//! Text and shading as every picture draws them.

use crate::editor::theme;
use crate::param::note_name;
use egui::{Align2, Color32, Id, LayerId, Mesh, Order, Painter, Pos2, Rect, Ui, Vec2, vec2};
use windharp_core::units::hz_to_note;

/// The distance from a point to its readout.
const READOUT_GAP: f32 = 16.0;

/// Draws small text, and returns the room that it takes.
pub fn label(painter: &Painter, at: Pos2, anchor: Align2, text: &str, colour: Color32) -> Rect {
    painter.text(at, anchor, text, theme::small(), colour)
}

/// Draws text on a plate that is larger by `padding`. `place` puts a plate of a given size.
pub fn plate(painter: &Painter, text: &str, padding: Vec2, place: impl FnOnce(Vec2) -> Rect) {
    let galley = painter.layout_no_wrap(text.to_owned(), theme::body(), theme::TEXT);
    let rect = place(galley.size() + padding);
    painter.rect_filled(rect, theme::BUTTON_RADIUS, theme::RAISED);
    painter.galley(rect.center() - galley.size() / 2.0, galley, theme::TEXT);
}

/// Draws a small label above a point, or below it if the picture ends there.
pub fn readout(ui: &Ui, point: Pos2, text: &str) {
    let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, Id::unique("readout")));
    let room = ui.clip_rect().shrink(4.0);
    plate(&painter, text, vec2(14.0, 8.0), |size| {
        let (anchor, offset) = if point.y - size.y - READOUT_GAP > room.top() {
            (Align2::CENTER_BOTTOM, -READOUT_GAP)
        } else {
            (Align2::CENTER_TOP, READOUT_GAP)
        };
        let across = point.x.min(room.right() - size.x / 2.0).max(room.left() + size.x / 2.0);
        anchor.anchor_size(Pos2::new(across, point.y + offset), size)
    });
}

/// Fills a band from each rung to the next, and blends the colours of their ends.
pub fn ribbon(painter: &Painter, rungs: impl IntoIterator<Item = [(Pos2, Color32); 2]>) {
    let mut mesh = Mesh::default();
    for (index, rung) in (0..).zip(rungs) {
        rung.into_iter().for_each(|(pos, colour)| mesh.colored_vertex(pos, colour));
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    painter.add(mesh);
}

/// The nearest note, with the cents beyond it if there are any, such as `A4 +20 ct`.
pub fn note_text(hz: f32) -> String {
    let note = hz_to_note(hz);
    let name = note_name(note.round() as i32);
    match (100.0 * (note - note.round())).round() as i32 {
        0 => name,
        cents => format!("{name} {cents:+} ct"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pitch_is_named_with_its_cents() {
        assert_eq!([440.0, 445.0, 257.0].map(note_text), ["A4", "A4 +20 ct", "C4 -31 ct"]);
    }
}
