//! The paths of links, which go round the units in their way.

use super::card::Card;
use egui::epaint::CubicBezierShape;
use egui::{Color32, Pos2, Rect, Stroke, pos2, vec2};
use windharp_core::patch::{End, Link};

/// How far a link runs from its pin before it is on its level.
const TURN: f32 = 28.0;
const CLEARANCE: f32 = 6.0;
/// Levels that are tried, nearest first, before a link is let through.
const MOST_TRIES: usize = 24;
const CURVE_POINTS: usize = 14;

/// A path for each link, in the graph's own coordinates.
pub(super) fn route(cards: &[Card], links: &[Link]) -> Vec<Vec<Pos2>> {
    let mut obstacles: Vec<Rect> =
        cards.iter().map(|card| card.rect().expand2(vec2(0.0, CLEARANCE))).collect();
    let path = |link: &Link| {
        let Some((from, to)) = pin_at(cards, &link.from, true).zip(pin_at(cards, &link.to, false))
        else {
            return Vec::new();
        };
        let direct = bend(from, to);
        let is_free = || {
            direct[2..CURVE_POINTS - 2]
                .iter()
                .all(|at| !obstacles[..cards.len()].iter().any(|card| card.contains(*at)))
        };
        if to.x > from.x && (to.x - from.x < 2.0 * TURN || is_free()) {
            return direct;
        }
        let is_forward = to.x > from.x;
        let [start, end] = if is_forward { [from.x + TURN, to.x - TURN] } else { [from.x, to.x] };
        let y = free_level(&obstacles, [start.min(end), start.max(end)], [from.y, to.y]);
        obstacles
            .push(Rect::from_two_pos(pos2(start, y), pos2(end, y)).expand2(vec2(0.0, CLEARANCE)));
        match is_forward {
            true => [bend(from, pos2(start, y)), bend(pos2(end, y), to)].concat(),
            false => {
                [curve(from, pos2(start, y), [TURN, TURN]), curve(pos2(end, y), to, [-TURN, -TURN])]
                    .concat()
            }
        }
    };
    links.iter().map(path).collect()
}

/// An S from an output to an input.
pub(super) fn bend(from: Pos2, to: Pos2) -> Vec<Pos2> {
    let reach = (0.5 * (to.x - from.x).abs()).clamp(14.0, 110.0);
    curve(from, to, [reach, -reach])
}

/// Whether a path comes within `reach` of a point.
pub(super) fn passes(path: &[Pos2], point: Pos2, reach: f32) -> bool {
    path.windows(2).any(|pair| {
        let along = pair[1] - pair[0];
        let share = ((point - pair[0]).dot(along) / along.length_sq().max(1e-6)).clamp(0.0, 1.0);
        point.distance(pair[0] + along * share) < reach
    })
}

fn curve(from: Pos2, to: Pos2, reaches: [f32; 2]) -> Vec<Pos2> {
    let points = [from, from + vec2(reaches[0], 0.0), to + vec2(reaches[1], 0.0), to];
    let curve =
        CubicBezierShape::from_points_stroke(points, false, Color32::TRANSPARENT, Stroke::NONE);
    (0..CURVE_POINTS).map(|step| curve.sample(step as f32 / (CURVE_POINTS - 1) as f32)).collect()
}

/// The height nearest to both ends at which a link can cross from `left` to `right`.
fn free_level(obstacles: &[Rect], [left, right]: [f32; 2], ends: [f32; 2]) -> f32 {
    let between: Vec<&Rect> =
        obstacles.iter().filter(|area| area.right() > left && area.left() < right).collect();
    let edges = between.iter().flat_map(|area| [area.top() - 0.5, area.bottom() + 0.5]);
    let mut levels: Vec<f32> = ends.into_iter().chain(edges).collect();
    let detour = |y: &f32| (y - ends[0]).abs() + (y - ends[1]).abs();
    levels.sort_by(|a, b| detour(a).total_cmp(&detour(b)));
    let is_free = |y: &f32| between.iter().all(|area| !area.y_range().contains(*y));
    levels.into_iter().take(MOST_TRIES).find(is_free).unwrap_or(ends[0])
}

fn pin_at(cards: &[Card], end: &End, is_output: bool) -> Option<Pos2> {
    let card = cards.iter().find(|card| card.name == end.unit)?;
    let pin = card.pins.iter().find(|pin| pin.end == *end && pin.is_output == is_output);
    let edge = if is_output { card.rect().right_center() } else { card.rect().left_center() };
    Some(pin.map_or(edge, |pin| card.corner + pin.offset))
}
