//! The wheel zooms, and dragging with another button than the first moves the view.

use crate::sonogram::View;
use egui::{PointerButton, Response, Ui, Vec2, vec2};

const SHORTEST_S: f32 = 0.05;
const FEWEST_OCTAVES: f32 = 0.25;
/// Points of the wheel that halve the view.
const HALVING: f32 = 150.0;

/// The view after this frame's gestures, which stays within `whole`.
pub(super) fn steer(ui: &Ui, response: &Response, view: View, whole: View) -> View {
    let rect = response.rect;
    let (scroll, pinch, alt) =
        ui.input(|input| (input.smooth_scroll_delta, input.zoom_delta(), input.modifiers.alt));
    let (mut scale, mut moved) = (Vec2::splat(1.0), Vec2::ZERO);
    if response.hovered() {
        let wheel = (-scroll.y / HALVING).exp2();
        scale = if alt { vec2(1.0, wheel) } else { vec2(wheel, pinch.recip()) };
        moved.x = scroll.x;
    }
    if response.dragged_by(PointerButton::Secondary) || response.dragged_by(PointerButton::Middle) {
        moved += response.drag_delta();
    }
    if scale == Vec2::splat(1.0) && moved == Vec2::ZERO {
        return view;
    }
    let pivot = (response.hover_pos().unwrap_or(rect.center()) - rect.left_bottom()) / rect.size();
    let moved = moved / rect.size();
    let times_s = zoom(view.times_s, whole.times_s, SHORTEST_S, [pivot.x, scale.x, -moved.x]);
    let [octaves, all_octaves] = [view, whole].map(|view| view.range_hz.map(f32::log2));
    let octaves = zoom(octaves, all_octaves, FEWEST_OCTAVES, [-pivot.y, scale.y, moved.y]);
    View {
        times_s,
        range_hz: if octaves == all_octaves { whole.range_hz } else { octaves.map(f32::exp2) },
    }
}

/// Scales a range about a pivot and shifts it, both as shares of its length.
fn zoom(
    [low, high]: [f32; 2],
    whole: [f32; 2],
    least: f32,
    [pivot, scale, shift]: [f32; 3],
) -> [f32; 2] {
    let length = ((high - low) * scale).max(least);
    if length >= whole[1] - whole[0] {
        return whole;
    }
    let low = (low + (pivot + shift) * (high - low) - pivot * length)
        .min(whole[1] - length)
        .max(whole[0]);
    [low, low + length]
}
