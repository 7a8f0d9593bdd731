//! Menus of sources and of targets.

use super::Names;
use crate::modulation::{Routes, Source};
use crate::param::{self, Param};
use egui::{Button, ScrollArea, Ui, vec2};

const ROWS: usize = 10;
/// Controllers are offered in runs of this many.
const CONTROLLER_RUN: u8 = 30;
const CONTROLLERS: u8 = 120;

/// Fills a menu with the sources, and returns the one that is picked.
pub(in crate::editor) fn source_menu(ui: &mut Ui, names: &Names) -> Option<Source> {
    let mut picked = in_columns(ui, &names.sources(), names);
    for first in (0..CONTROLLERS).step_by(CONTROLLER_RUN.into()) {
        let run = Vec::from_iter((first..first + CONTROLLER_RUN).map(Source::Controller));
        let title = format!("CC {first} to {}", first + CONTROLLER_RUN - 1);
        picked = picked.or(ui.menu_button(title, |ui| in_columns(ui, &run, names)).inner.flatten());
    }
    picked
}

fn in_columns(ui: &mut Ui, sources: &[Source], names: &Names) -> Option<Source> {
    let mut picked = None;
    ui.horizontal_top(|ui| {
        for column in sources.chunks(ROWS) {
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                for &source in column {
                    let entry = Button::new(names.source(source)).min_size(vec2(84.0, 0.0));
                    if ui.add(entry).on_hover_text(source.help()).clicked() {
                        picked = Some(source);
                    }
                }
            });
        }
    });
    picked
}

/// Fills a menu with each parameter that a route can move, by group.
pub(super) fn target_menu(ui: &mut Ui, params: &[Param], names: &Names) -> Option<usize> {
    let mut picked = None;
    ui.spacing_mut().item_spacing.y = 0.0;
    for (group, mut members) in param::groups(params) {
        members.retain(|index| Routes::can_move(&params[*index]));
        if members.is_empty() {
            continue;
        }
        ui.menu_button(group, |ui| {
            ScrollArea::vertical().max_height(360.0).show(ui, |ui| {
                for index in members {
                    if ui.button(names.target(index)).clicked() {
                        picked = Some(index);
                    }
                }
            });
        });
    }
    picked
}
