//! The lines of the browser's two columns.

use super::Request;
use super::shelves::{Shelf, Shelves};
use crate::editor::theme;
use crate::editor::widgets::{Look, Strip, button, fitted_text};
use crate::preset::Entry;
use egui::{Align2, Color32, Id, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

pub(super) const HEIGHT: f32 = 24.0;
const INSET: f32 = 8.0;
/// For each folder that a folder lies in.
const INDENT: f32 = 10.0;
/// At a preset's right end: its category, or its buttons.
const SIDE_WIDTH: f32 = 150.0;

pub(super) fn heading(ui: &mut Ui, text: &str) {
    let (_, area) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
    let at = area.left_bottom() + vec2(INSET, -3.0);
    ui.painter().text(at, Align2::LEFT_BOTTOM, text, theme::caption(), theme::MUTED);
}

pub(super) fn shelf(ui: &mut Ui, shelf: &Shelf, count: usize, is_open: bool) -> Response {
    let (name, kind) = match shelf {
        Shelf::All => ("All", "presets"),
        Shelf::Favourites => ("Favourites", "shelf"),
        Shelf::Category(category) => (category.as_str(), "category"),
        Shelf::Yours => ("All yours", "shelf"),
        Shelf::Folder(folder) => (folder.as_str(), "folder"),
        Shelf::Deleted => ("Deleted", "presets"),
    };
    let (depth, text) = match shelf {
        Shelf::Folder(_) => (name.split('/').count(), name.rsplit('/').next().unwrap_or(name)),
        _ => (0, name),
    };
    let (id, area) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
    let (response, colour) = line(ui, area, id, &format!("{name} {kind}"), is_open);
    let colour = if count == 0 && !is_open { theme::MUTED } else { colour };
    let start = area.left_center() + vec2(INSET + INDENT * depth as f32, 0.0);
    let room = area.right() - start.x - 36.0;
    fitted_text(ui, start, Align2::LEFT_CENTER, text, theme::body(), colour, room);
    let end = area.right_center() - vec2(INSET, 0.0);
    ui.painter().text(end, Align2::RIGHT_CENTER, count, theme::small(), theme::MUTED);
    response
}

/// A double click closes the panel.
pub(super) fn preset(
    ui: &mut Ui,
    area: Rect,
    index: usize,
    entry: &Entry,
    shelves: &Shelves,
    is_current: bool,
) -> Option<Request> {
    let ui = &ui.new_child(egui::UiBuilder::new().id_salt(index).max_rect(area));
    let (row, colour) = line(ui, area, ui.scope_id().with("row"), &entry.full_name(), is_current);
    let (mut strip, is_deleted) = (Strip::new(area), shelves.open == Shelf::Deleted);
    let mut request = None;
    if row.double_clicked() && is_current {
        ui.close();
    } else if row.clicked() {
        request = Some(Request::Load(entry.clone()));
    }
    let star_area = strip.left(HEIGHT);
    if !is_deleted && star(ui, star_area, entry, shelves.is_favourite(entry)).clicked() {
        request = Some(Request::Star(entry.clone()));
    }
    // The scroll bar lies over this end.
    strip.right(6.0);
    let mut side = Strip::new(strip.right(SIDE_WIDTH));
    let name = strip.rest();
    let anchor = Align2::LEFT_CENTER;
    fitted_text(ui, name.left_center(), anchor, &entry.name, theme::body(), colour, name.width());

    let mut offer = |verb: &str, asked: fn(Entry) -> Request| {
        let (area, name) = (side.right(62.0), format!("{verb} {}", entry.full_name()));
        if button(ui, area.shrink2(vec2(0.0, 2.0)), &name, verb, Look::Plain).clicked() {
            request = Some(asked(entry.clone()));
        }
    };
    if entry.path().is_none() || !(is_current || ui.rect_contains_pointer(area)) {
        let category = if entry.category.is_empty() { "Yours" } else { &entry.category };
        side.remark(ui, Align2::RIGHT_CENTER, category);
    } else if is_deleted {
        offer("Restore", Request::Restore);
    } else {
        offer("Delete", Request::Delete);
        offer("Rename", Request::Rename);
    }
    request
}

/// Something to click that is as wide as its column, and the colour for its text.
fn line(ui: &Ui, area: Rect, id: Id, name: &str, is_chosen: bool) -> (Response, Color32) {
    let response = ui.interact(area, id, Sense::CLICK);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));
    let selection = ui.visuals().selection;
    let (fill, colour) = match (is_chosen, ui.rect_contains_pointer(area)) {
        (true, _) => (selection.bg_fill, selection.stroke.color),
        (_, true) => (theme::RAISED.gamma_multiply(0.6), theme::TEXT),
        _ => (Color32::TRANSPARENT, theme::TEXT),
    };
    ui.painter().rect_filled(area, theme::BUTTON_RADIUS, fill);
    (response, colour)
}

fn star(ui: &Ui, area: Rect, entry: &Entry, is_on: bool) -> Response {
    let response = ui.interact(area, ui.scope_id().with("star"), Sense::CLICK);
    let name = format!("Favourite {}", entry.full_name());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, &name));
    let (shape, colour) = match (is_on, response.hovered()) {
        (true, _) => ("\u{2605}", ui.visuals().selection.stroke.color),
        (_, true) => ("\u{2606}", theme::TEXT),
        _ => ("\u{2606}", theme::FAINT),
    };
    ui.painter().text(area.center(), Align2::CENTER_CENTER, shape, theme::body(), colour);
    response
}
