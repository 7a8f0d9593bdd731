//! Between pairs of roots and places on the screen.

use egui::{Pos2, Vec2, vec2};
use windharp_core::filter::{Pair, warp};

/// Magnifying the bass brings this frequency to the top of the circle.
const MIDDLE_HZ: f32 = 1200.0;
/// Roots further out than this many radii are drawn here.
pub(super) const REACH: f32 = 1.18;

/// The z-plane, seen through a first-order allpass.
///
/// On the plane itself, all that lies under 2 kHz crowds around `z = 1`. The allpass spreads it
/// out, and keeps the circle, its inside and its outside.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lens {
    pub centre: Pos2,
    pub radius: f32,
    rate_hz: f32,
    /// The point on the real axis that is seen in the centre.
    focus: f32,
}

impl Lens {
    pub fn new(centre: Pos2, radius: f32, rate_hz: f32, magnifies_bass: bool) -> Self {
        let middle = if magnifies_bass { warp(MIDDLE_HZ, rate_hz) } else { 1.0 };
        Self { centre, radius, rate_hz, focus: (1.0 - middle) / (1.0 + middle) }
    }

    /// Both roots, the upper one first.
    pub fn places(&self, pair: Pair) -> [Pos2; 2] {
        pair.positions(self.rate_hz).map(|root| {
            let seen = within(refocus(root.into(), self.focus), REACH);
            self.centre + self.radius * vec2(seen.x, -seen.y)
        })
    }

    /// The pair at a place, which is first brought within `reach` radii of the centre.
    pub fn pair_at(&self, place: Pos2, reach: f32) -> Pair {
        let seen = within((place - self.centre) / self.radius, reach);
        Pair::at(refocus(seen, -self.focus).into(), self.rate_hz)
    }
}

/// `(z - focus) / (1 - focus z)`, for a complex `z`.
fn refocus(z: Vec2, focus: f32) -> Vec2 {
    let (above, below) = (z - vec2(focus, 0.0), vec2(1.0, 0.0) - focus * z);
    vec2(above.dot(below), above.y * below.x - above.x * below.y) / below.length_sq().max(1e-12)
}

fn within(z: Vec2, reach: f32) -> Vec2 {
    if z.is_finite() { z / (z.length() / reach).max(1.0) } else { vec2(reach, 0.0) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use egui::pos2;

    #[test]
    fn a_root_is_drawn_where_it_was_dropped() {
        for magnifies_bass in [false, true] {
            let lens = Lens::new(pos2(200.0, 200.0), 100.0, 48_000.0, magnifies_bass);
            for place in
                [pos2(290.0, 190.0), pos2(200.0, 105.0), pos2(150.0, 170.0), pos2(230.0, 95.0)]
            {
                let [upper, lower] = lens.places(lens.pair_at(place, REACH));
                assert!(
                    upper.distance(place) < 0.1
                        && lower.distance(pos2(place.x, 400.0 - place.y)) < 0.1
                );
            }
        }
    }
}
