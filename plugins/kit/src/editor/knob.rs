//! The knob: drag, shift for fine, wheel, double-click to reset, and a click on its value to type.

use super::widgets::{fitted_text, is_typed_in, typed_over};
use super::{Controls, assign, theme};
use crate::param::{Scale, Unit};
use egui::{
    Align2, CursorIcon, Event, MouseWheelUnit, Pos2, Rect, Response, Role, Sense, Shape, Stroke,
    Ui, UiBuilder, Vec2, WidgetInfo, pos2, vec2,
};
use std::f32::consts::PI;
use std::ops::RangeInclusive;

/// The room that a knob needs, with its label and value.
pub const KNOB_SIZE: Vec2 = vec2(68.0, 78.0);

const SWEEP: f32 = 1.5 * PI;
/// Points of dragging for the whole range.
const TRAVEL: f32 = 220.0;
/// What shift multiplies a movement by.
pub(crate) const FINE: f32 = 0.1;
/// A ring is drawn at least this far to each side, so that a vibrato shows too.
const LEAST_REACH: f32 = 0.01;
const WHEEL_STEP: f32 = 0.02;
const POINTS_IN_A_WHEEL_CLICK: f32 = 40.0;
const WHEEL_PAUSE_S: f64 = 0.3;

/// How large a knob is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Size {
    diameter: f32,
}

impl Size {
    pub const SMALL: Self = Self { diameter: 38.0 };
    pub const LARGE: Self = Self { diameter: 68.0 };

    /// With the label and the value.
    pub fn height(self) -> f32 {
        self.diameter + 34.0
    }

    /// Where the knob itself is in its cell.
    pub fn face(self, cell: Rect) -> Rect {
        let centre = cell.center_top() + vec2(0.0, self.diameter / 2.0);
        Rect::from_center_size(centre, Vec2::splat(self.diameter))
    }

    /// Returns the middle of the label.
    pub fn write_label(self, ui: &Ui, cell: Rect, label: &str) -> Pos2 {
        let font = if self == Self::LARGE { theme::strong(13.0) } else { theme::body() };
        let at = pos2(cell.center().x, self.face(cell).bottom() + 7.0);
        fitted_text(ui, at, Align2::CENTER_CENTER, label, font, theme::TEXT, cell.width());
        at
    }
}

/// What a [`dial`] shows. Each number is a position from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    /// Where the knob stands.
    pub position: f32,
    /// Where modulation has taken it.
    pub modulated: f32,
    /// Where its arc begins.
    pub origin: f32,
}

fn on_circle(centre: Pos2, radius: f32, position: f32) -> Pos2 {
    centre + Vec2::angled(PI / 2.0 + (2.0 * PI - SWEEP) / 2.0 + SWEEP * position) * radius
}

fn arc(ui: &Ui, centre: Pos2, radius: f32, positions: RangeInclusive<f32>, stroke: Stroke) {
    let point = |step| on_circle(centre, radius, egui::lerp(positions.clone(), step as f32 / 32.0));
    ui.painter().add(Shape::line((0..=32).map(point).collect(), stroke));
}

/// The ring outside a knob, over the positions that its routes can reach.
fn ring(ui: &Ui, face: Rect, position: f32, (down, up): (f32, f32)) {
    if up > down {
        let (down, up) = (down.min(-LEAST_REACH), up.max(LEAST_REACH));
        let reached = (position + down).max(0.0)..=(position + up).min(1.0);
        let radius = face.width() / 2.0 + if face.width() > 50.0 { 3.0 } else { 1.75 };
        arc(ui, face.center(), radius, reached, Stroke::new(1.5, theme::TEXT));
    }
}

/// A bare knob for any number. It returns the position that it has been dragged to.
pub fn dial(ui: &Ui, response: &Response, turn: Turn) -> Option<f32> {
    let (centre, radius) = (response.rect.center(), response.rect.size().min_elem() / 2.0 - 2.0);
    let at = |position: f32, radius: f32| on_circle(centre, radius, position);
    let arc = |from, to, stroke| arc(ui, centre, radius, from..=to, stroke);
    let (accent, active) =
        (ui.visuals().selection.stroke.color, response.hovered() || response.dragged());
    let weight = (radius / 9.0).max(2.5);
    arc(0.0, 1.0, Stroke::new(weight, theme::LINE));
    if (turn.position - turn.origin).abs() > 1e-3 {
        arc(turn.origin, turn.position, Stroke::new(weight, accent));
    }
    ui.painter().circle_filled(
        centre,
        radius * 0.74,
        if active { theme::LINE } else { theme::RAISED },
    );
    let pointer = [0.3, 0.68].map(|reach| at(turn.position, radius * reach));
    ui.painter().line_segment(pointer, Stroke::new(2.0, theme::TEXT));
    if turn.modulated != turn.position {
        ui.painter().circle(
            at(turn.modulated, radius),
            3.0,
            theme::TEXT,
            Stroke::new(1.0, theme::PANEL),
        );
    }

    // The drag has a position of its own, so that a stepped value can be left by small movements.
    let fine = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    let moved = (response.drag_delta().x - response.drag_delta().y) * fine / TRAVEL;
    ui.data_mut(|data| {
        let dragged = data.get_temp_mut_or(response.id, turn.position);
        *dragged =
            if response.dragged() { (*dragged + moved).clamp(0.0, 1.0) } else { turn.position };
        (moved != 0.0).then_some(*dragged)
    })
}

