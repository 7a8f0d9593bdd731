//! A curve's points as handles, which can be moved, added and removed.

use egui::Ui;
use windharp_core::reverb::{Curve, MOST_POINTS};
use windharp_kit::param::Unit;
use windharp_kit::picture::{Plot, surface};

/// Neighbours stay this ratio apart, so that a dragged point keeps its place in the order.
const NEAREST_RATIO: f32 = 1.06;
const RANGE_HZ: [f32; 2] = [20.0, 20_000.0];

/// A curve on a plot.
pub(super) struct Points<'a> {
    /// Starts the names of its parts.
    pub name: &'a str,
    pub plot: &'a Plot,
    pub unit: Unit,
    /// From the curve's value to the plot's, and back.
    pub shown: &'a dyn Fn(f32) -> f32,
    pub stored: &'a dyn Fn(f32) -> f32,
}

impl Points<'_> {
    /// The point that a double click on the plot asks for. Call it before any handle is drawn.
    pub fn asked_for(&self, ui: &Ui) -> Option<(f32, f32)> {
        let response = surface(ui, self.plot.rect, &format!("{} curve", self.name));
        let pos = response.interact_pointer_pos().filter(|_| response.double_clicked())?;
        Some(self.at(pos))
    }

    /// Draws the handles, and returns the curve if one was moved or removed.
    pub fn show(&self, ui: &Ui, curve: &Curve) -> Option<Curve> {
        let (points, mut edited) = (curve.points(), None);
        for (index, &(hz, value)) in points.iter().enumerate() {
            let shown = (self.shown)(value);
            let text =
                format!("{} at {}", self.unit.text(shown, false), Unit::Hertz.text(hz, false));
            let name = format!("{} point {}", self.name, index + 1);
            let grab = self.plot.handle(ui, &name, (hz, shown), &text);
            let others = points.iter().copied().filter(|point| point.0 != hz);
            if grab.response.double_clicked() || grab.response.secondary_clicked() {
                edited = Some(Curve::new(others));
            } else if let Some((to_hz, value)) = grab.moved_to.map(|pos| self.at(pos)) {
                let lowest =
                    index.checked_sub(1).map_or(RANGE_HZ[0], |it| points[it].0 * NEAREST_RATIO);
                let highest = points.get(index + 1).map_or(RANGE_HZ[1], |it| it.0 / NEAREST_RATIO);
                let to_hz = to_hz.max(lowest.min(hz)).min(highest.max(hz));
                edited = Some(Curve::new(others.chain([(to_hz, value)])));
            }
        }
        edited
    }

    fn at(&self, pos: egui::Pos2) -> (f32, f32) {
        let (hz, shown) = self.plot.values_at(self.plot.rect.clamp(pos));
        (hz, (self.stored)(shown))
    }
}

/// `points` and one more, which replaces any that it crowds. A full curve takes none.
pub(super) fn with_point(points: &[(f32, f32)], new: (f32, f32)) -> Option<Curve> {
    let is_clear = |point: &(f32, f32)| (point.0 / new.0).max(new.0 / point.0) > NEAREST_RATIO;
    let in_range = |point: &(f32, f32)| (RANGE_HZ[0]..=RANGE_HZ[1]).contains(&point.0);
    let kept: Vec<_> = points.iter().copied().filter(is_clear).filter(in_range).collect();
    (kept.len() < MOST_POINTS).then(|| Curve::new(kept.into_iter().chain([new])))
}
