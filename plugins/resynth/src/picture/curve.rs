//! An edit's curve over time: painting it, and drawing on it.

use egui::{Color32, Pos2, Rect, Shape, Stroke, lerp, pos2, remap_clamp};
use windharp_core::sms::Contour;
use windharp_kit::picture::{Plot, columns_passed};

pub(super) const HELP: &str = "Lets the amount follow a curve, which you draw within the region. \
    The top is the whole amount, the middle none, and the bottom its opposite.";
const LAST: f32 = (Contour::MOST_POINTS - 1) as f32;

pub(super) fn paint(plot: &Plot, rect: Rect, contour: &Contour, colour: Color32) {
    let (seen, last) = (rect.intersect(plot.rect), (contour.points().len() - 1) as f32);
    let place = |(index, point): (usize, &f32)| {
        pos2(
            lerp(rect.x_range(), index as f32 / last),
            seen.center().y - 0.5 * seen.height() * point,
        )
    };
    plot.painter.hline(
        rect.x_range(),
        seen.center().y,
        Stroke::new(1.0, colour.gamma_multiply(0.3)),
    );
    let line = contour.points().iter().enumerate().map(place).collect();
    plot.painter.add(Shape::line(line, Stroke::new(2.0, colour)));
}

/// A curve in `rect`, after a stroke of the pointer from one place to another.
pub(super) fn drawn(
    contour: &Contour,
    plot: &Plot,
    rect: Rect,
    stroke: [Pos2; 2],
) -> Option<Contour> {
    let seen = rect.intersect(plot.rect);
    let [from, to] =
        stroke.map(|pos| remap_clamp(pos.x, rect.x_range(), 0.0..=LAST).round() as usize);
    let heights = stroke.map(|pos| remap_clamp(pos.y, seen.y_range(), 1.0..=-1.0));
    let mut points: [f32; Contour::MOST_POINTS] =
        std::array::from_fn(|index| contour.at(index as f32 / LAST));
    for (index, share) in columns_passed(from, to) {
        points[index] = lerp(heights[0]..=heights[1], share);
    }
    Contour::new(&points.map(|point| (100.0 * point).round() / 100.0))
}
