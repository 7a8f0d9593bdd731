//! Setup: zoom, engineering choices, and what belongs to the player and not to a preset.

use super::deck::Cell;
use super::modulation::Names;
use super::widgets::title;
use super::{Controls, ZOOMS, live};
use crate::param::{BYPASS, Param, Rank};
use crate::{KEYMAP, SCALE};
use egui::{Button, Popup, PopupCloseBehavior, RectAlign, Response, ScrollArea, Ui, vec2};

pub(super) fn show(opener: &Response, is_open: &mut bool, controls: &mut Controls) {
    // egui remembers only one open popup, and a control in this one may open its own.
    *is_open ^= opener.clicked();
    if let Some(console) = controls.console.as_ref().filter(|_| opener.clicked()) {
        console.ask_for_devices();
    }
    let popup = Popup::from_response(opener).open_bool(is_open).align(RectAlign::BOTTOM_END);
    let closes = match Popup::is_any_open(&opener.ctx) {
        true => PopupCloseBehavior::IgnoreClicks,
        false => PopupCloseBehavior::CloseOnClickOutside,
    };
    popup.gap(4.0).close_behavior(closes).show(|ui| {
        ui.spacing_mut().item_spacing.y = 8.0;
        let Some(console) = controls.console.clone() else { return page(ui, controls) };
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| live::setup(ui, &console, controls.plugin()));
            ui.add_space(16.0);
            ui.vertical(|ui| page(ui, controls));
        });
    });
}

fn page(ui: &mut Ui, controls: &mut Controls) {
    title(ui, "ZOOM");
    ui.horizontal(|ui| {
        for zoom in ZOOMS {
            let choice =
                Button::selectable(ui.ctx().zoom_factor() == zoom, format!("{}%", zoom * 100.0));
            if ui.add(choice).clicked() {
                ui.ctx().set_zoom_factor(zoom);
                ui.close();
            }
        }
    });
    row(ui, "ENGINE", |param| param.rank == Rank::Setup && param.in_presets, controls);
    row(ui, "PLAYING", |param| !param.in_presets && param.id != BYPASS.id, controls);
    tuning(ui, controls);
    controllers(ui, controls);
    ui.weak(format!("{} {}", controls.plugin().name, env!("CARGO_PKG_VERSION")));
}

fn row(ui: &mut Ui, heading: &str, belongs: fn(&Param) -> bool, controls: &mut Controls) {
    let params = controls.plugin().params.iter().enumerate();
    let members: Vec<_> = params.filter(|(_, param)| belongs(param)).collect();
    if members.is_empty() {
        return;
    }
    title(ui, heading);
    ui.horizontal(|ui| {
        for (index, _) in members {
            let cell = Cell::small(controls, index);
            let (_, area) = ui.allocate_space(vec2(cell.width(controls), cell.size.height()));
            cell.show(ui, area, controls);
        }
    });
}

fn controllers(ui: &mut Ui, controls: &mut Controls) {
    const KEEP_HELP: &str = "Each new instance of this plugin then starts with these controllers.";
    title(ui, "LEARNED CONTROLLERS");
    let (bound, names) = (Vec::from_iter(controls.bindings().list()), Names::new(controls));
    if bound.is_empty() {
        ui.weak("None. Right-click a control to learn one.");
    }
    ScrollArea::vertical().max_height(88.0).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for (index, binding) in &bound {
            ui.label(format!("{}: {binding}", names.target(*index)));
        }
    });
    ui.horizontal(|ui| {
        if ui.button("Keep as default").on_hover_text(KEEP_HELP).clicked() {
            controls.bindings().keep_as_default().unwrap_or_else(|error| controls.report(&error));
            ui.close();
        }
        if ui.add_enabled(!bound.is_empty(), Button::new("Forget all")).clicked() {
            bound.iter().for_each(|(index, _)| controls.forget_controller(*index));
        }
    });
}

fn tuning(ui: &mut Ui, controls: &mut Controls) {
    let files = [
        (SCALE, "SCALE (.SCL)", "Equal temperament"),
        (KEYMAP, "KEY MAPPING (.KBM)", "One key a step, from C4"),
    ];
    for (slot, heading, usual) in files {
        let Some(index) = controls.plugin().slots.iter().position(|own| own.id == slot.id) else {
            continue;
        };
        let document = controls.document(index);
        let described = match document.as_deref() {
            None => usual,
            Some(text) => {
                description(text).filter(|_| slot.id == SCALE.id).unwrap_or("From a file")
            }
        };
        title(ui, heading);
        ui.horizontal(|ui| {
            if ui.button("Open\u{2026}").clicked() {
                controls.open_file(index);
                ui.close();
            }
            if ui.add_enabled(document.is_some(), Button::new("Clear")).clicked() {
                controls.edit_document(index, None);
            }
            ui.label(windharp_files::names::excerpt(described));
        });
    }
}

/// A scale's first line describes it.
fn description(scale: &str) -> Option<&str> {
    let first = scale.lines().map(str::trim).find(|line| !line.starts_with('!'));
    first.filter(|line| !line.is_empty())
}
