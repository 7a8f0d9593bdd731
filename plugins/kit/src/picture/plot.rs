//! A rectangle with two axes.

use super::{Axis, Grab, handle, label, ribbon};
use crate::editor::theme;
use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};

/// The distance between the points of a curve.
const CURVE_STEP: f32 = 2.0;

/// Turns values into places on the screen and back, and draws in the editors' common style.
#[derive(Clone)]
pub struct Plot {
    /// Where the values are drawn. The axes' labels are outside it.
    pub rect: Rect,
    /// From left to right.
    pub x: Axis,
    /// From bottom to top.
    pub y: Axis,
    /// Clipped to [`Self::rect`].
    pub painter: Painter,
}

impl Plot {
    /// Draws a grid in `area`, with labels on the left and below, and room for some on the right.
    pub fn new(ui: &Ui, area: Rect, x: Axis, y: Axis) -> Self {
        let rect = Rect::from_min_max(area.min + vec2(56.0, 16.0), area.max - vec2(56.0, 28.0));
        let plot = Self::bare(ui, rect, x, y);
        for (value, text) in x.marks((rect.width() / 64.0) as usize) {
            plot.mark_x(ui, value, &text);
        }
        for (value, text) in y.marks((rect.height() / 24.0) as usize) {
            let at = pos2(rect.left() - 8.0, plot.y_of(value).round() - 0.5);
            ui.painter().hline(rect.x_range(), at.y, (1.0, theme::GRID));
            label(ui.painter(), at, Align2::RIGHT_CENTER, &text, theme::MUTED);
        }
        plot
    }

    /// Fills `rect`, and draws no grid and no labels.
    pub fn bare(ui: &Ui, rect: Rect, x: Axis, y: Axis) -> Self {
        Self { rect, x, y, painter: ui.painter_at(rect) }
    }

    /// The same plot with a second vertical axis, which is labelled on the right.
    pub fn with_right_axis(&self, ui: &Ui, y: Axis) -> Self {
        let plot = Self { y, ..self.clone() };
        for (value, text) in y.marks((self.rect.height() / 40.0) as usize) {
            let at = pos2(self.rect.right() + 8.0, plot.y_of(value));
            label(ui.painter(), at, Align2::LEFT_CENTER, &text, theme::FAINT);
        }
        plot
    }

    /// Draws an upright line of the grid, with `text` under it.
    pub fn mark_x(&self, ui: &Ui, value: f32, text: &str) {
        let at = pos2(self.x_of(value).round() - 0.5, self.rect.bottom() + 14.0);
        ui.painter().vline(at.x, self.rect.y_range(), (1.0, theme::GRID));
        label(ui.painter(), at, Align2::CENTER_CENTER, text, theme::MUTED);
    }

    /// Says what is drawn against the left axis, in the corner beside it.
    pub fn caption_left(&self, text: &str, colour: Color32) {
        label(&self.painter, self.rect.left_top() + vec2(8.0, 2.0), Align2::LEFT_TOP, text, colour);
    }

    /// Says what is drawn against the right axis.
    pub fn caption_right(&self, text: &str) {
        let corner = self.rect.right_top() + vec2(-8.0, 2.0);
        label(&self.painter, corner, Align2::RIGHT_TOP, text, theme::FAINT);
    }

    /// The screen's x for a value.
    pub fn x_of(&self, value: f32) -> f32 {
        egui::lerp(self.rect.x_range(), self.x.share(value))
    }

    /// The screen's y for a value. Values far outside, and infinite ones, stay just outside.
    pub fn y_of(&self, value: f32) -> f32 {
        self.rect.bottom() - self.rect.height() * self.y.share(value).clamp(-0.5, 1.5)
    }

    /// The place of a pair of values.
    pub fn pos(&self, x: f32, y: f32) -> Pos2 {
        pos2(self.x_of(x), self.y_of(y))
    }

    /// The pair of values at a place.
    pub fn values_at(&self, pos: Pos2) -> (f32, f32) {
        let shares = (pos - self.rect.left_bottom()) / self.rect.size();
        (self.x.value(shares.x), self.y.value(-shares.y))
    }

    /// The graph of a function, from edge to edge.
    pub fn trace(&self, mut function: impl FnMut(f32) -> f32) -> Vec<Pos2> {
        let steps = (self.rect.width() / CURVE_STEP).max(1.0) as usize;
        let values = (0..=steps).map(|step| self.x.value(step as f32 / steps as f32));
        values.map(|x| self.pos(x, function(x))).collect()
    }

    /// Shades what is under a trace, fading towards the bottom.
    pub fn shade(&self, trace: &[Pos2], colour: Color32) {
        let rung = |point: &Pos2| {
            let top = point.y.clamp(self.rect.top(), self.rect.bottom());
            let height = (self.rect.bottom() - top) / self.rect.height();
            [
                (pos2(point.x, top), colour.gamma_multiply(0.15 + 0.85 * height)),
                (pos2(point.x, self.rect.bottom()), colour.gamma_multiply(0.15)),
            ]
        };
        ribbon(&self.painter, trace.iter().map(rung));
    }

    /// Draws a trace as the picture's main curve.
    pub fn curve(&self, trace: Vec<Pos2>, colour: Color32) {
        self.shade(&trace, colour.gamma_multiply(0.2));
        self.painter.add(Shape::line(trace, Stroke::new(2.0, colour)));
    }

    /// A [`handle`] at a pair of values, kept inside the plot.
    pub fn handle(&self, ui: &Ui, name: &str, (x, y): (f32, f32), readout: &str) -> Grab {
        handle(ui, name, self.rect.clamp(self.pos(x, y)), readout)
    }
}