/// A parameter's knob, with its label and value, at the top of `cell`.
pub fn knob(ui: &mut Ui, cell: Rect, controls: &mut Controls, id: impl Into<usize>) {
    let index = id.into();
    labelled(ui, cell, controls, index, controls.param(index).label, Size::SMALL);
}

/// The same in any size, and under any label.
pub(super) fn labelled(
    ui: &mut Ui,
    cell: Rect,
    controls: &mut Controls,
    index: usize,
    label: &str,
    size: Size,
) {
    let (param, value, face) =
        (controls.param(index), controls.values().get(index), size.face(cell));
    let response = ui.interact(face, ui.scope_id().with(param.id), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, value.into(), param.name));

    let (min, max) = param.scale.range();
    let spans_zero = min < 0.0 && max > 0.0 && param.off.is_none();
    let origin = match (param.unit, param.scale) {
        _ if spans_zero => 0.0,
        (Unit::Times, Scale::Log { .. }) if min < 1.0 && max > 1.0 => 1.0,
        _ => param.off.unwrap_or(min),
    };
    let [position, modulated, origin] =
        [value, controls.sounding().get(index), origin].map(|value| param.scale.position(value));
    ring(ui, face, position, controls.routes().reach(index));
    if response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down()) {
        controls.hold(index);
    }
    if let Some(position) = dial(ui, &response, Turn { position, modulated, origin }) {
        controls.set(index, param.value_at(position));
    }
    if response.double_clicked() {
        controls.reset(index);
    }
    wheel(ui, &response, controls, index);
    assign::offer(ui, &response, cell.expand2(vec2(-3.0, 3.0)), controls, index);
    if !response.dragged() {
        // Beside the whole cell, the help leaves the value in sight while the wheel turns it.
        let mut response = response;
        response.interact_rect = cell;
        response.on_hover_text(param.help);
    }

    if let Some(binding) = controls.bindings().get(index) {
        let (at, tag) = (face.right_top() + vec2(1.0, 2.0), format!("CC {}", binding.controller));
        ui.painter().text(at, Align2::LEFT_TOP, tag, theme::caption(), theme::MUTED);
    }
    let label = size.write_label(ui, cell, label);
    let field = Rect::from_center_size(label + vec2(0.0, 17.0), vec2(cell.width().min(80.0), 18.0));
    value_field(ui, field, controls, index);
}

/// Turns a parameter with the wheel while the pointer is over `response`.
pub(crate) fn wheel(ui: &Ui, response: &Response, controls: &mut Controls, index: usize) {
    let clicks = |event: &Event| match *event {
        // With shift held, some systems turn the wheel sideways.
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
            (delta.x + delta.y) / POINTS_IN_A_WHEEL_CLICK
        }
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let (clicks, fine) =
        ui.input(|input| (input.events.iter().map(clicks).sum::<f32>(), input.modifiers.shift));
    if clicks == 0.0 || !response.hovered() {
        return;
    }
    let (param, value) = (controls.param(index), controls.values().get(index));
    let turned = if param.scale.is_stepped() {
        // A touchpad sends parts of a click.
        let steps = ui.data_mut(|data| {
            let gathered = data.get_temp_mut_or(response.id.with("wheel"), 0.0_f32);
            let total = *gathered + clicks;
            *gathered = total.fract();
            total.trunc()
        });
        value + steps
    } else {
        param.value_at(
            param.scale.position(value) + clicks * WHEEL_STEP * if fine { FINE } else { 1.0 },
        )
    };
    controls.set(index, turned);
    controls.linger(WHEEL_PAUSE_S);
}

fn value_field(ui: &mut Ui, rect: Rect, controls: &mut Controls, index: usize) {
    let (param, value) = (controls.param(index), controls.values().get(index));
    let counted = param.counting.map(|counting| counting(controls.values()));
    let shown = match (controls.readout(index), counted) {
        (Some(readout), _) => readout.text(value),
        (None, Some((step, unit))) => format!("{} {unit}", value as i32 * step),
        (None, None) => param.text(value),
    };
    let id = ui.scope_id().with((param.id, "typed"));
    let opens = !is_typed_in(ui, id);
    if opens {
        let response =
            ui.interact(rect, id.with("shown"), Sense::CLICK).on_hover_cursor(CursorIcon::Text);
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("{} value", param.name))
        });
        if !response.clicked() {
            let colour = if response.hovered() { theme::TEXT } else { theme::MUTED };
            return fitted_text(
                ui,
                rect.center(),
                Align2::CENTER_CENTER,
                &shown,
                theme::small(),
                colour,
                rect.width(),
            );
        }
    }
    let typed = typed_over(ui, id, &shown, |ui, edit| {
        let edit =
            edit.font(theme::small()).align(Align2::CENTER_CENTER).desired_width(rect.width());
        let response = ui.new_child(UiBuilder::new().max_rect(rect)).add(edit);
        if opens {
            response.request_focus();
        }
        response
    });
    if let Some(typed) = typed {
        let count = counted.and_then(|(step, _)| Some(leading_number(&typed)? / step as f32));
        let read = match controls.readout(index) {
            Some(readout) => readout.parse(&typed, value),
            None => count.map_or_else(|| param.parse_typed_over(&typed, value), Ok),
        };
        match read {
            Ok(value) => controls.set(index, value),
            Err(error) => controls.report(&error),
        }
    }
}

fn leading_number(text: &str) -> Option<f32> {
    text.trim().trim_end_matches(|letter: char| !letter.is_ascii_digit()).parse().ok()
}
