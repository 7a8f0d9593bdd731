//! A point in a picture that can be dragged.

use crate::editor::{Controls, theme};
use egui::{
    Align2, CursorIcon, Id, LayerId, Order, Pos2, Rect, Response, Role, Sense, Stroke, Ui, Vec2,
    WidgetInfo, vec2,
};

const REACH: f32 = 12.0;

/// What the pointer did to a handle in this frame.
pub struct Grab {
    /// For clicks and tooltips.
    pub response: Response,
    /// Where it has been dragged to. Shift slows it down.
    pub moved_to: Option<Pos2>,
}

impl Grab {
    /// Ties the handle to parameters: pressing begins their gesture, and a double click resets them.
    pub fn governs<I: Into<usize> + Copy>(&self, controls: &mut Controls, ids: &[I]) {
        for &id in ids {
            if self.response.double_clicked() {
                controls.reset(id);
            } else if self.response.is_pointer_button_down_on() {
                controls.hold(id);
            }
        }
    }

    /// Has the wheel turn a parameter while the pointer is over the handle.
    pub fn wheel(&self, ui: &Ui, controls: &mut Controls, id: impl Into<usize>) {
        crate::editor::wheel(ui, &self.response, controls, id.into());
    }
}

/// Draws a handle, with `text` beside it while it is in use. Its `name` is unique in the editor.
pub fn handle(ui: &Ui, name: &str, centre: Pos2, text: &str) -> Grab {
    let target = Rect::from_center_size(centre, Vec2::splat(2.0 * REACH));
    let response = ui
        .interact(target, ui.scope_id().with(name), Sense::CLICK | Sense::DRAG)
        .on_hover_cursor(CursorIcon::Grab);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    let accent = ui.visuals().selection.stroke.color;
    if response.hovered() || response.dragged() {
        ui.painter().circle_filled(centre, REACH, accent.gamma_multiply(0.2));
        readout(ui, centre, text);
    }
    ui.painter().circle(centre, 5.5, theme::WELL, Stroke::new(2.0, accent));

    let fine = if ui.input(|input| input.modifiers.shift) { crate::editor::FINE } else { 1.0 };
    let moved = response.drag_delta() * fine;
    let dragged = ui.data_mut(|data| {
        let dragged = data.get_temp_mut_or(response.id, centre);
        *dragged = if response.dragged() { *dragged + moved } else { centre };
        *dragged
    });
    Grab { moved_to: (moved != Vec2::ZERO).then_some(dragged), response }
}

/// Draws a small label above a point, or below it if the picture ends there.
pub fn readout(ui: &Ui, point: Pos2, text: &str) {
    let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, Id::unique("readout")));
    let galley = painter.layout_no_wrap(text.to_owned(), theme::body(), theme::TEXT);
    let (size, room) = (galley.size() + vec2(14.0, 8.0), ui.clip_rect().shrink(4.0));
    let (anchor, offset) = if point.y - size.y - 16.0 > room.top() {
        (Align2::CENTER_BOTTOM, -16.0)
    } else {
        (Align2::CENTER_TOP, 16.0)
    };
    let across = point.x.min(room.right() - size.x / 2.0).max(room.left() + size.x / 2.0);
    let plate = anchor.anchor_size(Pos2::new(across, point.y + offset), size);
    painter.rect_filled(plate, theme::BUTTON_RADIUS, theme::RAISED);
    painter.galley(plate.center() - galley.size() / 2.0, galley, theme::TEXT);
}
