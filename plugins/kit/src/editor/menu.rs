//! What belongs to the player and not to a preset: zoom, tuning and controllers.

use super::widgets::{self, BUTTON_HEIGHT, title};
use super::{Controls, KNOB_SIZE, ZOOMS, knob};
use crate::param::{BYPASS, Scale};
use crate::{KEYMAP, SCALE};
use egui::{Button, Popup, PopupCloseBehavior, Rect, RectAlign, Response, Ui, vec2};

pub(super) fn show(opener: &Response, controls: &mut Controls) {
    let popup = Popup::from_toggle_button_response(opener).align(RectAlign::BOTTOM_END).gap(4.0);
    popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        ui.spacing_mut().item_spacing.y = 8.0;
        title(ui, "ZOOM");
        ui.horizontal(|ui| {
            for zoom in ZOOMS {
                let choice = Button::selectable(
                    ui.ctx().zoom_factor() == zoom,
                    format!("{}%", zoom * 100.0),
                );
                if ui.add(choice).clicked() {
                    ui.ctx().set_zoom_factor(zoom);
                    ui.close();
                }
            }
        });
        playing(ui, controls);
        tuning(ui, controls);
        ui.weak(format!("{} {}", controls.plugin().name, env!("CARGO_PKG_VERSION")));
    });
}

fn playing(ui: &mut Ui, controls: &mut Controls) {
    let params = controls.plugin().params.iter().enumerate();
    let setup: Vec<_> =
        params.filter(|(_, param)| !param.in_presets && param.id != BYPASS.id).collect();
    if setup.is_empty() {
        return;
    }
    title(ui, "PLAYING");
    ui.horizontal(|ui| {
        for (index, param) in setup {
            let (_, cell) = ui.allocate_space(KNOB_SIZE + vec2(16.0, 0.0));
            if param.scale == Scale::Switch {
                let rect = Rect::from_center_size(
                    cell.center_top() + vec2(0.0, 22.0),
                    vec2(64.0, BUTTON_HEIGHT),
                );
                widgets::switch(ui, rect, controls, index);
            } else {
                knob(ui, cell, controls, index);
            }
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
