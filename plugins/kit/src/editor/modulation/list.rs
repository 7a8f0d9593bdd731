//! The routes, one to a row: source, target, depth, and the source that scales the depth.

use super::Names;
use super::menus::{source_menu, target_menu};
use crate::editor::widgets::{BUTTON_HEIGHT, Look, Strip, button, fitted_text, opener};
use crate::editor::{Controls, theme};
use crate::modulation::{MOST_ROUTES, Route, Source};
use egui::{Align2, DragValue, Popup, Rect, Response, ScrollArea, Ui, vec2};

const DEPTH_WIDTH: f32 = 58.0;
const REMOVE_WIDTH: f32 = 22.0;
const NO_ROUTES: &str = "Nothing moves yet. Drag a source onto a knob, or right-click the knob.";
const SCALING_HELP: &str = "A second source that scales the depth, as the wheel does a vibrato.";

pub(super) fn show(
    ui: &mut Ui,
    mut strip: Strip,
    chosen: Source,
    names: &Names,
    controls: &mut Controls,
) {
    let (routes, params) = (controls.routes(), controls.plugin().params);
    let look = Look::enabled_if(routes.list().len() < MOST_ROUTES);
    let text = format!("Route {} to\u{2026}", names.source(chosen));
    let add = button(ui, strip.right(150.0), "Add route", &text, look);
    if let Some(target) = pick(&add, |ui| target_menu(ui, params, names)) {
        controls.connect(chosen, target);
    }
    if routes.list().is_empty() {
        ui.add_space(6.0);
        ui.weak(NO_ROUTES);
        return;
    }
    let (_, heading) = ui.allocate_space(vec2(ui.available_width(), 12.0));
    for (rect, title) in columns(heading).into_iter().zip(["Source", "Moves", "Depth", "Scaled by"])
    {
        let at = rect.left_center() + vec2(8.0, 0.0);
        fitted_text(ui, at, Align2::LEFT_CENTER, title, theme::small(), theme::MUTED, rect.width());
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for (place, &route) in routes.list().iter().enumerate() {
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), BUTTON_HEIGHT));
            row(ui, rect, place, route, names, controls);
        }
    });
}

/// Source, target, depth, scaling source and the button that removes.
fn columns(row: Rect) -> [Rect; 5] {
    let mut strip = Strip::new(row);
    let remove = strip.right(REMOVE_WIDTH);
    let [by, depth] = [0.235 * row.width(), DEPTH_WIDTH].map(|width| strip.right(width));
    [strip.left(by.width()), strip.rest(), depth, by, remove]
}

fn row(
    ui: &mut Ui,
    rect: Rect,
    place: usize,
    route: Route,
    names: &Names,
    controls: &mut Controls,
) {
    let [source, target, amount, by, remove] = columns(rect);
    let (number, params, mut changed) = (place + 1, controls.plugin().params, route);
    let source = opener(ui, source, &format!("Route {number} source"), &names.source(route.source));
    changed.source = pick(&source, |ui| source_menu(ui, names)).unwrap_or(route.source);
    let target = opener(ui, target, &format!("Route {number} target"), &names.target(route.target));
    changed.target = pick(&target, |ui| target_menu(ui, params, names)).unwrap_or(route.target);
    target.on_hover_text(names.target(route.target));
    let text = route.by.map_or_else(|| "None".to_owned(), |by| names.source(by));
    let by = opener(ui, by, &format!("Route {number} scaling"), &text).on_hover_text(SCALING_HELP);
    let by_menu = |ui: &mut Ui| {
        let none = ui.button("None").clicked().then_some(None);
        source_menu(ui, names).map(Some).or(none)
    };
    changed.by = pick(&by, by_menu).unwrap_or(route.by);
    if changed != route {
        controls.edit_routes(|routes| routes.replace(place, changed));
    }
    depth(ui, amount, place, route, controls);
    remove_button(ui, remove, place, controls);
}

fn pick<T>(opener: &Response, menu: impl FnOnce(&mut Ui) -> Option<T>) -> Option<T> {
    Popup::menu(opener).gap(4.0).show(menu)?.inner
}

/// A route's depth, to drag or to type. Beside it stands the range in the target's own unit.
pub(in crate::editor) fn depth(
    ui: &mut Ui,
    rect: Rect,
    place: usize,
    route: Route,
    controls: &mut Controls,
) {
    let mut percent = 100.0 * route.depth;
    // A vibrato is a fraction of a percent, and a sweep is all of the travel.
    let speed = 0.01 + 0.08 * percent.abs().sqrt();
    let field = DragValue::new(&mut percent).range(-100.0..=100.0).speed(speed).suffix("%");
    let field = field.max_decimals(2).custom_formatter(|percent, _| three_digits(percent));
    let mut inner = ui.new_child(egui::UiBuilder::new().id_salt(("depth", place)).max_rect(rect));
    inner.spacing_mut().button_padding.x = 2.0;
    inner.visuals_mut().widgets.inactive.weak_bg_fill = theme::RAISED;
    let response = inner.put(rect, field.update_while_editing(false));
    let response = response.accessible_name(format!("Route {} depth", place + 1));
    if response.changed() {
        controls.edit_routes(|routes| {
            routes.set_depth(place, percent / 100.0);
            Ok(())
        });
    }
    if response.hovered() || response.dragged() {
        let (param, (down, up)) = (controls.param(route.target), route.reach());
        let position = param.scale.position(controls.values().get(route.target));
        let [low, high] =
            [down, up].map(|reach| param.text(param.value_at((position + reach).clamp(0.0, 1.0))));
        egui::Tooltip::for_widget(&response).show(|ui| ui.label(format!("{low} to {high}")));
    }
}

fn three_digits(percent: f64) -> String {
    let scale = if percent.abs() < 10.0 { 100.0 } else { 10.0 };
    ((percent * scale).round() / scale + 0.0).to_string()
}

pub(in crate::editor) fn remove_button(ui: &Ui, rect: Rect, place: usize, controls: &mut Controls) {
    let name = format!("Remove route {}", place + 1);
    if button(ui, rect, &name, "\u{d7}", Look::Plain).on_hover_text("Removes the route.").clicked()
    {
        controls.edit_routes(|routes| {
            routes.remove(place);
            Ok(())
        });
    }
}
