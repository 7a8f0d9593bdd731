//! What can be assigned to a control: its right-click menu, and sources that are dropped on it.

use super::modulation::{self, Names, dragged_source, source_menu};
use super::widgets::{BUTTON_HEIGHT, Strip, fitted_text, title};
use super::{Controls, theme};
use crate::modulation::Routes;
use egui::containers::menu::{MenuConfig, SubMenuButton};
use egui::{Align2, Popup, PopupCloseBehavior, Rect, Response, StrokeKind, Ui, vec2};

const MENU_WIDTH: f32 = 220.0;

/// Gives a parameter's control, which fills `area`, its menu, and has it take a dragged source.
pub(super) fn offer(
    ui: &Ui,
    response: &Response,
    area: Rect,
    controls: &mut Controls,
    index: usize,
) {
    let can_move = controls.has_routes() && Routes::can_move(controls.param(index));
    if let Some(source) = dragged_source(ui).filter(|_| can_move) {
        let (selection, is_under) = (ui.visuals().selection, ui.rect_contains_pointer(area));
        let strength = if is_under { 1.0 } else { 0.25 };
        let stroke = (1.0, selection.stroke.color.gamma_multiply(strength));
        outline(ui, area, stroke);
        if is_under && ui.input(|input| input.pointer.any_released()) {
            controls.connect(source, index);
        }
    }
    if controls.bindings().armed() == Some(index) {
        outline(ui, area, (1.5, ui.visuals().selection.stroke.color));
    }
    // A list has a popup already.
    let menu = Popup::context_menu(response).id(response.id.with("assign")).width(MENU_WIDTH);
    menu.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        let names = Names::new(controls);
        title(ui, &names.target(index).to_uppercase());
        if can_move {
            routes(ui, controls, &names, index);
            ui.separator();
        }
        controller(ui, controls, index);
        if ui.button("Reset to default").clicked() {
            controls.reset(index);
            ui.close();
        }
    });
}

fn outline(ui: &Ui, area: Rect, stroke: (f32, egui::Color32)) {
    ui.painter().rect_stroke(area, theme::BUTTON_RADIUS, stroke, StrokeKind::Inside);
}

fn controller(ui: &mut Ui, controls: &mut Controls, index: usize) {
    if ui.button("MIDI learn").clicked() {
        controls.await_controller(index);
        ui.close();
    }
    if let Some(binding) = controls.bindings().get(index)
        && ui.button(format!("Forget {binding}")).clicked()
    {
        controls.forget_controller(index);
        ui.close();
    }
}

fn routes(ui: &mut Ui, controls: &mut Controls, names: &Names, index: usize) {
    let routes = controls.routes();
    for (place, &route) in
        routes.list().iter().enumerate().filter(|(_, route)| route.target == index)
    {
        let mut strip = Strip::new(ui.allocate_space(vec2(MENU_WIDTH, BUTTON_HEIGHT)).1);
        modulation::remove_button(ui, strip.right(22.0), place, controls);
        modulation::depth(ui, strip.right(58.0), place, route, controls);
        let by = route.by.map(|by| format!(" by {}", names.source(by))).unwrap_or_default();
        let (text, room) = (names.source(route.source) + &by, strip.rest().shrink(2.0));
        let accent = controls.plugin().accent;
        fitted_text(
            ui,
            room.left_center(),
            Align2::LEFT_CENTER,
            &text,
            theme::body(),
            accent,
            room.width(),
        );
    }
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClick);
    let menu = SubMenuButton::new("Modulate with").config(config);
    if let Some(source) = menu.ui(ui, |ui| source_menu(ui, names)).1.and_then(|menu| menu.inner) {
        controls.connect(source, index);
    }
}
