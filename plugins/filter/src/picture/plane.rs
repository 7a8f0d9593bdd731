//! Poles and zeros around the unit circle, which can be dragged, added and removed.

use super::lens::{Lens, REACH};
use super::pitch_text;
use super::sheet::{Sheet, plays_designs};
use crate::designs::{INDEX, NAMES};
use egui::{Align2, Color32, Pos2, Rect, Stroke, Ui, Vec2, vec2};
use windharp_core::filter::params::Id;
use windharp_core::filter::{Design, MOST_PAIRS, Pair, Response};
use windharp_kit::editor::widgets::{Look, Strip, button};
use windharp_kit::editor::{Controls, theme};
use windharp_kit::param::Unit;
use windharp_kit::picture::{TOOLBAR_HEIGHT, grab, label, split_toolbar};

/// Less than a handle's, since roots lie close together.
const GRAB_REACH: f32 = 8.0;
const MARK: f32 = 4.5;
/// This much scrolling halves a bandwidth.
const WHEEL_POINTS: f32 = 160.0;
const LABELS: [(f32, &str); 7] = [
    (100.0, "100"),
    (300.0, "300"),
    (1e3, "1k"),
    (3e3, "3k"),
    (6e3, "6k"),
    (12e3, "12k"),
    (18e3, "18k"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Root {
    Pole,
    Zero,
}

impl Root {
    fn pairs(self, design: &mut Design) -> &mut [Option<Pair>; MOST_PAIRS] {
        if self == Self::Pole { &mut design.poles } else { &mut design.zeros }
    }

    /// How many radii from the centre it can be dragged.
    fn reach(self) -> f32 {
        if self == Self::Pole { 0.998 } else { REACH }
    }

    fn draw(self, ui: &Ui, place: Pos2, colour: Color32) {
        let stroke = Stroke::new(1.8, colour);
        match self {
            Self::Zero => _ = ui.painter().circle_stroke(place, MARK + 0.5, stroke),
            Self::Pole => {
                for arm in [vec2(MARK, MARK), vec2(MARK, -MARK)] {
                    ui.painter().line_segment([place - arm, place + arm], stroke);
                }
            }
        }
    }
}

pub(super) fn show(
    ui: &Ui,
    area: Rect,
    controls: &mut Controls,
    sheet: &mut Sheet,
    heard: &Response,
    magnified: &mut bool,
) {
    let (top, rest) = split_toolbar(area);
    let (middle, bottom) = rest.split_top_bottom_at_y(rest.bottom() - TOOLBAR_HEIGHT);
    let middle = middle.shrink2(vec2(12.0, 4.0));
    let radius = 0.5 * middle.size().min_elem() / 1.1;
    let lens = Lens::new(
        middle.center() + vec2(0.0, 0.03 * radius),
        radius,
        controls.rate_hz(),
        *magnified,
    );
    draw_circle(ui, &lens, controls.rate_hz());
    for place in heard.poles().flat_map(|pole| lens.places(pole)) {
        ui.painter().circle_filled(place, 8.0, controls.plugin().accent.gamma_multiply(0.13));
    }

    // What is shown and edited is the design as the cutoff has slid it.
    let before = sheet.shown(controls).slid_to(controls.values().get(Id::Cutoff));
    let mut design = before;
    draw_implied_zeros(ui, &lens, &before);
    for root in [Root::Zero, Root::Pole] {
        for (index, slot) in root.pairs(&mut design).iter_mut().enumerate() {
            *slot = slot.and_then(|pair| marker(ui, &lens, controls, root, index, pair));
        }
    }
    let converted = design_buttons(ui, top, controls, sheet);
    let (mut strip, _) = split_toolbar(bottom);
    for root in [Root::Pole, Root::Zero] {
        add_button(ui, strip.left(62.0), &lens, root, &mut design);
    }
    let zoom =
        button(ui, strip.right(96.0), "Magnify bass", "Magnify bass", Look::lit_if(*magnified));
    *magnified ^= zoom
        .on_hover_text("Spreads the low frequencies around the circle. The sound stays as it is.")
        .clicked();
    if converted || design != before {
        sheet.store(controls, design);
    }
}

fn draw_circle(ui: &Ui, lens: &Lens, rate_hz: f32) {
    let (painter, grid) = (ui.painter(), Stroke::new(1.0, theme::RAISED));
    painter.circle(lens.centre, lens.radius, theme::BACKGROUND, Stroke::new(1.2, theme::FAINT));
    painter.circle_stroke(lens.centre, 0.5 * lens.radius, grid);
    for arm in [Vec2::X, Vec2::Y].map(|axis| axis * lens.radius) {
        painter.line_segment([lens.centre - arm, lens.centre + arm], grid);
    }
    // The labels are on the lower half, which leaves the upper one to the handles.
    let mut last = Pos2::ZERO;
    for (hz, text) in LABELS.into_iter().filter(|(hz, _)| *hz < 0.45 * rate_hz) {
        let [_, place] = lens.places(Pair { hz, bandwidth_hz: 0.0 });
        if place.distance(last) > 22.0 {
            let inwards = (lens.centre - place).normalized();
            painter.line_segment([place, place - 4.0 * inwards], Stroke::new(1.0, theme::FAINT));
            let at = place - vec2(18.0, 11.0) * inwards;
            label(painter, at, Align2::CENTER_CENTER, text, theme::FAINT);
            last = place;
        }
    }
    let at = lens.centre + vec2(lens.radius + 10.0, 0.0);
    label(painter, at, Align2::LEFT_CENTER, "0 Hz", theme::FAINT);
}

/// Poles with no zeros of their own have them at the Nyquist frequency.
fn draw_implied_zeros(ui: &Ui, lens: &Lens, design: &Design) {
    let sections = design.poles.iter().zip(&design.zeros);
    let lone = sections.filter(|(pole, zero)| pole.is_some() && zero.is_none()).count();
    if lone > 0 {
        let place = lens.centre - vec2(lens.radius, 0.0);
        Root::Zero.draw(ui, place, theme::FAINT);
        let count = format!("\u{d7}{}", 2 * lone);
        label(ui.painter(), place - vec2(9.0, 0.0), Align2::RIGHT_CENTER, &count, theme::FAINT);
    }
}

/// Draws one pair, and returns it as the pointer leaves it.
fn marker(
    ui: &Ui,
    lens: &Lens,
    controls: &mut Controls,
    root: Root,
    index: usize,
    pair: Pair,
) -> Option<Pair> {
    let inside = Pair { bandwidth_hz: pair.bandwidth_hz.max(0.0), ..pair };
    let [upper, lower] = lens.places(if root == Root::Pole { inside } else { pair });
    let name = format!("{root:?} {}", index + 1);
    let grab = grab(ui, &name, upper, GRAB_REACH);
    let colour = if root == Root::Pole { controls.plugin().accent } else { theme::TEXT };
    root.draw(ui, lower, colour.gamma_multiply(0.4));
    root.draw(ui, upper, colour);
    let pitch = pitch_text(pair.hz.min(0.5 * controls.rate_hz()));
    let width = Unit::Hertz.text(pair.bandwidth_hz.abs().min(controls.rate_hz()), false);
    grab.highlight(ui, upper, colour, &format!("{name}  \u{b7}  {pitch}  \u{b7}  {width} wide"));

    let scrolled = ui.input(|input| input.smooth_scroll_delta.y);
    if grab.response.secondary_clicked() || grab.response.double_clicked() {
        None
    } else if let Some(place) = grab.moved_to {
        Some(lens.pair_at(place, root.reach()))
    } else if grab.response.hovered() && scrolled != 0.0 {
        controls.linger(0.5);
        let bandwidth_hz =
            pair.bandwidth_hz.abs().max(1e-3 * pair.hz) * (-scrolled / WHEEL_POINTS).exp2();
        Some(Pair {
            bandwidth_hz: bandwidth_hz.min(controls.rate_hz()).copysign(pair.bandwidth_hz),
            ..pair
        })
    } else {
        Some(pair)
    }
}

/// Tells whether the musician asks for a classic shape as a design.
fn design_buttons(ui: &Ui, mut strip: Strip, controls: &mut Controls, sheet: &mut Sheet) -> bool {
    for (design, name) in NAMES.into_iter().enumerate() {
        let look = Look::lit_if(sheet.edited() == design);
        let chosen = button(ui, strip.left(48.0), &format!("{name} design"), name, look);
        if chosen.on_hover_text("The design to edit. The morph goes from Start to End.").clicked() {
            sheet.choose(controls, design);
        }
    }
    if button(ui, strip.right(64.0), "Open designs", "Open\u{2026}", Look::Plain).clicked() {
        controls.open_file(INDEX);
    }
    let [edited, other] = [sheet.edited(), 1 - sheet.edited()].map(|design| NAMES[design]);
    if plays_designs(controls) {
        if button(ui, strip.left(102.0), "Copy design", &format!("Copy to {other}"), Look::Plain)
            .clicked()
        {
            sheet.copy_to_other(controls);
        }
        return false;
    }
    let convert =
        button(ui, strip.left(102.0), "Edit as design", &format!("Edit as {edited}"), Look::Plain);
    convert
        .on_hover_text("Turns this shape into poles and zeros. Dragging one does so too.")
        .clicked()
}

fn add_button(ui: &Ui, rect: Rect, lens: &Lens, root: Root, design: &mut Design) {
    let pairs = root.pairs(design);
    let free = pairs.iter().position(Option::is_none);
    let added = button(
        ui,
        rect,
        &format!("Add {root:?}"),
        &format!("+ {root:?}"),
        Look::enabled_if(free.is_some()),
    );
    let help =
        "Adds a pair. Drag it, turn the wheel over it for its width, or double-click to remove it.";
    if let (true, Some(index)) = (added.on_hover_text(help).clicked(), free) {
        // Each lands somewhere new.
        let turn =
            0.2 + 0.6 * (0.618 * index as f32 + if root == Root::Pole { 0.5 } else { 0.2 }).fract();
        let place = lens.centre + 0.85 * lens.radius * Vec2::angled(-std::f32::consts::PI * turn);
        pairs[index] = Some(lens.pair_at(place, root.reach()));
    }
}
