//! The strip above the picture.

use super::browser::Browser;
use super::history::History;
use super::meters::Meters;
use super::widgets::{self, Look, Strip, button};
use super::{Controls, live, menu, theme};
use crate::param::{BYPASS, MIX_ID};
use crate::preset::Library;
use egui::{Align2, Key, Modifiers, Rect, Ui, vec2};

pub(super) const HEIGHT: f32 = 48.0;
/// With the gaps on both sides, this parts one cluster of buttons from the next.
const BREAK: f32 = 4.0;

pub(super) struct Header {
    browser: Browser,
    meters: Meters,
    is_setup_open: bool,
}

impl Header {
    pub fn new(library: Library) -> Self {
        Self { browser: Browser::new(library), meters: Meters::default(), is_setup_open: false }
    }

    /// Whether any sound is passing.
    pub fn is_lively(&self) -> bool {
        self.meters.is_lively()
    }

    pub fn show(&mut self, ui: &mut Ui, area: Rect, controls: &mut Controls) {
        let (plugin, mut strip) = (controls.plugin(), Strip::new(area));
        let start = area.left_center() + vec2(4.0, 0.0);
        let maker = ui.painter().text(
            start,
            Align2::LEFT_CENTER,
            "Windharp",
            egui::FontId::proportional(16.0),
            theme::MUTED,
        );
        let start = maker.right_center() + vec2(5.0, 0.0);
        let name = ui.painter().text(
            start,
            Align2::LEFT_CENTER,
            plugin.short_name(),
            theme::strong(16.0),
            plugin.accent,
        );
        strip.left((name.right() - area.left()).max(150.0) + 12.0);

        let setup =
            button(ui, strip.right(50.0), "Setup", "Setup", Look::lit_if(self.is_setup_open));
        menu::show(&setup, &mut self.is_setup_open, controls);
        if let Some(console) = &controls.console {
            live::record_button(ui, strip.right(live::RECORD_WIDTH), console);
        }
        strip.right(BREAK);
        self.meters.show(ui, strip.right(96.0), controls);
        strip.right(BREAK);
        if let Some(bypass) = plugin.param_index(BYPASS.id) {
            widgets::switch(ui, strip.right(58.0), controls, bypass);
        }
        if plugin.param_index(MIX_ID).is_some() {
            let look = Look::lit_if(controls.instance().saved().mix_locked);
            let lock = button(ui, strip.right(64.0), "Mix lock", "Mix lock", look);
            if lock.on_hover_text("Keeps the mix as it is when a preset loads.").clicked() {
                controls.change_saved(|saved| saved.mix_locked ^= true);
            }
        }
        strip.right(BREAK);
        undo_and_redo(ui, &mut strip, controls);
        strip.right(BREAK);
        sides(ui, &mut strip, controls);
        strip.right(BREAK);
        self.browser.show(ui, strip, controls);
    }
}

fn undo_and_redo(ui: &Ui, strip: &mut Strip, controls: &mut Controls) {
    // A text field has an undo of its own, and a drag or a dialog is not done yet.
    let takes_keys = !ui.ctx().text_edit_focused()
        && !ui.input(|input| input.pointer.any_down())
        && ui.memory(|memory| memory.top_modal_layer().is_none());
    let pressed =
        |modifiers, key| takes_keys && ui.input_mut(|input| input.consume_key(modifiers, key));
    // Redo asks first, since undo's keys also match with Shift.
    let by_keys = pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
        || pressed(Modifiers::COMMAND, Key::Y);
    let look = Look::enabled_if(controls.history().can_redo());
    if button(ui, strip.right(44.0), "Redo", "Redo", look).clicked() || by_keys {
        controls.step(History::redo);
    }
    let by_keys = pressed(Modifiers::COMMAND, Key::Z);
    let look = Look::enabled_if(controls.history().can_undo());
    if button(ui, strip.right(44.0), "Undo", "Undo", look).clicked() || by_keys {
        controls.step(History::undo);
    }
}

fn sides(ui: &Ui, strip: &mut Strip, controls: &mut Controls) {
    let on_b = controls.instance().saved().on_b;
    let copy = button(
        ui,
        strip.right(44.0),
        "Copy side",
        if on_b { "B\u{2192}A" } else { "A\u{2192}B" },
        Look::Plain,
    );
    if copy.on_hover_text("Copies the settings that you hear to the other side.").clicked() {
        controls.copy_to_other_side();
    }
    for (name, playing) in [("B", on_b), ("A", !on_b)] {
        let side =
            button(ui, strip.right(24.0), &format!("Side {name}"), name, Look::lit_if(playing));
        if side.on_hover_text("A and B each hold a whole sound, for comparing.").clicked()
            && !playing
        {
            controls.swap_sides();
        }
    }
}
