//! A point in a picture that can be dragged, and a stroke that draws.

use super::{readout, surface};
use crate::editor::{Controls, theme};
use egui::{Color32, CursorIcon, Pos2, Rect, Response, Stroke, Ui, Vec2};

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

    /// While it is in use, draws a halo around `centre` with `text` beside it.
    pub fn highlight(&self, ui: &Ui, centre: Pos2, colour: Color32, text: &str) {
        if self.response.hovered() || self.response.dragged() {
            ui.painter().circle_filled(centre, REACH, colour.gamma_multiply(0.2));
            readout(ui, centre, text);
        }
    }

    /// Has the wheel turn a parameter while the pointer is over the handle.
    pub fn wheel(&self, ui: &Ui, controls: &mut Controls, id: impl Into<usize>) {
        crate::editor::wheel(ui, &self.response, controls, id.into());
    }
}

/// Draws a handle, with `text` beside it while it is in use. Its `name` is unique in the editor.
pub fn handle(ui: &Ui, name: &str, centre: Pos2, text: &str) -> Grab {
    let grab = grab(ui, name, centre, REACH);
    let accent = ui.visuals().selection.stroke.color;
    grab.highlight(ui, centre, accent, text);
    ui.painter().circle(centre, 5.5, theme::WELL, Stroke::new(2.0, accent));
    grab
}

/// A handle that draws nothing, and can be taken within `reach` of its centre.
pub fn grab(ui: &Ui, name: &str, centre: Pos2, reach: f32) -> Grab {
    let target = Rect::from_center_size(centre, Vec2::splat(2.0 * reach));
    let response = surface(ui, target, name).on_hover_cursor(CursorIcon::Grab);
    let fine = if ui.input(|input| input.modifiers.shift) { crate::editor::FINE } else { 1.0 };
    // A drag starts some way from the press, and the handle has to make that up.
    let since_press = response.total_drag_delta().filter(|_| response.drag_started());
    let moved = since_press.unwrap_or(response.drag_delta()) * fine;
    let dragged = ui.data_mut(|data| {
        let dragged = data.get_temp_mut_or(response.id, centre);
        *dragged = if response.dragged() { *dragged + moved } else { centre };
        *dragged
    });
    Grab { moved_to: (moved != Vec2::ZERO).then_some(dragged), response }
}

/// Each column that a stroke passes between two frames, with its share of the way. The last has 1.
pub fn columns_passed(first: usize, last: usize) -> impl Iterator<Item = (usize, f32)> {
    let share = move |column: usize| match first.abs_diff(last) {
        0 => 1.0,
        length => column.abs_diff(first) as f32 / length as f32,
    };
    (first.min(last)..=first.max(last)).map(move |column| (column, share(column)))
}
