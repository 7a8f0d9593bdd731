//! Which part of the graph is on the board.

use egui::emath::TSTransform;
use egui::{Rect, Response, Stroke, Ui, Vec2};
use windharp_kit::editor::theme;

const ZOOMS: [f32; 2] = [0.3, 1.5];
const GRID_STEP: f32 = 32.0;

#[derive(Default)]
pub(super) struct View {
    /// From the graph's coordinates to the window's.
    pub shown: TSTransform,
    /// The same, to the board's own corner.
    on_board: TSTransform,
    board_size: Vec2,
    is_held: bool,
}

impl View {
    /// Has the view follow the whole graph.
    pub fn fit(&mut self) {
        self.is_held = false;
    }

    /// Stops that, so that nothing shifts under the pointer.
    pub fn hold(&mut self) {
        self.is_held = true;
    }

    /// What the board shows, in the graph's coordinates.
    pub fn in_sight(&self) -> Rect {
        self.on_board.inverse() * Rect::from_min_size(Default::default(), self.board_size)
    }

    /// Pans and zooms as the pointer says, and draws the grid.
    pub fn steer(&mut self, ui: &Ui, board: &Response, graph: Option<Rect>, pans: bool) {
        self.board_size = board.rect.size();
        let (area, view) = (board.rect, &mut self.on_board);
        if !self.is_held {
            let all = graph.unwrap_or(Rect::ZERO).expand(24.0);
            let scaling = (area.size() / all.size()).min_elem().clamp(ZOOMS[0], 1.0);
            *view = TSTransform::new(area.size() / 2.0 - scaling * all.center().to_vec2(), scaling);
        }
        let before = *view;
        let pointer = ui.ctx().pointer_hover_pos().filter(|_| board.contains_pointer());
        let factor =
            ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 300.0).exp());
        if let Some(anchor) = pointer.map(|at| at - area.min).filter(|_| factor != 1.0) {
            let factor = (view.scaling * factor).clamp(ZOOMS[0], ZOOMS[1]) / view.scaling;
            *view = TSTransform::new(
                anchor + (view.translation - anchor) * factor,
                view.scaling * factor,
            );
        }
        if pans {
            view.translation += board.drag_delta();
        }
        self.is_held |= *view != before;
        self.shown = TSTransform::from_translation(area.min.to_vec2()) * *view;

        let (step, stroke) =
            (GRID_STEP * view.scaling, Stroke::new(1.0, theme::GRID.gamma_multiply(0.6)));
        let lines = |axis: usize| {
            let first = area.min[axis] + view.translation[axis].rem_euclid(step);
            (0..=(area.size()[axis] / step) as usize).map(move |count| first + step * count as f32)
        };
        lines(0).for_each(|x| _ = ui.painter().vline(x, area.y_range(), stroke));
        lines(1).for_each(|y| _ = ui.painter().hline(area.x_range(), y, stroke));
    }
}
